"""What tests and treatments share: a switch, coverage over time, and things that have a price."""

import math
from abc import abstractmethod
from typing import ClassVar

import numpy as np

from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.components.observers.interventions import InterventionObserver, Item
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.treatment import Ramp
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import INTERVENTION, Part
from vivarium_alzheimers.runtime.settings import Number, Table
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import STAGES

COVERAGE_KEY = "interventions.coverage"


def price_setting(of: str) -> Number:
    return Number(None, f"The price of {of}. Without one, reports give a break-even", minimum=0)


def coverage_setting(who: str) -> Table:
    about = f"The share of {who}: a number, or rows of `year` and `value` that never fall"
    return Table(COVERAGE_KEY, about)


class Programme(Part):
    """Does nothing, and holds no column, unless `<GROUP>.enabled` is true."""

    GROUP: ClassVar[str]
    """The first part of its settings' names, and the name of its attribute."""
    STATES: ClassVar[tuple[str, ...]] = ()
    ITEMS: ClassVar[tuple[Item, ...]]
    is_for_ad_alone = True
    order = INTERVENTION
    requires: ClassVar[tuple[type | str, ...]] = (InterventionObserver,)

    @abstractmethod
    def prepare(self) -> None:
        """`link`, for a programme that is on."""

    def is_on_in(self, world: World) -> bool:
        switch = f"{self.GROUP}.enabled"
        return switch not in self.SETTINGS or world.settings[switch]

    def items_in(self, world: World) -> tuple[Item, ...]:
        return self.ITEMS if self.is_on_in(world) else ()

    def declare(self) -> None:
        world = self.world
        self.is_on = self.is_on_in(world)
        # A stratum must exist in every scenario of a sweep.
        if self.STATES and (self.is_on or self.GROUP in self.settings["observers.include"]):
            world.store.add_column(self.GROUP, np.int8)
            world.attributes.publish_categories(self.GROUP, self.STATES)
        if not self.is_on:
            self.report_idle_settings(f"{self.GROUP}.enabled is false")

    def link(self) -> None:
        if self.is_on:
            self.given = self.settings.under(self.GROUP)
            self.observer = self.world.roster.require(InterventionObserver, self.name)
            self.first_stage = STAGES.index(self.world.facts.get("first_stage", STAGES[0]))
            self.prepare()
            self._describe()

    def described(self) -> str:
        """What it does, in a sentence for someone who will never see its settings."""
        return ""

    def _describe(self) -> None:
        if sentence := self.described():
            self.world.facts.setdefault("described", {})[self.GROUP] = sentence

    def report_idle_settings(self, reason: str) -> None:
        report_idle(self.world, set(self.SETTINGS) - {f"{self.GROUP}.enabled"}, reason)

    def ramp(self, setting: str, programme: str = "") -> Ramp:
        """`programme` names the rows of a table that has several programmes', if not its own."""
        name, source = f"{self.GROUP}.{setting}", self.given[setting]
        table = self.world.inputs.table(source)
        if "programme" in table:
            table = table[table.programme == (programme or self.GROUP)].drop(columns="programme")
        if isinstance(source, float):
            table["year"] = math.floor(self.world.timeline.start)
        if set(table.columns) != {"year", "value"} or table.empty:
            raise UserError(f"{name} must be a number, or rows that each have a year and a value.")
        share, year = Number(None, "", minimum=0, maximum=1), Number(None, "", minimum=1900)
        shares = tuple(share.check(f"A value of {name}", value) for value in table.value)
        years = tuple(year.check(f"A year of {name}", value) for value in table.year)
        if (np.diff(years) <= 0).any() or (np.diff(shares) < 0).any():
            raise UserError(f"In {name}, the years must rise and the values must never fall.")
        return Ramp(years, shares)

    def propensity(self, group: Group, kind: str) -> Floats:
        """One lifelong number for all `testing`, and another for all `treatment`."""
        return self.world.random(f"{kind} propensity").uniform(group)


def reach_in_words(ramp: Ramp, of_whom: str) -> str:
    """Such as: from 2027, rising to 20% of those eligible by 2035."""
    first, last = math.floor(ramp.years[0]), math.floor(ramp.years[-1])
    share = f"{100 * ramp.shares[-1]:.3g}% of {of_whom}"
    if ramp.shares[0] == ramp.shares[-1]:
        return f"from {first}, reaching {share}"
    return f"from {first}, rising to {share} by {last}"


def stretch(group: Group) -> tuple[Floats, Floats]:
    """The start and length of the time that a factor is asked for: a spell, or else a moment."""
    if isinstance(group, Spell):
        return group.start, group.planned
    return np.full(len(group), group.time), np.full(len(group), 1e-4)


def untreated_wait(group: Group, start: Floats) -> Floats:
    """Years from `start` until the stage would end if its hazard were left alone."""
    return group["stage_entry"] + group["stay_years"] - start
