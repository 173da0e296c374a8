"""The report's opening: the answer in plain words, and a few figures."""

import textwrap

import pandas as pd

from vivarium_alzheimers.analysis.fiscal import describe_inc
from vivarium_alzheimers.analysis.headline import rounded
from vivarium_alzheimers.analysis.intervals import mean_and_limits, mean_of
from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.analysis.report.sections import Section, per_person

PLANNING_YEARS = (2040, 2060)
_WORDS = {"tn": " trillion", "bn": " billion", "m": " million"}


def in_words(value: float) -> str:
    text = rounded(value)
    return next((text.removesuffix(s) + w for s, w in _WORDS.items() if text.endswith(s)), text)


def with_range(draws: pd.Series) -> str:
    """The mean, with its interval on a second line if there are enough draws."""
    mean, lower, upper = mean_and_limits(draws)
    interval = "" if pd.isna(lower) else f"\n{rounded(lower)} to {rounded(upper)}"
    return rounded(mean) + interval


def projection_answer(found: Findings) -> Section:
    if not found.years:
        return Section(
            "", text="These results hold no whole calendar year. The workbook has their totals."
        )
    first, last = found.years[0], found.years[-1]
    later = [year for year in PLANNING_YEARS if first < year <= last]
    years = list(dict.fromkeys([first, *later, *([last] if len(later) < 2 else [])]))

    dementia, cost = found.yearly("people", "dementia"), found.yearly("care_cost")
    government = -found.yearly("fiscal", "net")
    figures = {
        "People with dementia": dementia,
        "People with MCI": found.yearly("people", "mci"),
        "People with preclinical AD": found.yearly("people", "bbbm"),
        "In residential care": found.yearly("people_by_setting", "residential"),
        f"Care cost a year\n{found.unit('care_cost')}": cost,
        f"Cost to government a year\n{found.unit('fiscal')}": government,
    }
    table = {
        label: {year: with_range(draws.loc[year]) for year in years}
        for label, draws in figures.items()
        if draws.any(axis=None)
    }

    def course(draws: pd.DataFrame, currency: str = "") -> str:
        amounts = [f"{currency} {in_words(mean_of(draws.loc[y]))} in {y}".strip() for y in years]
        return " and ".join(filter(None, [", ".join(amounts[:-1]), amounts[-1]]))

    sentences = []
    if dementia.any(axis=None):
        sentences.append(
            f"The number of people with Alzheimer's dementia is about {course(dementia)}."
        )
    for measure, draws, opening in (
        ("care_cost", cost, "A year of their care, whoever pays, costs"),
        ("fiscal", government, "In lost tax and added spending, the disease costs the government"),
    ):
        if draws.any(axis=None):
            currency, _, prices = found.unit(measure).rpartition(", ")
            sentences.append(f"{opening} {course(draws, currency)}, at {prices}.")
    if cost.any(axis=None) and government.any(axis=None):
        sentences.append("The two costs overlap, so they should not be added.")
    return Section("", tables=[pd.DataFrame(table).T] if table else [], text=" ".join(sentences))


def cohort_answer(found: Findings) -> Section:
    """Lifetime totals, for each person at the start."""
    totals = {
        "Years lived": per_person(found, "people"),
        "Years with dementia": per_person(found, "people", "dementia"),
        "Years in residential care": per_person(found, "people_by_setting", "residential"),
        "QALYs": per_person(found, "qalys"),
        "Hours of unpaid care": per_person(found, "informal_care_hours"),
        f"Care cost\n{found.unit('care_cost')}": per_person(found, "care_cost"),
        f"Cost to government\n{found.unit('fiscal')}": -per_person(found, "fiscal", "net"),
    }
    column = {label: with_range(draws) for label, draws in totals.items() if draws.any()}
    size = found.details["population_size"]
    span = found.details["end"] - found.details["start"]
    text = f"A cohort of {size:,} simulated people was followed for up to {span:.3g} years."
    if totals["Years lived"].any():
        lived, ill = (in_words(mean_of(totals[name])) for name in list(totals)[:2])
        dead = 100 * mean_of(per_person(found, "deaths"))
        text += (
            f" On average each lived {lived} of those years, {ill} of them with dementia, and "
            f"{dead:.0f}% had died by the end."
        )
    text += f" {describe_inc([job for job in found.jobs if job.scenario == found.scenario])}"
    tables = [pd.DataFrame({"For each person, not discounted": column})] if column else []
    return Section("", tables=tables, text=text)


def as_text(section: Section) -> str:
    """For a terminal, where a cell's second line goes in brackets."""

    def one_line(cell: str) -> str:
        return cell.replace("\n", " (") + ")" * ("\n" in cell)

    tables = [table.map(one_line).rename(index=one_line).to_string() for table in section.tables]
    return "\n\n".join([textwrap.fill(section.text, 100), *tables])
