"""The run's currency and price year, and how the shipped amounts are put into them."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

from vivarium_alzheimers.equations.money import POUNDS, PRICE_YEAR, UK
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.run_details import StoredEconomy
from vivarium_alzheimers.runtime.configuration import Settings
from vivarium_alzheimers.runtime.exchange import (
    ECONOMY,
    OWN_INDEX,
    OWN_RATE,
    YEAR,
    Exchange,
    Unit,
    as_code,
    price_settings,
)
from vivarium_alzheimers.runtime.inputs import Inputs
from vivarium_alzheimers.runtime.settings import Number, Setting, Table, Text

__all__ = [
    "CARE",
    "DISCOUNT_RATE",
    "FISCAL",
    "MONEY_SETTINGS",
    "YEAR",
    "Money",
    "Unit",
    "price_settings",
]

CARE, FISCAL = "care_cost", "fiscal"
"""The measures that have published amounts, and settings for their own price year."""
PUBLISHED = {CARE: Unit(POUNDS, 2015), FISCAL: Unit(POUNDS, 2020)}
"""Of Evenden 2020 and Paquete 2022."""
DISCOUNT_RATE = "discounting.annual_rate"
MONEY_SETTINGS: dict[str, Setting] = {
    "currency": Text(None, "The ISO code of all money, such as USD; else the country's own"),
    "price_year": replace(
        YEAR,
        about=f"Of all money; else {PRICE_YEAR}. Evenden's line and the studies stay in their "
        "papers' pounds, unless this or a currency is set",
    ),
    OWN_RATE: Number(None, f"Units of the currency for one US$ in {PRICE_YEAR}", above=0),
    "economy.gdp_per_head": Number(None, f"In the run's currency, in {PRICE_YEAR}", above=0),
    OWN_INDEX: Table(
        None, f"For the run's currency: rows of `year` and `value`, that reach {PRICE_YEAR}"
    ),
}
Terms = Literal["national", "published", "labels"]
"""Shipped amounts are scaled to the country's income; or stay at their papers' level, in any unit;
or stay as they are, whatever they are called."""


@dataclass(frozen=True)
class Prices:
    """One measure's unit, and what multiplies its published amounts to put them into it."""

    money: "Money"
    published: Unit
    unit: Unit
    conversion: float
    """The user's own factor. It multiplies every amount, theirs too."""
    is_by_hand: bool
    """Whether the amounts are left at the UK's published level, but for `conversion`."""
    what: str

    @cached_property
    def from_uk(self) -> float:
        """For the UK's published amounts. Care is mostly labour, so they follow GDP per head."""
        if self.is_by_hand:
            return 1.0
        if not self.money.is_national:
            return self.money.factor(self.published, self.what, self.unit)
        return self._gdp_per_head / self._published_gdp

    @cached_property
    def from_country(self) -> float:
        """For amounts in the country's own currency and the shipped price year."""
        wanted = self._published_gdp if self.is_by_hand else self._gdp_per_head
        return wanted / self.money.economy["gdp_per_head"]

    @property
    def base_year(self) -> int:
        """The year whose real costs these are, whatever prices they are put in."""
        if self.is_by_hand:
            return self.unit.price_year
        return PRICE_YEAR if self.money.is_national else self.published.price_year

    @property
    def is_scaled_abroad(self) -> bool:
        return self.money.is_national and not self.is_by_hand and self.money.country != UK

    @property
    def _gdp_per_head(self) -> float:
        return self.money.gdp_per_head(self.unit, self.what)

    @property
    def _published_gdp(self) -> float:
        return dict(self.money.economy["price_indexes"][POUNDS])[self.published.price_year]


class Money:
    """Nothing is converted until it is asked for, so a run with its own prices takes any unit."""

    def __init__(self, settings: Settings, inputs: Inputs, terms: Terms, start: int) -> None:
        self.settings, self.inputs, self._start = settings, inputs, start
        self.is_users_own, self.is_own_anywhere = settings.is_users_own, settings.is_own_anywhere
        self.is_known = inputs.has(ECONOMY)
        """Whether the artifact has exchange rates and GDP."""
        self.is_national, self._are_labels = terms == "national", terms == "labels"
        self.names_a_model = settings.is_given(f"{CARE}.model")
        self.chosen = {name: settings.given.get(name) for name in MONEY_SETTINGS}
        self.currency = as_code(self.chosen["currency"] or POUNDS)
        is_by_hand = any(settings.is_set_anywhere(f"{each}.conversion") for each in PUBLISHED)
        if self.is_national and not (self.chosen["currency"] or is_by_hand):
            self.currency = self.economy["currency"]
        self.exchange = Exchange(inputs, self.currency, self.chosen)
        self.unused = self.exchange.unused
        self._prices: dict[str, Prices] = {}

    @cached_property
    def economy(self) -> dict[str, Any]:
        if not self.is_known:
            raise UserError(
                f"{self.inputs.path} has no costs by stage, exchange rates or GDP, so it can be "
                "priced only in its papers' pounds. Build it again with make_artifacts."
            )
        return self.inputs.load(ECONOMY)

    @cached_property
    def country(self) -> str:
        """That of the location, which may be a region."""
        return self.economy["country"] if self.is_known else self.inputs.country_in_recipe()

    @cached_property
    def unit(self) -> Unit:
        """Of everything in the ledger."""
        if self.settings.declares(f"{CARE}.price_year"):
            return self.prices(CARE).unit
        shared = self.settings.before_scenario.given
        year = self.chosen["price_year"] or shared.get("intervention_cost.price_year")
        return Unit(self.currency, year or (PRICE_YEAR if self.is_national else self._start))

    def prices(self, measure: str) -> Prices:
        if measure not in self._prices:
            unit, name = Unit(self.currency, self._year_of(measure)), f"{measure}.conversion"
            is_as_published = not self.is_national and unit == PUBLISHED[measure]
            self._prices[measure] = Prices(
                self,
                PUBLISHED[measure],
                unit,
                conversion=self.settings[name] or 1.0,
                is_by_hand=self.settings.is_set_anywhere(name)
                or self._are_labels
                or is_as_published,
                what="The shipped care costs" if measure == CARE else "The shipped fiscal tables",
            )
        return self._prices[measure]

    def unit_of(self, *groups: str) -> Unit:
        """That of some prices: what the first group with `price_settings` says, or the ledger's."""
        return self.unit if self._are_labels else self._stated_unit(groups)

    def year_once_converted(self, group: str) -> int:
        """The price year in which a group's prices reach the ledger."""
        return (self._stated_unit((group,)) if self._are_labels else self.unit).price_year

    def factor(self, given: Unit, what: str, wanted: Unit | None = None) -> float:
        """Multiplies an amount in `given`, to put it into `wanted` or else the ledger's unit."""
        return self.exchange.factor(given, wanted or self.unit, what)

    def gdp_per_head(self, unit: Unit, what: str) -> float:
        """That of the shipped price year, in `unit`."""
        amount, currency = self.chosen["economy.gdp_per_head"], self.currency
        if amount is None:
            amount, currency = self.economy["gdp_per_head"], self.economy["currency"]
        return amount * self.factor(Unit(currency, PRICE_YEAR), what, unit)

    @property
    def is_converted(self) -> bool:
        """Whether the ledger is in the country's own terms, and not in the papers' pounds."""
        has_care = self.settings.declares(f"{CARE}.price_year")
        return self.is_national and not (has_care and self.prices(CARE).is_by_hand)

    @property
    def discount_rate(self) -> float:
        return self.settings[DISCOUNT_RATE]

    def threshold(self) -> float:
        """The country's worth of a QALY, in the ledger's unit."""
        economy, what = self.economy, "The cost-effectiveness threshold"
        if not economy["threshold_is_cash"]:
            return (
                economy["threshold"] / economy["gdp_per_head"] * self.gdp_per_head(self.unit, what)
            )
        # A sum fixed in cash is the same sum in any later year, so it is only exchanged.
        wanted = replace(self.unit, price_year=min(self.unit.price_year, PRICE_YEAR))
        return economy["threshold"] * self.factor(
            Unit(economy["currency"], PRICE_YEAR), what, wanted
        )

    def described(self) -> StoredEconomy:
        """For the run's details. `gdp` is in the ledger's unit, or else None."""
        about: StoredEconomy = {"country": self.country, "gdp": None}
        if not self.is_known:
            return about
        about["is_high_income"] = self.economy["is_high_income"]
        if self.is_converted:
            with suppress(UserError):
                about["gdp_per_head"] = self.gdp_per_head(self.unit, "")
                about["gdp"] = about["gdp_per_head"] * self.economy["population"]
        return about

    def _year_of(self, measure: str) -> int:
        name, of_all = f"{measure}.price_year", self.chosen["price_year"]
        if self.is_users_own(name):
            if of_all not in (None, self.settings[name]):
                raise UserError(f"{name} differs from price_year, which is of all money. Set one.")
            return self.settings[name]
        is_scaled = self.is_national and not self.settings.is_set_anywhere(f"{measure}.conversion")
        return of_all or (PRICE_YEAR if is_scaled else PUBLISHED[measure].price_year)

    def _stated_unit(self, groups: tuple[str, ...]) -> Unit:
        def first(field: str) -> Any:
            stated = (self.settings.given.get(f"{group}.{field}") for group in groups)
            return next(filter(None, stated), getattr(self.unit, field))

        return Unit.of(first("currency"), first("price_year"))
