"""Results tables, summed by year and stratum with `bincount`."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.equations.arrays import Array, Floats, Ints
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.vocabulary import AD, AGE_COUNT, CAUSES, OTHER_ENTITY, SEXES

MOST_CATEGORIES = 100
"""Of an attribute from another plugin. One with more is taken for a measurement."""
Sums = tuple[tuple[Any, ...], Array]
"""Categories of other plugins' attributes, and a total for each cell of our own strata."""


@dataclass(frozen=True, eq=False)
class Stratum:
    name: str
    labels: Sequence[Any]
    codes: Callable[[Group], Ints]
    by_cell: Ints | None = None
    """The code of each sex and age, if those decide it."""


def age_groups(starts: Sequence[int]) -> Stratum:
    edges = sorted({0, *starts})
    labels = [f"{start}_to_{end - 1}" for start, end in pairwise(edges)] + [f"{edges[-1]}_plus"]
    group_of_age = np.searchsorted(edges, np.arange(AGE_COUNT), side="right") - 1
    return _of_cell("age_group", labels, np.tile(group_of_age, len(SEXES)))


def sexes() -> Stratum:
    return _of_cell("sex", SEXES, np.repeat(np.arange(len(SEXES)), AGE_COUNT))


def _of_cell(name: str, labels: Sequence[str], by_cell: Ints) -> Stratum:
    return Stratum(name, labels, lambda group: by_cell.take(group.cell), by_cell)


@dataclass(frozen=True)
class Strata:
    by_year: bool = True
    own: tuple[Stratum, ...] = ()
    foreign: tuple[str, ...] = ()
    """Attributes of other plugins, whose categories are found as the run goes."""
    read: Callable[[pd.Index, list[str]], pd.DataFrame] | None = None

    @property
    def names(self) -> list[str]:
        return [*["year"] * self.by_year, *self.foreign, *(stratum.name for stratum in self.own)]

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(stratum.labels) for stratum in self.own)

    @cached_property
    def size(self) -> int:
        return prod(self.shape)

    def cells(self, group: Group) -> Ints:
        return group.remember(self.own, lambda: self._cells(group))

    def foreign_parts(self, group: Group) -> Iterator[tuple[tuple[Any, ...], Ints | slice]]:
        """Each combination of foreign categories, with the positions of those who have it."""
        if not self.foreign or self.read is None:
            yield (), slice(None)
            return
        yield from group.remember(self.foreign, lambda: self._split(group)).items()

    def _cells(self, group: Group) -> Ints:
        by_cell, others = self._strides
        cells = np.zeros(len(group), np.intp) if by_cell is None else by_cell.take(group.cell)
        for stratum, stride in others:
            codes = stratum.codes(group)
            cells += codes if stride == 1 else codes * np.intp(stride)
        return cells

    @cached_property
    def _strides(self) -> tuple[Ints | None, list[tuple[Stratum, int]]]:
        """What sex and age add to a cell's number, in one table, and the other strata's steps."""
        strides = [(s, prod(self.shape[place + 1 :])) for place, s in enumerate(self.own)]
        parts = [s.by_cell * stride for s, stride in strides if s.by_cell is not None]
        others = [(s, stride) for s, stride in strides if s.by_cell is None]
        return np.sum(parts, axis=0) if parts else None, others

    def _split(self, group: Group) -> dict[tuple[Any, ...], Ints]:
        assert self.read is not None
        values = self.read(group.index, list(self.foreign)).reindex(group.index)
        for name, column in values.items():
            if column.dtype.kind in "fmM" or column.nunique() > MOST_CATEGORIES:
                raise UserError(f"observers.include has {name}, which is not categorical.")
        parts = values.astype(object).fillna("unknown").astype(str).groupby(list(values)).indices
        return {key if isinstance(key, tuple) else (key,): rows for key, rows in parts.items()}


class Tally:
    """One table of results, in simulants.

    `labels` are its columns before the strata, with their usual values; `add` can vary them.
    `exclude` and `include` change the run's strata for this table alone.
    """

    def __init__(
        self,
        labels: dict[str, Any],
        current_year: Callable[[], int],
        exclude: Sequence[str] = (),
        include: Sequence[str] = (),
        current_cause: Callable[[], int] = lambda: AD,
    ) -> None:
        self.labels, self._current_year, self._current_cause = labels, current_year, current_cause
        self.exclude, self.include = exclude, include
        self.strata = Strata()
        self._sums: list[dict[tuple[Any, ...], dict[int, Floats]]]
        self._sums = [defaultdict(dict) for _ in CAUSES]
        """By cause, then by foreign categories and labels as they were given, then by year."""

    def add(self, group: Group, amounts: Floats | float = 1.0, **labels: Any) -> None:
        """Add an amount for each simulant to this year's total, or to that of a given `year`."""
        for categories, sums in self.sums(group, amounts):
            self.add_sums(sums, categories, **labels)

    def add_running(self, spell: Spell, per_year: Floats | float = 1.0, **labels: Any) -> None:
        for categories, sums in self.running_sums(spell, per_year):
            self.add_sums(sums, categories, **labels)

    def sums(self, group: Group, amounts: Floats | float) -> list[Sums]:
        if not group.rows.size:
            return []
        strata = self.strata
        cells = strata.cells(group)
        if not strata.foreign:
            return [((), _binned(cells, amounts, strata.size))]
        each = np.broadcast_to(amounts, cells.size)
        return [
            (categories, _binned(cells[chosen], each[chosen], strata.size))
            for categories, chosen in strata.foreign_parts(group)
        ]

    def running_sums(self, spell: Spell, per_year: Floats | float) -> list[Sums]:
        """Of a flow through a finished spell. All flows that are level share one sum of years."""
        if isinstance(per_year, np.ndarray) and per_year.ndim:
            return self.sums(spell, per_year * spell.years)
        key = "years", self.strata.own, self.strata.foreign
        years = spell.remember(key, lambda: self.sums(spell, spell.years))
        return [(categories, per_year * sums) for categories, sums in years]

    def cell_sums(self, stand_ins: Group, amounts: Floats) -> Array:
        """For people who are not simulants, of whom other plugins know nothing."""
        return np.bincount(self.strata.cells(stand_ins), amounts, self.strata.size)

    def add_sums(self, sums: Array, foreign: tuple[Any, ...] = (), **labels: Any) -> None:
        """Add totals for every cell of `strata.shape`, such as those of people not simulated.

        `sums` can hold several sets of totals. Labels that differ between them are then tuples.
        """
        year = labels.pop("year", None) or self._current_year()
        by_year = self._sums[self._current_cause()][foreign, *labels.items()]
        if (total := by_year.get(year)) is None:
            by_year[year] = sums.astype(float).ravel()
        else:
            total += sums.ravel()

    def table(self, cause: int = AD) -> pd.DataFrame:
        """Rows whose value is zero are left out."""
        strata, totals = self.strata, self._totals(cause)
        sums = np.array([*totals.values()]).reshape(len(totals), -1 if totals else 0, strata.size)
        keys, years, cells = np.nonzero(sums)
        labels = {
            name: _labelled([key[place] for key in totals], keys)
            for place, name in enumerate([*self.labels, *strata.foreign])
        }
        columns: dict[str, Any] = {name: labels.pop(name) for name in self.labels}
        if strata.by_year:
            columns["year"] = np.array(self._years(cause), int)[years]
        columns |= labels
        codes = np.unravel_index(cells, strata.shape) if strata.own else ()
        for stratum, code in zip(strata.own, codes, strict=True):
            columns[stratum.name] = _categorical(code, stratum.labels)
        return pd.DataFrame(columns | {"value": sums[keys, years, cells]}, copy=False)

    def _years(self, cause: int) -> list[int]:
        return sorted({year for by_year in self._sums[cause].values() for year in by_year})

    def _totals(self, cause: int) -> dict[tuple[Any, ...], Floats]:
        """By the values of all labels and foreign strata: totals by `_years` and cell."""
        strata, years = self.strata, self._years(cause)
        totals: dict[tuple[Any, ...], Floats] = {}
        for (foreign, *given), by_year in self._sums[cause].items():
            nothing = np.zeros_like(next(iter(by_year.values())))
            sums = np.array([by_year.get(year, nothing) for year in years])
            sums = sums.reshape(len(years), -1, strata.size)
            if not strata.by_year:
                sums = sums.sum(axis=0, keepdims=True)
            named = self.labels | dict(given)
            if cause != AD and named.get("entity") == "alzheimers":
                named["entity"] = OTHER_ENTITY
            labels = named.values()
            for place in range(sums.shape[1]):
                own = (label[place] if isinstance(label, tuple) else label for label in labels)
                key = (*own, *(foreign or ("unknown",) * len(strata.foreign)))
                totals[key] = totals.get(key, 0.0) + sums[:, place]
        return totals


def _binned(cells: Ints, amounts: Floats | float, size: int) -> Array:
    if isinstance(amounts, np.ndarray) and amounts.ndim:
        return np.bincount(cells, amounts, size)
    return np.bincount(cells, minlength=size) * float(amounts)


def _labelled(keys: list[Any], rows: Ints) -> pd.Categorical:
    labels = sorted(set(keys))
    places = {label: place for place, label in enumerate(labels)}
    codes = np.array([places[key] for key in keys], np.intp)
    return _categorical(codes[rows], labels)


def _categorical(codes: Ints, labels: Sequence[Any]) -> pd.Categorical:
    return pd.Categorical.from_codes(codes, dtype=_dtype(*labels), validate=False)


@lru_cache(maxsize=256, typed=True)
def _dtype(*labels: Any) -> pd.CategoricalDtype:
    """Checking categories takes longer than filling a small table."""
    return pd.CategoricalDtype(list(labels))
