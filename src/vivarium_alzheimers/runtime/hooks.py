"""What a component declares, and the hooks through which it acts."""

from collections.abc import Iterator
from typing import ClassVar

from vivarium.engine import Component

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.lives import LivesWithoutAd
from vivarium_alzheimers.runtime.settings import Setting
from vivarium_alzheimers.runtime.timeline import Interval


class Hooks(Component):
    """All that the engine knows of a `Part`. Hooks are listed as they are called."""

    SETTINGS: ClassVar[dict[str, Setting]] = {}
    order: ClassVar[int]
    provides: ClassVar[tuple[str, ...]] = ()
    """Roles that only one component may fill. Its class's name is always one."""
    requires: ClassVar[tuple[type | str, ...]] = ()
    replays_history: ClassVar[bool] = False
    """Whether it follows those who start or arrive with dementia through their past."""
    is_fatal: ClassVar[bool] = False
    """Whether its event is a death, which in a model of cycles comes before any other."""

    is_for_ad_alone: ClassVar[bool] = False
    """Whether its hooks are never called for people with another dementia."""

    @classmethod
    def roles(cls) -> set[str]:
        """Its own and its ancestors' names, so that a subclass can stand in for its parent."""
        return {*cls.provides, *(kind.__name__ for kind in cls.__mro__)}

    @classmethod
    def setting_groups(cls) -> set[str]:
        return {name.partition(".")[0] for name in cls.SETTINGS}

    @classmethod
    def kinds(cls) -> Iterator[type["Hooks"]]:
        """Every subclass that a specification could list."""
        for kind in cls.__subclasses__():
            if not kind.__abstractmethods__:
                yield kind
            yield from kind.kinds()

    def declare(self) -> None:
        """Add columns, attributes, rates and tables. Other components may not be set up yet."""

    def link(self) -> None:
        """Every component has declared, and those of lower `order` have linked."""

    def populate(self) -> None:
        """Add the first simulants."""

    def on_creation(self, group: Group) -> None:
        """Give new simulants their lifelong values."""

    def on_stage_entry(self, group: Group, stage: int) -> None:
        """New simulants too. `group.time` is the entry, which may be before their creation."""

    def on_run_start(self, everyone: Group) -> None:
        """At the start of the first step."""

    def on_interval_start(self, interval: Interval) -> None:
        """The place to add simulants who arrive during the interval."""

    def on_entrance(self, group: Group, stage: int) -> None:
        """New cases have joined after the start. Migrants are not among them."""

    def on_spell_start(self, spell: Spell) -> None:
        """Bring state up to `spell.time`."""

    def years_to_event(self, spell: Spell) -> Floats | None:
        """From each spell's start, for an event. The earliest one ends the spell."""
        return None

    def on_spell(self, spell: Spell) -> None:
        """Accrue whatever `spell.years` bring."""

    def on_event(self, group: Group, stage: int) -> None:
        """This component's event has come, at `group.time`. It may call `world.move` or
        `world.die`. Whoever is left in the stage starts another spell.
        """

    def on_transition(self, group: Group, old: int, new: int) -> None:
        """After `on_stage_entry`, for those who changed stage during the run."""

    def on_death(self, group: Group, stage: int, cause: int) -> None:
        """`group.time` is the time of death."""

    def on_departure(self, group: Group, stage: int) -> None:
        """They have left the run alive, at `group.time`."""

    def on_lives_without_ad(self, lives: LivesWithoutAd) -> None:
        """Count for these what `on_spell` counts for the stage `susceptible`."""

    def on_interval_end(self, interval: Interval) -> None:
        """Every spell of the interval is over."""

    # `Hazard` keeps its books in these three, so that no override of a hook above can undo them.

    def start_allowance(self, group: Group) -> None:
        """Before `on_creation`."""

    def spend_allowance(self, spell: Spell) -> None:
        """Before `on_spell`."""

    def have_event(self, group: Group, stage: int) -> None:
        self.on_event(group, stage)
