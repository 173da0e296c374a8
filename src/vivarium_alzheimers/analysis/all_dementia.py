"""The rows of all_dementia.csv: dementia of any cause, and nothing before it."""

from typing import TypeVar

import pandas as pd

from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.analysis.results import Job

Rows = TypeVar("Rows", pd.Series, pd.DataFrame)
_BY_STAGE = ("people", "new_cases", "deaths", "net_migrants")
_OF_DEMENTIA = (
    "people_by_cause",
    "people_by_diagnosis",
    "new_diagnoses",
    "people_by_severity",
    "people_by_setting",
    "cases_avoided",
    "dementia_cost",
)


def in_dementia(rows: Rows) -> Rows:
    """From the measures of a job of all causes, which are indexed by measure and category first."""
    measure, category = (rows.index.get_level_values(name) for name in ("measure", "category"))
    is_kept = measure.isin(_OF_DEMENTIA) | (measure.isin(_BY_STAGE) & (category == "dementia"))
    return rows[is_kept].rename(index={"dementia_cost": "cost"}, level="measure")


def all_dementia_measures(job: Job) -> pd.Series:
    """Indexed by measure, category and year."""
    return in_dementia(job_measures(job.of_cause("all")))
