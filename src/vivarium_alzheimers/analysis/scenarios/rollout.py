"""What offering a therapy takes in each year: people, visits, infusions, scans and money."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.intervals import with_interval
from vivarium_alzheimers.analysis.results import WHOLE_RUN
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.scenarios.outcomes import Contrast, standard_error
from vivarium_alzheimers.analysis.scenarios.therapy_job import TherapyJob
from vivarium_alzheimers.notes import Note

BUDGET_YEARS = 5
TOTAL = "total"
FUNNEL, COST, SPENDING, PER_PATIENT = "funnel", "cost", "spending", "per_patient"
"""The budget's sections: people; each line's change; all spending; a line for a patient's year."""
_DRUG = "early_therapy_year"
_STOCKS = ("population", "people_with_symptoms", "people_eligible", "people_treated")
ByJob = Mapping[tuple[int, int], pd.Series]


def by_job(figures: ByJob) -> pd.DataFrame:
    """A row for each draw and seed. A figure that one of them lacks is zero there."""
    return pd.concat(figures, axis=1, names=["draw", "seed"], sort=False).fillna(0.0).T


def by_draw(jobs: pd.DataFrame) -> pd.DataFrame:
    """A column for each draw."""
    return jobs.groupby("draw").mean().T


def with_error(jobs: pd.DataFrame) -> pd.DataFrame:
    """Each figure's mean and interval, and the mean's standard error."""
    return with_interval(by_draw(jobs)).assign(standard_error=standard_error(jobs))


def rollout_draws(comparison: Comparison) -> dict[str, pd.DataFrame]:
    """By scenario: a row for each measure and year, and a column for each draw."""
    return {
        scenario: by_draw(by_job({run: job.rollout for run, job in jobs.items()}))
        for scenario, jobs in in_order(comparison)
    }


def in_order(comparison: Comparison) -> Iterator[tuple[str, dict[tuple[int, int], TherapyJob]]]:
    return ((s, comparison.therapies[s]) for s in comparison.details if s in comparison.therapies)


def rollout(comparison: Comparison, budgets: pd.DataFrame | None) -> pd.DataFrame:
    """`budgets` is the table `budget_impact`, which has a total wherever all has a price."""
    parts = {}
    for scenario, jobs in in_order(comparison):
        table = with_error(by_job({run: job.rollout for run, job in jobs.items()}))
        if lines := _priced_lines(budgets, scenario, with_total=True):
            net = {run: _sum_of(spent, lines) for run, spent in _extra_spent(jobs).items()}
            net_budget = with_error(by_job(net)).reindex(table.index.unique("year"), fill_value=0.0)
            table = pd.concat([table, pd.concat({"net_budget": net_budget}, names=["measure"])])
        parts[scenario] = table
    if not parts:
        return pd.DataFrame()
    table = pd.concat(parts, names=["scenario"]).reset_index()
    return table.assign(year=table.year.astype("Int64").mask(table.year == WHOLE_RUN))


def budget(
    comparison: Comparison, contrast: Contrast, budgets: pd.DataFrame | None
) -> tuple[pd.DataFrame, list[Note]]:
    """The first years of a nation's roll-out, as ISPOR's guideline has them (Sullivan 2014)."""
    details, jobs = contrast.details, comparison.therapies.get(contrast.scenario, {})
    about, spent = details.get("rollout", {}), _extra_spent(jobs)
    if "population" not in about or not spent:
        return pd.DataFrame(), []
    first, known = about["launch_year"], next(iter(jobs.values())).rollout.index.unique("year")
    years = [year for year in range(first, first + BUDGET_YEARS) if year in known]
    if not years:
        return pd.DataFrame(), []
    lines = _priced_lines(budgets, contrast.scenario)
    lines.sort(key=lambda line: (line != _DRUG, line not in contrast.items))
    has_total = bool(_priced_lines(budgets, contrast.scenario, with_total=True))
    population = pd.Series(
        about["population"], np.arange(len(about["population"])) + int(details["start"])
    )
    figures = by_job(
        {run: _budget_of(jobs[run], years, lines, has_total, population) for run in spent}
    )
    parts = [with_error(figures)]
    if contrast.comparator not in comparison.therapies:  # Else only some patients are extra.
        parts.append(_per_patient(figures, len(years)))
    table = pd.concat(parts).reset_index()
    unpriced = [item for item in contrast.items if not contrast.has_price(item)]
    used = comparison.differences[contrast.scenario]
    used = used[used.any(axis=1)].index.unique("category")
    blank = [(COST, item, year) for item in unpriced if item in used for year in (*years, TOTAL)]
    table = pd.concat([table, pd.DataFrame(blank, columns=table.columns[:3])] if blank else [table])
    order = table.section.map([FUNNEL, COST, SPENDING, PER_PATIENT].index)
    notes = []
    if len(years) < BUDGET_YEARS:
        text = (
            f"The budget of {contrast.scenario} has only {len(years)} of its {BUDGET_YEARS} years. "
            f"Set time.end.year to {first + BUDGET_YEARS - 1}."
        )
        notes.append(Note(text, "warning", "major", "scenario"))
    return table.iloc[np.argsort(order.to_numpy(), kind="stable")].astype({"year": str}), notes


def _budget_of(
    job: TherapyJob, years: list[int], lines: list[str], has_total: bool, population: pd.Series
) -> pd.Series:
    assert job.extra_spent is not None and job.spent_without is not None
    funnel = {"population": population, "people_with_symptoms": job.with_symptoms}
    funnel["people_eligible"] = job.rollout["people_eligible"]
    if job.queues is not None:
        funnel["come_forward"] = job.queues.xs("joined_with_ad").droplevel(["step", "limit"])
    funnel |= {name: job.rollout[name] for name in ("starts", "people_treated")}
    rows = {(FUNNEL, name): values for name, values in funnel.items()}
    rows |= {(COST, line): _sum_of(job.extra_spent, [line]) for line in lines}
    if has_total:
        rows[COST, TOTAL] = _sum_of(job.extra_spent, lines)
        rows[SPENDING, "without"] = _sum_of(job.spent_without, lines)
        rows[SPENDING, "with"] = rows[SPENDING, "without"].add(rows[COST, TOTAL], fill_value=0.0)
    figures: dict[tuple[str, str, int | str], float] = {}
    for (section, line), by_year in rows.items():
        values = by_year.reindex(years, fill_value=0.0)
        figures |= {(section, line, year): value for year, value in zip(years, values, strict=True)}
        figures[section, line, TOTAL] = values.mean() if line in _STOCKS else values.sum()
    return pd.Series(figures).rename_axis(["section", "line", "year"])


def _per_patient(figures: pd.DataFrame, year_count: int) -> pd.DataFrame:
    """Each line over the years spent on therapy: a ratio of means, with its first-order error."""
    costs = figures.loc[:, figures.columns.get_level_values("section") == COST]
    years = costs.columns.get_level_values("year")
    treated = figures[[(FUNNEL, "people_treated", year) for year in years]]
    treated = treated.set_axis(costs.columns, axis=1) * np.where(years == TOTAL, year_count, 1)
    size = by_draw(treated).mean(axis=1).replace(0, np.nan)
    ratio = by_draw(costs).mean(axis=1) / size
    table = with_interval(by_draw(costs) / by_draw(treated).replace(0, np.nan)).assign(mean=ratio)
    table["standard_error"] = standard_error(costs - treated * ratio) / size
    return table.rename(index={COST: PER_PATIENT}, level="section")


def _extra_spent(jobs: Mapping[tuple[int, int], TherapyJob]) -> dict[tuple[int, int], pd.Series]:
    return {run: job.extra_spent for run, job in jobs.items() if job.extra_spent is not None}


def _priced_lines(
    budgets: pd.DataFrame | None, scenario: str, with_total: bool = False
) -> list[str]:
    """`with_total` gives none unless they are all that changes."""
    lines = [] if budgets is None else list(budgets.line[budgets.scenario == scenario].unique())
    return [line for line in lines if line != TOTAL and (TOTAL in lines or not with_total)]


def _sum_of(spent: pd.Series, items: list[str]) -> pd.Series:
    return spent[spent.index.isin(items, level="item")].groupby("year").sum()
