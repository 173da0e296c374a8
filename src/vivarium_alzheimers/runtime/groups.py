"""Some simulants at a moment, or over a stretch of time."""

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from vivarium_alzheimers.equations.arrays import Array, Bools, Floats, Ints, between, positions
from vivarium_alzheimers.runtime.store import Store
from vivarium_alzheimers.vocabulary import AGE_COUNT

T = TypeVar("T")


class Group:
    """Read a column with `group[name]` and write it with `group[name] = values`.

    What is read is a copy that other components share: never change it in place. A group is good
    only within the step that made it, since rows move when the dead leave.
    """

    def __init__(self, store: Store, rows: Ints, time: Floats | float) -> None:
        self.store, self.rows = store, rows
        self.time = time
        """In calendar years, such as 2025.5: one for all, or one each."""
        self.occurrence: Ints | None = None
        """In a `Hazard`'s event, how many each has had before. It renews their random numbers."""
        self._gathered: dict[str, tuple[int, Array]] = {}
        self._remembered: dict[Hashable, Any] = {}

    def __len__(self) -> int:
        return self.rows.size

    def __getitem__(self, name: str) -> Array:
        column, known = self.store.columns[name], self._gathered.get(name)
        if known and known[0] == column.writes:
            return known[1]
        values = column.values.take(self.rows)
        self._gathered[name] = column.writes, values
        return values

    def __setitem__(self, name: str, values: Array | float) -> None:
        column = self.store.columns[name]
        column.values[self.rows] = values
        column.writes += 1
        if type(values) is np.ndarray and values.ndim and values.dtype == column.values.dtype:
            self._gathered[name] = column.writes, values

    def reset(self, *names: str) -> None:
        """Give columns the values that a new simulant has."""
        for name in names:
            self[name] = self.store.columns[name].default

    def where(self, chosen: Bools | Ints, time: Floats | float | None = None) -> "Group":
        """Those chosen by a mask or by position. `time` is theirs, if it is not this group's."""
        # Indexing by position is several times as fast as by an irregular mask.
        places = positions(chosen) if chosen.dtype == bool else chosen
        if time is None:
            time = self.time.take(places) if isinstance(self.time, np.ndarray) else self.time
        group = Group(self.store, self.rows.take(places), time)
        if self.occurrence is not None:
            group.occurrence = self.occurrence.take(places)
        return group

    def at_occurrence(self, occurrence: Ints | None) -> "Group":
        group = Group(self.store, self.rows, self.time)
        group.occurrence = occurrence
        return group

    def places_by(self, column: str) -> Iterator[tuple[int, Ints]]:
        """Each code in a categorical column, with the positions of those who have it."""
        codes = self[column]
        for code in range(int(codes.min()), int(codes.max()) + 1) if codes.size else ():
            if (places := positions(codes == code)).size:
                yield code, places

    def remember(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """Work something out once for this group, however many components ask."""
        if key not in self._remembered:
            self._remembered[key] = work_out()
        return self._remembered[key]

    @cached_property
    def age(self) -> Floats:
        return self.time - self["birth"]

    @cached_property
    def whole_age(self) -> Ints:
        """Completed years, up to the open age group."""
        return whole_years(self.age)

    @cached_property
    def cell(self) -> Ints:
        """The position in a table by sex and single year of age."""
        return self["sex"] * np.intp(AGE_COUNT) + self.whole_age

    @cached_property
    def index(self) -> pd.Index:
        """Vivarium's name for these simulants."""
        return pd.Index(self["id"])


class Spell(Group):
    """Living simulants in one stage, each from `start` until an event or the interval's end.

    `time`, at which ages and rates are taken, is the middle of the planned stretch, or its start
    in a model that runs in cycles.
    """

    is_history = False
    """Whether it lies in the past of those who start or arrive with dementia."""
    is_period = False
    """Whether it is a whole period of a transition matrix, whose risks are settled at once."""
    is_resumed = False
    """Whether it follows an event that left the stage alone."""

    def __init__(
        self, store: Store, rows: Ints, stage: int, start: Floats, end: Floats | float, cycles: bool
    ) -> None:
        self.stage, self.start = stage, start
        self.planned = end - start
        """Years until the interval's end."""
        self.years = self.planned
        """Years actually lived in the stage. Known from `on_spell` onward."""
        super().__init__(store, rows, start if cycles else start + self.planned / 2)

    def resumed(self, places: Ints, start: Floats, end: float) -> "Spell":
        """The rest of the interval for some. It keeps their `time`, so no age or rate shifts."""
        rest = Spell(self.store, self.rows.take(places), self.stage, start, end, cycles=False)
        rest.time, rest.is_resumed = np.take(self.time, places), True
        return rest


def whole_years(age: Floats) -> Ints:
    # The nudge keeps a birthday that falls on a step from being lost to rounding.
    return between(age + 1e-9, high=AGE_COUNT - 1.0).astype(np.intp)
