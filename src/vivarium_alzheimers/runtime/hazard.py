"""The base of components whose event comes at a yearly rate."""

from abc import abstractmethod

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import RISK, Part


class Hazard(Part):
    """Each simulant has an Exp(1) allowance of hazard, and the event comes when it is spent.

    So the step does not matter, and a lower rate can only put a simulant's event off.
    """

    order = RISK

    @abstractmethod
    def hazard(self, spell: Spell) -> Floats | None:
        """Per year; None if nobody in the spell's stage is at risk."""

    def declare(self) -> None:
        self._allowance = f"{self.name}_allowance"
        self.world.store.add_column(self._allowance)

    def on_creation(self, group: Group) -> None:
        group[self._allowance] = self.world.random(self.name).exponential(group)

    def years_to_event(self, spell: Spell) -> Floats | None:
        hazard = spell.remember(self, lambda: self.hazard(spell))
        return None if hazard is None else spell[self._allowance] / np.maximum(hazard, 1e-100)

    def on_spell(self, spell: Spell) -> None:
        hazard = spell.remember(self, lambda: self.hazard(spell))
        if hazard is not None:
            spell[self._allowance] = spell[self._allowance] - hazard * spell.years
