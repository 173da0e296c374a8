"""Tests, treatment and what they cost."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from vivarium_alzheimers.components.economics.prices import CURRENCY_SETTINGS, state_prices
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.ledger import Line
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.settings import Number, Parameter
from vivarium_alzheimers.runtime.tallies import Tally
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import INTERVENTIONS

COST = "intervention_cost"


@dataclass(frozen=True)
class Item:
    """Something that is counted, and paid for by the unit."""

    name: str
    table: str
    price_setting: str


@runtime_checkable
class UsesItems(Protocol):
    def items_in(self, world: World) -> tuple[Item, ...]: ...


class InterventionObserver(Part):
    """Counts `tests`, `treatment_starts`, `treatment_time` and, if priced, `intervention_cost`."""

    SETTINGS = {
        "intervention_cost.price_year": Number(
            None,
            "The year of the prices of tests and treatments; else that of care costs",
            minimum=1900,
            maximum=2200,
            whole=True,
        ),
        "cost_effectiveness.threshold": Parameter(minimum=0),
        **CURRENCY_SETTINGS,
    }

    def declare(self) -> None:
        world = self.world
        items = [item for part in world.roster.find_all(UsesItems) for item in part.items_in(world)]
        self._units = {item: world.ledger.units(self, item.name) for item in items}
        self._prices = {item: self.settings[item.price_setting] for item in items}
        self._is_priced = any(price is not None for price in self._prices.values())
        self._costs = {
            item: world.ledger.cost(self, INTERVENTIONS, item.name)
            for item, price in self._prices.items()
            if price is not None
        }
        self._tallies = {}
        for name in dict.fromkeys([item.table for item in items] + [COST] * self._is_priced):
            labels = {"result": ""} if name == "tests" else {}
            self._tallies[name] = world.results.tally(name, ["severity"], (), **labels)
        world.ledger.covered_tables.update(self._tallies)
        world.facts["interventions"] = {
            item.name: {"table": item.table, "price_setting": item.price_setting, "price": price}
            for item, price in self._prices.items()
        }

    def link(self) -> None:
        world, year = self.world, self.settings["intervention_cost.price_year"]
        if not self._is_priced:
            return
        if year is None:
            care = world.facts.get("money", {}).get("care_cost")
            year = care["price_year"] if care else world.timeline.years.start
            world.assumptions.append(
                f"The prices of tests and treatments are taken to be those of {year}. If they "
                "are not, set intervention_cost.price_year."
            )
        state_prices(world, COST, "Tests and treatments", year, are_shipped=False)

    def count(self, item: Item, group: Group, amounts: Floats | float, **labels: str) -> None:
        """Units that simulants use at `group.time`."""
        for tally, line, each, own in self._entries(item, labels):
            tally.add(group, amounts * each, **own)
            line.once(group, amounts * each)

    def count_years(self, item: Item, spell: Spell, years: Floats, per_year: float = 1.0) -> None:
        """Units that are used steadily through a spell's first `years`."""
        for tally, line, each, own in self._entries(item, {}):
            tally.add(spell, per_year * each * years, **own)
            line.running(spell, per_year * each, years)

    def expect(self, item: Item, cells: Group, amounts: Floats, **labels: str) -> None:
        """Units used by people without AD, for whom `cells` stand in."""
        for tally, line, each, own in self._entries(item, labels | {"entity": "no_alzheimers"}):
            tally.add_sums(tally.cell_sums(cells, amounts * each), (), **own)
            line.expected(cells, amounts * each)

    def _entries(
        self, item: Item, labels: dict[str, str]
    ) -> Iterator[tuple[Tally, Line, float, dict[str, str]]]:
        """Where the units go, and then where their cost does."""
        labels = labels | {"sub_entity": item.name}
        yield self._tallies[item.table], self._units[item], 1.0, labels
        if price := self._prices[item]:
            of_cost = {name: label for name, label in labels.items() if name != "result"}
            yield self._tallies[COST], self._costs[item], price, of_cost
