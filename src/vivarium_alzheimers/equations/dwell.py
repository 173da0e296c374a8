"""How long a stage lasts: each distribution as a cumulative hazard and its inverse."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np
from scipy import special

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.vocabulary import DAYS_PER_YEAR

_TINY = 1e-300
_POINTS = 8


@dataclass(frozen=True)
class Dwell(ABC):
    @abstractmethod
    def cumulative_hazard(self, years: Floats) -> Floats: ...

    @abstractmethod
    def years_at(self, cumulative_hazard: Floats) -> Floats: ...

    def survival(self, years: Floats) -> Floats:
        return np.exp(-self.cumulative_hazard(years))

    def share_staying(self, periods: int, period_years: float) -> Floats:
        """Of those who enter evenly through one period, the share left at the end of each."""
        years = (np.arange(periods * _POINTS) + 0.5) * period_years / _POINTS
        return self.survival(years).reshape(periods, _POINTS).mean(axis=1)

    def hazard(self, years: Floats) -> Floats:
        """The yearly rate of leaving over the coming day, which is finite even at entry."""
        day = 1 / DAYS_PER_YEAR
        return (self.cumulative_hazard(years + day) - self.cumulative_hazard(years)) / day

    def draw(self, exponential: Floats, years_so_far: Floats) -> Floats:
        """The whole length of a stay that has lasted `years_so_far`, from an Exp(1) number."""
        spent = np.where(years_so_far > 0, self.cumulative_hazard(years_so_far), 0.0)
        return np.maximum(self.years_at(spent + exponential), years_so_far)


@dataclass(frozen=True)
class Exponential(Dwell):
    mean_years: float

    def cumulative_hazard(self, years: Floats) -> Floats:
        return years / self.mean_years

    def years_at(self, cumulative_hazard: Floats) -> Floats:
        return cumulative_hazard * self.mean_years


@dataclass(frozen=True)
class Fixed(Exponential):
    """The same length for everyone. It has no hazard, so a rate ratio changes its pace."""

    def survival(self, years: Floats) -> Floats:
        return (years < self.mean_years).astype(float)

    def draw(self, exponential: Floats, years_so_far: Floats) -> Floats:
        return np.maximum(self.mean_years, years_so_far)


@dataclass(frozen=True)
class Weibull(Dwell):
    shape: float
    scale_years: float

    def cumulative_hazard(self, years: Floats) -> Floats:
        return (years / self.scale_years) ** self.shape

    def years_at(self, cumulative_hazard: Floats) -> Floats:
        return self.scale_years * cumulative_hazard ** (1 / self.shape)


@dataclass(frozen=True)
class Gamma(Dwell):
    mean_years: float
    sd_years: float

    @property
    def _shape(self) -> float:
        return (self.mean_years / self.sd_years) ** 2

    def cumulative_hazard(self, years: Floats) -> Floats:
        survival = special.gammaincc(self._shape, years * self._shape / self.mean_years)
        return -np.log(np.maximum(survival, _TINY))

    def years_at(self, cumulative_hazard: Floats) -> Floats:
        survival = np.maximum(np.exp(-cumulative_hazard), _TINY)
        return special.gammainccinv(self._shape, survival) * self.mean_years / self._shape


@dataclass(frozen=True)
class Normal(Dwell):
    """Negative lengths count as zero."""

    mean_years: float
    sd_years: float

    def cumulative_hazard(self, years: Floats) -> Floats:
        return -special.log_ndtr((self.mean_years - years) / self.sd_years)

    def years_at(self, cumulative_hazard: Floats) -> Floats:
        z = special.ndtri_exp(-np.maximum(cumulative_hazard, _TINY))
        return np.maximum(self.mean_years - self.sd_years * z, 0.0)


DISTRIBUTIONS: dict[str, type[Dwell]] = {
    "exponential": Exponential,
    "weibull": Weibull,
    "gamma": Gamma,
    "normal": Normal,
    "fixed": Fixed,
}


def make_dwell(
    where: str, distribution: str, given: Mapping[str, float], fallback: Mapping[str, float]
) -> Dwell:
    """A distribution from the numbers `given`, with `fallback` supplying any that are left out."""
    if distribution not in DISTRIBUTIONS:
        raise UserError(
            f"{where}.distribution is {distribution!r}, but must be one of "
            f"{', '.join(DISTRIBUTIONS)}.{did_you_mean(str(distribution), DISTRIBUTIONS)}"
        )
    needed = [field.name for field in fields(DISTRIBUTIONS[distribution])]
    takes = f"the {distribution} distribution takes {' and '.join(needed)}"
    for name in sorted(given.keys() - needed):
        raise UserError(f"{where}.{name} would have no effect: {takes}.")
    numbers = {**fallback, **given}
    for name in needed:
        value = numbers.get(name)
        if not isinstance(value, int | float) or not 0 < value < np.inf:
            raise UserError(f"{where}.{name} must be a number above 0, not {value!r}: {takes}.")
    return DISTRIBUTIONS[distribution](*(float(numbers[name]) for name in needed))
