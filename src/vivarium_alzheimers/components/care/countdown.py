"""An event that happens once and ends no spell: an admission, or someone else's death."""

import numpy as np

from vivarium_alzheimers.equations.arrays import Bools, Floats, between
from vivarium_alzheimers.runtime.allowance import Allowance
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.world import World


class Countdown:
    """Like a `Hazard`, it comes when an `Allowance` is spent."""

    def __init__(self, world: World, name: str) -> None:
        self._allowance = Allowance(world.store, name)
        self._column, self._cycles = self._allowance.column, world.timeline.cycles

    def start(self, group: Group, allowance: Floats) -> None:
        group[self._column] = allowance

    def is_running(self, group: Group) -> Bools:
        return group[self._column] > 0

    def plan(self, spell: Spell, rate: Floats, at_latest: Floats | None = None) -> None:
        """Give the spell's yearly rate, before anything below is asked."""
        if self._cycles:
            wait = np.where(self.is_running(spell), np.inf, 0.0)
        else:
            wait = self._allowance.years_left(spell, rate)
        if at_latest is not None:
            wait = np.minimum(wait, at_latest)
        spell.remember((self, "plan"), lambda: (rate, wait))

    def wait(self, spell: Spell) -> Floats:
        """Years from the spell's start; 0 if it has happened. In cycles, it comes at their end."""
        return self._planned(spell)[1]

    def years_before(self, spell: Spell) -> Floats:
        """How much of a finished spell came before the event."""
        return spell.remember(self, lambda: np.minimum(self.wait(spell), spell.years))

    def spend(self, spell: Spell) -> None:
        rate, wait = self._planned(spell)
        left = between(self._allowance.after(spell, rate), 0.0)
        spell[self._column] = left * (wait > spell.years)

    def _planned(self, spell: Spell) -> tuple[Floats, Floats]:
        def unplanned() -> tuple[Floats, Floats]:
            raise RuntimeError(f"{self._column} has no rate for this spell.")

        return spell.remember((self, "plan"), unplanned)
