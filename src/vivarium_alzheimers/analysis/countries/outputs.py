"""What `alzsim countries` gives: its files, its page and the text that the terminal shows."""

import math
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.countries.overview import EVIDENCE_NAMES, TOTAL, Overview
from vivarium_alzheimers.analysis.headline import rounded
from vivarium_alzheimers.analysis.report import places
from vivarium_alzheimers.analysis.report.findings import FEW_SIMULANTS, plain_name
from vivarium_alzheimers.analysis.report.places import Column, Lines, Place
from vivarium_alzheimers.analysis.summary import write_csv
from vivarium_alzheimers.equations.money import PRICE_YEAR
from vivarium_alzheimers.files import drafts_for
from vivarium_alzheimers.notes import Note, by_importance, for_terminal
from vivarium_alzheimers.run_details import notes_of
from vivarium_alzheimers.vocabulary import INTERVENTIONS, UNPAID_CARE

PAGE, FAILED = "report.html", "failed.csv"


def write_outputs(overview: Overview, folder: Path) -> None:
    """Earlier ones are replaced only when all the new ones are whole."""
    with drafts_for(folder) as drafts:
        write_csv(overview.table, drafts / "countries.csv")
        if both := overview.all_dementia:
            write_csv(both.table, drafts / "all_dementia.csv")
        if overview.years:
            headlines = overview.headlines
            if both:
                figures = both.headlines.filter(regex="^(dementia|growth|cost|spending)")
                figures = figures.rename(columns=lambda name: name.removeprefix("dementia_"))
                headlines = headlines.join(figures.add_prefix("all_dementia_"))
            write_csv(headlines.reset_index(), drafts / "overview.csv")
        if overview.failures:
            failed = pd.DataFrame(overview.failures.items(), columns=["location", "reason"])
            write_csv(failed, drafts / FAILED)
        _write_page(overview, drafts / PAGE)
    if not overview.failures:
        (folder / FAILED).unlink(missing_ok=True)


def terminal_text(overview: Overview) -> str:
    notes, columns = for_terminal(_notes(overview), PAGE), _columns(overview)
    if not columns:
        return notes
    table = places.printed(
        columns, [*overview.results, TOTAL], _largest_first(overview), "countries"
    )
    opening = textwrap.fill(f"{_opening(overview)} Scenario: {overview.details['scenario']}.", 100)
    return f"{opening}\n\n{table}\n\n{notes}"


def _columns(overview: Overview) -> list[Column]:
    """Those that have any figure."""
    if not overview.years:
        return []
    (first, last), table = overview.span, overview.leading.headlines
    whose = "All dementia" if overview.all_dementia else "AD dementia"
    columns = [
        Column(f"{whose}, {first}", table.dementia_first_year, rounded),
        Column(f"In {last}", table.dementia_last_year, rounded),
        Column("Growth", table.growth, "{:+,.0%}".format),
        Column(f"Cost, {first}", table.cost_first_year, rounded),
        Column("Of GDP", table.cost_share_of_gdp, "{:.2%}".format),
        Column("Spent, of GDP", table.spending_share_of_gdp, "{:.2%}".format),
        Column("Evidence", table.evidence.map(EVIDENCE_NAMES), str),
    ]
    if overview.all_dementia:
        columns.insert(3, Column(f"AD, {first}", overview.headlines.dementia_first_year, rounded))
    if first == last:
        del columns[1:3]
    return [column for column in columns if column.values.notna().any()]


def _largest_first(overview: Overview) -> list[int]:
    if not overview.years:
        return list(range(len(overview.results)))
    return np.argsort(
        -overview.leading.headlines.dementia_first_year.to_numpy()[:-1], kind="stable"
    ).tolist()


def _notes(overview: Overview) -> list[Note]:
    """What a reader of the table must know. Each country's own notes are on the page."""
    size, results = overview.details["population_size"], overview.results.values()
    kinds = [(result.details.get("evidence") or {}).get("kind") for result in results]
    intervals = "There is no interval: for one, add --draws 60."
    if overview.draw_count:
        intervals = (
            f"The 95% intervals come from {overview.draw_count} draws. The total is summed within "
            "each draw, in which countries that borrow their rates are high or low together."
        )
    notes = [
        Note(overview.what_total_lacks, "warning", "major"),
        Note(
            "AD is Alzheimer's disease. Countries' surveys differ in method, so differences "
            "between countries are partly of definition.",
            "method",
        ),
        Note(_about_cost(overview), "method", "major", "cost"),
        *(n for n in notes_of(overview.details) if (n.about, n.weight) == ("scenario", "major")),
        Note(
            f"Each country is one run of {size:,} simulants"
            f"{', so its figures are largely chance' if size < FEW_SIMULANTS else ''}. {intervals}",
            "warning",
        ),
    ]
    if not overview.years:
        text = "The run has no whole calendar year: see countries.csv."
        notes.append(Note(text, "warning", "major"))
    if borrowers := kinds.count("borrowed"):
        text = f"{borrowers} of {len(kinds)} countries borrow their rates of dementia."
        notes.append(Note(text, "borrowed", "major"))
    return by_importance(note for note in notes if note.text)


def _about_cost(overview: Overview) -> str:
    rows = overview.leading.table
    stages, kinds = (set(rows.category[rows.measure == name]) for name in ("people", "cost"))
    if not kinds:
        return ""
    who = "mild cognitive impairment (MCI) or dementia" if "mci" in stages else "dementia"
    who = "any dementia" if overview.all_dementia else f"{who} from AD"
    unpriced = sum(bool(result.details.get("unpriced")) for result in overview.results.values())
    parts = {
        f"Cost is in {overview.unit}, for the care of people with {who}.": True,
        "It includes the scenario's tests and treatments.": INTERVENTIONS in kinds and not unpriced,
        f"In {unpriced} of {len(overview.results)} countries it leaves out tests, treatment or "
        "prevention that have no price there.": unpriced,
        "Spent is cost without the value of unpaid care.": UNPAID_CARE in kinds,
        f"GDP is that of {PRICE_YEAR}.": True,
    }
    return " ".join(text for text, applies in parts.items() if applies)


def _write_page(overview: Overview, path: Path) -> None:
    every = pd.MultiIndex.from_product([[*overview.results, TOTAL], overview.years])
    shown = {
        "people_by_cause": ("People with any dementia", "People"),
        "people": ("People with symptoms of AD", "People"),
        "cost": ("Cost of care", f"A year, in {overview.unit}"),
    }
    statistics = ["mean", "lower", "upper"] if overview.draw_count else ["mean"]
    figures, charts = {}, []
    for measure, (title, unit) in shown.items():
        source = overview if measure == "people" else overview.leading
        tables = [source.yearly(measure, statistic).reindex(every) for statistic in statistics]
        names = tables[0].filter(["dementia", "mci"]) if measure == "people" else tables[0]
        if not names.empty:
            charts.append(Lines(title, unit, {name: plain_name(name) for name in names}))
            for name in names:
                values = np.column_stack([table[name] for table in tables])
                figures[name] = values.reshape(-1, len(overview.years), len(statistics))
    countries = [
        Place(name, notes=r.details["assumptions"]) for name, r in overview.results.items()
    ]
    places.write_page(
        "countries.html.jinja",
        path,
        [*countries, Place(TOTAL)],
        _largest_first(overview),
        _columns(overview),
        overview.years,
        figures,
        charts,
        overview=overview,
        details=overview.details,
        command=overview.command,
        opening=_opening(overview),
        notes=[note for note in _notes(overview) if note.text != overview.what_total_lacks],
    )


def _opening(overview: Overview) -> str:
    if not overview.years or math.isnan(overview.headlines.dementia_first_year[TOTAL]):
        return ""
    (first, last), total = overview.span, overview.leading.headlines.loc[TOTAL]
    names = list(overview.results)
    where = f"these {len(names)} countries" if names[1:] else names[0]

    def said(figure: str, noun: str = "") -> str:
        mean, *limits = map(rounded, total.filter(like=figure))
        return f"{mean}{noun}" + (f" (95% interval {' to '.join(limits)})" if limits else "")

    what = "dementia" if overview.all_dementia else "AD dementia"
    text = f"In {where}, {said('dementia_first_year', ' people')} have {what} in {first}"
    text += f", and {said('dementia_last_year')} in {last}." if last > first else "."
    if overview.all_dementia:
        of_ad = rounded(overview.headlines.dementia_first_year[TOTAL])
        text += f" In {first}, {of_ad} of them have Alzheimer's disease (AD)."
    return text
