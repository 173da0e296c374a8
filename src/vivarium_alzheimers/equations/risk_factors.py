"""Risk factors for dementia, as shares of birth cohorts (Livingston 2020)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.vocabulary import AGE_COUNT


@dataclass(frozen=True)
class Change:
    """In exposure. It compounds for some years, and the level that it has reached then holds."""

    per_decade: float
    years: float = math.inf

    def ratio(self, years_since_start: Floats | float) -> Floats:
        return (1 + self.per_decade) ** (np.clip(years_since_start, 0, self.years) / 10)

    def extra_exposure(self, years_since_start: Floats) -> Floats:
        """The integral of `ratio` − 1 from the start."""
        elapsed = np.maximum(years_since_start, 0)
        if self.per_decade in (0, -1):
            return self.per_decade * elapsed
        rate, moving = np.log1p(self.per_decade) / 10, np.minimum(elapsed, self.years)
        return np.expm1(rate * moving) / rate + self.ratio(moving) * (elapsed - moving) - elapsed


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
        """Levin's formula, which ignores overlap."""
        excess = self.prevalence * (self.relative_risk - 1)
        return excess / (1 + excess)

    def cohort_exposure(self, change: Change, years_since_start: Floats) -> Floats:
        """By year and age, over the usual: a cohort's mean over its years at these ages so far.

        A factor that acts for the rest of life does so at its present level.
        """
        ages = np.arange(AGE_COUNT) + 0.5
        if self.age_end >= AGE_COUNT:
            return np.where(ages > self.age_start, change.ratio(years_since_start[:, None]), 1.0)
        at_birth = years_since_start[:, None] - ages
        first, last = at_birth + self.age_start, at_birth + np.minimum(ages, self.age_end)
        gained = change.extra_exposure(last) - change.extra_exposure(first)
        return 1 + np.where(last > first, gained / np.maximum(last - first, 1e-9), 0.0)


def shares_of_dementia(factors: Mapping[str, RiskFactor]) -> dict[str, float]:
    """Overlap sets the factors' total, which is shared out by their attributable fractions.

    So shares add up. A protective factor, which the Commission has none of, is scaled alike.
    """
    harmful = [factor for factor in factors.values() if factor.attributable_fraction > 0]
    total = 1 - math.prod(1 - (1 - f.communality) * f.attributable_fraction for f in harmful)
    scale = total / sum(f.attributable_fraction for f in harmful) if harmful else 1.0
    return {name: scale * factor.attributable_fraction for name, factor in factors.items()}
