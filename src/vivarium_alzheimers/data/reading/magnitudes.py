"""Holds a replacement table against the one that it replaces, where a wrong unit shows."""

from collections.abc import Sequence
from statistics import median
from typing import Any

import pandas as pd

from vivarium_alzheimers.data.reading.request import Request, grouped

DOUBTFUL, IMPLAUSIBLE = 10, 30
"""A row so many times off is warned of. A column that its unit puts so far off is refused."""


def question_magnitudes(
    request: Request,
    rows: list[dict[str, Any]],
    shipped: pd.DataFrame,
    levels: Sequence[float],
    trust: bool,
) -> None:
    """The shipped values are taken at whichever of `levels` is nearest to the user's."""
    texts = [name for name in shipped if not pd.api.types.is_numeric_dtype(shipped[name])]
    usual = grouped(shipped.to_dict("records"), lambda row: tuple(row[name] for name in texts))

    def replaced(row: dict[str, Any]) -> list[float]:
        same = usual.get(tuple(row[name] for name in texts))
        same = same or usual.get(
            tuple((row | {"country": "elsewhere"})[name] for name in texts), []
        )
        if "age_start" in row:
            same = [
                o
                for o in same
                if o["age_start"] < row["age_end"] and row["age_start"] < o["age_end"]
            ]
        return [other["value"] for other in same if other["value"] > 0]

    for column in grouped(rows, lambda row: (row["heading"], row.get("measure"))).values():
        pairs = [(row, old) for row in column if row["value"] > 0 and (old := replaced(row))]
        if not pairs:
            continue
        at_each_level = (
            [min((row["value"] / (level * o) for o in old), key=_times_off) for row, old in pairs]
            for level in levels
        )
        found = min(at_each_level, key=lambda ratios: _times_off(median(ratios)))
        ratio, (row, _) = max(zip(found, pairs, strict=True), key=lambda pair: _times_off(pair[0]))
        finding = (
            f"the value is read as {row['value']:g}, which is {_times_off(ratio):,.0f} times "
            f"{'more' if ratio > 1 else 'less'} than the one that it replaces. Check its unit"
        )
        typical = median(found)
        is_contradicted = _times_off(typical / row["scaled_by"]) < _times_off(typical)
        if is_contradicted and _times_off(typical) >= IMPLAUSIBLE and not trust:
            go_on = f"If it is right, give {request.flag('trust', 'true')}."
            raise request.refusal(
                f"{finding}, which may have been applied already. {go_on}", row["place"]
            )
        if _times_off(ratio) >= DOUBTFUL * 0.999:
            request.warn(f"In {row['place']}, {finding}.")


def _times_off(ratio: float) -> float:
    return max(ratio, 1 / ratio)
