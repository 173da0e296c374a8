"""Population and mortality for every year and single year of age, from coarser tables."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import PchipInterpolator, make_interp_spline

from vivarium_alzheimers.data import un
from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.equations.migration import cohort_mortality
from vivarium_alzheimers.equations.mortality import mid_year_survival
from vivarium_alzheimers.equations.tables import AGES
from vivarium_alzheimers.vocabulary import AGE_COUNT

UNDATED_YEAR = 2015
"""Whose mix of ages and sexes weights figures that have no year. An assumption."""
COVID_YEAR = 2020
CHILD_AGES, DISASTER_FACTOR = (5, 20), 2.0
"""A year is a disaster's if children die this much faster than in both its neighbours, which
lasting epidemics and trends do not bring about. An assumption."""
HIGHEST_EXTRAPOLATED_RATE = 1.0
"""Per person-year, past the last age group. An assumption."""
_HARDLY_ANYONE = 1e-3


@dataclass(frozen=True)
class Demography:
    """Arrays by year, sex and single year of age."""

    years: range
    population: Floats
    mortality: Floats
    disaster_years: tuple[int, ...] = ()
    """Left out of `mortality`, since one such year does not speak for the decades around it."""

    def population_in(self, year: int) -> Floats:
        return self.population[self.years.index(year)]


@lru_cache(maxsize=4)
def un_demography(country: str) -> Demography:
    people, deaths = un.population(country), un.death_rates(country)
    years = range(int(people.years[0]), int(people.years[-1]) + 1)

    disasters = disaster_years(deaths)
    usual = ~np.isin(deaths.years, [COVID_YEAR, *disasters])
    by_age = single_year_rates(deaths.age_starts, deaths.values[usual])
    mortality = np.exp(make_interp_spline(deaths.years[usual], np.log(by_age), k=1)(years))

    censuses = single_year_counts(
        people.age_starts, people.values, mortality[people.years - years.start]
    )
    population = follow_cohorts(people.years, censuses, mortality)
    population.flags.writeable = mortality.flags.writeable = False  # Callers share them.
    return Demography(years, population, mortality, disasters)


def disaster_years(deaths: un.Snapshots) -> tuple[int, ...]:
    kept = deaths.years != COVID_YEAR
    children = (CHILD_AGES[0] <= deaths.age_starts) & (deaths.age_starts < CHILD_AGES[1])
    level = np.log(np.maximum(deaths.values[kept][..., children], 1e-7)).mean(axis=(1, 2))
    above_neighbours = level[1:-1] - np.maximum(level[:-2], level[2:])
    return tuple(deaths.years[kept][1:-1][above_neighbours > np.log(DISASTER_FACTOR)].tolist())


def single_year_rates(age_starts: Ints, rates: Floats) -> Floats:
    """Log-linear between the middles of age groups, and onward past the open one."""
    widths = np.diff(age_starts, append=2 * age_starts[-1] - age_starts[-2])
    line = make_interp_spline(age_starts + widths / 2, np.log(np.maximum(rates, 1e-7)), 1, axis=-1)
    oldest = rates[..., -1:]
    fitted = np.exp(line(AGES + 0.5))
    beyond = np.clip(fitted, oldest, np.maximum(oldest, HIGHEST_EXTRAPOLATED_RATE))
    return np.where(age_starts[-1] + widths[-1] / 2 < AGES + 0.5, beyond, fitted)


def single_year_counts(age_starts: Ints, counts: Floats, mortality: Floats) -> Floats:
    """Smooth within age groups, keeping each group's total. The open group thins by `mortality`."""
    open_from = int(age_starts[-1])
    at_or_above = np.cumsum(counts[..., ::-1], axis=-1)[..., ::-1]
    # Log counts are nearly straight where the old thin out fast, so the curve stays true there.
    curve = PchipInterpolator(age_starts, np.log(at_or_above + _HARDLY_ANYONE), axis=-1)
    closed = -np.diff(np.exp(curve(np.arange(open_from + 1))), axis=-1)
    surviving = mid_year_survival(mortality[..., open_from:])
    oldest = counts[..., -1:] * surviving / surviving.sum(axis=-1, keepdims=True)
    return np.concatenate([np.maximum(closed, 0), oldest], axis=-1)


def follow_cohorts(census_years: Ints, censuses: Floats, mortality: Floats) -> Floats:
    """Fill the years between censuses along birth cohorts.

    Each cohort dies by the life table. What that leaves unexplained at the next census, mostly
    migration, is spread evenly over the years between. `mortality` starts at the first census.
    """
    first = int(census_years[0])
    population = np.empty((int(census_years[-1]) - first + 1, 2, AGE_COUNT))
    population[census_years - first] = censuses
    for start, end in zip(census_years[:-1] - first, census_years[1:] - first, strict=True):
        gap = end - start
        dying = cohort_mortality(mortality[start : end + 1])
        forward = np.full((gap + 1, 2, AGE_COUNT), np.nan)
        backward = forward.copy()
        forward[0] = np.log(population[start] + _HARDLY_ANYONE)
        backward[gap] = np.log(population[end] + _HARDLY_ANYONE)
        for k in range(gap):
            forward[k + 1, :, 1:] = forward[k, :, :-1] - dying[k]
            backward[gap - k - 1, :, :-1] = backward[gap - k, :, 1:] + dying[gap - k - 1]
        share = (np.arange(gap + 1) / gap)[:, None, None]
        blend = (1 - share) * forward + share * backward
        blend = np.where(np.isnan(forward), backward, np.where(np.isnan(backward), forward, blend))
        population[start + 1 : end] = np.exp(blend[1:-1])
    return population
