"""Intervals for one large run, from small runs of many draws.

The small runs simulate the same people, so most of their luck is common to all. Setting each
against the small run of the central draw takes that out, and leaves what the draw itself changes.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.intervals import CENTRAL_DRAW, MAIN_RUN
from vivarium_alzheimers.analysis.results import read_table
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import UserError

FILE = "small_runs.parquet"
_ROW = ["measure", "category", "year"]
_MOST_RESCALING = 2
"""Where the two runs of the central draw differ by more, the figure is too near zero for ratios."""


def around_main(main: Floats, small: Floats) -> Floats:
    """What the main run would give with each random draw.

    `small` has one more axis than `main`: the central draw, and then the random ones.
    """
    large, central = main[..., None], small[..., :1]
    ratio = np.divide(large, central, out=np.ones_like(large), where=large * central > 0)
    moved = large + (small[..., 1:] - central) * ratio.clip(1 / _MOST_RESCALING, _MOST_RESCALING)
    # A count cannot fall below zero, nor a loss turn into a gain that no run has seen.
    least = np.minimum(large, small.min(axis=-1, keepdims=True))
    most = np.maximum(large, small.max(axis=-1, keepdims=True))
    moved = moved.clip(np.where(least < 0, -np.inf, 0), np.where(most > 0, np.inf, 0))
    moved[~small.any(axis=-1) & (main != 0)] = np.nan  # Too rare for small runs to speak of.
    return moved


@dataclass(frozen=True)
class SmallRuns:
    measures: pd.DataFrame
    """The summary's rows, with a column for each draw, the central one included."""
    simulants: int

    def around(self, main: pd.Series) -> pd.DataFrame:
        """The main run as `MAIN_RUN`, and what it would give with each random draw."""
        small = self.measures.reindex(main.index, fill_value=0.0)
        moved = around_main(main.to_numpy(), small.to_numpy())
        draws = pd.DataFrame(moved, main.index, small.columns.drop(CENTRAL_DRAW))
        return pd.concat([main.rename(MAIN_RUN), draws], axis=1)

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
