"""Tests, treatment and what they cost."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from vivarium_alzheimers.components.economics.prices import state_prices
from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.money import PRICE_YEAR, USA
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.ledger import Line
from vivarium_alzheimers.runtime.money import MONEY_SETTINGS, Unit, price_settings
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.settings import Choice, Parameter
from vivarium_alzheimers.runtime.tallies import Tally
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import (
    INTERVENTION_COST,
    INTERVENTIONS,
    NO_AD,
    PAYER,
    PERSPECTIVES,
    THRESHOLD,
)

_US_PRICE = f"{INTERVENTION_COST}.us_price"
_PERSPECTIVE = "cost_effectiveness.perspective"


@dataclass(frozen=True)
class Item:
    """Something that is counted, and paid for by the unit."""

    name: str
    table: str
    price_setting: str
    us_price: str = ""
    """The last part of the name of its shipped price, which holds in the USA alone."""
    usual_price: float | None = None
    is_usual_care: bool = False
    """Whether it is used with no programme too."""


def _group(item: Item) -> str:
    return item.price_setting.partition(".")[0]


@runtime_checkable
class UsesItems(Protocol):
    def items_in(self, world: World) -> tuple[Item, ...]: ...


class InterventionObserver(Part):
    """Counts `tests`, `treatment_starts`, `treatment_time` and, if priced, `intervention_cost`."""

    SETTINGS = {
        **price_settings(INTERVENTION_COST),
        f"{_US_PRICE}.*": Parameter(minimum=0),
        THRESHOLD: Parameter(
            about="A run in a country's own money has that country's; this is the papers'",
            minimum=0,
        ),
        _PERSPECTIVE: Choice(
            PAYER,
            "`payer`: money spent, and the person's health. `societal`: unpaid care and carers' "
            "health too",
            PERSPECTIVES,
        ),
        **MONEY_SETTINGS,
    }

    def declare(self) -> None:
        world = self.world
        items = [item for part in world.roster.find_all(UsesItems) for item in part.items_in(world)]
        self._units = {item: world.ledger.units(self, item.name) for item in items}
        self._us_prices = self._us_prices_of(items)
        self._prices = {item: self._price(item) for item in items}
        self._is_priced = any(price is not None for price in self._prices.values())
        self._costs = {
            item: world.ledger.cost(self, INTERVENTIONS, item.name)
            for item, price in self._prices.items()
            if price is not None
        }
        self._tallies = {}
        for name in dict.fromkeys(
            [item.table for item in items] + [INTERVENTION_COST] * self._is_priced
        ):
            labels = {"result": ""} if name == "tests" else {}
            self._tallies[name] = world.results.tally(name, ["severity"], (), **labels)
        world.ledger.covered_tables.update(self._tallies)
        world.facts["interventions"] = {
            item.name: {"table": item.table, "price_setting": item.price_setting, "price": price}
            for item, price in self._prices.items()
        }

    def link(self) -> None:
        world = self.world
        self._state_appraisal()
        self._report_idle_units()
        self._state_unpriced()
        if not self._is_priced:
            return
        unit = world.money.unit
        state_prices(
            world, INTERVENTION_COST, "Tests and treatments", unit.price_year, are_shipped=False
        )
        groups = {_group(i) for i in self._costs if self.settings[i.price_setting] is not None}
        stated = [self.settings.given.get(f"{group}.price_year") for group in groups]
        if not (
            all(stated)
            or self.settings[f"{INTERVENTION_COST}.price_year"]
            or self.settings["price_year"]
        ):
            world.assumptions.append(
                f"The prices of tests and treatments are taken to be those of {unit.price_year}. "
                f"If they are not, set {INTERVENTION_COST}.price_year."
            )

    def _state_unpriced(self) -> None:
        """Else a run would show what a programme saves, and not what it costs."""
        lacking = (i for i, price in self._prices.items() if price is None and not i.is_usual_care)
        names = self.world.facts["unpriced"] = sorted({item.price_setting for item in lacking})
        if names and (self._is_priced or self.world.roster.has("CareCost")):
            self.world.assumptions.append(
                f"The costs of {self.settings.scenario} leave out what has no price: "
                f"{', '.join(names)}."
            )

    def _report_idle_units(self) -> None:
        """A programme's currency and price year describe only the prices that the user gives it."""
        priced = {_group(i) for i in self._prices if self.settings[i.price_setting] is not None}
        for group in sorted(set(map(_group, self._prices)) - priced):
            report_idle(self.world, price_settings(group), f"no price is set under {group}")

    def _us_prices_of(self, items: list[Item]) -> dict[Item, str]:
        """The parameters that price what the user has not."""
        world, settings = self.world, self.settings
        names = {
            item: name
            for item in items
            if settings.declares(name := f"{_US_PRICE}.{item.us_price}")
            and settings[item.price_setting] is None
            and world.money.country == USA
        }
        unused = {f"{_US_PRICE}.{name}" for name in settings.under(_US_PRICE)} - {*names.values()}
        world.idle_parameters |= unused
        report_idle(world, unused, "the item is unused, priced by you, or outside the USA")
        return names

    def _price(self, item: Item) -> float | None:
        """In the run's money."""
        money, price = self.world.money, self.settings[item.price_setting]
        if name := self._us_prices.get(item):
            return self.settings[name] * money.factor(Unit("USD", PRICE_YEAR), name)
        if price is None:
            return item.usual_price
        return price and price * money.factor(
            money.unit_of(_group(item), INTERVENTION_COST), item.price_setting
        )

    def _state_appraisal(self) -> None:
        """The artifact's threshold is in the papers' pounds. Other money has the country's."""
        world = self.world
        threshold, source = self.settings[THRESHOLD], ""
        if world.money.is_converted and not world.is_users_own(THRESHOLD):
            world.idle_parameters.add(THRESHOLD)
            try:
                threshold, source = world.money.threshold(), world.money.economy["threshold_source"]
            except UserError as error:
                threshold, source = None, str(error)
        world.facts["appraisal"] = {
            "perspective": self.settings[_PERSPECTIVE],
            "threshold": threshold,
            "threshold_source": source,
        }

    def count(self, item: Item, group: Group, amounts: Floats | float, **labels: str) -> None:
        """Units that simulants use at `group.time`."""
        for tally, line, each, own in self._entries(item, labels):
            tally.add(group, amounts * each, **own)
            line.once(group, amounts * each)

    def count_years(
        self, item: Item, spell: Spell, years: Floats, per_year: Floats | float = 1.0, **labels: str
    ) -> None:
        """Units that are used steadily through a spell's first `years`."""
        for tally, line, each, own in self._entries(item, labels):
            tally.add(spell, per_year * each * years, **own)
            line.running(spell, per_year * each, years)

    def expect(self, item: Item, cells: Group, amounts: Floats, **labels: str) -> None:
        """Units used by people without AD, for whom `cells` stand in."""
        for tally, line, each, own in self._entries(item, labels | NO_AD):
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
            yield self._tallies[INTERVENTION_COST], self._costs[item], price, of_cost
