"""Risk factors for dementia, as shares of birth cohorts (Livingston 2020)."""

from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.vocabulary import AGE_COUNT


@dataclass(frozen=True)
class RiskFactor:
    relative_risk: float
    prevalence: float
    communality: float
    """The share of its variance that it has in common with the other factors."""
    age_start: float
    age_end: float
    """It acts between these ages, and what it has done lasts for life."""

    @property
    def attributable_fraction(self) -> float:
        """Levin's formula, weighted for overlap."""
        excess = self.prevalence * (self.relative_risk - 1)
        return (1 - self.communality) * excess / (1 + excess)

    def risk_ratio(self, change: float, years_since_start: Floats, causal_share: float) -> Floats:
        """By year and age, if exposure changes by `change` a decade. Factors' ratios multiply."""
        exposure = self.cohort_exposure(change, years_since_start)
        return 1 - causal_share * self.attributable_fraction * (1 - exposure)

    def cohort_exposure(self, change: float, years_since_start: Floats) -> Floats:
        """By year and age, over the usual: a cohort's mean over its years at these ages so far.

        A factor that acts for the rest of life does so at its present level.
        """
        ages = np.arange(AGE_COUNT) + 0.5
        if self.age_end >= AGE_COUNT:
            present = exposure_ratio(change, years_since_start[:, None])
            return np.where(ages > self.age_start, present, 1.0)
        at_birth = years_since_start[:, None] - ages
        first, last = at_birth + self.age_start, at_birth + np.minimum(ages, self.age_end)
        gained = _extra_exposure(change, last) - _extra_exposure(change, first)
        return 1 + np.where(last > first, gained / np.maximum(last - first, 1e-9), 0.0)


def exposure_ratio(change: float, years: Floats | float) -> Floats:
    return (1 + change) ** (np.maximum(years, 0) / 10)


def _extra_exposure(change: float, years: Floats) -> Floats:
    """The integral of `exposure_ratio` − 1 from the start."""
    years = np.maximum(years, 0)
    if change in (0, -1):
        return change * years
    rate = np.log1p(change) / 10
    return np.expm1(rate * years) / rate - years
