"""IPECAD version 2: lecanemab against usual care, for one cohort in the USA."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.ledger import discounted_totals
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.validation.studies import Run
from vivarium_alzheimers.equations.economics import discount_factor
from vivarium_alzheimers.vocabulary import CARER, COSTS, QALYS, UNPAID_CARE

TITLE = "IPECAD"
SUMMARY = """
Both cases, five further runs and four published ratios are replicated, with nothing tuned.
"""
ABOUT = """
Lecanemab against usual care in the [IPECAD model](studies/ipecad.md), for one person, in US$ and
discounted at 3%. The figures are those of IPECAD's own code; its authors published the four ratios
with PET. This shows that our engine does the same sums, not that the drug works as they assume.

We use the UN's US death rates, which are lower than IPECAD's life tables. So an arm's totals are
allowed 4% and ICERs 5%. The run for the health sector alone is our payer's perspective, which keeps
the carer's medical costs that IPECAD drops. They are 0.2% of its extra cost.
"""

Settings = Mapping[str, Any]
_WITH_PET = {"diagnostic_testing.pet.coverage": 0.15}
_WORK_UP = {"diagnostic_testing.work_up.tests": ["pet"]}
_TWO_YEARS = {"early_therapy.longest_years": 2}
_LASTING = {**_WORK_UP, **_TWO_YEARS, "early_therapy.lasting_hazard_ratio": 0.69}
_NO_MOVES_BACK = {
    f"transition_matrix.probabilities.{row}": chance
    for row, chance in {
        "mild.mci": 0,
        "mild.mild": 0.61,
        "moderate.mild": 0,
        "moderate.moderate": 0.58,
        "severe.moderate": 0,
        "severe.severe": 1,
    }.items()
}
VARIANTS: dict[str, tuple[Settings, Settings]] = {
    "no moves back": (_NO_MOVES_BACK, {}),
    "no half-cycle correction": ({"timing": "cycles", "cohort.followed_to_age": 100}, {}),
    "waning": ({}, {"early_therapy.waning": 0.3}),
    "two-year course": ({}, _TWO_YEARS),
    "with PET": (_WITH_PET, _WORK_UP),
    "with PET, two years, lasting effect": (_WITH_PET, _LASTING),
    "with PET, two years, lasting effect wanes": (
        _WITH_PET,
        {**_LASTING, "early_therapy.lasting_waning": 0.3},
    ),
    "with PET, no APOE e4": (_WITH_PET, {**_WORK_UP, "early_therapy.hazard_ratio": 0.59}),
}
"""Changes to Case I: in both arms, and in the treated arm alone."""
SIMULANTS = 100_000


def obtain(run: Run, full: bool) -> dict[str, float]:
    usual_care: dict[str, pd.Series] = {}

    def arms(case: str, both: Settings, treated: Settings) -> tuple[pd.Series, pd.Series]:
        both = {"population.population_size": SIMULANTS * (4 if full else 1), **both}
        if (key := repr((case, both))) not in usual_care:
            usual_care[key] = totals(run(case, both))
        therapy = {**both, **treated, "intervention.scenario": "lecanemab"}
        return usual_care[key], totals(run(case, therapy))

    found: dict[str, float] = {}
    for label, case in (("Case I", "ipecad"), ("Case A", "ipecad_case_a")):
        usual, treated = arms(case, {}, {})
        for arm, sums in (("usual care", usual), ("treated", treated)):
            found |= {f"{label}, {arm}: {name}": value for name, value in sums.items()}
        found |= _differences(label, treated - usual)
        if case == "ipecad":
            found |= _differences("Case I, health sector only", treated - usual, "payer's ")
    for label, changes in VARIANTS.items():
        usual, treated = arms("ipecad", *changes)
        found |= _differences(f"Case I, {label}", treated - usual)
    return found


def totals(job: Job) -> pd.Series:
    """Discounted, for one person."""
    ledger = discounted_totals(job)
    assert ledger is not None
    sums = ledger.groupby(["account", "kind"]).sum()
    years = job.scaled("person_time").groupby("year").value.sum()
    since_start = years.index.to_numpy() - np.floor(job.details["start"])
    return pd.Series(
        {
            "life-years": years @ discount_factor(since_start, job.details["discount_rate"]),
            "QALYs": sums[QALYS].sum(),
            "cost": sums[COSTS].sum(),
            "payer's QALYs": sums[QALYS].drop(CARER, errors="ignore").sum(),
            "payer's cost": sums[COSTS].drop(UNPAID_CARE, errors="ignore").sum(),
        }
    )


def _differences(label: str, gain: pd.Series, whose: str = "") -> dict[str, float]:
    qalys, cost = gain[f"{whose}QALYs"], gain[f"{whose}cost"]
    icer = cost / qalys if qalys else np.nan
    return {f"{label}: QALYs gained": qalys, f"{label}: extra cost": cost, f"{label}: ICER": icer}
