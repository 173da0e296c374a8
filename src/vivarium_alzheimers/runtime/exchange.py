"""Units of money, and the factors between them.

Currencies are exchanged at the rates of the shipped price year, and years by a price index.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from vivarium_alzheimers.equations.money import PRICE_YEAR, index_at
from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.notes import Note, Weight
from vivarium_alzheimers.runtime.inputs import Inputs
from vivarium_alzheimers.runtime.settings import Number, Setting, Text

YEAR = Number(None, "", minimum=1900, maximum=2200, whole=True)
ECONOMY, OWN_INDEX, OWN_RATE = "metadata.economy", "economy.price_index", "economy.per_usd"
_STAND_IN = "USD"
"""Its index serves for a currency that has none."""


@dataclass(frozen=True)
class Unit:
    currency: str
    price_year: int

    @classmethod
    def of(cls, currency: str, price_year: int) -> Self:
        return cls(as_code(currency), price_year)

    def __str__(self) -> str:
        return f"{self.currency}, {self.price_year} prices"


def as_code(currency: str) -> str:
    """Anything but three letters is a label of the user's, and stays as it is written."""
    return currency.upper() if len(currency) == 3 else currency


def price_settings(group: str) -> dict[str, Setting]:
    """For a component to declare, so that a user can say what money its prices are in."""
    return {
        f"{group}.currency": Text(None, "Of these prices, if it is not the run's"),
        f"{group}.price_year": replace(YEAR, about="Of these prices, if it is not the run's"),
    }


class Exchange:
    def __init__(self, inputs: Inputs, currency: str, chosen: Mapping[str, Any]) -> None:
        """`chosen` may hold the user's own rate and index for the run's `currency`."""
        self._inputs, self._currency, self._chosen = inputs, currency, chosen
        if currency == "USD" and chosen[OWN_RATE] not in (None, 1):
            raise UserError(
                f"{OWN_RATE} is the rate of the run's own currency, but that is USD. Set currency "
                "to the one that the rate is for. To change figures in US$, set "
                "economy.gdp_per_head."
            )
        self.unused = {OWN_RATE, OWN_INDEX}
        """The settings that no conversion has needed so far."""
        self.notes: dict[str, Note] = {}
        """On each index that has been used, by currency."""

    def factor(self, given: Unit, wanted: Unit, what: str) -> float:
        if given == wanted:
            return 1.0
        what = f"{what} cannot be converted from {given} to {wanted}"
        if not self._inputs.has(ECONOMY):
            raise UserError(f"{what}: {self._inputs.path} has no rates. Build it again.")
        exchange = 1.0
        if given.currency != wanted.currency:
            exchange = self._per_usd(wanted.currency, what) / self._per_usd(given.currency, what)
        return exchange * self._price_level(wanted, what) / self._price_level(given, what)

    def _per_usd(self, currency: str, what: str) -> float:
        if currency == self._currency and (own := self._chosen[OWN_RATE]) is not None:
            self.unused.discard(OWN_RATE)
            return own
        rates = self._inputs.load(ECONOMY)["per_usd"]
        if currency not in rates:
            mend = " Use an ISO code, such as EUR."
            if currency == self._currency:
                mend = f" Use an ISO code, such as EUR, or give its rate as {OWN_RATE}."
            hint = did_you_mean(currency, rates)
            raise UserError(f"{what}: the currency {currency} is not known.{hint}{mend}")
        return rates[currency]

    def _price_level(self, unit: Unit, what: str) -> float:
        """As a ratio to that of the shipped price year."""
        if unit.price_year == PRICE_YEAR:
            return 1.0
        index, note = self._index(unit.currency)
        level = index_at(index, unit.price_year) / index_at(index, PRICE_YEAR)
        if math.isnan(level):
            mend = f", or give {OWN_INDEX}" if unit.currency == self._currency else ""
            raise UserError(
                f"{what}: the price year {unit.price_year} is not known for {unit.currency}. Use "
                f"{min(index)} to {max(index)}{mend}."
            )
        self.notes[unit.currency] = note
        return level

    def _index(self, currency: str) -> tuple[Mapping[int, float], Note]:
        def note(by: str, weight: Weight = "minor") -> Note:
            text = f"Prices in {currency} are moved between years by {by}."
            return Note(text, "method" if weight == "minor" else "warning", weight, "cost")

        if currency == self._currency and self._own_index:
            return self._own_index, note(f"your {OWN_INDEX}")
        economy = self._inputs.load(ECONOMY)
        name = economy["deflators_are"]
        if currency in economy["deflators"]:
            return dict(economy["deflators"][currency]), note(f"its {name}")
        stand_in = (
            f"the USA's {name}, for want of its own. Where inflation has differed from the "
            f"USA's, amounts are off by that difference: give {OWN_INDEX}"
        )
        return dict(economy["deflators"][_STAND_IN]), note(stand_in, "major")

    @cached_property
    def _own_index(self) -> dict[int, float]:
        if (source := self._chosen[OWN_INDEX]) is None:
            return {}
        self.unused.discard(OWN_INDEX)
        table = self._inputs.table(source)
        if set(table.columns) != {"year", "value"} or table.year.duplicated().any():
            raise UserError(f"{OWN_INDEX} must be rows of a year and a value, with each year once.")
        value = Number(None, "", above=0)
        years = [YEAR.check(f"A year of {OWN_INDEX}", each) for each in table.year]
        if not min(years) <= PRICE_YEAR <= max(years):
            raise UserError(f"{OWN_INDEX} must reach {PRICE_YEAR}, the year of the shipped prices.")
        values = [value.check(f"A value of {OWN_INDEX}", each) for each in table.value]
        return dict(zip(years, values, strict=True))
