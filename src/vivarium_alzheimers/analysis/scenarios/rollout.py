"""What offering a therapy takes in each year: people, infusions, scans and money."""

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.results import years_covered
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.summary import summarise
from vivarium_alzheimers.run_details import RunDetails
from vivarium_alzheimers.vocabulary import INTERVENTION_COST

_YEAR, _START = "early_therapy_year", "early_therapy_start"
_SOURCES = {
    "people_eligible": ("eligible_time", _YEAR),
    "people_treated": ("treatment_time", _YEAR),
    "starts": ("treatment_starts", _START),
    "blood_tests": ("tests", "work_up_blood_test"),
    "pet_scans": ("tests", "work_up_pet_scan"),
    "csf_tests": ("tests", "work_up_csf_test"),
    "infusions": ("infusions", "infusion"),
    "mri_scans": ("mri_scans", "mri_scan"),
    "aria_cases": ("aria_cases", "aria"),
    "symptomatic_aria": ("symptomatic_aria", "symptomatic_aria"),
}
"""Each row's measure and category among a job's tests and treatments."""
_AVERAGES = ("people_eligible", "people_treated")


def rollout(comparison: Comparison, budgets: pd.DataFrame | None) -> pd.DataFrame:
    """For scenarios with the early therapy. `budgets` is the table `budget_impact`."""
    parts = []
    for scenario, draws in rollout_draws(comparison).items():
        parts.append(summarise({scenario: draws}))
        if budgets is not None:
            total = budgets[(budgets.scenario == scenario) & (budgets.line == "total")]
            parts.append(total.assign(measure="net_budget")[parts[-1].columns])
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def rollout_draws(comparison: Comparison) -> dict[str, pd.DataFrame]:
    """By scenario: a row for each measure and year, and a column for each draw."""
    return {
        scenario: _by_draw(use, comparison.details[scenario])
        for scenario, use in comparison.use.items()
        if "eligible_time" in use.index.unique("measure")
    }


def _by_draw(use: pd.DataFrame, details: RunDetails) -> pd.DataFrame:
    years = np.sort(use.index.unique("year"))
    by_source = {key: rows.droplevel([0, 1]) for key, rows in use.groupby(level=[0, 1])}
    rows = {name: by_source[key] for name, key in _SOURCES.items() if key in by_source}
    items = {item for _, item in _SOURCES.values()} & details["interventions"].keys()
    items |= {
        name for name, of in details["interventions"].items() if of["table"] == "side_effects"
    }
    spent = [
        by_source[INTERVENTION_COST, item]
        for item in sorted(items)
        if (INTERVENTION_COST, item) in by_source
    ]
    if spent and all(details["interventions"][item]["price"] is not None for item in items):
        rows["programme_cost"] = pd.concat(spent).groupby("year").sum()
    rows = {name: table.reindex(years, fill_value=0.0) for name, table in rows.items()}
    covered = years_covered(details, years)
    rows |= {name: rows[name].div(covered, axis=0) for name in _AVERAGES if name in rows}
    return pd.concat(rows, names=["measure", "year"])
