"""Scales a fitted curve's onset, at every age alike, until it gives a number of cases."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from vivarium_alzheimers.data.calibration import Calibrated, Curves
from vivarium_alzheimers.equations.arrays import Floats

SMALLEST_SCALE = 0.01
CAPPED_FROM_AGE = 70.0
"""Onset can rise until the entry hazard meets its cap this young. An assumption."""


def cases_that_fit(shape: Calibrated, people: Floats) -> tuple[float, float]:
    """The fewest and the most cases among `people`, who are by sex and age."""
    best = shape.unknowns[:, 0]
    fewest, most = (_cases(shape.curves, best, people, end) for end in _log_scales(shape))
    return fewest, most


def scaled_to(shape: Calibrated, people: Floats, cases: Floats) -> Calibrated:
    """`cases` is by draw. A draw that is out of reach gets as near as it can."""
    lowest, highest = _log_scales(shape)

    def solved(unknowns: Floats, wanted: float) -> Floats:
        def miss(log_scale: float) -> float:
            return float(np.log(_cases(shape.curves, unknowns, people, log_scale) / wanted))

        try:
            log_scale = brentq(miss, lowest, highest, xtol=1e-4)
        except ValueError:
            log_scale = highest if miss(highest) < 0 else lowest
        return shape.curves.with_onset_scaled(unknowns, log_scale)

    draws = [solved(shape.unknowns[:, draw], wanted) for draw, wanted in enumerate(cases)]
    return replace(shape, unknowns=np.stack(draws, axis=1))


def _log_scales(shape: Calibrated) -> tuple[float, float]:
    room = min(shape.curves.log_headroom(best, CAPPED_FROM_AGE) for best in shape.unknowns[:, 0])
    return float(np.log(SMALLEST_SCALE)), max(room, 0.0)


def _cases(curves: Curves, unknowns: Floats, people: Floats, log_scale: float) -> float:
    scaled = curves.with_onset_scaled(unknowns, log_scale)
    return float((people * [curves.profile(of_sex).dementia for of_sex in scaled]).sum())
