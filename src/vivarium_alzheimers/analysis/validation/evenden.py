"""Evenden 2020: Tables 3 to 6 and A2."""

from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.validation.studies import Run

REPLICATES = 100
"""Cohorts of the paper's size. One larger cohort would not do: who dies depends on the size."""
GRID = [round(0.8 + 0.04 * step, 2) for step in range(11)]
CLASSES = ("slow", "intermediate", "fast")
BANDS = {
    f"{age}-{age + 5}": f"{age}_to_{age + 4}" if age < 100 else "100_plus"
    for age in range(60, 105, 5)
}
"""The paper's name for each age group."""

SUMMARY = """
The numbers of cases and deaths agree. Years with dementia are 8% short, and the effects of the two
interventions are missed.
"""
ABOUT = f"""
Evenden et al. 2020, *Hybrid simulation modelling for dementia care services planning*; see
[its page](studies/evenden.md). Figures are means of {REPLICATES} cohorts of 10,000, and Table 6's
changes are on common random numbers. The intervals come from the paper's grid of 1,331 runs, and
need `--full`. Deaths without dementia are read from the stocks, so no seed moves them; a seed
moves other headcounts only through rounding to whole people.

**Doubled mortality is no independent validation.** Table 4's deaths with dementia need twice the
mortality of people without it (`stock_and_flow.dementia_mortality_ratio: 2`), and that ratio was
inferred from Table 4 itself. Table A3 prints 1.5 times, which Tables 3, 5 and 6 need. Table 4's
deaths, Table 3's oldest prevalence and Table 5's mean years are shown both ways.

The ages of Table 3 (one year into each band), the working of the lifestyle delay and the run-in
of Table A2 were also inferred from the figures that they are compared with, so they are weak
evidence.
"""


def obtain(run: Run, full: bool) -> dict[str, float]:
    def cohorts(settings: dict[str, Any]) -> Job:
        return run("evenden", {"stock_and_flow.replicates": REPLICATES, **settings})

    printed = cohorts({})
    doubled = cohorts({"stock_and_flow.dementia_mortality_ratio": 2})
    usual = _per_case(printed)
    figures = {
        **{f"T3 prevalence at {age} (%)": _prevalence(printed, age) for age in range(65, 100, 5)},
        "T3 lifetime risk (%)": 100 * _total(printed, "entrants") / _cohort_size(printed),
        "T3 prevalence at 95 with doubled mortality (%)": _prevalence(doubled, 95),
        **_by_band("T4 deaths without dementia", printed, "susceptible_deaths"),
        **_by_band("T4 new cases", printed, "entrants"),
        **_by_band("T4 deaths with dementia (doubled mortality)", doubled, "deaths"),
        **_by_band("T4 deaths with dementia (printed mortality)", printed, "deaths"),
        "T5 years with doubled mortality: all": _per_case(doubled)["years"],
    }
    for kind in (*CLASSES, "all"):
        each = usual if kind == "all" else _per_case(printed, progression_class=kind)
        each = each | {
            "years relative to all": each["years"] / usual["years"],
            "annual cost (£k)": each["cost (£k)"] / each["years"],
        }
        figures |= {f"T5 {name}: {kind}": value for name, value in each.items()}
    for scenario in ("medication", "lifestyle"):
        treated = _per_case(cohorts({"intervention.scenario": scenario}))
        figures |= {f"T6 {scenario}: change in {n}": treated[n] - usual[n] for n in usual}
    figures |= _growth(run, "A2 case 1", {})
    figures |= _growth(run, "A2 case 2", {"stock_and_flow.mortality_decline": 0.03})
    return figures | (_grid(run) if full else {})


def _per_case(job: Job, **where: str) -> dict[str, float]:
    cases = _total(job, "entrants", **where)
    return {
        "years": _total(job, "person_time", sub_entity="dementia", **where) / cases,
        "QALYs": _total(job, "qalys", **where) / cases,
        "cost (£k)": _total(job, "care_cost", **where) / cases / 1000,
    }


def _prevalence(job: Job, age: int) -> float:
    """One year into the band."""
    year = round(job.details["start"]) + age + 1 - 60
    ill = _total(job, "headcount", year=year, moment="start")
    return 100 * ill / (ill + _total(job, "susceptible_headcount", year=year))


def _cohort_size(job: Job) -> float:
    return _total(job, "susceptible_headcount", year=round(job.details["start"]))


def _by_band(name: str, job: Job, table: str) -> dict[str, float]:
    sums = _sums(job, table, "age_group")
    by_band = {f"{name}: {band}": sums.get(group, 0.0) for band, group in BANDS.items()}
    return by_band | {f"{name}: total": sums.sum()}


def _growth(run: Run, name: str, settings: dict[str, Any]) -> dict[str, float]:
    """Each band's headcount one year into it, over that of twenty years before."""
    # Headcounts do not depend on the step.
    job = run("evenden_cohorts", {"time.step_size": 182.625, **settings})
    then, later = (
        _sums(job, "susceptible_headcount", "age_group", year=year)
        .add(_sums(job, "headcount", "age_group", year=year, moment="start"), fill_value=0)
        .drop("60_to_64")
        for year in (2016, 2036)
    )
    by_age = {f"{name}: growth at {group[:2]}": later[group] / then[group] for group in then.index}
    return by_age | {f"{name}: growth over 65": later.sum() / then.sum()}


def _grid(run: Run) -> dict[str, float]:
    flows = ("incidence", "mortality", "dementia_mortality")
    job = run(
        "evenden",
        {
            **{f"stock_and_flow.multipliers.{flow}": GRID for flow in flows},
            "observers.include": ["parameter_set"],
            "observers.exclude": ["year", "sex", "age_group", "severity"],
        },
    )
    runs = job.details["parameter_sets"]
    cases, deaths, years = (
        runs * _sums(job, table, "parameter_set")
        for table in ("entrants", "susceptible_deaths", "person_time")
    )

    def interval(values: pd.Series) -> float:
        return 1.96 * values.std() / np.sqrt(runs)

    return {
        "T4 interval of total new cases": interval(cases),
        "T4 interval of total deaths without dementia": interval(deaths),
        "T5 interval of years": interval(years / cases),
        "T5 years over the grid: all": (years / cases).mean(),
    }


def _rows(job: Job, table: str, where: dict[str, Any]) -> pd.DataFrame:
    rows = job.scaled(table)
    for column, value in where.items():
        rows = rows[rows[column] == value]
    return rows


def _total(job: Job, table: str, **where: Any) -> float:
    return float(_rows(job, table, where).value.sum())


def _sums(job: Job, table: str, by: str, **where: Any) -> pd.Series:
    rows = _rows(job, table, where)
    return rows.value.groupby(rows[by].astype(str)).sum()
