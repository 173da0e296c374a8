"""How every event is timed: each simulant has an Exp(1) allowance of hazard to spend."""

from vivarium_alzheimers.equations.arrays import Floats, between
from vivarium_alzheimers.runtime.groups import Spell
from vivarium_alzheimers.runtime.store import Store


class Allowance:
    """The event comes when it is spent. So the step does not matter, and a lower rate can only put
    a simulant's event off."""

    def __init__(self, store: Store, name: str, at_first: float = 0.0) -> None:
        self.column = f"{name}_allowance"
        store.add_column(self.column, float, at_first)

    def years_left(self, spell: Spell, rate: Floats | float) -> Floats:
        return spell[self.column] / between(rate, 1e-100)

    def spend(self, spell: Spell, rate: Floats | float) -> None:
        spell[self.column] = self.after(spell, rate)

    def after(self, spell: Spell, rate: Floats | float) -> Floats:
        """What a finished spell leaves."""
        return spell[self.column] - rate * spell.years
