"""Paquete 2022: what one person with AD and their carer cost the UK government."""

from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.validation.studies import Run

SUMMARY = """
The methods as written give half of the published loss to government. Four departures from them come
near the total, but most of its parts are missed.
"""
ABOUT = """
[Paquete 2022](studies/paquete.md) follows a person from the start of mild cognitive impairment
(MCI), with their carer, beside a comparator and carer without Alzheimer's disease (AD). Figures are
for one pair, in pounds of 2020, discounted at 3.5%, and are means of 20,000. Spending is negative.

- The paper's result is the rows "Difference": with AD minus without. Their sum is the INC, or
  incremental net consequence. "Support" is cash benefits and social care.
- "A16" is the paper's table by phase: MCI, level scores ("onset"), and falling scores ("GERAS").
- The rows "as written" undo all four departures from the paper's text, and then each alone.
- The rows "implied earnings" make two changes that its taxes suggest: everyone is a year older, and
  a low score does not stop a person's work. They are tried again on its scenario of onset at 60.

Every row is `fitted`, since the departures and readings were chosen knowing these results.
"""

PEOPLE_WITH_MCI, PEOPLE_WITH_DEMENTIA = 1_790_000, 564_532
"""The paper's estimates for the UK in 2021."""
WHO = {
    "Patient": ("with_ad", "person"),
    "Carer": ("with_ad", "carer"),
    "Comparator": ("without_ad", "person"),
    "Comparator carer": ("without_ad", "carer"),
}
ARMS = {"with_ad": "affected", "without_ad": "unaffected"}
PHASES = {"none": "MCI", "plateau": "onset", "decline": "GERAS"}
SCENARIOS = {
    "methods as written": "as_written",
    "onset at 60": "onset_at_60",
    "39.4% community share": "lower_community_share",
    "72% residential share": "higher_residential_share",
    "no MCI effects": "no_mci_effects",
    "all get ESA, PIP and AA": "all_supported",
    "state pensions": "state_pensions",
    "implied earnings": "implied_earnings",
}
IMPLIED_EARNINGS = {
    "cohort.age.shift": -4.2,
    "carers.age.shift": -4.2,
    "employment.stops_below_mmse": 0,
}
"""The scenario of that name, as settings that can be laid over another."""
DEPARTURES = {
    "deaths": "no_early_death",
    "admission": "no_early_admission",
    "comparator's care": "comparator_care_follows_patient",
    "carer's account": "carer_account_closes",
}


def obtain(run: Run, full: bool) -> dict[str, float]:
    found = base_case(run)
    runs: dict[str, dict[str, Any]] = {
        label: {"intervention.scenario": scenario} for label, scenario in SCENARIOS.items()
    }
    runs["onset at 60, implied earnings"] = runs["onset at 60"] | IMPLIED_EARNINGS
    for label, settings in runs.items():
        job = run("paquete", settings)
        found |= {f"{name}, {label}": n for name, n in (_table_6(job) | _life_years(job)).items()}
    for label, switch in DEPARTURES.items():
        found[f"INC, {label} as written"] = _inc(run("paquete", {f"departures.{switch}": False}))
    changes = {
        "INC with state pensions": ("INC", "state pensions"),
        "comparator's support with state pensions": ("Comparator: support", "state pensions"),
        "patient's support with 72% residential share": (
            "Patient: support",
            "72% residential share",
        ),
    }
    return found | {
        f"Change in {label}": found[f"{name}, {scenario}"] - found[name]
        for label, (name, scenario) in changes.items()
    }


def base_case(run: Run) -> dict[str, float]:
    job = run("paquete")
    return _table_6(job) | _life_years(job) | _by_phase(job)


def _sums(job: Job, name: str, *by: str) -> pd.Series:
    return job.scaled(name).groupby(list(by), observed=True).value.sum()


def _inc(job: Job) -> float:
    return _sums(job, "fiscal_npv", "sub_entity")["inc"]


def _table_6(job: Job) -> dict[str, float]:
    sums = _sums(job, "fiscal_discounted", "arm", "role", "line")
    earnings = _sums(job, "earnings_discounted", "arm", "role")
    accounts = {}
    for who, key in WHO.items():
        lines = sums[key].rename(lambda line: line.replace("_", " ")).to_dict()
        support = lines["benefits"] + lines.get("social care", 0.0)
        accounts[who] = pd.Series(lines | {"support": support, "earnings": earnings[key]})
    accounts["Difference, patient"] = accounts["Patient"] - accounts["Comparator"]
    accounts["Difference, carer"] = accounts["Carer"] - accounts["Comparator carer"]
    return {"INC": _inc(job)} | {
        f"{who}: {line}": value for who, lines in accounts.items() for line, value in lines.items()
    }


def _life_years(job: Job) -> dict[str, float]:
    discounted = _sums(job, "pair_years_discounted", "arm", "role")
    by_severity = _sums(job, "pair_years_discounted", "arm", "role", "severity")[WHO["Patient"]]
    deaths = _sums(job, "deaths", "year")
    # Deaths are known by year and fall in one of its two cycles, which adds a variance of 1/16.
    variance = np.cov(deaths.index, aweights=deaths, ddof=0) + 1 / 16
    return {
        "Patient life-years": _sums(job, "pair_years", "arm", "role")[WHO["Patient"]],
        "Patient life-years, SD": float(np.sqrt(variance)),
        "Discounted life-years: patient": discounted[WHO["Patient"]],
        "Discounted life-years: comparator": discounted[WHO["Comparator"]],
        "Discounted life-years: carer": discounted[WHO["Comparator carer"]],
        **{
            f"% of time: {'MCI' if severity == 'none' else severity}": 100 * share
            for severity, share in (by_severity / by_severity.sum()).items()
        },
    }


def _by_phase(job: Job) -> dict[str, float]:
    """Table A16, and the national totals that the paper builds on it."""
    years = _sums(job, "pair_years_discounted", "role", "arm", "dementia_phase")["person"]
    net = _sums(job, "fiscal_discounted", "arm", "dementia_phase")
    health = -_sums(job, "fiscal_discounted", "line", "arm", "dementia_phase")["healthcare"]
    earnings = _sums(job, "earnings_discounted", "arm", "dementia_phase")
    columns = {"life-years": years, "earnings": earnings, "healthcare": health, "net": net}
    found = {
        f"A16 {name}, {ARMS[arm]}: {PHASES[phase]}": value
        for name, sums in columns.items()
        for (arm, phase), value in sums.items()
    }
    dementia = ["plateau", "decline"]
    loss, a_year = net["without_ad"] - net["with_ad"], net / years
    yearly_loss = a_year["without_ad"] - a_year["with_ad"]
    summed = yearly_loss[dementia].sum()
    pooled = loss[dementia].sum() / years["with_ad"][dementia].sum()

    def billions(in_mci: float, in_dementia: float) -> float:
        return (PEOPLE_WITH_MCI * in_mci + PEOPLE_WITH_DEMENTIA * in_dementia) / 1e9

    return found | {
        "Loss per MCI year": yearly_loss["none"],
        "Loss per dementia year, summed as published": summed,
        "UK annual loss as published, billions": billions(yearly_loss["none"], summed),
        "UK annual loss pooled, billions": billions(yearly_loss["none"], pooled),
        "UK lifetime loss, billions": billions(loss["none"], loss[dementia].sum()),
    }
