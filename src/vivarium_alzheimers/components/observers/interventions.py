"""Tests, treatment and what they cost."""

from collections.abc import Iterator

from vivarium_alzheimers.components.economics.items import (
    LIST_PRICE,
    US_PRICE,
    Item,
    ItemPrices,
    UsesItems,
)
from vivarium_alzheimers.components.economics.threshold import APPRAISAL_SETTINGS, state_appraisal
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.ledger import Line
from vivarium_alzheimers.runtime.money import MONEY_SETTINGS, price_settings
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.settings import Parameter
from vivarium_alzheimers.runtime.tallies import Tally
from vivarium_alzheimers.vocabulary import (
    INTERVENTION_COST,
    INTERVENTIONS,
    NO_AD,
    UNITS_NOT_CHARGED,
)


class InterventionObserver(Part):
    """Counts `tests`, `treatment_starts`, `treatment_time` and, if priced, `intervention_cost`."""

    SETTINGS = {
        **price_settings(INTERVENTION_COST),
        f"{US_PRICE}.*": Parameter(minimum=0),
        f"{LIST_PRICE}.*": Parameter(minimum=0),
        **APPRAISAL_SETTINGS,
        **MONEY_SETTINGS,
    }
    is_for_ad_alone = True

    def declare(self) -> None:
        world = self.world
        items = [item for part in world.roster.find_all(UsesItems) for item in part.items_in(world)]
        self._units = {item: world.ledger.units(self, item.name) for item in items}
        self._prices = ItemPrices(world, items)
        self._costs = {
            item: world.ledger.cost(self, INTERVENTIONS, item.name)
            for item, price in self._prices.of.items()
            if price is not None
        }
        tables = [item.table for item in items]
        if self._prices.has_any:
            tables.append(INTERVENTION_COST)
        if any(item.has_price_shares for item in items):
            tables.append(UNITS_NOT_CHARGED)
        self._tallies = {}
        for name in dict.fromkeys(tables):
            labels = {"result": ""} if name == "tests" else {}
            self._tallies[name] = world.results.tally(name, ["severity"], (), **labels)
        world.ledger.covered_tables.update(self._tallies)

    def link(self) -> None:
        state_appraisal(self.world)
        self._prices.state()

    def count(self, item: Item, group: Group, amounts: Floats | float, **labels: str) -> None:
        """Units that simulants use at `group.time`."""
        for tally, each, own in self._tables(item, 1.0, labels):
            tally.add(group, amounts * each, **own)
        for line, each in self._lines(item, 1.0):
            line.once(group, amounts * each)

    def count_years(
        self,
        item: Item,
        spell: Spell,
        years: Floats,
        per_year: Floats | float = 1.0,
        price_share: float = 1.0,
        after: Floats | None = None,
        **labels: str,
    ) -> None:
        """Units that are used steadily through a spell's first `years`, but not its first `after`.

        Each costs `price_share` of the item's price.
        """
        used = years if after is None else years - after
        for tally, each, own in self._tables(item, price_share, labels):
            tally.add(spell, per_year * each * used, **own)
        for line, each in self._lines(item, price_share):
            line.running(spell, per_year * each, years)
            if after is not None:
                line.running(spell, -per_year * each, after)

    def expect(
        self, item: Item, cells: Group, amounts: Floats, price_share: float = 1.0, **labels: str
    ) -> None:
        """Units used by people without AD, for whom `cells` stand in."""
        for tally, each, own in self._tables(item, price_share, labels | NO_AD):
            tally.add_sums(tally.cell_sums(cells, amounts * each), (), **own)
        for line, each in self._lines(item, price_share):
            line.expected(cells, amounts * each)

    def _tables(
        self, item: Item, price_share: float, labels: dict[str, str]
    ) -> Iterator[tuple[Tally, float, dict[str, str]]]:
        """Where the units go, and then where their cost does."""
        labels = labels | {"sub_entity": item.name}
        yield self._tallies[item.table], 1.0, labels
        if item.has_price_shares and price_share != 1:
            yield self._tallies[UNITS_NOT_CHARGED], 1 - price_share, labels
        if price := self._prices.of[item]:
            of_cost = {name: label for name, label in labels.items() if name != "result"}
            yield self._tallies[INTERVENTION_COST], price * price_share, of_cost

    def _lines(self, item: Item, price_share: float) -> Iterator[tuple[Line, float]]:
        """The ledger's units are those at full price, so that cost is price times units."""
        yield self._units[item], price_share
        if price := self._prices.of[item]:
            yield self._costs[item], price * price_share
