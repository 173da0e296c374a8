"""The cohort model through calendar years: the people and deaths that a run should have.

Each birth cohort spends a calendar year at one age. Those who enter a stage do so at mid-year.
"""

from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats, between
from vivarium_alzheimers.equations.cohort import Onsets
from vivarium_alzheimers.equations.course import AGES, STEP_YEARS, STEPS, Course, worsen
from vivarium_alzheimers.equations.mortality import (
    background_mortality,
    mid_year_survival,
    room_left,
    years_survived,
)
from vivarium_alzheimers.vocabulary import AD

_YEARS_ILL, _YEARS_BEFORE = np.arange(STEPS // 2), np.arange(50)
_PLACES = np.arange(AGES.size)[:, None]


@dataclass(frozen=True, eq=False)
class Projected:
    """People, by year; then by any severity, by any cause, and by sex and `AGES`."""

    bbbm: Floats
    mci: Floats
    by_severity: Floats
    undiagnosed: Floats
    onsets: Floats
    excess_deaths: Floats
    background: Floats
    """The rate of other deaths."""
    excess_kept: Floats
    """The share of dementia's excess that the life table has room for."""

    @property
    def dementia(self) -> Floats:
        return self.by_severity.sum(axis=1)


@dataclass(frozen=True, eq=False)
class Projection:
    """Arrays end with sex and `AGES`. Those of the population begin with the year."""

    people: Floats
    life_table: Floats
    net_migration: Floats
    excess_trend: Floats
    """What multiplies dementia's excess, before any gives way."""
    least_background_share: float
    course: Course
    """With one set of parameters."""
    entrance: Floats
    """Into preclinical AD, per head of everyone, like the next two. They are by cause."""
    incidence: Floats
    excess_deaths: Floats
    after_entry: Onsets
    """Of those who enter in one year, in that year and each later one."""
    gives_way: bool = True
    """Whether dementia's excess does, where the life table lacks room. Else the life table does."""

    def run(self, diagnosis: Floats | None = None) -> Projected:
        """`diagnosis` multiplies its rates, by year. Without it, nobody is taken as diagnosed."""
        course, timing = self.course, self.after_entry
        excess, layers = course.excess[:, 0], 1 if diagnosis is None else 2
        in_bbbm, in_mci, falling_ill = (
            shares[0, AD, 0, _YEARS_BEFORE]
            for shares in (timing.years_in_bbbm, timing.years_in_mci, timing.reaching_dementia)
        )
        at_onset = np.maximum(_PLACES - _YEARS_ILL, 0)
        at_mid_year, at_year_end = (
            np.moveaxis(course.worsening[2 * _YEARS_ILL + half, :, 0, at_onset], -1, 0)
            for half in (0, 1)
        )
        ill, entered = self._ill_at_start(layers), self._entered_at_start()
        from_dementia = self.excess_deaths.sum(axis=0)
        kept, background = self._shared(self.life_table[0], from_dementia)
        diagnosed = np.zeros((len(self.people), 3, layers, 1, 1, 1))
        if diagnosis is not None:
            diagnosed[:, :, 1, 0, 0, 0] = np.outer(diagnosis[: len(self.people)], course.diagnosis)
        rows = []
        for year, people in enumerate(self.people):
            all_cause, usual = self.life_table[year], excess * self.excess_trend[year]
            # The year's own rates rest on who is alive in it, so last year's serve until mid-year.
            others, found = background - self.net_migration[year], diagnosed[year]
            entered = _with_first(self.entrance * people, entered * _half_year(others))
            onsets = self.incidence * people
            onsets[AD] = entered @ falling_ill
            leaving = (others + kept * usual)[:, None] + found
            before = ill.sum(axis=-1)
            new = np.zeros_like(before)
            new[0] = onsets
            ill = _with_first(new, ill * _half_year(leaving))
            worsen(ill, at_mid_year)
            years = (before + ill.sum(axis=-1)) * years_survived(leaving, STEP_YEARS)

            in_full = (years[:, 0] * usual).sum(axis=0)
            from_dementia = in_full.sum(axis=0) / between(people, 1e-9)
            kept, background = self._shared(all_cause, from_dementia)
            others = background - self.net_migration[year]
            ill *= _half_year((others + kept * usual)[:, None] + found)
            worsen(ill, at_year_end)

            stocks = entered @ in_bbbm, entered @ in_mci, years[:, 0], years[:, -1].sum(axis=0)
            rows.append((*stocks, onsets, kept * in_full, background, kept))
            ill, entered = _a_year_older(ill), _a_year_older(entered * _half_year(others))
        return Projected(*map(np.array, zip(*rows, strict=True)))

    def _shared(self, all_cause: Floats, from_dementia: Floats) -> tuple[Floats, Floats]:
        """The share of dementia's deaths that is kept, and the rate of other deaths."""
        floor, kept = self.least_background_share, np.ones_like(all_cause)
        if self.gives_way:
            kept = room_left(all_cause, from_dementia, floor)
        return kept, background_mortality(all_cause, kept * from_dementia, floor)

    @property
    def _living(self) -> Floats:
        """At mid-year of age, in a birth cohort that only dementia thins."""
        return mid_year_survival(self.excess_deaths.sum(axis=0))

    @property
    def _born(self) -> Floats:
        """The size of that cohort which gives the people who have each birthday at the start."""
        born = self.people[0] / self._living
        return (born + np.concatenate([born[:, :1], born[:, :-1]], axis=1)) / 2

    def _ill_at_start(self, layers: int) -> Floats:
        """By severity, layer, cause, sex, age and whole years since onset."""
        leaving = self.course.leaving(None, self.course.diagnosis)[:, :layers]
        ill = np.zeros((*leaving[:, :, 0].shape, _YEARS_ILL.size))
        followed = self.course.follow(self.incidence * self._living, leaving)
        for step, (ages, people) in enumerate(followed):
            if step % 2:
                ill[..., ages, step // 2] = people[:, :, 0]
        return ill * self._born[..., None]

    def _entered_at_start(self) -> Floats:
        """By sex, age and whole years since entry: all who have entered, in any stage."""
        at_entry = _PLACES - 1 - _YEARS_BEFORE
        entered = (self.entrance * self._living)[:, np.maximum(at_entry, 0)] * (at_entry >= 0)
        return entered * self._born[..., None]


def _half_year(leaving: Floats) -> Floats:
    """The share who stay, for every length of stay so far."""
    return np.exp(-leaving * STEP_YEARS)[..., None]


def _with_first(new: Floats, earlier: Floats) -> Floats:
    return np.concatenate([new[..., None], earlier[..., :-1]], axis=-1)


def _a_year_older(people: Floats) -> Floats:
    older = np.zeros_like(people)
    older[..., 1:, :] = people[..., :-1, :]
    return older
