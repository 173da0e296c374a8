"""Validation results as text: the table that is printed, and the manual's page."""

import math
from collections.abc import Iterable, Mapping

import pandas as pd

from vivarium_alzheimers.analysis.validation.studies import (
    COLUMNS,
    NOT_REPRODUCIBLE,
    OUTSIDE,
    WITHIN,
)

_OPENING = """\
# Validation

Each study's specifications are run through the model's own components and set beside the figures
that its paper prints. The model never reads those figures. This page is the output of
`{command}`.

| Status | Meaning |
|---|---|
| `within` | Meets the tolerance. A percentage is of the published figure |
| `outside` | Misses the tolerance or the separate check. The command then exits with 1 |
| `not_reproducible` | The paper's own inputs cannot give the figure, for the reason shown |

A separate check is a calculation from the paper's inputs that shares no code with the model.
"""


def printed_table(results: pd.DataFrame) -> str:
    shown = _shown(results)[[*COLUMNS, "gap"]]
    widths = {name: max(len(name), shown[name].str.len().max()) for name in shown}
    lines = [
        "  ".join(
            cell.rjust(width) if name in ("published", "obtained", "gap") else cell.ljust(width)
            for cell, (name, width) in zip(row, widths.items(), strict=True)
        ).rstrip()
        for row in [tuple(shown), *shown.itertuples(index=False)]
    ]
    return "\n".join(lines)


def counts(results: pd.DataFrame) -> str:
    statuses = (WITHIN, OUTSIDE, NOT_REPRODUCIBLE)
    return ", ".join(f"{(results.status == status).sum()} {status}" for status in statuses)


def missed_checks(results: pd.DataFrame) -> list[str]:
    """The printed columns do not show why these are outside."""
    return [
        f"{row.study}, {row.quantity}: {row.obtained} misses the separate check, {row.check}."
        for row in _shown(results)[results.misses_check].itertuples()
    ]


def manual_page(results: pd.DataFrame, about: Mapping[str, str], command: str) -> str:
    """`about` holds each study's opening paragraphs."""
    blocks = [_OPENING.format(command=command).strip()]
    for study, rows in _shown(results).groupby("study", sort=False):
        reasons = list(dict.fromkeys(filter(None, rows.reason)))
        marks = {reason: f" ({number})" for number, reason in enumerate(reasons, 1)}
        table = rows.assign(
            status=[f"`{r.status}`{marks.get(r.reason, '')}" for r in rows.itertuples()]
        )
        columns = ["quantity", "published", "obtained", "gap", "tolerance", "check", "status"]
        columns = [name for name in columns if table[name].ne("").any()]
        headings = ["Separate check" if name == "check" else name.capitalize() for name in columns]
        lines = [headings, ["---"] * len(columns), *table[columns].itertuples(index=False)]
        blocks += [
            f"## {str(study).capitalize()}",
            about[study].strip(),
            f"Figures: {counts(rows)}.",
        ]
        blocks.append("\n".join(map(_table_line, lines)))
        blocks.append("\n".join(f"{number}. {text}" for number, text in enumerate(reasons, 1)))
    return "\n\n".join(filter(None, blocks)) + "\n"


def _shown(results: pd.DataFrame) -> pd.DataFrame:
    rows = list(results.itertuples())
    return results.assign(
        published=results.published.map(_number),
        obtained=results.obtained.map(_number),
        gap=[_gap(row.obtained, row.published, row.tolerance) for row in rows],
        check=[
            ""
            if math.isnan(row.check)
            else f"{_number(row.check)} ({row.check_tolerance})".removesuffix(" (none)")
            for row in rows
        ],
    )


def _number(value: float) -> str:
    if math.isnan(value):
        return ""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _gap(obtained: float, published: float, tolerance: str) -> str:
    """Obtained minus published, in the tolerance's own terms."""
    gap = obtained - published
    if math.isnan(gap):
        return ""
    if published and ("%" in tolerance or not tolerance[0].isdigit()):
        return f"{gap / abs(published):+.1%}"
    return ("+" if gap >= 0 else "") + _number(float(f"{gap:.3g}"))


def _table_line(cells: Iterable[str]) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"
