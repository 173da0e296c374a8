"""Reads a fiscal table, which may be any country's, into arrays by year, sex and age."""

from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd

from vivarium_alzheimers.equations.arrays import Bools, Floats, Ints
from vivarium_alzheimers.equations.tables import AGES
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.cell_rows import GAP, CellRows, check_numbers
from vivarium_alzheimers.runtime.money import FISCAL
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import AGE_COUNT

_KEPT = "metadata.kept_values"


def are_shipped(world: World, key: str, values: Floats) -> Bools:
    """Which of a table's values are still the shipped ones, after any recipe has replaced rows."""
    inputs = world.inputs
    if not inputs.is_replaced(key):
        return np.ones(values.shape, bool)
    kept = dict(inputs.load(_KEPT) if inputs.has(_KEPT) else ()).get(key, ())
    return np.isin(values, inputs.scales.get(key, 1.0) * np.array(kept))


class FiscalTable:
    """The table that a setting names, or else `rows` under that name.

    `labels` are its text columns, with any fixed choices.
    """

    def __init__(
        self,
        world: World,
        setting: str,
        most: float = np.inf,
        rows: pd.DataFrame | None = None,
        /,
        **labels: Sequence[str] | None,
    ) -> None:
        source = world.settings[setting] if rows is None else []
        self.name = f"{setting} ({source})" if isinstance(source, str) else setting
        self.is_shipped = isinstance(source, str) and not world.inputs.is_replaced(source)
        self._world, self._years = world, world.timeline.years
        table = world.inputs.table(source) if rows is None else rows
        self._has_ages = "age_start" in table
        self._labels = [] if isinstance(source, float) else list(labels)
        if source and labels and not self._labels:
            world.note(
                f"{setting} is {source:g} for every {' and '.join(labels)}.",
                "assumed",
                "minor",
                "government",
            )

        def lay_out() -> CellRows:
            self._check_labels(table, labels)
            return CellRows(self.name, table, self._years, self._labels)

        is_stored = isinstance(source, str)
        key = FiscalTable, setting
        self._rows = (
            world.inputs.remember(key, lay_out, (source, self._years)) if is_stored else lay_out()
        )
        if all((rows == GAP).all() for rows in self._rows.by_labels.values()):
            raise UserError(f"{self.name} has no row for {self._years.start}, or any later year.")
        check_numbers(self.name, "value", table.value.to_numpy())
        if table.value.max() > most:
            raise UserError(f"{self.name} needs a number from 0 to {most:g} as value in every row.")
        self._values = np.append(table.value.to_numpy(float), 0.0)

    @classmethod
    def of_money(cls, world: World, setting: str, /, **labels: Sequence[str] | None) -> Self:
        """In the run's money. The user's own are in it already, and the UK's are converted."""
        table = cls(world, setting, np.inf, None, **labels)
        source = world.settings[setting]
        if (
            isinstance(source, str)
            and (is_shipped := are_shipped(world, source, table._values[:-1])).any()
        ):
            table._values[:-1] *= np.where(is_shipped, world.money.prices(FISCAL).from_uk, 1.0)
        return table

    def combinations(self) -> list[tuple[str, ...]]:
        """Of its labels. There are none if it is one number."""
        return list(self._rows.by_labels) if self._labels else []

    def covers(self, *labels: str) -> Bools:
        """By year and cell, whether it has a value."""
        return self._by_year(self._rows_of(labels) != GAP)

    def by_cell(
        self, *labels: str, needed: Floats | bool = False, within: Bools | None = None
    ) -> Floats:
        """The rows with these labels, by `world.year_index` and cell.

        Ages beyond theirs get 0, unless `needed` is above 0. A table that gives no ages applies
        only `within` those cells.
        """
        rows = self._rows_of(labels)
        values, covered = self._values[rows], (rows != GAP).reshape(-1, 2, AGE_COUNT)
        from_first = np.maximum.accumulate(covered, axis=2)
        to_last = np.maximum.accumulate(covered[..., ::-1], axis=2)[..., ::-1]
        wanted = (from_first & to_last) | covered.any(axis=1, keepdims=True)
        wanted |= covered.any() & ~covered.any(axis=(1, 2), keepdims=True)
        wanted = self._by_year(wanted) | (np.asarray(needed) > 0)
        self._rows.refuse("has no value for", wanted & ~self._by_year(covered), labels)
        if within is None or within.all() or self._has_ages or not values.any():
            return self._by_year(values)
        self._note_ages(within, labels)
        return self._by_year(values) * within

    def laid_over(self, others: Floats, *labels: str) -> Floats:
        """Like `by_cell`, with the values of `others` wherever it has none."""
        rows = self._by_year(self._rows_of(labels))
        return np.where(rows == GAP, others, self._values[rows])

    def _rows_of(self, labels: tuple[str, ...]) -> Ints:
        return self._rows.of(labels if self._labels else ())

    def _by_year(self, grid: np.ndarray) -> np.ndarray:
        return np.broadcast_to(grid.reshape(len(grid), -1), (len(self._years), 2 * AGE_COUNT))

    def _note_ages(self, within: Bools, labels: tuple[str, ...]) -> None:
        ages = AGES[within.reshape(-1, AGE_COUNT).any(axis=0)]
        where = f"from age {ages[0]} to {ages[-1]}" if ages.size else "at no age"
        if labels:
            where = "at the ages for which each amount is given"
        note = f"{self.name} gives no ages, and applies {where}, as the tables beside it do."
        self._world.note(note, "method", "minor", "government")

    def _check_labels(self, table: pd.DataFrame, labels: dict[str, Sequence[str] | None]) -> None:
        if any(label not in table for label in self._labels):
            raise UserError(
                f"{self.name} needs rows with {', '.join(labels)} and value, or one number."
            )
        for column in self._labels:
            choices = labels[column]
            for label in table[column].tolist():
                if not isinstance(label, str) or (choices and label not in choices):
                    wanted = f"one of {', '.join(choices)}" if choices else "a name"
                    raise UserError(f"{self.name} has {label} as {column}, which must be {wanted}.")
