"""The lives without AD that a higher rate of onset takes away.

Extra cases are taken evenly from the people without AD, though those with a high personal risk
would go first. Modifiers of mortality do not reach those lives, and their blood tests stay at the
baseline's number. People who were drawn and not needed are in Vivarium's table as not alive.
"""

import math

import numpy as np

from vivarium_alzheimers.components.disease.mortality import Mortality
from vivarium_alzheimers.components.population.migration import Migration
from vivarium_alzheimers.equations.arrays import Bools, Floats, Ints
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.hooks import Hooks
from vivarium_alzheimers.runtime.lives import LivesWithoutAd
from vivarium_alzheimers.runtime.timeline import Interval
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import OPEN_AGE_END


class EarlyCases:
    """An extra case is someone whom the baseline does not simulate, or not yet.

    So each is taken off the people without AD, by birth cohort, and that shortfall ages, dies and
    migrates as they would have. It thins the baseline's later entrants too: one who has had AD
    already does not enter, and ends a shortfall.
    """

    def __init__(self, world: World, unsimulated: Floats, hazard: Floats) -> None:
        """By year and cell: the baseline's people without AD, in simulants, and their hazard."""
        self._world, self._unsimulated, self._hazard = world, unsimulated, hazard
        self._mortality, self._migration = (
            world.roster.find(Mortality),
            world.roster.find(Migration),
        )
        self._first_birth = math.floor(world.timeline.start) - OPEN_AGE_END
        births = np.arange(self._first_birth, world.timeline.years.stop) + 0.5
        scratch = world.store.empty_copy()
        self._stand_ins = Group(scratch, scratch.append(2 * births.size), 0.0)
        self._stand_ins["birth"] = np.repeat(births, 2)
        self._stand_ins["sex"] = np.tile([0, 1], births.size)
        self._change, self._entered, self._new_years, self._newly_taken = np.zeros(
            (4, 2 * births.size)
        )
        self._share_left = np.ones(2 * births.size)

    def have_had_onset(self, group: Group, factors: Floats) -> Bools:
        """Who, of those due to enter, is among the extra cases so far."""
        world = self._world
        extra = np.maximum(factors - 1, 0) * self._hazard[world.year_index].take(group.cell)
        left = self._share_left.take(self._cohorts(group))
        left = left * np.exp(-extra * (group.time - world.interval.start))
        return world.random("earlier onset").uniform(group) > left

    def take(self, cases: Group) -> None:
        people = self._unsimulated[self._world.year_index].take(cases.cell)
        np.add.at(self._newly_taken, self._cohorts(cases), 1 / people)
        self._enter(cases, -1)

    def restore(self, not_entering: Group) -> None:
        self._enter(not_entering, 1)

    def count(self, interval: Interval) -> None:
        self._share_left -= self._newly_taken
        chosen = np.flatnonzero((self._change != 0) | (self._entered != 0))
        cells = self._stand_ins.where(chosen, interval.start + interval.years / 2)
        dying = self._mortality.background(cells) if self._mortality else np.zeros(chosen.size)
        leaving = self._migration.leaving(cells) if self._migration else np.zeros(chosen.size)
        # Each factor is the mean survival through the time lived, to first order.
        lost = (dying + leaving) * interval.years
        years = self._change[chosen] * interval.years / (1 + lost / 2)
        years += self._new_years[chosen] / (1 + lost / 3)
        entered = self._entered[chosen]
        self._change[chosen] += entered - (dying + leaving) * years
        lives = LivesWithoutAd(
            cells, entered, years, dying * years, leaving * years, self._change[chosen]
        )
        self._world.roster.call(Hooks.on_lives_without_ad, lives)
        self._entered[:] = self._new_years[:] = self._newly_taken[:] = 0

    def _enter(self, group: Group, sign: int) -> None:
        cohorts = self._cohorts(group)
        np.add.at(self._entered, cohorts, sign)
        np.add.at(self._new_years, cohorts, sign * (self._world.interval.end - group.time))

    def _cohorts(self, group: Group) -> Ints:
        return 2 * (group["birth"] - self._first_birth).astype(np.intp) + group["sex"]
