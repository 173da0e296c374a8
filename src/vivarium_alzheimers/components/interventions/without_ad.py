"""The people without AD, who are not simulated but are tested and treated too."""

import numpy as np

from vivarium_alzheimers.components.population.initial import InitialPopulation
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.screening import STEPS_PER_YEAR
from vivarium_alzheimers.runtime.groups import whole_years
from vivarium_alzheimers.runtime.lives import stand_ins
from vivarium_alzheimers.runtime.timeline import Interval
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import AGE_COUNT


class WithoutAd:
    """Expected numbers of an event, in simulants, from its chance by steps of time and of age."""

    def __init__(self, world: World, chances: Floats, first_age: float) -> None:
        self._world = world
        ages = first_age + np.arange(chances.shape[1]) / STEPS_PER_YEAR
        whole_ages = whole_years(ages)
        by_age = np.zeros((len(chances) + 1, AGE_COUNT))
        present, firsts = np.unique(whole_ages, return_index=True)
        # A step of age holds that share of the people of one year of age.
        by_age[1:, present] = np.add.reduceat(chances, firsts, axis=1) / STEPS_PER_YEAR
        self._so_far = np.cumsum(by_age, axis=0)

        people = world.roster.require(InitialPopulation, "Counting people without AD").people
        with_ad = world.inputs.by_cell("cause.alzheimers.prevalence", world.timeline.years.start)
        self._people = people * (1 - with_ad) * world.model_scale

        self.cells = stand_ins(world.store)

    def during(self, interval: Interval) -> Floats:
        """For each of `cells`."""
        per_head = self._until(interval.end) - self._until(interval.start)
        return self._people[self._world.year_index] * np.tile(per_head, 2)

    def _until(self, time: float) -> Floats:
        steps = (time - self._world.timeline.start) * STEPS_PER_YEAR
        whole = min(int(steps), len(self._so_far) - 2)
        before, after = self._so_far[whole : whole + 2]
        return before + (steps - whole) * (after - before)
