"""Reads a fiscal table, which may be any country's, into arrays by sex and age."""

from collections.abc import Sequence

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.tables import by_year_sex_and_age
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import AGE_COUNT, SEXES

_AGES = ("age_start", "age_end")


class FiscalTable:
    """The table that a setting names. `labels` are its text columns, with any fixed choices."""

    def __init__(
        self, world: World, setting: str, most: float = np.inf, /, **labels: Sequence[str] | None
    ) -> None:
        source = world.settings[setting]
        self.name = f"{setting} ({source})" if isinstance(source, str) else setting
        self._table = world.inputs.table(source)
        replaced = world.inputs.load("metadata.build")["recipe"].get("tables", {})
        self.is_shipped = isinstance(source, str) and source not in replaced
        self._is_zero = bool(labels) and source == 0
        self._grids: dict[tuple[str, ...], tuple[Floats, Floats]] = {}
        if not self._is_zero:
            self._check_columns(list(labels))
            self._check_cells(most, labels)
            self._lay_out(list(labels))

    def combinations(self) -> list[tuple[str, ...]]:
        """Of its labels."""
        return list(self._grids)

    def by_cell(self, *labels: str, needed: Floats | bool = False) -> Floats:
        """The rows with these labels. Ages beyond theirs get 0, unless `needed` is above 0."""
        nothing = np.zeros((2, AGE_COUNT))
        values, coverage = self._grids.get(labels, (nothing, nothing))
        covered = coverage > 0
        from_first = np.maximum.accumulate(covered, axis=1)
        to_last = np.maximum.accumulate(covered[:, ::-1], axis=1)[:, ::-1]
        wanted = (from_first & to_last) | covered.any(axis=0)
        wanted |= np.broadcast_to(needed, 2 * AGE_COUNT).reshape(2, -1) > 0
        faults = {"overlaps itself at": coverage > 1, "has no value for": wanted & ~covered}
        for fault, cells in faults.items() if not self._is_zero else ():
            for sex, age in np.argwhere(cells)[:1]:
                among = f" under {', '.join(labels)}" if labels else ""
                raise UserError(f"{self.name} {fault} {SEXES[sex].lower()}s aged {age}{among}.")
        return values.ravel()

    def _lay_out(self, labels: list[str]) -> None:
        rows = [tuple(row) for row in self._table[labels].to_numpy()]
        places = {row: place for place, row in enumerate(dict.fromkeys(rows))}
        # Each combination of labels takes the place of a year, so one pass serves them all.
        starts = np.array([places[row] for row in rows])
        table = self._table.assign(year_start=starts, year_end=starts + 1)
        values, coverage = by_year_sex_and_age(table, range(len(places)))
        self._grids = {row: (values[place], coverage[place]) for row, place in places.items()}

    def _check_columns(self, labels: list[str]) -> None:
        allowed = [*labels, "sex", *_AGES, "value"]
        for column in self._table.columns.difference(allowed):
            raise UserError(
                f"{self.name} has a column {column}, where {', '.join(allowed)} can be."
            )
        if any(label not in self._table for label in labels):
            raise UserError(f"{self.name} needs rows with {', '.join(labels)} and value, or be 0.")
        if sum(edge in self._table for edge in _AGES) == 1:
            raise UserError(f"{self.name} needs both age_start and age_end.")

    def _check_cells(self, most: float, labels: dict[str, Sequence[str] | None]) -> None:
        table = self._table
        for column in (name for name in ("value", *_AGES) if name in table):
            numbers, top = table[column].to_numpy(), most if column == "value" else np.inf
            is_number = numbers.dtype.kind in "iuf" and np.isfinite(numbers).all()
            if not (is_number and numbers.min() >= 0 and numbers.max() <= top):
                span = f"from 0 to {top:g}" if np.isfinite(top) else "of 0 or more"
                raise UserError(f"{self.name} needs a number {span} as {column} in every row.")
        if "age_start" in table and (table.age_start >= table.age_end).any():
            raise UserError(f"{self.name} needs age_end above age_start in every row.")
        for column, choices in {"sex": (*SEXES, "Both"), **labels}.items():
            for label in table[column].tolist() if column in table else ():
                if not isinstance(label, str) or (choices and label not in choices):
                    wanted = f"one of {', '.join(choices)}" if choices else "a name"
                    raise UserError(f"{self.name} has {label} as {column}, which must be {wanted}.")
