"""Paquete 2022: what one person with AD and their carer cost the UK government."""

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.validation.studies import Run

SUMMARY = """
The methods as written give half of the published loss. Four departures from them come near the
total, but not its parts.
"""
ABOUT = """
The lifetime accounts of 20,000 pairs, in pounds of 2020 for one pair, discounted at 3.5%. INC is
the incremental net consequence: with AD minus without. "Support" is benefits and social care.

**The paper reproduces only approximately**, and only with
[four departures](studies/paquete.md) from its text that its tables imply. The rows "as written"
undo all four, and then each alone. No parameter was fitted, but the readings were chosen with the
published results in view, and errors of 10–25% in single rows partly cancel in the INC. The
tolerances were set knowing those gaps, so they guard against regression and are no independent
validation. The published £16 billion a year adds two phases' yearly losses instead of pooling them.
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
}
DEPARTURES = {
    "deaths": "no_early_death",
    "admission": "no_early_admission",
    "comparator's care": "comparator_care_follows_patient",
    "carer's account": "carer_account_closes",
}


def obtain(run: Run, full: bool) -> dict[str, float]:
    base = run("paquete", {})
    found = {"INC": _inc(base), **_table_6(base), **_life_years(base), **_by_phase(base)}
    for label, scenario in SCENARIOS.items():
        found[f"INC, {label}"] = _inc(run("paquete", {"intervention.scenario": scenario}))
    for label, switch in DEPARTURES.items():
        found[f"INC, {label} as written"] = _inc(run("paquete", {f"departures.{switch}": False}))
    found["Change in INC with state pensions"] = found["INC, state pensions"] - found["INC"]
    return found


def _sums(job: Job, name: str, *by: str) -> pd.Series:
    return job.scaled(name).groupby(list(by), observed=True).value.sum()


def _inc(job: Job) -> float:
    return _sums(job, "fiscal_npv", "sub_entity")["inc"]


def _table_6(job: Job) -> dict[str, float]:
    sums, found = _sums(job, "fiscal_discounted", "arm", "role", "line"), {}
    for who, key in WHO.items():
        lines = sums[key]
        found[f"{who}: support"] = lines["benefits"] + lines.get("social_care", 0.0)
        found |= {f"{who}: {str(line).replace('_', ' ')}": value for line, value in lines.items()}
    return found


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
    found = {
        f"A16 {name}, {ARMS[arm]}: {PHASES[phase]}": value
        for name, sums in {"life-years": years, "healthcare": health, "net": net}.items()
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
