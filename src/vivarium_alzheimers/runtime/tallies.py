"""Results tables, summed by year and stratum with `bincount`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.equations.arrays import Array, Floats, Ints
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.vocabulary import AGE_COUNT

MOST_CATEGORIES = 100
"""Of an attribute from another plugin. One with more is taken for a measurement."""
Sums = tuple[tuple[Any, ...], Array]
"""Categories of other plugins' attributes, and a total for each cell of our own strata."""


@dataclass(frozen=True, eq=False)
class Stratum:
    name: str
    labels: Sequence[Any]
    codes: Callable[[Group], Ints]


def age_groups(starts: Sequence[int]) -> Stratum:
    edges = sorted({0, *starts})
    labels = [f"{start}_to_{end - 1}" for start, end in pairwise(edges)] + [f"{edges[-1]}_plus"]
    group_of_age = np.searchsorted(edges, np.arange(AGE_COUNT), side="right") - 1
    return Stratum("age_group", labels, lambda group: group_of_age.take(group.whole_age))


@dataclass(frozen=True)
class Strata:
    by_year: bool = True
    own: tuple[Stratum, ...] = ()
    foreign: tuple[str, ...] = ()
    """Attributes of other plugins, whose categories are found as the run goes."""
    read: Callable[[pd.Index, list[str]], pd.DataFrame] | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(stratum.labels) for stratum in self.own)

    def cells(self, group: Group) -> Ints:
        return group.remember(self.own, lambda: self._cells(group))

    def foreign_parts(self, group: Group) -> Iterator[tuple[tuple[Any, ...], Ints | slice]]:
        """Each combination of foreign categories, with the positions of those who have it."""
        if not self.foreign or self.read is None:
            yield (), slice(None)
            return
        yield from group.remember(self.foreign, lambda: self._split(group)).items()

    def _cells(self, group: Group) -> Ints:
        if not self.own:
            return np.zeros(len(group), np.intp)
        cells = self.own[0].codes(group).astype(np.intp)
        for stratum in self.own[1:]:
            cells *= len(stratum.labels)
            cells += stratum.codes(group)
        return cells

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
    ) -> None:
        self.labels, self._current_year = labels, current_year
        self.exclude, self.include = exclude, include
        self.strata = Strata()
        self._sums: dict[tuple[Any, ...], Floats] = {}

    def add(self, group: Group, amounts: Floats | float = 1.0, **labels: Any) -> None:
        """Add an amount for each simulant to this year's total, or to that of a given `year`."""
        for categories, sums in self.sums(group, amounts):
            self.add_sums(sums, categories, **labels)

    def sums(self, group: Group, amounts: Floats | float) -> Iterator[Sums]:
        if not len(group):
            return
        cells, size = self.strata.cells(group), prod(self.strata.shape)
        for categories, chosen in self.strata.foreign_parts(group):
            if isinstance(amounts, np.ndarray):
                yield categories, np.bincount(cells[chosen], amounts[chosen], size)
            else:
                yield categories, np.bincount(cells[chosen], minlength=size) * float(amounts)

    def cell_sums(self, stand_ins: Group, amounts: Floats) -> Array:
        """For people who are not simulants, of whom other plugins know nothing."""
        return np.bincount(self.strata.cells(stand_ins), amounts, prod(self.strata.shape))

    def add_sums(self, sums: Array, foreign: tuple[Any, ...] = (), **labels: Any) -> None:
        """Add totals for every cell of `strata.shape`, such as those of people not simulated."""
        when = labels.pop("year", None) or self._current_year()
        year = (when,) if self.strata.by_year else ()
        foreign = foreign or ("unknown",) * len(self.strata.foreign)
        key = (*(self.labels | labels).values(), *year, *foreign)
        self._sums[key] = self._sums.get(key, 0.0) + sums.ravel()

    def table(self) -> pd.DataFrame:
        """Rows whose value is zero are left out."""
        names = [*self.labels, *(["year"] if self.strata.by_year else []), *self.strata.foreign]
        filled = [np.flatnonzero(sums) for sums in self._sums.values()]
        rows = np.repeat(np.arange(len(filled)), [cells.size for cells in filled])
        columns: dict[str, Any] = {}
        for place, name in enumerate(names):
            keys = [key[place] for key in self._sums]
            columns[name] = np.array(keys, int)[rows] if name == "year" else _labelled(keys, rows)
        cells = np.concatenate([np.zeros(0, np.intp), *filled])
        codes = np.unravel_index(cells, self.strata.shape) if self.strata.own else ()
        for stratum, code in zip(self.strata.own, codes, strict=True):
            columns[stratum.name] = pd.Categorical.from_codes(code, dtype=_dtype(*stratum.labels))
        values = [sums[cells] for sums, cells in zip(self._sums.values(), filled, strict=True)]
        return pd.DataFrame(columns | {"value": np.concatenate([np.zeros(0), *values])})


def _labelled(keys: list[Any], rows: Ints) -> pd.Categorical:
    labels = sorted(set(keys))
    codes = np.array([labels.index(key) for key in keys], np.intp)
    return pd.Categorical.from_codes(codes[rows], dtype=_dtype(*labels))


@lru_cache(maxsize=256, typed=True)
def _dtype(*labels: Any) -> pd.CategoricalDtype:
    """Checking categories takes longer than filling a small table."""
    return pd.CategoricalDtype(list(labels))
