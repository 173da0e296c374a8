"""Brings the numbers of a replacement table to the unit of the table that it replaces."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

from vivarium_alzheimers.data.reading import headings
from vivarium_alzheimers.data.reading.labels import plain, words
from vivarium_alzheimers.data.reading.table import Column, Table
from vivarium_alzheimers.equations.money import PRICE_YEAR
from vivarium_alzheimers.vocabulary import DAYS_PER_YEAR

_PERIODS = {
    "year": (1, "annum|annual(ly)?|yearly|p a"),
    "quarter": (4, "quarterly"),
    "month": (12, "monthly|pcm"),
    "fortnight": (DAYS_PER_YEAR / 14, "fortnightly"),
    "week": (DAYS_PER_YEAR / 7, "weekly|pw"),
    "day": (DAYS_PER_YEAR, "daily|diem|per night"),
    "hour": (0, "hourly"),
}
"""How many of each there are in a year, and other words for it."""
_SIGNS = {
    "GBP": "£|pounds?|sterling|gbp",
    "EUR": "€|euros?|eur",
    "USD": r"us ?\$|us dollars?|usd",
    "CAD": r"ca? ?\$",
    "AUD": r"au? ?\$",
    "NZD": r"nz ?\$",
    "$": r"\$|dollars?",
    "¥": "¥|yen|yuan",
}
_WRITTEN_AS = {
    "$": "USD CAD AUD NZD SGD HKD TWD MXN CLP COP ARS UYU DOP BSD BBD BZD FJD GYD JMD TTD XCD",
    "¥": "JPY CNY",
}
_PRICE_YEAR = re.compile(r"\b((?:19|20)\d\d)(?:[/-]\d\d)? prices|prices of ((?:19|20)\d\d)")


@dataclass(frozen=True)
class Money:
    """What a table's amounts are taken to be in."""

    currency: str
    per_usd: Mapping[str, float] = field(default_factory=dict)
    """Empty where the currency is only settled by a run, so that nothing can be converted."""
    levels: Sequence[float] = (1.0,)
    """What the shipped amounts could be multiplied by to be like the user's."""
    codes: Iterable[str] = ()


class Units:
    """What a table says of its numbers. The nearer a text is to a number, the more it counts."""

    def __init__(
        self, table: Table, footnotes: list[str], money: Money | None, trust: bool
    ) -> None:
        self._table, self._request, self._money, self._trust = table, table.request, money, trust
        titles = " ".join(cell for cells in table.above[:-1] for cell in cells)
        sheet = table.sheet
        name = "" if sheet.name.endswith(sheet.file_name) else sheet.name
        self._around = [name, titles, PurePath(sheet.file_name).stem.replace("_", " ")]
        self._footnotes = footnotes
        is_scaled = (each.per or each.times for each in (table.layout, *table.layout.value))
        self._is_stated = bool(self._request.options.per or any(is_scaled))

    def factor(
        self, column: Column, text: str, beside: list[str], place: str, is_age: bool
    ) -> float:
        """For the number `text`. `beside` is what its row's labels say."""
        near = [text, *beside, column.name]
        if "%" in text and self._money:
            raise self._request.refusal(f"{text.strip()} is no amount of money.", place)
        if is_age:
            return 1.0
        if self._is_stated:
            facts = column.facts.over(self._table.facts)
            if isinstance(per := self._request.options.per or facts.per or 1, tuple):
                raise self._request.refusal("the layout's per must be one number.")
            scale = (facts.times or 1) / (100 if "%" in text else per)
        else:
            scale = self._times(near[1:]) / self._per(near, place) * self._to_yearly(near, place)
        return scale * self._exchange(near, place) if self._money else scale

    def _times(self, near: list[str]) -> float:
        texts = near + self._around + self._footnotes if self._money else near
        if times := next(filter(None, map(headings.multiple_in, texts)), None):
            self._request.note(f"Amounts are in units of {times:,.0f}, and are multiplied out.")
        return times or 1

    def _per(self, near: list[str], place: str) -> float:
        found = next(filter(None, map(headings.denominators_in, near)), [])
        if "%" in near[0]:
            return 100
        if self._money and 100 in found:
            raise self._request.refusal("these are per cents. Give amounts of money.", place)
        if not (found or self._money):
            found = headings.denominators_around(self._around[:2], self._footnotes)
        if len(set(found)) > 1:
            raise self._open(place)
        if found:
            self._request.note(f"Numbers are taken to be per {found[0]:,.0f}.")
        return found[0] if found else 1

    def _to_yearly(self, near: list[str], place: str) -> float:
        said = self._said(_periods_in, near, "year", place)
        if said == "year":
            return 1
        if not (self._money and _PERIODS[said][0]):
            raise self._request.refusal(f"the numbers are for each {said}. Give a year's.", place)
        self._request.note(f"Amounts are for a {said}, and are multiplied to a year's.")
        return _PERIODS[said][0]

    def _exchange(self, near: list[str], place: str) -> float:
        request, money = self._request, self._money
        assert money
        for text in near + self._around + self._footnotes:
            if (match := _PRICE_YEAR.search(plain(text))) and (match[1] or match[2]) != str(
                PRICE_YEAR
            ):
                request.warn(
                    f"The amounts are at {match[0]}, and are not converted. They are taken to be "
                    f"at those of {PRICE_YEAR if money.per_usd else 'the run'}."
                )
        # A bare $ in a cell is whichever dollar its heading names.
        said = self._said(self._currencies_in, [" ; ".join(near)], money.currency, place)
        if said == money.currency or (self._trust and not money.per_usd):
            return 1
        if said not in money.per_usd:
            mend = f"Give them in {money.currency}"
            if not money.per_usd:
                mend += f", or give {request.flag('trust', 'true')} if your runs are in {said}"
            raise request.refusal(
                f"the amounts are in {said}, and cannot be converted. {mend}.", place
            )
        rate = money.per_usd[money.currency] / money.per_usd[said]
        request.note(
            f"{said} is converted at {rate:.4g} {money.currency}, the rate of {PRICE_YEAR}."
        )
        return rate

    def _said(
        self, find: Callable[[str], set[str]], near: list[str], usual: str, place: str
    ) -> str:
        """A footnote may be about anything, so one that disagrees is questioned and not obeyed."""
        beside = set().union(*map(find, near))
        if found := beside or next((each for each in map(find, self._around) if each), set()):
            if len(found) > 1:
                raise self._open(place, found)
            return found.pop()
        if unusual := set().union(*map(find, self._footnotes)) - {usual}:
            raise self._open(place, {usual, *unusual})
        return usual

    def _open(self, place: str, choices: Iterable[str] = ()) -> Exception:
        between = f" ({' or '.join(sorted(choices))})" if choices else ""
        return self._request.refusal(
            f"the text around the numbers leaves their unit open{between}. Put the unit in the "
            "column's heading.",
            place,
        )

    def _currencies_in(self, text: str) -> set[str]:
        assert self._money
        own, rest = self._money.currency, plain(text).replace("_", " ")
        found = set(re.findall(r"(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])", text)) - {"ALL"}
        found &= {*self._money.codes}
        for currency, form in _SIGNS.items():
            rest, count = re.subn(rf"(?<![a-z])(?:{form})(?!(?<=[a-z])[a-z])", " ", rest)
            if count and currency not in _WRITTEN_AS:
                found.add(currency)
            elif count and found.isdisjoint(_WRITTEN_AS[currency].split()):
                usual = "USD" if currency == "$" else currency
                found.add(own if own in _WRITTEN_AS[currency] else usual)
        return found


def _periods_in(text: str) -> set[str]:
    spaced = " ".join(words(text.replace("/", " per ")))
    return {
        name
        for name, (_, others) in _PERIODS.items()
        if re.search(rf"\b((per|a|an|each|every)( \w+)? {name}|{others})\b|^{name}$", spaced)
    }
