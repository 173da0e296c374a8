"""Evenden 2020: Tables 3 to 6 and A2, and Figure 4."""

from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.results import Job, rows_where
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
Cases and deaths without dementia agree. Years with dementia fall short, and most effects of the two
interventions are missed.
"""
ABOUT = f"""
[Evenden 2020](studies/evenden.md) follows 10,000 people from age 60. Figures are means of
{REPLICATES} such cohorts. Each row starts with its place in the paper: T3 is Table 3, and F4 is
Figure 4.

- Table A3 prints mortality with dementia at 1.5 times that without, which Tables 3, 5 and 6 need.
  Table 4's deaths need twice, and that ratio was inferred from them. Both readings are shown.
- F4 sets all deaths beside the life table from which the paper derived its rates. The paper only
  draws it, so the figures are worked out from that table (ONS, UK, 2013–15) for 5,000 of each sex.
- T5 and T6 are for each case, and "slow", "intermediate" and "fast" are the pace of decline.
- A2 is the growth in headcount over twenty years, as mortality falls by 1.2% or 3% a year.
- The ages of T3, the rule for who dies, the lifestyle delay and the run-in of A2 were settled
  knowing the results, so their rows are `fitted`.
- The intervals come from the paper's grid of 1,331 runs, and need `--full`.
"""


def obtain(run: Run, full: bool) -> dict[str, float]:
    figures = base_case(run)
    doubled = _cohorts(run, {"stock_and_flow.dementia_mortality_ratio": 2})
    figures |= {
        "T3 prevalence at 95 with doubled mortality (%)": _prevalence(doubled, 95),
        **_by_band("T4 deaths with dementia (doubled mortality)", doubled, "deaths"),
        "T5 years with doubled mortality: all": _per_case(doubled)["years"],
    }
    for scenario in ("medication", "lifestyle"):
        treated = _per_case(_cohorts(run, {"intervention.scenario": scenario}))
        for name, value in treated.items():
            figures[f"T6 {scenario}: change in {name}"] = value - figures[f"T5 {name}: all"]
    figures |= _growth(run, "A2 case 1", {})
    figures |= _growth(run, "A2 case 2", {"stock_and_flow.mortality_decline": 0.03})
    return figures | (_grid(run) if full else {})


def base_case(run: Run) -> dict[str, float]:
    job = _cohorts(run, {})
    figures = {
        **{f"T3 prevalence at {age} (%)": _prevalence(job, age) for age in range(65, 100, 5)},
        "T3 lifetime risk (%)": 100 * _total(job, "entrants") / _cohort_size(job),
        **_by_band("T4 deaths without dementia", job, "susceptible_deaths"),
        **_by_band("T4 new cases", job, "entrants"),
        **_by_band("T4 deaths with dementia (printed mortality)", job, "deaths"),
        **_by_band("F4 all deaths", job, "susceptible_deaths", "deaths"),
    }
    usual = _per_case(job)
    for kind in (*CLASSES, "all"):
        each = usual if kind == "all" else _per_case(job, progression_class=kind)
        each = each | {
            "years relative to all": each["years"] / usual["years"],
            "annual cost (£k)": each["cost (£k)"] / each["years"],
        }
        figures |= {f"T5 {name}: {kind}": value for name, value in each.items()}
    return figures


def _cohorts(run: Run, settings: dict[str, Any]) -> Job:
    return run("evenden", {"stock_and_flow.replicates": REPLICATES, **settings})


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


def _by_band(name: str, job: Job, *tables: str) -> dict[str, float]:
    sums = pd.concat([_sums(job, table, "age_group") for table in tables]).groupby(level=0).sum()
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


def _total(job: Job, table: str, **where: Any) -> float:
    return float(rows_where(job.scaled(table), where).value.sum())


def _sums(job: Job, table: str, by: str, **where: Any) -> pd.Series:
    rows = rows_where(job.scaled(table), where)
    return rows.value.groupby(rows[by].astype(str)).sum()
