"""The base of components whose event comes at a yearly rate."""

from abc import abstractmethod

import numpy as np
from vivarium.engine.framework.engine import Builder

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.allowance import Allowance
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import RISK, Part


class Hazard(Part):
    """The event comes when an `Allowance` is spent. Those who survive it get a new one."""

    order = RISK

    @abstractmethod
    def hazard(self, spell: Spell) -> Floats | float | None:
        """Per year; None if nobody in the spell's stage is at risk."""

    def setup(self, builder: Builder) -> None:
        self._occurrences = f"{self.name}_occurrences"
        super().setup(builder)
        self._allowance = Allowance(self.world.store, self.name)

    def allowance(self, group: Group) -> Floats:
        """The hazard that each has yet to pass through before their next event."""
        return group[self._allowance.column]

    def years_to_event(self, spell: Spell) -> Floats | None:
        hazard = self._checked_hazard(spell)
        return None if hazard is None else self._allowance.years_left(spell, hazard)

    def start_allowance(self, group: Group) -> None:
        group[self._allowance.column] = self.world.random(self.name).exponential(group)

    def spend_allowance(self, spell: Spell) -> None:
        hazard = self._checked_hazard(spell)
        if hazard is not None:
            self._allowance.spend(spell, hazard)

    def have_event(self, group: Group, stage: int) -> None:
        # Only an event that someone outlives needs a column to count it.
        is_counted = self._occurrences in group.store
        earlier = group[self._occurrences] if is_counted else np.zeros(len(group), np.int32)
        self.on_event(group.at_occurrence(earlier), stage)
        if group["is_alive"].any():
            if not is_counted:
                group.store.add_column(self._occurrences, np.int32)
            group[self._occurrences] = earlier + 1
            # A cycle overspends the allowance, and the next event is that much nearer.
            fresh = self.world.random(self.name).exponential(group, earlier + 1)
            group[self._allowance.column] = group[self._allowance.column] + fresh

    def _checked_hazard(self, spell: Spell) -> Floats | float | None:
        def work_out() -> Floats | float | None:
            if self.is_fatal and self.world.waits_for_period(spell):
                return None
            hazard = self.hazard(spell)
            if hazard is not None and not np.minimum.reduce(hazard, axis=None) >= 0:
                raise UserError(
                    f"{type(self).__name__}() must give every simulant a hazard of 0 or more, but "
                    f"gave {np.min(hazard):g}."
                )
            return hazard

        return spell.remember(self, work_out)
