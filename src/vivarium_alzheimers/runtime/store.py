"""Simulants' state, as one array for each column."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike

from vivarium_alzheimers.equations.arrays import Array, Ints, positions

SPARE_CAPACITY = 1.25


@dataclass
class Column:
    values: Array
    default: Any
    writes: int = 0
    """Tells a group when the values that it has gathered are out of date."""


@dataclass
class Store:
    """Holds only those present, with no gaps, so that work and memory follow the living."""

    columns: dict[str, Column] = field(default_factory=dict)
    size: int = 0
    created: int = 0
    not_in_baseline: int = 0
    """Of those created. They move later ids on, but must not move anyone's luck."""
    _capacity: int = 0
    _row_of_id: pd.Index | None = None

    def __post_init__(self) -> None:
        self.add_column("id", np.int64, -1)
        self.add_column("luck", np.int64, -1)  # It picks their random numbers. Usually the id.

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Array:
        return self.columns[name].values[: self.size]

    @property
    def bytes_per_row(self) -> int:
        return sum(column.values.itemsize for column in self.columns.values())

    def add_column(self, name: str, dtype: DTypeLike = float, default: Any = 0) -> None:
        if name in self.columns:
            raise ValueError(f"Two components both define the column {name}.")
        self.columns[name] = Column(np.empty(self._capacity, dtype), default)
        self[name][:] = default

    def reserve(self, rows: int) -> None:
        """Room that is never filled takes no memory, whereas growing leaves holes in the heap."""
        if rows > self._capacity:
            self._capacity = rows
            for column in self.columns.values():
                grown = np.empty(rows, column.values.dtype)
                grown[: self.size] = column.values[: self.size]
                column.values = grown

    def empty_copy(self) -> "Store":
        """The same columns with nobody in them, for following people who are not simulants."""
        copy = Store()
        for name, column in self.columns.items():
            if name not in copy:
                copy.add_column(name, column.values.dtype, column.default)
        return copy

    def append(self, count: int) -> Ints:
        """The rows of `count` new simulants."""
        start, end = self.size, self.size + count
        if end > self._capacity:
            self.reserve(int(end * SPARE_CAPACITY))
        for column in self.columns.values():
            column.values[start:end] = column.default
        ids = np.arange(self.created, self.created + count)
        self.columns["id"].values[start:end] = ids
        self.columns["luck"].values[start:end] = ids - self.not_in_baseline
        self.size, self.created, self._row_of_id = end, self.created + count, None
        return np.arange(start, end)

    def remove(self, rows: Ints, keep: Collection[str] = ()) -> dict[str, Array]:
        """Fill the given ascending rows from the end. Gives what they held in columns to `keep`."""
        size = self.size - rows.size
        holes = rows[: np.searchsorted(rows, size)]
        stays = np.ones(rows.size, bool)
        stays[rows[holes.size :] - size] = False
        movers = size + positions(stays)
        kept = {}
        for name, column in self.columns.items():
            if name in keep:
                kept[name] = column.values.take(rows)
            column.values[holes] = column.values.take(movers)
        self.size, self._row_of_id = size, None
        return kept

    def rows_of(self, ids: pd.Index) -> Ints:
        """The row of each id, or -1 for one who has left."""
        if self._row_of_id is None:
            self._row_of_id = pd.Index(self["id"].copy())
        return self._row_of_id.get_indexer(ids)
