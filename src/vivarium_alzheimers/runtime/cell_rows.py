"""Which row of a table holds each year, sex and age. It is the same for every draw."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vivarium_alzheimers.equations.arrays import Bools, Ints
from vivarium_alzheimers.equations.tables import by_year_sex_and_age
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import AGE_COUNT, OPEN_AGE_END, SEXES

WIDEST = {"age_start": 0, "age_end": OPEN_AGE_END, "year_start": 0, "year_end": 10_000}
GAP = -1
"""So that a value which is put after the last row fills it."""
Labels = tuple[str, ...]


class CellRows:
    """`labels` are the text columns, such as a benefit's name. Rows that overlap are refused."""

    def __init__(
        self, name: str, table: pd.DataFrame, years: range, labels: Sequence[str] = ()
    ) -> None:
        check_rows(name, table.drop(columns=list(labels)))
        self._name, self._years, self._has_years = name, years, "year_start" in table
        keys = [tuple(row) for row in table[list(labels)].to_numpy()]
        places = {key: place for place, key in enumerate(dict.fromkeys(keys))}
        count, first, after = 1, 0, 1
        if self._has_years:
            self._span = f"{table.year_start.min():.0f} to {table.year_end.max() - 1:.0f}"
            count = len(years)
            first, after = (
                (table[edge] - years.start).clip(0, count) for edge in ("year_start", "year_end")
            )
        # Each combination of labels gets a stretch of years, so one pass serves them all.
        starts = count * np.array([places[key] for key in keys])
        numbered = table.assign(
            year_start=starts + first, year_end=starts + after, value=range(1, len(table) + 1)
        )
        numbers, coverage = (
            grid.reshape(len(places), count, 2 * AGE_COUNT)
            for grid in by_year_sex_and_age(numbered, range(count * len(places)))
        )
        for key, place in places.items():
            self.refuse("overlaps itself at", coverage[place] > 1, key)
        self.by_labels = {key: numbers[place].astype(np.intp) - 1 for key, place in places.items()}
        """By year and cell. The one year is any year, unless the rows have years."""

    def of(self, labels: Labels = ()) -> Ints:
        return self.by_labels.get(labels, np.full((1, 2 * AGE_COUNT), GAP))

    def in_every_year(self, allow_gaps: bool) -> Ints:
        rows = self.of()
        if self._has_years and (is_empty := (rows == GAP).all(axis=1)).any():
            raise UserError(
                f"The run needs the year {self._years[is_empty.argmax()]}, but {self._name} covers "
                f"{self._span}. Change time.start or time.end, or mortality.fixed_year if that is "
                "set."
            )
        if not allow_gaps:
            self.refuse("has no value for", rows == GAP)
        return np.broadcast_to(rows, (len(self._years), 2 * AGE_COUNT))

    def refuse(self, fault: str, cells: Bools, labels: Labels = ()) -> None:
        if cells.any():
            year, sex, age = np.argwhere(cells.reshape(-1, 2, AGE_COUNT))[0]
            among = f" under {', '.join(labels)}" if labels else ""
            when = f" in {self._years[year]}" if self._has_years else ""
            raise UserError(f"{self._name} {fault} {SEXES[sex].lower()}s aged {age}{among}{when}.")


def check_rows(name: str, table: pd.DataFrame) -> None:
    edges = list(WIDEST)
    for column in table.columns.difference(["value", "sex", "location", *edges], sort=False):
        raise UserError(f"{name} has a column {column}, where sex, {', '.join(edges)} can be.")
    for column in table.columns.intersection(["value", *edges]):
        check_numbers(name, column, table[column].to_numpy())
    for start, end in (edges[:2], edges[2:]):
        if start in table and (table[start] >= table[end]).any():
            raise UserError(f"{name} needs {end} above {start} in every row.")
    for sex in table.sex[~table.sex.isin([*SEXES, "Both"])] if "sex" in table else ():
        raise UserError(f"{name} has {sex} as sex, but needs Female, Male or Both as sex.")


def check_numbers(name: str, column: str, numbers: np.ndarray) -> None:
    if not (numbers.dtype.kind in "iuf" and np.isfinite(numbers).all() and numbers.min() >= 0):
        raise UserError(f"{name} needs a number of 0 or more as {column} in every row.")
