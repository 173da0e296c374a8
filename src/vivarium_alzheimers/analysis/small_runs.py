"""Intervals for one large run, from small runs of many draws.

The small runs simulate the same people, so most of their luck is common to all. Setting each
against the small run of the central draw takes that out, and leaves what the draw itself changes.
The chance that is left differs from year to year, so it is smoothed away over the years.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.intervals import CENTRAL_DRAW, MAIN_RUN
from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.analysis.results import Job, read_table
from vivarium_alzheimers.equations.arrays import Bools, Floats
from vivarium_alzheimers.errors import UserError

FILE = "small_runs.parquet"
_ROW = ["measure", "category", "year"]
_ALL = "all_dementia."
_MOST_RESCALING = 2
"""Where the two runs of the central draw differ by more, the figure is too near zero for ratios."""
_SMOOTHED_YEARS, _STEP = 4, 1.2
"""The SD of the weights over years, and the change in one year that is taken for a real step."""


def kept_measures(job: Job) -> pd.Series:
    """Of a small run: the summary's rows, and then those of all causes."""
    measures = job_measures(job)
    if not job.has_all_dementia:
        return measures
    of_all = job_measures(job.of_cause("all"))
    return pd.concat([measures, of_all.rename(index=lambda name: _ALL + name, level="measure")])


def around_main(main: Floats, small: Floats) -> Floats:
    """What the main run would give with each random draw.

    `main` is by row and year, and `small` by row, year and draw, from the central one up.
    """
    large, central = main[..., None], small[..., :1]
    change = small[..., 1:] - central
    is_alike = (large != 0) & (large * central >= 0)
    size = np.where(is_alike, large, 1.0)
    level, relative = np.where(is_alike, central / size, 1.0), change / size
    # A launch, or any other step, parts the years before it from those after.
    growth = size[:, 1:, 0] / size[:, :-1, 0]
    is_step = (
        (growth > _STEP) | (growth < 1 / _STEP) | ~(is_alike[:, 1:] & is_alike[:, :-1])[..., 0]
    )
    patterns, of_row = np.unique(is_step, axis=0, return_inverse=True)
    for number, steps in enumerate(patterns):
        average, trend = _smoothers(steps)
        rows = of_row.ravel() == number
        level[rows], relative[rows] = average @ level[rows], trend @ relative[rows]
    level = np.where(level > 0, level, 1.0).clip(1 / _MOST_RESCALING, _MOST_RESCALING)
    moved = large + size * relative / level
    # A count cannot fall below zero, nor a loss turn into a gain that no run has seen.
    least = np.minimum(large, small.min(axis=-1, keepdims=True))
    most = np.maximum(large, small.max(axis=-1, keepdims=True))
    moved = moved.clip(np.where(least < 0, -np.inf, 0), np.where(most > 0, np.inf, 0))
    moved[~small.any(axis=-1) & (main != 0)] = np.nan  # Too rare for small runs to speak of.
    return moved


def _smoothers(steps: Bools) -> tuple[Floats, Floats]:
    """Matrices that give each year the average, and the straight line, of the years around it."""
    years, stretch = np.arange(len(steps) + 1), np.r_[0, np.cumsum(steps)]
    gap = years - years[:, None]
    weights = np.exp(-0.5 * (gap / _SMOOTHED_YEARS) ** 2) * (stretch == stretch[:, None])
    average = weights / weights.sum(axis=1, keepdims=True)
    middle = (average * gap).sum(axis=1, keepdims=True)
    spread = (average * (gap - middle) ** 2).sum(axis=1, keepdims=True)
    return average, average * (1 - middle * (gap - middle) / np.maximum(spread, 1e-9))


@dataclass(frozen=True)
class SmallRuns:
    measures: pd.DataFrame
    """The summary's rows, with a column for each draw, the central one included."""
    simulants: int

    def around(self, main: pd.Series) -> pd.DataFrame:
        """The main run as `MAIN_RUN`, and what it would give with each random draw."""
        small = self.measures.reindex(main.index, fill_value=0.0)
        rows, row = np.unique([str(key[:-1]) for key in main.index], return_inverse=True)
        years, year = np.unique(main.index.get_level_values("year"), return_inverse=True)
        by_year = np.zeros((len(rows), max(len(years), 1), 1 + small.shape[1]))
        by_year[row, year] = np.column_stack([main, small])
        moved = around_main(by_year[..., 0], by_year[..., 1:])[row, year]
        draws = pd.DataFrame(moved, main.index, small.columns.drop(CENTRAL_DRAW))
        return pd.concat([main.rename(MAIN_RUN), draws], axis=1)

    def of_all_dementia(self) -> "SmallRuns":
        rows = self.measures[self.measures.index.get_level_values("measure").str.startswith(_ALL)]
        renamed = rows.rename(index=lambda name: name.removeprefix(_ALL), level="measure")
        return SmallRuns(renamed, self.simulants)

    def write(self, folder: Path) -> None:
        table = self.measures.rename_axis(columns="input_draw").stack().rename("value")
        table.reset_index().assign(simulants=self.simulants).to_parquet(folder / FILE, index=False)

    @classmethod
    def read(cls, folder: Path) -> "SmallRuns | None":
        if not (folder / FILE).is_file():
            return None
        table = read_table(folder / FILE)
        try:
            measures = table.pivot(index=_ROW, columns="input_draw", values="value").astype(float)
            every_draw = list(range(max(measures.columns) + 1))
            return cls(
                measures[every_draw].rename_axis(columns=None), int(table["simulants"].iloc[0])
            )
        except (LookupError, ValueError, TypeError) as error:
            raise UserError(
                f"{folder / FILE} is damaged. Remove it, for a report without intervals."
            ) from error
