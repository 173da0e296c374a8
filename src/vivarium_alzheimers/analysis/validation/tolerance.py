"""What counts as close enough to a published figure."""

import math
import re

_NUMBER = r"(-?\d+(?:\.\d+)?(?:e-?\d+)?)"


def is_within(obtained: float, target: float, tolerance: str) -> bool:
    """Whether `obtained` meets `tolerance`, which has one of these forms.

    `12%` of the target; `0.3` either side of it; `30% or 0.3`, whichever is larger; `at most 5`;
    `at least 5`; `2 to 5`.
    """
    if " or " in tolerance:
        verdicts = [is_within(obtained, target, part) for part in tolerance.split(" or ")]
        return any(verdicts)
    if match := re.fullmatch(rf"{_NUMBER}(%?)", tolerance):
        allowed = float(match[1]) * (abs(target) / 100 if match[2] else 1)
        gap = abs(obtained - target)
        return gap <= allowed or math.isclose(gap, allowed)
    if match := re.fullmatch(rf"at (most|least) {_NUMBER}", tolerance):
        return obtained <= float(match[2]) if match[1] == "most" else obtained >= float(match[2])
    if match := re.fullmatch(rf"{_NUMBER} to {_NUMBER}", tolerance):
        return float(match[1]) <= obtained <= float(match[2])
    raise ValueError(f"{tolerance!r} is not a tolerance.")
