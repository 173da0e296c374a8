"""From jobs to means and intervals: seeds are pooled within a draw, and draws give the interval."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.measures import WHOLE_RUN, job_measures
from vivarium_alzheimers.analysis.results import Job

INTERVAL_PERCENTILES = (2.5, 97.5)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def by_draw(jobs: Sequence[Job], by: Sequence[str] = ()) -> dict[str, pd.DataFrame]:
    """For each scenario, its measures with a column for each draw. One job is read at a time."""
    grouped: dict[str, dict[int, list[Job]]] = {}
    for job in sorted(jobs, key=lambda job: (job.details["scenario"] != "baseline", job.scenario)):
        grouped.setdefault(job.scenario, {}).setdefault(job.details["input_draw"], []).append(job)
    return {
        scenario: _side_by_side({draw: _pooled(draws[draw], by) for draw in sorted(draws)})
        for scenario, draws in grouped.items()
    }


def with_interval(draws: pd.DataFrame) -> pd.DataFrame:
    """The mean of each row, and its 95% interval if there is more than one draw."""
    lower = upper = np.full(len(draws), np.nan)
    if draws.shape[1] > 1 and len(draws):
        lower, upper = np.percentile(draws, INTERVAL_PERCENTILES, axis=1)
    return pd.DataFrame({"mean": draws.mean(axis=1), "lower": lower, "upper": upper})


def summarise(draws: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Columns: scenario, measure, category, year, any strata, mean, lower, upper."""
    tables = {scenario: with_interval(table) for scenario, table in draws.items()}
    summary = pd.concat(tables, names=["scenario"]).reset_index()
    summary["year"] = summary.year.astype("Int64").mask(summary.year == WHOLE_RUN)
    return summary


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def harmless(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell

    text = table.columns.difference(table.select_dtypes("number").columns)
    table.assign(**{name: table[name].map(harmless) for name in text}).to_csv(path, index=False)


def _pooled(seeds: Sequence[Job], by: Sequence[str]) -> pd.Series:
    total = job_measures(seeds[0], by)
    for job in seeds[1:]:
        total = _side_by_side({0: total, 1: job_measures(job, by)}).sum(axis=1)
    return total / len(seeds)


def _side_by_side(columns: dict[int, pd.Series]) -> pd.DataFrame:
    return pd.concat(columns, axis=1, sort=False).fillna(0.0)
