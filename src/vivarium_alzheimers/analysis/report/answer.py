"""The report's opening: the answer in plain words, and a few figures."""

import textwrap
from functools import partial

import pandas as pd

from vivarium_alzheimers.analysis.fiscal import describe_inc
from vivarium_alzheimers.analysis.headline import MAGNITUDES, is_in_headline, rounded
from vivarium_alzheimers.analysis.intervals import mean_and_limits, mean_of
from vivarium_alzheimers.analysis.report import money
from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.analysis.report.sections import Section, per_person
from vivarium_alzheimers.messages import listed

PLANNING_YEARS = (2040, 2060)
_WORDS = {short: f" {word}" for _, short, word in MAGNITUDES}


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

    dementia, amounts = found.yearly("people", "dementia"), money.amounts(found, found.yearly)
    figures = {
        "People with dementia": dementia,
        "People with MCI": found.yearly("people", "mci"),
        "People with preclinical AD": found.yearly("people", "bbbm"),
    }
    if is_in_headline(found.details, "people_by_setting"):
        figures["In residential care"] = found.yearly("people_by_setting", "residential")
    for row in amounts.values():
        about = ". ".join(filter(None, [found.unit(row.measure), row.meaning]))
        figures[f"{row.label}{row.period}\n{about}"] = row.draws
    table = {
        label: {year: with_range(draws.loc[year]) for year in years}
        for label, draws in figures.items()
        if draws.any(axis=None)
    }

    def course(draws: pd.DataFrame) -> str:
        counts = [f"{in_words(mean_of(draws.loc[y]))} in {y}" for y in years]
        return listed(counts)

    sentences = []
    if dementia.any(axis=None):
        sentences.append(
            f"The number of people with Alzheimer's dementia is about {course(dementia)}."
        )
    sentences.append(money.sentences(found, amounts, first, in_words))
    return Section("", tables=[pd.DataFrame(table).T] if table else [], text=" ".join(sentences))


def cohort_answer(found: Findings) -> Section:
    """Lifetime totals, for each person at the start."""
    totals = {
        "Years lived": per_person(found, "people"),
        "Years with dementia": per_person(found, "people", "dementia"),
        "Years in residential care": per_person(found, "people_by_setting", "residential"),
        "QALYs": per_person(found, "qalys"),
        "Hours of unpaid care": per_person(found, "informal_care_hours"),
    }
    if not is_in_headline(found.details, "people_by_setting"):
        del totals["Years in residential care"]
    for row in money.amounts(found, partial(per_person, found)).values():
        totals[f"{row.label}\n{found.unit(row.measure)}"] = row.draws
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
    if is_in_headline(found.details, "fiscal"):
        text += f" {describe_inc([job for job in found.jobs if job.scenario == found.scenario])}"
    tables = [pd.DataFrame({"For each person, not discounted": column})] if column else []
    return Section("", tables=tables, text=text)


def as_text(section: Section) -> str:
    """For a terminal, where a cell's second line goes in brackets."""

    def one_line(cell: str) -> str:
        return cell.replace("\n", " (") + ")" * ("\n" in cell)

    tables = [table.map(one_line).rename(index=one_line).to_string() for table in section.tables]
    return "\n\n".join([textwrap.fill(section.text, 100), *tables])
