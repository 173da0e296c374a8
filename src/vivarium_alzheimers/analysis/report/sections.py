"""The report's charts of one scenario. A chart with no data is left out."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from vivarium_alzheimers.analysis.headline import is_in_headline, landmark_years
from vivarium_alzheimers.analysis.report import charts
from vivarium_alzheimers.analysis.report.charts import Chart
from vivarium_alzheimers.analysis.report.findings import Findings, plain_name
from vivarium_alzheimers.analysis.results import first_age

AVERAGE = "People, on average over the year"
FISCAL_NOTE = (
    "With AD minus without, for the person and their carer. Below zero is a loss to government. "
    "Social care and healthcare here overlap the care cost: do not add the two."
)
YEARS_LOST_NOTE = (
    "For those who would still be alive without AD. Above zero is what government does not spend "
    "on them, and below zero the tax that they do not pay."
)
_WITH_TOTAL = ("cost", "care_cost", "informal_care_hours", "people_by_cause", "dementia_cost")


@dataclass
class Section:
    title: str
    charts: list[Chart] = field(default_factory=list)
    tables: list[pd.DataFrame] = field(default_factory=list)
    """Of text, with their row labels as the index. A cell's second line is set small."""
    text: str = ""
    is_prose: bool = False
    """Whether its tables hold sentences, and not figures."""


def _by_category(
    found: Findings, measure: str, title: str, unit: str, note: str = ""
) -> list[Chart]:
    series = {plain_name(c): found.yearly(measure, c) for c in found.categories(measure)}
    if measure in _WITH_TOTAL and len(series) > 1:
        series["Total"] = found.yearly(measure)
    if not is_in_headline(found.details, measure):
        if measure in ("fiscal", "fiscal_years_lost"):
            return []  # The opening says that these are not given.
        note = f"This rests on the UK's figures, and may be far from this country's. {note}"
    return [charts.lines(title, unit, series, note=note)] if series and found.years else []


def projection_sections(found: Findings) -> list[Section]:
    if found.all_dementia is None:
        return _of_ad(found)
    of_ad = [
        replace(s, title=f"Alzheimer's disease alone: {s.title.lower()}") for s in _of_ad(found)
    ]
    return [*_of_all_dementia(found.all_dementia), *of_ad]


def _of_all_dementia(found: Findings) -> list[Section]:
    by_category = partial(_by_category, found)
    people = [
        *by_category("people_by_cause", "People with any dementia, by cause", AVERAGE),
        *by_category("people_by_severity", "People with any dementia, by severity", AVERAGE),
        *_age_and_sex(found),
    ]
    services = [
        *by_category("people_by_diagnosis", "Who has a diagnosis", AVERAGE),
        *by_category("dementia_cost", "Cost of all dementia", f"A year, {found.unit('cost')}"),
        *by_category("new_diagnoses", "New diagnoses", "People a year"),
        *by_category("people_by_setting", "Where people with any dementia live", AVERAGE),
    ]
    return [Section("All dementia: people", people), Section("All dementia: services", services)]


def _of_ad(found: Findings) -> list[Section]:
    by_category = partial(_by_category, found)
    people = [
        *by_category("people", "People by stage", AVERAGE),
        *by_category("people_by_severity", "People with AD dementia, by severity", AVERAGE),
        *_age_and_sex(found),
    ]
    flows = [
        *by_category("new_cases", "New cases", "People entering each stage, a year"),
        *by_category("deaths", "Deaths", "Deaths from any cause in each stage, a year"),
        *by_category("dalys", "Burden", "Years, for each calendar year"),
        *by_category("qaly_changes", "Other gains and losses of health", "QALYs a year"),
        *by_category("carer_qalys", "Carers' health, by severity", "QALYs a year"),
    ]
    care = [
        *by_category("people_by_setting", "Where people with AD dementia live", AVERAGE),
        *by_category("informal_care_hours", "Unpaid care", "Hours a year"),
    ]
    money = [
        *by_category("cost", "Cost by kind", f"A year, {found.unit('cost')}"),
        *by_category("care_cost", "Care cost in dementia", f"A year, {found.unit('care_cost')}"),
        *by_category(
            "fiscal", "Effect on government", f"A year, {found.unit('fiscal')}", FISCAL_NOTE
        ),
        *by_category(
            "fiscal_years_lost",
            plain_name("fiscal_years_lost"),
            f"A year, {found.unit('fiscal')}",
            YEARS_LOST_NOTE,
        ),
    ]
    return [
        Section("People", people),
        Section("New cases and deaths", flows),
        Section("Care", care),
        Section("Money", money, text="Amounts are not discounted, and leave out inflation."),
    ]


def cohort_sections(found: Findings) -> list[Section]:
    stages = found.categories("people")
    shown = []
    if stages and found.years:
        alive = {"Alive": found.yearly("people")}
        if len(stages) > 1:
            alive |= {plain_name(stage): found.yearly("people", stage) for stage in stages}
        last_year = alive["Alive"].index[alive["Alive"].any(axis=1)][-1]
        for name, people in alive.items():
            people = 100 * people.loc[:last_year] / found.job.people_at_start
            alive[name] = people.set_axis(people.index - found.years[0] + 1)
        unit = "Per cent of the cohort, on average over the year"
        shown.append(charts.lines("Survival", unit, alive, "Year of follow-up"))

    years = {
        plain_name(category): per_person(found, measure, category)
        for measure in ("people", "people_by_severity")
        for category in found.categories(measure)
        if not (category == "dementia" and found.categories("people_by_severity"))
    }
    if years:
        series = {"Years": pd.DataFrame(years).T}
        shown.append(charts.bars("Time in each stage", "Years a person", series))
    for measure, title, note in (
        ("qaly_changes", "Other gains and losses of health", ""),
        ("cost", "Cost by kind", ""),
        ("fiscal", "Effect on government", FISCAL_NOTE),
    ):
        if (lines := found.categories(measure)) and is_in_headline(found.details, measure):
            amounts = pd.DataFrame({plain_name(c): per_person(found, measure, c) for c in lines}).T
            unit = f"A person, not discounted, {found.unit(measure)}".rstrip(", ")
            shown.append(charts.bars(title, unit, {"Amount": amounts}, note=note))
    return [Section("The cohort's course", shown)]


def per_person(found: Findings, measure: str, *categories: str) -> pd.Series:
    """By draw: the total over the whole run, for each person at the start."""
    return found.whole_run(measure, *categories) / found.job.people_at_start


def _age_and_sex(found: Findings) -> Iterator[Chart]:
    rows = found.comparison.people_by_stratum[found.scenario]
    if not found.years or "dementia" not in found.categories("people"):
        return
    rows = rows.xs(("people", "dementia"), level=("measure", "category"))
    ages = sorted(rows.index.unique("age_group"), key=first_age)
    if ages == ["all"]:
        return
    people = rows.mean(axis=1).groupby("age_group").sum()
    ages = [age for age in ages if people[age] > people.sum() / 2000]
    labels = [age.replace("_to_", "–").replace("_plus", "+") for age in ages]
    years = landmark_years(found.years)
    pair = [years[0], *[year for year in years[1:] if year <= years[0] + 45][-1:]]
    drawn = []
    for year in (year for year in pair if year in rows.index.unique("year")):
        series = {
            str(sex).capitalize(): table.droplevel("sex")
            .reindex(ages, fill_value=0.0)
            .set_axis(labels)
            for sex, table in rows.xs(year, level="year").groupby("sex", observed=True)
        }
        drawn.append((year, series))
    # One scale for both years, or the growth between them would not show.
    tallest = max((t.max(axis=None) for _, series in drawn for t in series.values()), default=0)
    for year, series in drawn:
        title = f"{'All' if found.job.cause == 'all' else 'AD'} dementia by age and sex, {year}"
        yield charts.bars(title, AVERAGE, series, "Age", top=tallest)
