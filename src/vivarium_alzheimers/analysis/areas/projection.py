"""Each area's results: the country's for each person, times the area's people of that kind."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.areas.figures import FIGURES
from vivarium_alzheimers.analysis.areas.national import ALL, Row
from vivarium_alzheimers.analysis.intervals import steady_limits
from vivarium_alzheimers.analysis.small_runs import around_main
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.notes import Note
from vivarium_alzheimers.run_details import RunDetails

STATISTICS = ("mean", "lower", "upper")
_ROWS_AT_ONCE = 500_000


@dataclass(frozen=True)
class Weighted:
    weights: Floats
    """By area, year and cell: its share of the country's cases."""
    national: Floats
    """By row, year, cell and run."""

    def of(self, rows: Sequence[int]) -> Floats:
        """The sum of these rows, by area, year and run."""
        by_year = self.weights.swapaxes(0, 1) @ self.national[list(rows)].sum(axis=0)
        return by_year.swapaxes(0, 1)


@dataclass
class Projection:
    areas: pd.DataFrame
    """`area`, `code`, `level`, `factor` and `in_total`. The total, if there is one, is last."""
    residents: Floats
    """By area and year: everyone from `from_age` up, with or without dementia."""
    rows: list[Row]
    years: range
    main: Weighted
    small: Weighted | None
    """Runs of the central draw, and then of random ones."""
    details: RunDetails
    from_age: int
    notes: list[Note] = field(default_factory=list)

    @property
    def has_total(self) -> bool:
        return bool(self.areas.in_total.any())

    @property
    def is_all_dementia(self) -> bool:
        return any(row.cause == ALL for row in self.rows)

    def with_total(self, by_area: Floats) -> Floats:
        """Adds the last row."""
        if not self.has_total:
            return by_area
        total = by_area[self.areas.in_total.to_numpy()[:-1]].sum(axis=0, keepdims=True)
        return np.concatenate([by_area, total])

    def estimate(self, rows: Sequence[int]) -> Floats:
        """The sum of these rows by area and year: its mean, then its limits if there are draws."""
        main = self.main.of(rows)
        if self.small is None:
            return self.with_total(main)
        draws = self.with_total(around_main(main[..., 0], self.small.of(rows)))
        return np.concatenate(
            [self.with_total(main), np.moveaxis(steady_limits(draws), 0, -1)], axis=-1
        )

    @cached_property
    def figures(self) -> dict[str, Floats]:
        """Those of `FIGURES` that the run has."""
        rows = {name: figure.rows(self.rows) for name, figure in FIGURES.items()}
        return {name: self.estimate(own) for name, own in rows.items() if own}

    @cached_property
    def _every_row(self) -> Floats:
        """By area, row, year and statistic."""
        first = self.estimate([0])
        estimates = np.empty((len(first), len(self.rows), *first.shape[1:]))
        for row in range(len(self.rows)):
            estimates[:, row] = self.estimate([row])
        return estimates

    def summary_parts(self) -> Iterator[pd.DataFrame]:
        """The rows of areas.csv, for some areas at a time. Text is categorical, to save memory."""
        each = len(self.rows) * len(self.years)
        step = max(_ROWS_AT_ONCE // each, 1)
        for first in range(0, len(self.areas), step):
            areas, values = self.areas[first : first + step], self._every_row[first : first + step]
            area, row, year = np.indices(values.shape[:3]).reshape(3, -1)
            cause, measure, category = zip(*self.rows, strict=True)
            labels = {
                "area": (areas.area, area),
                "code": (areas.code, area),
                "cause": (cause, row),
                "scenario": ([self.details["scenario"]], np.zeros_like(row)),
                "measure": (measure, row),
                "category": (category, row),
            }
            table = pd.DataFrame({n: pd.Categorical(text)[at] for n, (text, at) in labels.items()})
            table["year"] = year + self.years.start
            given = dict(zip(STATISTICS, values.reshape(len(table), -1).T, strict=False))
            yield table.assign(**{name: given.get(name, np.nan) for name in STATISTICS})
