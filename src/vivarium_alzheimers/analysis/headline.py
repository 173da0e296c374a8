"""The short table that a run prints."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

ROWS = {
    "Preclinical AD": ("people", ["bbbm"]),
    "MCI": ("people", ["mci"]),
    "Dementia": ("people", ["dementia"]),
    "  mild": ("people_by_severity", ["mild"]),
    "  moderate": ("people_by_severity", ["moderate"]),
    "  severe": ("people_by_severity", ["severe"]),
    "  in residential care": ("people_by_setting", ["residential"]),
    "New dementia cases": ("new_cases", ["dementia"]),
    "Care cost": ("care_cost", []),
    "All costs": ("cost", []),
    "Net effect on government": ("fiscal", ["net"]),
}


def landmark_years(years: Sequence[int]) -> list[int]:
    """The first and the last, with every twentieth between."""
    between = [year for year in years[1:-1] if year % 20 == 0 and year - years[0] >= 5]
    return list(dict.fromkeys([years[0], *between, years[-1]]))


def whole_years(details: dict[str, Any], years: Iterable[int]) -> list[int]:
    """Those that the run covers from start to end."""
    return sorted(y for y in years if details["start"] - 1e-9 <= y <= details["end"] - 1 + 1e-9)


def money_unit(details: dict[str, Any], measure: str) -> str:
    stated = details.get("money", {})
    money = stated.get("care_cost" if measure == "cost" and "cost" not in stated else measure)
    return f"{money['currency']}, {money['price_year']} prices" if money else ""


def rounded(value: float) -> str:
    """To three figures, which is all that the model can support."""
    value = float(f"{value:.3g}")
    for size, word in ((1e12, "tn"), (1e9, "bn"), (1e6, "m")):
        if abs(value) >= size:
            return f"{value / size:#.3g}".rstrip(".") + word
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:g}"


def headline(summary: pd.DataFrame, about: Mapping[str, dict[str, Any]]) -> str:
    """`about` holds the details of one job of each scenario."""
    blocks = []
    for scenario, rows in summary.groupby("scenario", sort=False):
        lines, details = {}, about[scenario]
        for label, (measure, categories) in ROWS.items():
            chosen = rows[rows.measure == measure]
            if measure == "cost" and chosen.category.nunique() < 2:
                continue
            chosen = chosen[chosen.category.isin(categories)] if categories else chosen
            if chosen["mean"].any():
                unit = money_unit(details, measure)
                totals = chosen.groupby("year", dropna=False)["mean"].sum()
                lines[f"{label} ({unit})" if unit else label] = totals
        if lines:
            table = pd.DataFrame(lines).T.rename_axis(columns=None)
            if years := whole_years(details, table.columns.dropna()):
                table = table[landmark_years(years)]
            else:
                table = table.rename(
                    columns=lambda y: "whole run" if pd.isna(y) else f"part of {y}"
                )
            text = table.map(rounded).to_string(col_space=10)
            blocks.append(f"{details['location']}, {scenario}\n{text}")
    return "\n\n".join(blocks)
