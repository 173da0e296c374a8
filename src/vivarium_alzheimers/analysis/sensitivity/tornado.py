"""The table of a one-way analysis, and its tornado chart."""

import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from vivarium_alzheimers.analysis.headline import MAGNITUDES, rounded
from vivarium_alzheimers.analysis.report.charts import COLOURS
from vivarium_alzheimers.analysis.sensitivity.ranges import Ends


def one_way_table(
    inputs: Mapping[str, Ends], outcomes: Mapping[str, list[float]], outcome: str, base: float
) -> pd.DataFrame:
    """One row for each input, the widest swing first."""

    def values(ends: Ends, side: int) -> Any:
        each = [pair[side] for pair in ends.values()]
        return each[0] if len(each) == 1 else "; ".join(map(str, each))

    rows = [
        {
            "input": label,
            "settings": "; ".join(ends),
            "low": values(ends, 0),
            "high": values(ends, 1),
            "outcome": outcome,
            "base": base,
            "at_low": outcomes[label][0],
            "at_high": outcomes[label][1],
        }
        for label, ends in inputs.items()
    ]
    table = pd.DataFrame(rows)
    results = table[["base", "at_low", "at_high"]]
    table["swing"] = results.max(axis=1, skipna=False) - results.min(axis=1)
    # An end with no ICER has changed the verdict, which outweighs any swing.
    order = {"ascending": False, "na_position": "first", "kind": "stable"}
    return table.sort_values("swing", ignore_index=True, **order)


def draw_tornado(table: pd.DataFrame, title: str, path: Path) -> None:
    base = table.base.iloc[0]
    figure = Figure(figsize=(9, 1.8 + 0.45 * len(table)), dpi=150, layout="constrained")
    axes = figure.subplots()
    # Bars that share a side of the base case are both seen if each has half of the row.
    for side, offset, colour, hatch in (("low", -0.19, 0, ""), ("high", 0.19, 1, "//")):
        widths = table[f"at_{side}"] - base
        style: dict[str, Any] = {"color": COLOURS[colour], "hatch": hatch}
        axes.barh(table.index + offset, widths, 0.38, left=base, label=f"{side} value", **style)
        for row in table.index[widths.isna()]:
            axes.text(base, row + offset, f" no ICER at the {side} value", va="center", size=8)
    axes.axvline(base, color="black", linewidth=1, label=f"base case, {rounded(base)}")
    labels = [textwrap.fill(label, 46) for label in table.input]
    axes.set_yticks(table.index, labels, parse_math=False)
    axes.invert_yaxis()
    axes.use_sticky_edges = False
    axes.xaxis.set_major_formatter(lambda value, _: _tick(value))
    axes.set_xlabel(textwrap.fill(title, 70), parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path)


def _tick(value: float) -> str:
    """In full, since ticks that are close together would round to the same label."""
    for size, word, _ in MAGNITUDES:
        if abs(value) >= size:
            return f"{value / size:,.6g}{word}"
    return f"{value:,.7g}"
