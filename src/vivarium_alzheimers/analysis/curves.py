"""A closed cohort's curves, from the tables of `CohortObserver`.

Each is a share of those who started, indexed by years of follow-up. Keywords such as `sex="Male"`
choose a stratum.
"""

import math

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.results import Job, rows_where
from vivarium_alzheimers.errors import UserError


def survival_curve(job: Job, **where: str) -> pd.Series:
    alive = _by_time(job, "survivors", where)
    return alive / alive.iloc[0]


def cumulative_incidence(job: Job, state: str = "dementia", **where: str) -> pd.Series:
    """Of a stage or severity, with death competing."""
    cases = _by_time(job, "cumulative_cases", {"sub_entity": state, **where})
    return cases / _by_time(job, "survivors", where).iloc[0]


def median_survival(curve: pd.Series) -> float:
    """Years, interpolated between steps. NaN if more than half outlive the run."""
    below = np.flatnonzero(curve <= 0.5)
    if not below.size:
        return math.nan
    crossing = curve.iloc[[below[0], below[0] - 1]]
    return float(np.interp(0.5, crossing, crossing.index))


def _by_time(job: Job, name: str, where: dict[str, str]) -> pd.Series:
    """Zeros are not stored, so the times come from both tables and the run's end."""
    tables = {measure: job.table(measure) for measure in ("survivors", "cumulative_cases")}
    times = {round(job.details["end"] - job.details["start"], 6)}
    for measure, table in tables.items():
        if table is None:
            raise UserError(f"{job.where} have no {measure}. Add the component CohortObserver().")
        times |= set(table.follow_up_years.unique())
        if measure == name:
            rows = rows_where(table, where)
    totals = rows.value.groupby(rows.follow_up_years.astype(float)).sum()
    return totals.reindex(sorted(times), fill_value=0.0)
