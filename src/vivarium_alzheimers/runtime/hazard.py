"""The base of components whose event comes at a yearly rate."""

from abc import abstractmethod

import numpy as np
from vivarium.engine.framework.engine import Builder

from vivarium_alzheimers.equations.arrays import Floats, between
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import RISK, Part


class Hazard(Part):
    """Each simulant has an Exp(1) allowance of hazard, and the event comes when it is spent.

    So the step does not matter, and a lower rate can only put a simulant's event off. Those who
    survive the event get a new allowance.
    """

    order = RISK

    @abstractmethod
    def hazard(self, spell: Spell) -> Floats | float | None:
        """Per year; None if nobody in the spell's stage is at risk."""

    def setup(self, builder: Builder) -> None:
        self._allowance, self._occurrences = f"{self.name}_allowance", f"{self.name}_occurrences"
        super().setup(builder)
        self.world.store.add_column(self._allowance)

    def allowance(self, group: Group) -> Floats:
        """The hazard that each has yet to pass through before their next event."""
        return group[self._allowance]

    def years_to_event(self, spell: Spell) -> Floats | None:
        hazard = self._checked_hazard(spell)
        return None if hazard is None else spell[self._allowance] / between(hazard, 1e-100)

    def start_allowance(self, group: Group) -> None:
        group[self._allowance] = self.world.random(self.name).exponential(group)

    def spend_allowance(self, spell: Spell) -> None:
        hazard = self._checked_hazard(spell)
        if hazard is not None:
            spell[self._allowance] = spell[self._allowance] - hazard * spell.years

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
            group[self._allowance] = group[self._allowance] + fresh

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
