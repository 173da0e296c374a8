"""What a study would report, if it observed the cohort model's people.

Each kind of evidence is one function, which gives a figure for each set of parameters.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats, Ints, between
from vivarium_alzheimers.equations.cohort import Cohort, Start
from vivarium_alzheimers.equations.course import (
    AGES,
    FIRST_AGE,
    STEP_YEARS,
    STEPS,
    mean_years,
    median_years,
)
from vivarium_alzheimers.equations.mortality import background_mortality
from vivarium_alzheimers.vocabulary import OPEN_AGE_END, SEX_ROWS

Counts = Literal["dementia", "ad", "other"]
_CAUSES = {"dementia": (1, 1), "ad": (1, 0), "other": (0, 1)}
_HARDLY_ANYONE = 1e-6


@dataclass(frozen=True, eq=False)
class Place:
    """Where and when a study was done. Arrays end with sex and every single year of age."""

    people: Floats
    mortality: Floats | None = None
    """From all causes, in that year and each later one."""
    least_background_share: float = 0.0
    prevalence: Floats | None = None
    """Of all dementia, if it is not the cohort's own."""

    def background(self, cohort: Cohort, years_on: Ints | int, ages: Ints) -> Floats:
        """Deaths from other causes, by set and sex. `ages` are places in `AGES`."""
        assert self.mortality is not None
        deaths = cohort.excess_deaths.sum(axis=1)
        if self.prevalence is not None:
            deaths = deaths / cohort.prevalence.sum(axis=1) * self.prevalence[:, FIRST_AGE:]
        years = np.minimum(years_on, len(self.mortality) - 1)
        all_cause = self.mortality.swapaxes(0, 1)[:, years, ages + FIRST_AGE]
        return background_mortality(all_cause, deaths[..., ages], self.least_background_share)


@dataclass(frozen=True, eq=False)
class Who:
    """The people whom a study counts."""

    place: Place
    counts: Counts = "dementia"
    sex: str = "Both"
    age_start: int = 0
    age_end: int = OPEN_AGE_END

    @cached_property
    def _people(self) -> Floats:
        people, cells = np.zeros_like(self.place.people), self._cells
        people[cells] = self.place.people[cells] + _HARDLY_ANYONE
        return people

    @property
    def _cells(self) -> tuple[slice, slice]:
        return SEX_ROWS[self.sex], slice(self.age_start, self.age_end)

    @property
    def size(self) -> float:
        return float(self._people.sum())

    def total(self, shares: Floats, counts: Counts | None = None) -> Floats:
        """How many of these people one of the cohort's shares comes to."""
        by_cause = shares.reshape(len(shares), 2, -1) @ self._people[:, FIRST_AGE:].ravel()
        return by_cause @ _CAUSES[counts or self.counts]


def prevalence(who: Who, cohort: Cohort) -> Floats:
    return who.total(cohort.prevalence) / who.size


def incidence(who: Who, cohort: Cohort) -> Floats:
    """Per person-year of everyone."""
    return who.total(cohort.incidence) / who.size


def incidence_at_risk(who: Who, cohort: Cohort) -> Floats:
    """Per person-year free of any dementia."""
    at_risk = who.size - who.total(cohort.prevalence, "dementia")
    return who.total(cohort.incidence) / between(at_risk, 0.01 * who.size)


def ad_share(who: Who, cohort: Cohort) -> Floats:
    return who.total(cohort.prevalence, "ad") / who.total(cohort.prevalence, "dementia")


def severity_share(severity: int, who: Who, cohort: Cohort) -> Floats:
    """`severity` is 0 for mild."""
    return who.total(cohort.by_severity[severity]) / who.total(cohort.prevalence)


def care_home_share(who: Who, cohort: Cohort) -> Floats:
    return who.total(cohort.in_care_home) / who.total(cohort.prevalence)


def diagnosed_share(who: Who, cohort: Cohort) -> Floats:
    return who.total(cohort.diagnosed) / who.total(cohort.prevalence)


def excess_mortality(who: Who, cohort: Cohort) -> Floats:
    return who.total(cohort.excess_deaths) / who.total(cohort.prevalence)


def death_ratio(between_: Literal["causes", "sexes"], who: Who, cohort: Cohort) -> Floats:
    """Of other dementias to AD, or of men to women, among people with dementia of the same ages."""
    background = who.place.background(cohort, 0, np.arange(AGES.size))
    rates = cohort.excess_mortality + background[:, None]
    cases = cohort.prevalence * who.place.people[:, FIRST_AGE:] * (who.age_start <= AGES)
    axis = 1 if between_ == "causes" else 2
    deaths = (rates * cases.sum(axis=axis, keepdims=True)).sum(axis=(3 - axis, 3))
    return deaths[:, 1] / deaths[:, 0]


@dataclass(frozen=True, eq=False)
class Followed:
    """People who are followed from onset or diagnosis, at the exact age `who.age_start`."""

    who: Who
    start: Start = "onset"
    ages: tuple[int, ...] = ()
    """Of all who are followed from that start, if several are, since one pass then serves them."""

    def curve(self, name: str, cohort: Cohort) -> Floats:
        """One of an `Outlook`'s shares, by step and set, with deaths from other causes too."""
        who, age = self.who, self.who.age_start
        ages = self.ages or (age,)
        outlook, years_on = cohort.outlook(self.start, ages), np.arange(STEPS) // 2
        reached = np.minimum(age - FIRST_AGE + years_on, AGES.size - 1)
        dying = who.place.background(cohort, years_on, reached) * STEP_YEARS
        spared = np.moveaxis(np.exp(dying - dying.cumsum(axis=-1)), -1, 0)[:, :, None]

        people = np.zeros(2)
        people[SEX_ROWS[who.sex]] = who.place.people[SEX_ROWS[who.sex], age] + _HARDLY_ANYONE
        weights = outlook.weights[..., ages.index(age)] / cohort.living[..., age - FIRST_AGE]
        weights = weights * np.outer(_CAUSES[who.counts], people)
        shares = getattr(outlook, name)[..., ages.index(age)]
        return (shares * spared * weights).sum(axis=(2, 3)) / weights.sum(axis=(1, 2))


def median_survival(people: Followed, cohort: Cohort) -> Floats:
    return median_years(people.curve("alive", cohort))


def mean_survival(people: Followed, cohort: Cohort) -> Floats:
    return mean_years(people.curve("alive", cohort))


def years_in_care_home(people: Followed, cohort: Cohort) -> Floats:
    return mean_years(people.curve("alive", cohort) - people.curve("at_home", cohort))


def admitted_share(years: float, people: Followed, cohort: Cohort) -> Floats:
    """Of those who are at home at the start. Whoever dies at home is never admitted."""
    at_home, rate = people.curve("at_home", cohort), people.curve("admissions", cohort)
    # Each step's rate is that of its start, and acts on the step's mean number at home.
    admitted = rate[:-1] * (1 + at_home[1:] / between(at_home[:-1], 1e-300)) * STEP_YEARS / 2
    return between(years / STEP_YEARS - np.arange(STEPS - 1), 0, 1) @ admitted / at_home[0]


def share_of_all_deaths(place: Place, cohort: Cohort) -> Floats:
    """Dementia's excess deaths over the life table's, by set, sex and `AGES`."""
    assert place.mortality is not None
    return cohort.excess_deaths.sum(axis=1) / between(place.mortality[0, :, FIRST_AGE:], 1e-9)
