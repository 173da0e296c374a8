"""The kinds of setting that a component can declare. Each checks the value that it is given."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any, NoReturn

from vivarium_alzheimers.errors import UserError, did_you_mean


@dataclass(frozen=True)
class Setting:
    """A default of None makes the setting optional."""

    default: Any
    about: str
    """One line for the manual, with the unit."""

    def check(self, name: str, value: Any) -> Any:
        raise NotImplementedError


@dataclass(frozen=True)
class Number(Setting):
    _: KW_ONLY
    minimum: float = -math.inf
    maximum: float = math.inf
    above: float = -math.inf
    whole: bool = False

    def check(self, name: str, value: Any) -> Any:
        number = _as_number(value)
        in_range = self.minimum <= number <= self.maximum and number > self.above
        if not (math.isfinite(number) and in_range and (number % 1 == 0 or not self.whole)):
            refuse(name, value, self.wanted)
        return int(number) if self.whole else number

    @property
    def wanted(self) -> str:
        limits = (("at least", self.minimum), ("above", self.above), ("at most", self.maximum))
        stated = " and ".join(f"{word} {n:.10g}" for word, n in limits if math.isfinite(n))
        return f"a {'whole ' * self.whole}number{', ' * bool(stated)}{stated}"


@dataclass(frozen=True)
class Parameter(Number):
    """A number that the artifact supplies, with its unit, source and draws, unless it is set.

    Its name may hold `*`, to declare many of the artifact's parameters; the first match counts.
    """

    default: Any = None
    about: str = ""


@dataclass(frozen=True)
class Flag(Setting):
    def check(self, name: str, value: Any) -> bool:
        if not isinstance(value, bool):
            refuse(name, value, "true or false")
        return value


@dataclass(frozen=True)
class Text(Setting):
    def check(self, name: str, value: Any) -> str:
        if not isinstance(value, str) or not value.strip():
            refuse(name, value, "text")
        return value


@dataclass(frozen=True)
class Choice(Setting):
    options: Sequence[str]

    def check(self, name: str, value: Any) -> str:
        if value not in self.options:
            hint = did_you_mean(str(value), self.options)
            refuse(name, value, f"one of {', '.join(self.options)}", hint)
        return value


@dataclass(frozen=True)
class Names(Setting):
    def check(self, name: str, value: Any) -> tuple[str, ...]:
        names = [value] if isinstance(value, str) else value
        if not isinstance(names, list | tuple) or not all(isinstance(n, str) for n in names):
            refuse(name, value, "a list of names")
        return tuple(dict.fromkeys(names))


@dataclass(frozen=True)
class Numbers(Number):
    _: KW_ONLY
    rising: bool = False

    def check(self, name: str, value: Any) -> tuple[float, ...]:
        if not isinstance(value, list | tuple) or not value:
            refuse(name, value, "a list of numbers")
        numbers = [Number.check(self, f"An entry of {name}", entry) for entry in value]
        if self.rising and numbers != sorted(set(numbers)):
            refuse(name, value, "a list of rising numbers")
        return tuple(numbers)


@dataclass(frozen=True)
class Table(Setting):
    """An artifact key, one number for everyone, or a list of rows that each have a `value`."""

    def check(self, name: str, value: Any) -> Any:
        if math.isfinite(_as_number(value)):
            return _as_number(value)
        are_rows = isinstance(value, list) and value and all(isinstance(r, dict) for r in value)
        if not (isinstance(value, str) or (are_rows and all("value" in row for row in value))):
            refuse(name, value, "an artifact key, a number or a list of rows that have a value")
        return [_with_numbers(row) for row in value] if are_rows else value


@dataclass(frozen=True)
class ByYear(Number):
    """One number, or rows of `year` and `value`. Each row holds until the next one's year."""

    def check(self, name: str, value: Any) -> Any:
        if not isinstance(value, list):
            return Number.check(self, name, value)
        if not value or any(not isinstance(r, dict) or {*r} != {"year", "value"} for r in value):
            refuse(name, value, "a number, or rows that each have a year and a value")
        year = Number(None, "", minimum=1900, maximum=2200, whole=True)
        years = [year.check(f"A year of {name}", row["year"]) for row in value]
        if years != sorted(set(years)):
            raise UserError(f"In {name}, the years must rise.")
        values = [Number.check(self, f"A value of {name}", row["value"]) for row in value]
        return [{"year": y, "value": v} for y, v in zip(years, values, strict=True)]


def in_year(given: Any, year: int) -> float:
    """Of a `ByYear` setting. Its first row holds for earlier years too."""
    if not isinstance(given, list):
        return given
    return next((row for row in reversed(given) if row["year"] <= year), given[0])["value"]


def headline_price(given: Any) -> Any:
    """Of a price that can be `ByYear`: the first above 0. Other years' are shares of it."""
    if not isinstance(given, list):
        return given
    return next((row["value"] for row in given if row["value"]), 0.0)


def price_share(given: Any, year: int) -> float:
    price = headline_price(given)
    return in_year(given, year) / price if price else 1.0


def _with_numbers(row: dict[str, Any]) -> dict[str, Any]:
    numeric = ("value", "year", "year_start", "year_end", "age_start", "age_end")
    written = {key: _as_number(row[key]) for key in numeric if isinstance(row.get(key), str)}
    return row | {key: number for key, number in written.items() if math.isfinite(number)}


def refuse(name: str, value: Any, wanted: str, hint: str = "") -> NoReturn:
    raise UserError(f"{name} is {str(value)[:80] or 'empty'}, but must be {wanted}.{hint}")


def _as_number(value: Any) -> float:
    """NaN if it is none. YAML reads 1e5 as text, though whoever wrote it meant a number."""
    if isinstance(value, bool) or not isinstance(value, Real | str):
        return math.nan
    try:
        return float(value)
    except (ValueError, OverflowError):
        return math.nan
