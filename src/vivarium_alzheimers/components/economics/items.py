"""Things that programmes use, and their prices in the run's money."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from vivarium_alzheimers.components.economics.prices import state_prices
from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.equations.money import PRICE_YEAR, USA
from vivarium_alzheimers.run_details import StoredItem
from vivarium_alzheimers.runtime.money import Unit, price_settings
from vivarium_alzheimers.runtime.settings import headline_price
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import (
    INTERVENTION_COST,
)

US_PRICE, LIST_PRICE = f"{INTERVENTION_COST}.us_price", f"{INTERVENTION_COST}.list_price"
"""Shipped prices: the USA's, and other countries' by name and in their own currencies."""


@dataclass(frozen=True)
class Item:
    """Something that is counted, and paid for by the unit."""

    name: str
    table: str
    price_setting: str
    us_price: str = ""
    """The last part of the name of its shipped price, in the countries that have one."""
    usual_price: float | None = None
    is_usual_care: bool = False
    """Whether it is used with no programme too."""
    has_price_shares: bool = False
    """Whether some units cost more or less than its price."""

    @property
    def group(self) -> str:
        """Of the settings that give its price, and that price's currency and year."""
        return self.price_setting.partition(".")[0]


@runtime_checkable
class UsesItems(Protocol):
    def items_in(self, world: World) -> tuple[Item, ...]: ...


class ItemPrices:
    def __init__(self, world: World, items: Sequence[Item]) -> None:
        self._world, self._settings = world, world.settings
        self._shipped = self._shipped_prices(items)
        self.of = {item: self._price(item) for item in items}
        """None for an item that has no price."""
        self.has_any = any(price is not None for price in self.of.values())
        self._priced_groups = {
            i.group for i in items if self._settings[i.price_setting] is not None
        }
        world.facts["interventions"] = {
            item.name: StoredItem(table=item.table, price_setting=item.price_setting, price=price)
            for item, price in self.of.items()
        }

    def state(self) -> None:
        """Tell the outputs what money the prices are in, and what has none."""
        world, settings = self._world, self._settings
        for group in sorted({item.group for item in self.of} - self._priced_groups):
            report_idle(world, price_settings(group), f"no price is set under {group}")
        self._state_unpriced()
        if not self.has_any:
            return
        year = world.money.year_once_converted(INTERVENTION_COST)
        state_prices(world, INTERVENTION_COST, "Tests and treatments", year, are_shipped=False)
        is_dated = all(settings.is_given(f"{group}.price_year") for group in self._priced_groups)
        if not (is_dated or settings[f"{INTERVENTION_COST}.price_year"] or settings["price_year"]):
            text = (
                f"The prices of tests and treatments are taken to be those of {year}. "
                f"If they are not, set {INTERVENTION_COST}.price_year."
            )
            world.note(text, "assumed", "minor", "scenario")

    def _state_unpriced(self) -> None:
        """Else a run would show what a programme saves, and not what it costs."""
        world = self._world
        lacking = (i for i, price in self.of.items() if price is None and not i.is_usual_care)
        names = world.facts["unpriced"] = sorted({item.price_setting for item in lacking})
        if names and (self.has_any or world.roster.has("CareCost")):
            text = (
                f"The costs of {self._settings.scenario} leave out what has no price: "
                f"{', '.join(names)}."
            )
            world.note(text, "warning", "major", "scenario")

    def _shipped_prices(self, items: Sequence[Item]) -> dict[Item, str]:
        """The parameters that price what the user has not."""
        world, settings = self._world, self._settings
        country = world.money.country
        group = US_PRICE if country == USA else f"{LIST_PRICE}.{country.lower().replace(' ', '_')}"
        names = {
            item: name
            for item in items
            if settings.declares(name := f"{group}.{item.us_price}")
            and settings[item.price_setting] is None
        }
        shipped = {name for name in settings.names if name.startswith((US_PRICE, LIST_PRICE))}
        unused = shipped - {*names.values()}
        report_idle(world, unused, "the item is unused, priced by you, or in another country")
        for item, name in names.items():
            if name.startswith(LIST_PRICE) and not world.is_users_own(name):
                text = (
                    f"The price of {item.us_price} is {country}'s list price, seen second-hand, "
                    f"and has no discount. To give your own, set {item.price_setting}."
                )
                world.note(text, "assumed", "major", "scenario")
        return names

    def _price(self, item: Item) -> float | None:
        """In the run's money."""
        money, price = self._world.money, headline_price(self._settings[item.price_setting])
        if name := self._shipped.get(item):
            currency = "USD" if name.startswith(US_PRICE) else money.economy["currency"]
            return self._settings[name] * money.factor(Unit(currency, PRICE_YEAR), name)
        if price is None:
            return item.usual_price
        return price and price * money.factor(
            money.unit_of(item.group, INTERVENTION_COST), item.price_setting
        )
