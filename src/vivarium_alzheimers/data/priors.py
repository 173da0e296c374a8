"""What the fit assumes where evidence is silent. Every number here is an assumption."""

from collections.abc import Callable, Collection
from functools import partial

import numpy as np

from vivarium_alzheimers.data import unknowns as at
from vivarium_alzheimers.data.calibration import Priors
from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.equations.cohort import Cohort
from vivarium_alzheimers.equations.course import AGES, FIRST_AGE

# Standard deviations, of logarithms or logits.
ENTRY_BEND_SD, ENTRY_PATTERN_SD = 0.3, 0.1
EXCESS_BEND_SD, EXCESS_SLOPE_SD, SEXES_SLOPE_SD = 0.2, 0.5, 0.3
FIXED_SD, PACE_SD, LOOSE_SD, FREE_SD = 1e-4, 0.7, 1.5, 10.0
YOUNGEST_SHAPED_AGE, YOUNGER_SHAPE_SD = 40, 0.1


def priors(
    usual: Floats | None = None,
    *,
    keeps_pattern: bool = False,
    has_level: bool = False,
    fixed: Collection[int] = (),
) -> Priors:
    """Curves are smooth, and lean to the `usual` unknowns.

    With `keeps_pattern`, entry has the usual pattern by age and sex, at any level. With
    `has_level`, a total sets the level, and a table by age only the pattern.
    """
    start, each = at.first_guess() if usual is None else usual.copy(), np.eye(at.COUNT)
    start[list(fixed)] = 0
    entry, excess = each[at.ENTRY], each[at.EXCESS]
    smooth = np.diff(entry, 2, axis=1) / ENTRY_BEND_SD
    pattern = (entry - entry.mean(axis=(0, 1))) / ENTRY_PATTERN_SD
    sds = dict.fromkeys([*at.AD_SHARE, at.OTHER_EXCESS], LOOSE_SD)
    sds |= dict.fromkeys(at.OF_COURSE.values(), FREE_SD)
    sds |= {at.OF_COURSE[name]: PACE_SD for name in (at.MILD_PACE, at.LATER_PACE)}
    sds |= {at.TABLE_LEVEL: FREE_SD if has_level else FIXED_SD} | dict.fromkeys(fixed, FIXED_SD)
    blocks = [
        pattern if keeps_pattern else smooth,
        np.diff(excess, 2, axis=1) / EXCESS_BEND_SD,
        np.diff(excess, axis=1) / EXCESS_SLOPE_SD,
        np.diff(excess[1] - excess[0], axis=0) / SEXES_SLOPE_SD,
        excess.mean(axis=1) / LOOSE_SD,
        np.array([each[place] / sd for place, sd in sds.items()]),
    ]
    matrix = np.vstack([block.reshape(-1, at.COUNT) for block in blocks])
    centre = matrix @ start
    if not keeps_pattern:
        centre[: smooth[..., 0].size] = 0
    return Priors(matrix, centre, start)


def younger_shape(usual: Cohort, first_age: int) -> Callable[[Cohort], Floats]:
    """Below a table's first age, prevalence keeps close to the shape of the `usual` cohort's."""
    # The middle of the first five years that are given, then of each five before them.
    ages = np.arange(min(first_age + 2, AGES[-1]), YOUNGEST_SHAPED_AGE, -5) - FIRST_AGE
    return partial(_off_shape, usual.prevalence.sum(axis=1)[..., ages], ages)


def _off_shape(usual: Floats, ages: Ints, cohort: Cohort) -> Floats:
    ratios = np.log(cohort.prevalence.sum(axis=1)[..., ages] / usual)
    return (ratios[..., 1:] - ratios[..., :1]).reshape(len(ratios), -1) / YOUNGER_SHAPE_SD
