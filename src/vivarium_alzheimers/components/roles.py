"""What a component asks of another that it cannot import, since that one imports it."""

from typing import Protocol, runtime_checkable

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.dementia_mix import DementiaMix
from vivarium_alzheimers.runtime.groups import Spell


@runtime_checkable
class Residence(Protocol):
    def years_at_home(self, spell: Spell) -> Floats: ...


@runtime_checkable
class CalibratedDeaths(Protocol):
    def survivors(self, cause: int) -> DementiaMix: ...

    def take_room_in(self, life_table: Floats, usual: Floats, floor: float) -> Floats: ...
