"""Validation results as text: the table that is printed, and the manual's page."""

import math
from collections.abc import Iterable, Sequence
from textwrap import fill

import pandas as pd

from vivarium_alzheimers.analysis.validation.figure import EVIDENCE, OUTSIDE, STATUSES, WITHIN
from vivarium_alzheimers.analysis.validation.studies import study_module

_PRINTED = ["study", "quantity", "published", "obtained", "tolerance", "status", "gap", "evidence"]
_ON_THE_PAGE = ["quantity", "evidence", "published", "obtained", "gap", "tolerance", "status"]

_OPENING = """\
# Validation

The model is run as each study describes, and set beside the figures that the study prints. This
page is the output of `{command}`.

Agreement means more for some figures than for others, so each has its kind of evidence:

| Evidence | The published figure | Agreement shows |
|---|---|---|
| `independent` | Comes from other data, and played no part in any choice that we made | That the \
model describes the world |
| `replication` | Is another model's result, from inputs that we take as printed | That the code \
works as that model does |
| `fitted` | Was known to us when we chose a parameter, or how to read an unclear paper | Only \
that the choice still holds |

## In short
"""

_METHOD = """\
## How a figure is judged

| Status | Meaning |
|---|---|
| `within` | The gap meets the tolerance |
| `missed` | It does not. The miss is known: it has a reason, and our figure is as recorded |
| `outside` | A miss that is new, or has moved from its record by more than its margin. The \
command exits with 1 |
| `not_reproducible` | There is no gap to judge, because the paper does not print the figure or \
its inputs |

A percentage is of the published figure, and "5% or 0.1" allows the larger. A tolerance is the
source's own interval or criterion, where it has one. Otherwise it is 20% for an independent figure,
and at most 5%, or one unit of the last printed digit, for another model's result. A record is our
own earlier result, with a margin for a change of seed: it guards against unnoticed change, and is
no evidence.

Fitted figures that are within tolerance show little, so this page only counts them. The command
prints every figure.

`--set KEY=VALUE` changes a setting in every run that can use it, to show which figures depend on
it. It wins over a study's own value. The command says where it did, and which runs had no use for
it.
"""


def printed_table(results: pd.DataFrame) -> str:
    shown = _shown(results)[_PRINTED]
    widths = {name: max(len(name), shown[name].str.len().max()) for name in shown}
    lines = [
        "  ".join(
            cell.rjust(width) if name in ("published", "obtained", "gap") else cell.ljust(width)
            for cell, (name, width) in zip(row, widths.items(), strict=True)
        ).rstrip()
        for row in [tuple(shown), *shown.itertuples(index=False)]
    ]
    return "\n".join(lines)


def headline(results: pd.DataFrame) -> str:
    """Each status's count, by kind of evidence."""

    def counted(status: str) -> str:
        kinds = results.evidence[results.status == status]
        by_kind = ", ".join(f"{(kinds == kind).sum()} {kind}" for kind in EVIDENCE)
        return f"{len(kinds)} {status}" + (f" ({by_kind})" if len(kinds) else "")

    return ", ".join(map(counted, STATUSES)) + "."


def explanations(results: pd.DataFrame) -> list[str]:
    """What the printed table has no room for: each reason once, and the records that moved."""
    shown = _shown(results)
    is_outside = shown.status == OUTSIDE
    known = shown[~is_outside & (shown.status != WITHIN)].groupby(["study", "reason"], sort=False)
    moved = shown[is_outside & (shown.recorded != "")]
    return [
        f"{study}, {rows.quantity.iloc[0]}{_and_more(len(rows) - 1)}: {reason}"
        for (study, reason), rows in known
    ] + [
        f"{row.study}, {row.quantity}: {row.obtained or 'nothing'} has moved from the recorded "
        f"{row.recorded}."
        for row in moved.itertuples()
    ]


def _and_more(count: int) -> str:
    return f" and {count} more" if count else ""


def manual_page(results: pd.DataFrame, command: str) -> str:
    strongest_first = sorted(
        results.groupby("study", sort=False),
        key=lambda study: [-(study[1].evidence == kind).mean() for kind in EVIDENCE],
    )
    studies = {str(study): rows for study, rows in strongest_first}
    findings = [
        [f"[{_title(study)}](#{study})", " ".join(study_module(study).SUMMARY.split())]
        + [_share_within(rows[rows.evidence == kind]) for kind in EVIDENCE]
        for study, rows in studies.items()
    ]
    blocks = [
        _OPENING.format(command=command),
        _account(results),
        _table(["study", "finding", *EVIDENCE], findings),
        _METHOD,
    ]
    for study, rows in studies.items():
        telling = rows[(rows.evidence != "fitted") | (rows.status != WITHIN)]
        blocks += [f"## {_title(study)}", study_module(study).ABOUT, *_figures(_shown(telling))]
    return "\n\n".join(block.strip() for block in blocks if block) + "\n"


def _account(results: pd.DataFrame) -> str:
    independent, replicated, fitted = (
        _share_within(results[results.evidence == kind]) for kind in EVIDENCE
    )
    account = (
        f"Only independent figures test the model against the world, and {independent} are within "
        f"tolerance. So are {replicated} that replicate another model, and {fitted} that were "
        "fitted. A study's figures share their inputs, so they are not so many separate tests: "
        "read its finding before its counts, which are again of those within tolerance."
    )
    return f"{fill(account, 100)}\n\n{fill(f'In all: {headline(results)}', 100)}"


def _title(study: str) -> str:
    return getattr(study_module(study), "TITLE", study.capitalize())


def _share_within(rows: pd.DataFrame) -> str:
    return f"{(rows.status == WITHIN).sum()} of {len(rows)}"


def _figures(rows: pd.DataFrame) -> list[str]:
    """A study's table, and its numbered reasons."""
    reasons = list(dict.fromkeys(filter(None, rows.reason)))
    marks = {reason: f" ({number})" for number, reason in enumerate(reasons, 1)}
    marked = rows.assign(
        status=[f"`{row.status}`{marks.get(row.reason, '')}" for row in rows.itertuples()],
        recorded=(rows.recorded + " ± " + rows.sampling_error).where(rows.recorded != "", ""),
    )
    columns = [*_ON_THE_PAGE, *["recorded"] * bool(marked.recorded.ne("").any())]
    return [
        _table(columns, marked[columns].itertuples(index=False)),
        "\n".join(f"{number}. {text}" for number, text in enumerate(reasons, 1)),
    ]


def _shown(results: pd.DataFrame) -> pd.DataFrame:
    return results.assign(
        **{name: results[name].map(_number) for name in ("published", "obtained", "recorded")},
        gap=[_gap(row.obtained, row.published, row.tolerance) for row in results.itertuples()],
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
    if published and "%" in tolerance:
        return f"{gap / abs(published):+.1%}"
    return ("+" if gap >= 0 else "") + _number(float(f"{gap:.3g}"))


def _table(headings: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [map(str.capitalize, headings), ["---"] * len(headings), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines
    )
