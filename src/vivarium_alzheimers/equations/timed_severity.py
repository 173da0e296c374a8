"""Dementia whose mild and moderate phases last for drawn lengths of time (Hyle 2022)."""

import numpy as np
from scipy import special

from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.vocabulary import MILD

_ROUNDING_YEARS = 1e-7
"""Months added up one by one can fall this short of their sum."""


def phase_years(quantile: Floats, mean_months: float, sd_months: float) -> Floats:
    """A normal draw, rounded to whole months and raised to at least one."""
    return np.maximum(np.rint(mean_months + sd_months * special.ndtri(quantile)), 1) / 12


def severity_at(years: Floats, mild_years: Floats, moderate_years: Floats) -> Ints:
    years = years + _ROUNDING_YEARS
    return np.int8(MILD) + (years >= mild_years) + (years >= mild_years + moderate_years)


def share_passed(years: Floats, length: Floats) -> Floats:
    """How much of a phase is over, `years` after it began. One of no length is always over."""
    return np.clip(np.divide(years, length, out=np.ones_like(years), where=length > 0), 0, 1)
