"""One job's roll-out of an early therapy by year, kept apart so that seeds give its error."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.results import Job, years_covered
from vivarium_alzheimers.run_details import RunDetails
from vivarium_alzheimers.vocabulary import (
    INTERVENTION_COST,
    LOST_TO_WAITING,
    QUEUES,
    UNPAID_CARE,
)

ALL_STEPS, LAST_STEP = "all", "treatment"
_YEAR, _START = "early_therapy_year", "early_therapy_start"
_SOURCES = {
    "people_eligible": ("eligible_time", _YEAR),
    "people_treated": ("treatment_time", _YEAR),
    "starts": ("treatment_starts", _START),
    "blood_tests": ("tests", "work_up_blood_test"),
    "specialist_visits": ("specialist_visits", "specialist_visit"),
    "pet_scans": ("tests", "work_up_pet_scan"),
    "csf_tests": ("tests", "work_up_csf_test"),
    "infusions": ("infusions", "infusion"),
    "mri_scans": ("mri_scans", "mri_scan"),
    "aria_cases": ("aria_cases", "aria"),
    "symptomatic_aria": ("symptomatic_aria", "symptomatic_aria"),
}
"""Each row's measure and category among a job's tests and treatments."""
_OTHER_TABLES = ("side_effects", "own_steps", "capacity_years")
_AVERAGES = ("people_eligible", "people_treated")
_OF_QUEUES = {
    "people_waiting": "people_waiting",
    "wait_months": "wait_months",
    "lost_while_waiting": "lost_with_ad",
}
_LEVELS = ["measure", "step", "limit", "year"]


@dataclass
class TherapyJob:
    rollout: pd.Series
    """By measure and year."""
    queues: pd.Series | None
    """By measure, step, limit and year."""
    qalys_lost: float
    """To waiting, discounted. NaN if the job was not also run without its limits."""
    with_symptoms: pd.Series
    """People with MCI or dementia, by year."""
    spent_without: pd.Series | None = None
    """The baseline's spending by item and year, like `extra_spent`."""
    extra_spent: pd.Series | None = None

    @classmethod
    def of(cls, job: Job, measures: pd.Series, use: pd.Series) -> "TherapyJob | None":
        if "eligible_time" not in use.index.unique("measure"):
            return None
        queues = _queues(job)
        levels = measures.index.get_level_values
        is_ill = (levels("measure") == "people") & levels("category").isin(["mci", "dementia"])
        ill = measures[is_ill].groupby("year").sum()
        return cls(_rollout(use, queues, job.details), queues, _qalys_lost(job, queues), ill)


def paid(costs: pd.Series) -> pd.Series:
    """Of a job's yearly costs: the money that is spent, by item and year."""
    spent = costs[costs.index.get_level_values("kind") != UNPAID_CARE]
    return spent.groupby(["item", "year"]).sum()


def _rollout(use: pd.Series, queues: pd.Series | None, details: RunDetails) -> pd.Series:
    years, known = np.sort(use.index.unique("year")), details["interventions"]
    table = use.unstack("year", fill_value=0.0).reindex(columns=years)
    by_source = dict(zip(table.index, table.to_numpy(), strict=True))
    nothing = np.zeros(years.size)
    rows = {
        name: by_source.get(key, nothing)
        for name, key in _SOURCES.items()
        if key in by_source or key[1] in known
    }
    covered = years_covered(details, years)
    rows |= {name: rows[name] / covered for name in _AVERAGES}
    if queues is not None:
        whole = queues.xs(ALL_STEPS, level="step").droplevel("limit")
        for name, measure in _OF_QUEUES.items():
            if years.min() > 0:  # Other results may not be by year.
                rows[name] = whole[measure].reindex(years, fill_value=0.0).to_numpy()
    items = {item for _, item in _SOURCES.values()} & known.keys()
    items |= {name for name, about in known.items() if about["table"] in _OTHER_TABLES}
    if all(known[item]["price"] is not None for item in items):
        spent = (by_source.get((INTERVENTION_COST, item), nothing) for item in sorted(items))
        rows["programme_cost"] = sum(spent, nothing)
    index = pd.MultiIndex.from_product([list(rows), years], names=["measure", "year"])
    return pd.Series(np.concatenate(list(rows.values())), index)


def _queues(job: Job) -> pd.Series | None:
    """With totals over the steps, and with waits in place of the years that they come from."""
    stored = job.table(QUEUES)
    if stored is None or stored.empty:
        return None
    table = stored.set_index(_LEVELS).value.unstack("year", fill_value=0.0)
    rows = dict(zip(table.index, table.to_numpy(), strict=True))
    steps = [step for step in stored.step.unique() if step != ALL_STEPS]
    for measure in ("lost", "dead", "lost_with_ad", "waiting_at_end", "years_waiting"):
        rows[measure, ALL_STEPS, ""] = np.sum([rows[measure, step, ""] for step in steps], axis=0)
    covered = years_covered(job.details, table.columns.to_numpy())
    for step in (*steps, ALL_STEPS):
        served = rows["served", LAST_STEP if step == ALL_STEPS else step, ""]
        waited, so_far = rows.pop(("years_waited", step, "")), rows.pop(("front_wait", step, ""))
        rows["wait_months", step, ""] = 12 * np.divide(
            waited, served, out=so_far.copy(), where=served > 0
        )
        rows["people_waiting", step, ""] = rows.pop(("years_waiting", step, "")) / covered
    place = {step: number for number, step in enumerate((*steps, ALL_STEPS))}
    keys = sorted(rows, key=lambda key: place[key[1]])
    index = pd.MultiIndex.from_tuples([(*k, y) for k in keys for y in table.columns], names=_LEVELS)
    return pd.Series(np.concatenate([rows[key] for key in keys]), index)


def _qalys_lost(job: Job, queues: pd.Series | None) -> float:
    if (lost := job.table(LOST_TO_WAITING)) is not None:
        return float(lost.value.sum())
    is_held = queues is not None and queues[queues.index.isin(["years_held"], level=0)].any()
    return np.nan if is_held else 0.0
