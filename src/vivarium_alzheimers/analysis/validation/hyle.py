"""Hyle 2022: the ACT, Framingham, Rotterdam and KPNC cohorts."""

from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.curves import (
    cumulative_incidence,
    median_survival,
    survival_curve,
)
from vivarium_alzheimers.analysis.fit_statistics import cv_rmse, mape, rmse
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.validation.studies import Run

SUMMARY = """
Most lifetime risks and median survivals agree. Survival after diagnosis needs ten times the printed
mortality, and incidence in the paper's main cohort is missed.
"""
ABOUT = """
[Hyle 2022](studies/hyle.md) sets a monthly model beside four cohort studies: ACT, Framingham,
Rotterdam and KPNC. The published figures are those of the paper's model, and not of the cohorts.

- Dementia mortality is ten times the printed rates, except in the rows "as printed". That factor
  was inferred from these same results, so the rows that depend on it are `fitted`.
- RMSE is the distance from KPNC's survival curve after diagnosis, in percentage points, and CV-RMSE
  is that over mean survival. The paper only draws the curve, so an exponential with its median of
  3.3 years stands in. "From" gives the severity at diagnosis.
- Rotterdam's survival curves are only drawn too, so the paper's four RMSEs for them have no rows.
- MAPE is the mean percentage error against the five risks that the cohorts themselves observed.
"""

SEXES = {"men": "Male", "women": "Female"}
READINGS: dict[str, dict[str, Any]] = {"": {}, " (as printed)": {"dementia_mortality.scale": 1}}
OBSERVED_RISKS = {
    "Framingham risk %, men": 24.0,
    "Framingham risk %, women": 33.6,
    "Rotterdam lifetime risk %, men": 15.9,
    "Rotterdam lifetime risk %, women": 32.6,
    "KPNC incidence %": 21.7,
}
"""In the cohorts themselves, as the paper quotes them."""
OBSERVED_MEDIAN_YEARS = 3.3
MIXES = {
    "75% moderate": "baseline",
    "50% moderate": "half_severe",
    "25% moderate": "mostly_severe",
}
"""The scenario for each mix at diagnosis. The rest are severe."""


def obtain(run: Run, full: bool) -> dict[str, float]:
    found = _act(run) | _framingham(run) | _rotterdam(run) | kpnc(run) | _after_diagnosis(run)
    risks = list(OBSERVED_RISKS.values()), [found[name] for name in OBSERVED_RISKS]
    return found | {"MAPE % of the five external risks": mape(*risks)}


def _act(run: Run) -> dict[str, float]:
    def aged(first: int) -> Job:
        return run("hyle", {"cohort.age.minimum": first, "cohort.age.maximum": first + 5})

    youngest, oldest = aged(65), aged(90)
    found = {
        "ACT incidence %, 65-69": _risk(youngest),
        "ACT incidence %, 70-74": _risk(aged(70)),
        "ACT incidence %, 80-84": _risk(aged(80)),
        "ACT incidence %, 85+": _risk(aged(85)),
        "ACT survival %, 65-69": _alive(youngest),
        "ACT survival %, 65-69 (as printed)": _alive(run("hyle", _scenario("as_printed"))),
        "ACT survival %, 90+": _alive(oldest),
        "QALYs, 65-69": _qalys(youngest, *SEXES.values()),
        **{f"QALYs, 90+, {who}": _qalys(oldest, sex) for who, sex in SEXES.items()},
    }
    for reading, settings in READINGS.items():
        job = run("hyle", settings | _scenario("mortality_in_every_stage"))
        found[f"ACT survival %, 65-69, mortality in every stage{reading}"] = _alive(job)
    return found


def _framingham(run: Run) -> dict[str, float]:
    """The paper does not give its weights for the two life tables, so they are equal."""
    jobs = [run("hyle_framingham", _scenario(name)) for name in ("baseline", "life_table_2009")]
    return {
        f"Framingham risk %, {who}": float(np.mean([_risk(job, sex=sex) for job in jobs]))
        for who, sex in SEXES.items()
    }


def _rotterdam(run: Run) -> dict[str, float]:
    size = {"population.population_size": 120_000, "cohort.female_share": 0.5}
    at_risk = run("hyle_rotterdam", size)
    found = {f"Rotterdam lifetime risk %, {w}": _risk(at_risk, sex=sex) for w, sex in SEXES.items()}
    past_the_median = size | {"time.end.year": 2026}
    jobs = {
        "at risk, {}": at_risk,
        "at risk, {} (as printed)": run(
            "hyle_rotterdam", past_the_median | _scenario("as_printed")
        ),
        "no dementia, {}": run("hyle_rotterdam", past_the_median | _scenario("no_dementia")),
    }
    for label, job in jobs.items():
        for who, sex in SEXES.items():
            curve = survival_curve(job, sex=sex)
            found[f"Rotterdam median years, {label.format(who)}"] = median_survival(curve)
    return found


def kpnc(run: Run) -> dict[str, float]:
    jobs = {reading: run("hyle_kpnc", settings) for reading, settings in READINGS.items()}
    return {
        "KPNC incidence %": _risk(jobs[""], "moderate"),
        "KPNC deaths %, no dementia": 100 - _alive(run("hyle_kpnc", _scenario("no_dementia"))),
        **{f"KPNC deaths %, at risk{reading}": 100 - _alive(job) for reading, job in jobs.items()},
    }


def _after_diagnosis(run: Run) -> dict[str, float]:
    def survival(settings: dict[str, Any]) -> pd.Series:
        return survival_curve(run("hyle_kpnc_diagnosed", settings))

    curves = {mix: survival(_scenario(scenario)) for mix, scenario in MIXES.items()}
    found = {f"KPNC median years, from {mix}": median_survival(curves[mix]) for mix in MIXES}
    found["KPNC median years after diagnosis"] = median_survival(curves["75% moderate"])
    as_printed = survival(_scenario("as_printed"))
    found["KPNC median years after diagnosis (as printed)"] = median_survival(as_printed)
    for reading, settings in READINGS.items():
        for severity in ("mild", "moderate", "severe"):
            shares = {name: int(name == severity) for name in ("moderate", "severe")}
            size = 30_000 if reading else 150_000
            start = {"timed_severity.starting_share": shares, "population.population_size": size}
            curves[f"{severity}{reading}"] = survival(settings | start)

    quarters = np.arange(41) / 4
    observed = 100 * 0.5 ** (quarters / OBSERVED_MEDIAN_YEARS)
    for label, curve in curves.items():
        modelled = 100 * np.interp(quarters, curve.index, curve)
        found[f"KPNC survival RMSE, from {label}"] = rmse(observed, modelled)
        found[f"KPNC survival CV-RMSE %, from {label}"] = cv_rmse(observed, modelled)
    return found


def _scenario(name: str) -> dict[str, Any]:
    return {"intervention.scenario": name}


def _risk(job: Job, state: str = "dementia", **where: str) -> float:
    return 100 * cumulative_incidence(job, state, **where).iloc[-1]


def _alive(job: Job) -> float:
    return 100 * survival_curve(job).iloc[-1]


def _qalys(job: Job, *sexes: str) -> float:
    """Undiscounted, for each person who started."""
    qalys, people = job.scaled("qalys"), job.scaled("survivors")
    started = people[people.sex.isin(sexes) & (people.follow_up_years == 0)]
    return qalys.value[qalys.sex.isin(sexes)].sum() / started.value.sum()
