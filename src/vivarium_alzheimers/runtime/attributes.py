"""Shows columns to Vivarium as attributes, for the living and for those who have left."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from vivarium.engine.framework.engine import Builder

from vivarium_alzheimers.equations.arrays import Array, Ints
from vivarium_alzheimers.runtime.store import Store

REMEMBERED_DEAD = 1_000_000
"""Past this many, the earliest to die keep only `is_alive`, unless another plugin may read them."""


class Attributes:
    def __init__(self, builder: Builder, store: Store, remember_everyone: bool) -> None:
        self._builder, self._store = builder, store
        self._limit = np.inf if remember_everyone else REMEMBERED_DEAD
        self._shown = {"id"}
        self._departures: deque[dict[str, Array]] = deque()
        self._remembered = 0
        self._departed: pd.Index | None = None
        self.categories: dict[str, tuple[str, Sequence[Any]]] = {}
        """The column and labels of each categorical attribute. Any of them can be a stratum."""
        self.measurements: set[str] = set()

    def publish(
        self, name: str, *columns: str, convert: Callable[..., Any] = lambda values: values
    ) -> None:
        """The attribute is the column of its name, or else `convert` of the given columns."""
        columns = columns or (name,)
        self._shown.update(columns)
        if self._store[columns[0]].dtype.kind == "f":
            self.measurements.add(name)

        def source(index: pd.Index) -> pd.Series:
            with np.errstate(all="ignore"):
                return pd.Series(convert(*self._read(columns, index)), index, name=name)

        self._builder.value.register_attribute_producer(name, source=source)

    def publish_categories(self, name: str, labels: Sequence[Any], column: str = "") -> None:
        """The column holds positions in `labels`."""
        self.categories[name] = column or name, labels
        self.publish(
            name, column or name, convert=lambda codes: pd.Categorical.from_codes(codes, labels)
        )

    def release(self, rows: Ints) -> None:
        """Take simulants out of the store, and keep their last state."""
        self._keep(self._store.remove(rows, keep=self._shown))

    def remember(self, rows: Ints) -> None:
        """Like `release`, for a component that then takes them out of the store itself."""
        self._keep({name: self._store[name][rows] for name in self._shown})

    def _keep(self, states: dict[str, Array]) -> None:
        self._departures.append(states)
        self._remembered += states["id"].size
        self._departed = None
        while self._remembered > self._limit:
            self._remembered -= self._departures.popleft()["id"].size

    def _read(self, columns: Sequence[str], index: pd.Index) -> list[Array]:
        rows = self._store.rows_of(index)
        here = rows >= 0
        if here.all():
            return [self._store[column][rows] for column in columns]
        past, places = self._past(index[~here])
        known = np.flatnonzero(~here)[places >= 0]
        read = []
        for column in columns:
            present = self._store[column]
            unknown = {"f": np.nan, "b": False}.get(present.dtype.kind, -1)
            values = np.full(len(index), unknown, present.dtype)
            values[here] = present[rows[here]]
            values[known] = past[column][places[places >= 0]]
            read.append(values)
        return read

    def _past(self, ids: pd.Index) -> tuple[dict[str, Array], Ints]:
        if self._departed is None:
            merged = {
                name: np.concatenate([self._store[name][:0], *(d[name] for d in self._departures)])
                for name in self._shown
            }
            self._departures, self._departed = deque([merged]), pd.Index(merged["id"])
        return self._departures[0], self._departed.get_indexer(ids)
