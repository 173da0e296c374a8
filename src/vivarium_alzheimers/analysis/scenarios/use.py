"""One job's tests, treatment and spending, in the form of the summary's measures."""

from functools import reduce

import pandas as pd

from vivarium_alzheimers.analysis.results import WHOLE_RUN, Job, rows_where
from vivarium_alzheimers.vocabulary import INTERVENTION_COST, NO_AD, OTHER_ENTITY, UNITS_NOT_CHARGED

REACHED = "people_reached"
_MEASURES: dict[str, dict[str, dict[str, str]]] = {
    "tests": {
        "tests": {},
        "tests_without_ad": NO_AD,
        "true_positives": {"entity": "alzheimers", "result": "positive"},
        "false_positives": {**NO_AD, "result": "positive"},
    },
    "treatment_starts": {"treatment_starts": {}, "needless_treatment_starts": NO_AD},
    "treatment_time": {"treatment_time": {}},
    **{
        name: {name: {}}
        for name in ("eligible_time", "infusions", "mri_scans", "aria_cases", "symptomatic_aria")
    },
    **{
        name: {name: {}}
        for name in ("side_effects", "specialist_visits", "own_steps", "capacity_years")
    },
    UNITS_NOT_CHARGED: {UNITS_NOT_CHARGED: {}},
    REACHED: {REACHED: {}},
    INTERVENTION_COST: {INTERVENTION_COST: {}},
}
"""For each table, its measures and the rows that each counts."""


def job_use(job: Job) -> pd.Series:
    """Indexed by measure, category (the test or treatment) and year."""
    tables = _MEASURES if job.details.get("interventions") else {}
    return _yearly(job, tables)


def deaths_from_dementia(job: Job) -> pd.Series:
    """The summary's deaths are by stage, whatever their cause."""
    by_cause = [
        _yearly(job, {"deaths": {"deaths_from_dementia": {"entity": entity}}})
        for entity in ("alzheimers", OTHER_ENTITY)[: 1 if job.cause == "ad" else 2]
    ]
    return reduce(lambda ours, theirs: ours.add(theirs, fill_value=0.0), by_cause)


def _yearly(job: Job, tables: dict[str, dict[str, dict[str, str]]]) -> pd.Series:
    totals: dict[tuple[str, str, int], float] = {}
    for name, measures in tables.items():
        table = job.table(name)
        if table is None:
            continue
        table = table if "year" in table else table.assign(year=WHOLE_RUN)
        for measure, wanted in measures.items():
            rows = rows_where(table, wanted)
            sums = rows.groupby(["sub_entity", "year"], observed=True).value.sum()
            totals |= {(measure, item, year): value for (item, year), value in sums.items()}
    index = pd.MultiIndex.from_tuples(list(totals), names=["measure", "category", "year"])
    return pd.Series(list(totals.values()), index, float)
