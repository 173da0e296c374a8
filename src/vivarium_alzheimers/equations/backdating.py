"""The onset of dementia, and the Thal phases that are dated backwards from it (Mar 2015)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from vivarium_alzheimers.equations import sampling
from vivarium_alzheimers.equations.arrays import Bools, Floats
from vivarium_alzheimers.equations.mortality import gompertz_cumulative_hazard
from vivarium_alzheimers.vocabulary import OPEN_AGE_END

PHASES = (1, 2, 3)
_GRID_YEARS = 0.25
_WITHIN_A_YEAR = (np.arange(4) + 0.5) / 4


@dataclass(frozen=True)
class GammaLead:
    """Years from the start of a phase to dementia, gamma-distributed alike at every age."""

    mean_years: float
    shape: float
    # Below a shape of 1, a fit gives most people a phase of days and a few people one of decades.
    SEARCH_BOX: ClassVar = ((1.0, 100.0), (1.0, 20.0))

    def draw(self, normal_score: Floats, age: Floats) -> Floats:
        return sampling.gamma(normal_score, self.mean_years, self.mean_years / self.shape**0.5)

    def median_years(self) -> float:
        return float(special.gammaincinv(self.shape, 0.5) * self.mean_years / self.shape)

    def share_reached(self, whole_years_left: Floats, age: Floats) -> Floats:
        """Of those whose onset is between so many years away and one more."""
        years = whole_years_left[..., None] + _WITHIN_A_YEAR
        return special.gammaincc(self.shape, years * self.shape / self.mean_years).mean(axis=-1)


@dataclass(frozen=True)
class LeadByAge:
    """The same for everyone of an age in one calendar year, and shorter for the old."""

    years_at_65: float
    fall_per_year: float
    SEARCH_BOX: ClassVar = ((1.0, 100.0), (0.05, 5.0))

    def draw(self, normal_score: Floats, age: Floats) -> Floats:
        return np.maximum(self.years_at_65 - self.fall_per_year * (age - 65), 0)

    def share_reached(self, whole_years_left: Floats, age: Floats) -> Floats:
        return np.clip(self.draw(np.zeros(0), age) - whole_years_left, 0, 1)


Lead = GammaLead | LeadByAge
LEAD_FAMILIES: dict[str, type[Lead]] = {"gamma": GammaLead, "by_age": LeadByAge}


def median_survival_years(onset_age: Floats, b0: Floats, b1: Floats, b2: Floats) -> Floats:
    """From the onset of dementia to death from it (Mar 2015, equation 5)."""
    return b0 + b1 * onset_age + b2 * onset_age**2


class PastOnsets:
    """Who of one sex has dementia, and since when, given that it has not yet killed them.

    This is what remains if onset is drawn from `first_age` and those whose death from dementia
    lies in the past are dropped, but it keeps the population's size and ages.
    """

    def __init__(
        self, first_age: float, log_alpha: float, beta: float, dying: Callable[[Floats], Floats]
    ) -> None:
        """`dying` gives the yearly rate of death from dementia, by age at onset."""
        self._ages = np.arange(first_age, OPEN_AGE_END, _GRID_YEARS)
        free = np.exp(
            -gompertz_cumulative_hazard(first_age, self._ages - first_age, log_alpha, beta)
        )
        onset_ages = self._ages[:-1] + _GRID_YEARS / 2
        years_ill = self._ages[:, None] - onset_ages
        surviving = np.exp(-dying(onset_ages) * np.maximum(years_ill, 0)) * (years_ill > 0)
        cases = np.cumsum(-np.diff(free) * surviving + 1e-300, axis=1)
        self._prevalence = cases[:, -1] / (cases[:, -1] + free)
        # Adding each row's number makes one rising array, so one search serves everybody.
        self._ladder = cases / cases[:, -1:] + np.arange(self._ages.size)[:, None]

    def has_dementia(self, age: Floats, uniform: Floats) -> Bools:
        return uniform < np.interp(age, self._ages, self._prevalence)

    def years_since_onset(self, age: Floats, pick: Floats, jitter: Floats) -> Floats:
        row = np.rint((age - self._ages[0]) / _GRID_YEARS).astype(int).clip(1, self._ages.size - 1)
        column = np.searchsorted(self._ladder.ravel(), row + pick) - row * self._ladder.shape[1]
        return np.clip((row - column - jitter) * _GRID_YEARS, 0, age - self._ages[0])
