"""The report's opening: the answer in plain words, and a few figures."""

import textwrap
from functools import partial

import pandas as pd

from vivarium_alzheimers.analysis.fiscal import describe_inc
from vivarium_alzheimers.analysis.headline import (
    ALL_DEMENTIA_ROWS,
    MAGNITUDES,
    cost_name,
    is_in_headline,
    rounded,
)
from vivarium_alzheimers.analysis.intervals import mean_and_limits, mean_of
from vivarium_alzheimers.analysis.report import money
from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.analysis.report.sections import Section, per_person
from vivarium_alzheimers.messages import listed
from vivarium_alzheimers.vocabulary import UNPAID_CARE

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
    both = found.all_dementia
    figures = _of_all_dementia(both) if both else {"People with AD dementia": dementia}
    if not both and is_in_headline(found.details, "people_by_setting"):
        figures["In residential care"] = found.yearly("people_by_setting", "residential")
    figures["People with MCI\nFrom AD"] = found.yearly("people", "mci")
    figures["People with preclinical AD"] = found.yearly("people", "bbbm")
    for row in amounts.values():
        about = ". ".join(filter(None, [found.unit(row.measure), row.meaning]))
        figures[f"{row.label}{row.period}{', AD alone' if both else ''}\n{about}"] = row.draws
    table = {
        label: {year: with_range(draws.loc[year]) for year in years}
        for label, draws in figures.items()
        if draws.any(axis=None)
    }

    def course(draws: pd.DataFrame) -> str:
        counts = [f"{in_words(mean_of(draws.loc[y]))} in {y}" for y in years]
        return listed(counts)

    sentences = []
    if both:
        everyone = both.yearly("people", "dementia")
        sentences.append(f"The number of people with dementia is about {course(everyone)}.")
        sentences.append(_about_all_dementia(both, first))
    elif dementia.any(axis=None):
        sentences.append(
            f"The number of people with Alzheimer's dementia is about {course(dementia)}."
        )
    if not both:
        sentences.append(money.sentences(found, amounts, first, in_words))
    elif "government" in amounts or found.categories("fiscal"):
        of_state = {name: row for name, row in amounts.items() if row.measure == "fiscal"}
        sentences.append(money.sentences(found, of_state, first, in_words, is_beside_all=True))
    return Section("", tables=[pd.DataFrame(table).T] if table else [], text=" ".join(sentences))


def _of_all_dementia(found: Findings) -> dict[str, pd.DataFrame]:
    figures = {}
    for label, (measure, categories) in ALL_DEMENTIA_ROWS.items():
        if is_in_headline(found.details, measure):
            name = f"Of them: {label.strip()}" if label.startswith(" ") else label
            figures[name] = found.yearly(measure, *categories)
    kinds = found.categories("dementia_cost")
    figures[f"Cost of all dementia a year\n{found.unit('cost')}"] = found.yearly("dementia_cost")
    for kind in kinds if len(kinds) > 1 else ():
        figures[f"Of that: {cost_name(kind)}"] = found.yearly("dementia_cost", kind)
    return figures


def _about_all_dementia(found: Findings, year: int) -> str:
    def amount(measure: str, *categories: str) -> str:
        return in_words(mean_of(found.yearly(measure, *categories).loc[year]))

    said = f"In {year}, {amount('people_by_cause', 'ad')} of them have Alzheimer's disease (AD)"
    if found.categories("people_by_diagnosis"):
        said += f", and {amount('people_by_diagnosis', 'diagnosed')} have a diagnosis of dementia"
    kinds, currency = found.categories("dementia_cost"), found.unit("cost").rpartition(", ")[0]
    paid = [kind for kind in kinds if kind != UNPAID_CARE]
    if paid and UNPAID_CARE in kinds:
        return (
            f"{said}. {currency} {amount('dementia_cost', *paid)} is spent on care for all "
            f"dementia, and families give unpaid care worth {currency} "
            f"{amount('dementia_cost', UNPAID_CARE)}."
        )
    if kinds:
        return f"{said}. Care for all dementia costs {currency} {amount('dementia_cost')}."
    return f"{said}."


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
