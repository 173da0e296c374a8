"""People who would have had AD by now in the baseline, and who can still get it."""

import numpy as np

from vivarium_alzheimers.equations.arrays import Bools, Floats
from vivarium_alzheimers.runtime.allowance import Allowance
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.timeline import INSTANT
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import AD, SUSCEPTIBLE


class Spared:
    """Onset comes when an `Allowance` is spent, and then after any delay.

    It is no `Hazard`, so that a run in which nobody is spared holds no column for it.
    """

    def __init__(
        self, world: World, first_stage: int, delay_years: float, delay_from: float
    ) -> None:
        self._world, self._first_stage = world, first_stage
        self._delay_years, self._delay_from = delay_years, delay_from
        name = "onset" if world.cause == AD else "other_onset"
        self._allowance, self._due = Allowance(world.store, name, np.inf), f"{name}_due"
        world.store.add_column(self._due, float, np.inf)
        if delay_years:
            world.facts["changes_onset"] = True

    def follow(self, group: Group) -> None:
        group[self._allowance.column] = self._world.random("later onset").exponential(group)

    def put_off(self, group: Group) -> Bools:
        """For those whose onset would be now. Gives those whom the delay reaches."""
        is_reached = np.asarray(group.time >= self._delay_from - INSTANT) & np.isinf(
            group[self._due]
        )
        group[self._allowance.column] = np.inf
        group[self._due] = np.where(is_reached, group.time + self._delay_years, np.inf)
        return is_reached

    def years_to_onset(self, spell: Spell, hazard: Floats) -> Floats:
        return np.minimum(self._allowance.years_left(spell, hazard), spell[self._due] - spell.start)

    def spend(self, spell: Spell, hazard: Floats) -> None:
        self._allowance.spend(spell, hazard)

    def reach_onset(self, group: Group) -> None:
        if len(ill := group.where(~self.put_off(group))):
            self._world.move(ill, SUSCEPTIBLE, self._first_stage)
