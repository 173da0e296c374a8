"""What a change in the rate of onset does to birth cohorts, in expectation.

Tables are by year and cell (sex and age). Background deaths and migration strike every stage
alike, so they cancel, and amounts are shares of a birth cohort that only dementia thins.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import toeplitz

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.dwell import Dwell
from vivarium_alzheimers.equations.mortality import mid_year_survival
from vivarium_alzheimers.vocabulary import AGE_COUNT

HIGHEST_RATIO = 10.0
"""Of a rate to its usual level. It binds only where hardly anyone is left at risk."""
_LEAD_AGES = slice(60, 90)
_TINY = 1e-12


class Cohorts:
    """Turns tables by year and cell into tables by year, sex and birth cohort, and back."""

    def __init__(self, years: int) -> None:
        self._years = np.arange(years)[:, None, None]
        self._sexes = np.arange(2)[:, None]
        ages = np.arange(AGE_COUNT + years - 1) - (years - 1) + self._years
        self._cells = self._sexes * AGE_COUNT + np.clip(ages, 0, AGE_COUNT - 1)

    def follow(self, table: Floats) -> Floats:
        """`table` may be by cell alone."""
        return table.take(self._cells) if table.ndim == 1 else table[self._years, self._cells]

    def by_cell(self, followed: Floats) -> Floats:
        cohorts = np.arange(AGE_COUNT) + self._years[::-1]
        return followed[self._years, self._sexes, cohorts].reshape(len(followed), -1)


def at_risk_ratio(hazard: Floats, ratio: Floats) -> Floats:
    """Those still free of AD if its hazard is multiplied, over their usual number."""
    cohorts = Cohorts(len(ratio))
    extra = cohorts.follow((ratio - 1) * hazard)
    return cohorts.by_cell(mid_year_survival(extra, axis=0))


class LastStep(NamedTuple):
    ratio: Floats
    """Of the rate into dementia."""
    extra_cases: Floats
    """Of dementia, for each of the baseline's people."""


@dataclass(frozen=True)
class Baseline:
    """By cell: shares of the living, and flows per person-year of the living."""

    at_risk: Floats
    onsets: Floats
    before_dementia: Floats
    """In the last state before dementia: MCI, or `at_risk` if onset is into dementia."""
    dementia: Floats
    dementia_onsets: Floats
    excess_mortality: Floats
    """Per person-year with dementia."""
    dwells: Sequence[Dwell]
    """Of the stages from onset to dementia."""
    other_deaths: Floats | float = 0.0
    """From the other cause of dementia."""

    @cached_property
    def living(self) -> Floats:
        dying = self.excess_mortality * self.dementia + self.other_deaths
        return mid_year_survival(dying.reshape(2, AGE_COUNT)).ravel()

    def lagged(self, ratio: Floats) -> Floats:
        """A ratio at onset, as its mean over the onsets behind each year's new dementia."""
        cohorts = Cohorts(len(ratio))
        flow = _pass_through(cohorts.follow(self.onsets * self.living * (ratio - 1)), self.dwells)
        return np.maximum(
            1 + cohorts.by_cell(flow) / (self.dementia_onsets * self.living + _TINY), 0
        )

    def lead_years(self) -> float:
        """The mean time from onset to dementia, at the age at which it is shortest.

        Onset rises with age, so recent onsets weigh more in the new cases of any one age.
        """
        leaving = _pass_through(np.eye(AGE_COUNT), self.dwells)
        ages = np.arange(AGE_COUNT)
        onsets = (self.onsets * self.living).reshape(2, AGE_COUNT).sum(axis=0) + _TINY
        years = (leaving * (ages[:, None] - ages)) @ onsets / (leaving @ onsets + _TINY**2)
        return float(years[_LEAD_AGES].min())

    def last_step(self, target: Floats, onset_ratio: Floats, is_at_risk: bool) -> LastStep:
        """What brings dementia incidence to `target` times the baseline's, once the hazard of onset
        is multiplied by `onset_ratio`.

        Incidence is among everyone alive or, if `is_at_risk`, among those without dementia. The
        multiplier keeps to the target's side of 1, so a fall brings nobody's dementia forward.
        """
        cohorts = Cohorts(len(target))
        living = cohorts.follow(self.living)
        waiting, usual = (
            cohorts.follow(share) * living + _TINY
            for share in (self.before_dementia, self.dementia_onsets)
        )
        counted = living * (1 - is_at_risk * cohorts.follow(self.dementia)) + _TINY
        excess = cohorts.follow(self.excess_mortality)
        left = at_risk_ratio(self.onsets / self.at_risk, onset_ratio)
        entering = cohorts.follow(self.onsets * self.living * (onset_ratio * left - 1))
        arriving = _pass_through(entering, self.dwells[:-1]) * bool(self.dwells)

        ratios, extras = np.zeros((2, *living.shape))
        more_waiting, more_ill, more_dead = np.zeros((3, *living.shape[1:]))
        for year, aim in enumerate(cohorts.follow(target)):
            hazard = usual[year] / waiting[year]
            fewer = (more_dead + is_at_risk * more_ill) / counted[year]
            wanted = aim * usual[year] * (1 - fewer)
            # Mid-year numbers, before half the year's new cases are taken from them.
            stock = waiting[year] + more_waiting + (arriving[year] + usual[year]) / 2
            ratio = wanted / np.maximum(hazard * (stock - wanted / 2), _TINY**2)
            ratios[year] = np.clip(ratio, aim >= 1, np.where(aim > 1, HIGHEST_RATIO, 1))
            hazard = hazard * ratios[year]
            extra = extras[year] = stock * hazard / (1 + hazard / 2) - usual[year]
            dying = excess[year] * (more_ill + extra / 2) / (1 + excess[year] / 2)
            more_waiting += arriving[year] - extra
            more_ill += extra - dying
            more_dead += dying
        return LastStep(cohorts.by_cell(ratios), cohorts.by_cell(extras) / self.living)


def _pass_through(entering: Floats, dwells: Sequence[Dwell]) -> Floats:
    """The flow out of the last of these stages. The first axis is the year."""
    flow = entering.reshape(len(entering), -1)
    for dwell in dwells:
        flow = _leaving(dwell, len(flow)) @ flow
    return flow.reshape(entering.shape)


def _leaving(dwell: Dwell, years: int) -> Floats:
    """Of those who enter evenly through a year (column), the share who leave in each (row)."""
    staying = dwell.share_staying(years, 1.0)
    return np.tril(toeplitz(-np.diff(staying, prepend=1.0)))
