"""From jobs to means and intervals: seeds are pooled within a draw, and draws give the interval."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd
import pyarrow
from pyarrow import csv

from vivarium_alzheimers.analysis.intervals import with_interval
from vivarium_alzheimers.analysis.results import WHOLE_RUN, Job
from vivarium_alzheimers.vocabulary import BASELINE

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Pool:
    """Takes each job's measures in turn, and keeps only a running total for each draw."""

    def __init__(self) -> None:
        self._totals: dict[str, dict[int, tuple[pd.Series, int]]] = {}

    def add(self, scenario: str, draw: int, measures: pd.Series) -> None:
        draws = self._totals.setdefault(scenario, {})
        total, seeds = draws.get(draw, (None, 0))
        if total is not None:
            measures = side_by_side({0: total, 1: measures}).sum(axis=1)
        draws[draw] = measures, seeds + 1

    def by_draw(self, order: Sequence[str]) -> dict[str, pd.DataFrame]:
        """For each scenario, the mean over seeds, with a column for each draw."""
        return {
            scenario: side_by_side({d: draws[d][0] / draws[d][1] for d in sorted(draws)})
            for scenario in order
            if (draws := self._totals.get(scenario))
        }


def scenario_order(jobs: Sequence[Job]) -> list[str]:
    """Baselines come first."""
    ordered = sorted(jobs, key=lambda job: (job.identity.name != BASELINE, job.scenario))
    return list(dict.fromkeys(job.scenario for job in ordered))


def in_run_order(jobs: Sequence[Job]) -> list[Job]:
    """By draw and seed, so that sums come out the same whatever ran the jobs."""
    return sorted(jobs, key=lambda job: (job.identity.draw, job.identity.seed, job.scenario))


def summarise(draws: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Columns: scenario, measure, category, year, any strata, mean, lower, upper."""
    tables = {scenario: with_interval(table) for scenario, table in draws.items()}
    summary = pd.concat(tables, names=["scenario"]).reset_index()
    summary["year"] = summary.year.astype("Int64").mask(summary.year == WHOLE_RUN)
    return summary


def write_csv(table: pd.DataFrame, path: Path) -> None:
    _harmless(table).to_csv(path, index=False)


def write_long_csv(parts: Iterable[pd.DataFrame], path: Path) -> None:
    """Ten times as fast as `write_csv`, for millions of rows. It puts all text in quotes."""
    with path.open("wb") as file:
        for part in parts:
            if not file.tell():
                file.write(f"{','.join(part.columns)}\n".encode())
            table = pyarrow.Table.from_pandas(_harmless(part), preserve_index=False, nthreads=1)
            csv.write_csv(table, file, csv.WriteOptions(include_header=False))


def _harmless(table: pd.DataFrame) -> pd.DataFrame:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def harmless(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell

    text = table.columns.difference(table.select_dtypes("number").columns)
    return table.assign(**{name: table[name].map(harmless) for name in text})


def side_by_side(columns: dict[int, pd.Series]) -> pd.DataFrame:
    """A row that one column lacks is zero there."""
    return pd.concat(columns, axis=1, sort=False).fillna(0.0)
