"""What `alzsim countries` gives: its files, its page and the text that the terminal shows."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from vivarium_alzheimers.analysis.countries.overview import EVIDENCE_NAMES, TOTAL, Overview
from vivarium_alzheimers.analysis.headline import rounded
from vivarium_alzheimers.analysis.report.charts import Chart, lines
from vivarium_alzheimers.analysis.report.findings import FEW_SIMULANTS, plain_name
from vivarium_alzheimers.analysis.report.page import render
from vivarium_alzheimers.analysis.summary import write_csv
from vivarium_alzheimers.equations.money import PRICE_YEAR
from vivarium_alzheimers.files import drafts_for
from vivarium_alzheimers.notes import Note, by_importance, for_terminal
from vivarium_alzheimers.run_details import notes_of
from vivarium_alzheimers.vocabulary import INTERVENTIONS, UNPAID_CARE

PAGE, FAILED = "report.html", "failed.csv"
PRINTED_COUNTRIES = 20


class _Column(NamedTuple):
    heading: str
    values: pd.Series
    shown: Callable[[Any], str]

    @property
    def texts(self) -> pd.Series:
        return self.values.map(lambda value: "" if pd.isna(value) else self.shown(value))


def write_outputs(overview: Overview, folder: Path) -> None:
    """Earlier ones are replaced only when all the new ones are whole."""
    with drafts_for(folder) as drafts:
        write_csv(overview.table, drafts / "countries.csv")
        if overview.years:
            write_csv(overview.headlines.reset_index(), drafts / "overview.csv")
        if overview.failures:
            failed = pd.DataFrame(overview.failures.items(), columns=["location", "reason"])
            write_csv(failed, drafts / FAILED)
        _write_page(overview, drafts / PAGE)
    if not overview.failures:
        (folder / FAILED).unlink(missing_ok=True)


def terminal_text(overview: Overview) -> str:
    notes = [for_terminal(_notes(overview), PAGE)]
    order = _largest_first(overview)
    if len(order) > PRINTED_COUNTRIES:
        notes.insert(0, f"These are the {PRINTED_COUNTRIES} largest of {len(order)} countries.")
    table = pd.DataFrame({column.heading: column.texts for column in _columns(overview)})
    if table.empty:
        return "\n".join(notes)
    table = table.loc[[*order[:PRINTED_COUNTRIES], TOTAL]].rename_axis(None)
    return "\n".join([f"Scenario: {overview.details['scenario']}", table.to_string(), "", *notes])


def _columns(overview: Overview) -> list[_Column]:
    """Those that have any figure."""
    if not overview.years:
        return []
    (first, last), table = overview.span, overview.headlines
    columns = [
        _Column(f"Dementia, {first}", table.dementia_first_year, rounded),
        _Column(f"In {last}", table.dementia_last_year, rounded),
        _Column("Growth", table.growth, "{:+,.0%}".format),
        _Column(f"Cost, {first}", table.cost_first_year, rounded),
        _Column("Of GDP", table.cost_share_of_gdp, "{:.2%}".format),
        _Column("Spent, of GDP", table.spending_share_of_gdp, "{:.2%}".format),
        _Column("Evidence", table.evidence.map(EVIDENCE_NAMES), str),
    ]
    if first == last:
        del columns[1:3]
    return [column for column in columns if column.values.notna().any()]


def _largest_first(overview: Overview) -> list[str]:
    if not overview.years:
        return list(overview.results)
    people = overview.headlines.dementia_first_year.drop(TOTAL)
    return people.sort_values(ascending=False, kind="stable").index.tolist()


def _notes(overview: Overview) -> list[Note]:
    """What a reader of the table must know. Each country's own notes are on the page."""
    size, results = overview.details["population_size"], overview.results.values()
    kinds = [(result.details.get("evidence") or {}).get("kind") for result in results]
    notes = [
        Note(overview.what_total_lacks, "warning", "major"),
        Note(
            "Dementia is that from Alzheimer's disease (AD). Countries' surveys differ in method, "
            "so differences between countries are partly of definition.",
            "method",
        ),
        Note(_about_cost(overview), "method", "major", "cost"),
        *(n for n in notes_of(overview.details) if (n.about, n.weight) == ("scenario", "major")),
        Note(
            f"Each country is one run of {size:,} simulants"
            f"{', so its figures are largely chance' if size < FEW_SIMULANTS else ''}, with no "
            "interval. For one, use alzsim run -l COUNTRY --draws 60.",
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
    rows = overview.table
    stages, kinds = (set(rows.category[rows.measure == name]) for name in ("people", "cost"))
    if not kinds:
        return ""
    who = "mild cognitive impairment (MCI) or dementia" if "mci" in stages else "dementia"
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
    columns, order = _columns(overview), _largest_first(overview)
    texts = [column.texts for column in columns]
    cells = {
        name: [
            (text[name], _sort_key(c.values[name])) for c, text in zip(columns, texts, strict=True)
        ]
        for name in [TOTAL, *order]
    }
    people, cost = overview.yearly("people"), overview.yearly("cost")
    charts = {name: _charts(name, people, cost, overview.unit) for name in cells}
    assumptions = {name: result.details["assumptions"] for name, result in overview.results.items()}
    places = {
        name: {
            "charts": [
                {"title": c.title, "unit": c.unit, "data": c.traces, "layout": c.layout}
                for c in charts[name]
            ],
            "notes": assumptions.get(name, []),
        }
        for name in cells
    }
    render(
        "countries.html.jinja",
        path,
        overview=overview,
        total=TOTAL,
        opening=_opening(overview),
        headings=[column.heading for column in columns],
        cells=cells,
        charts=charts[TOTAL],
        places=places,
        notes=[note for note in _notes(overview) if note.text != overview.what_total_lacks],
    )


def _opening(overview: Overview) -> str:
    if not overview.years or math.isnan(overview.headlines.dementia_first_year[TOTAL]):
        return ""
    (first, last), total = overview.span, overview.headlines.loc[TOTAL]
    names = list(overview.results)
    where = f"these {len(names)} countries" if names[1:] else names[0]
    text = f"In {where}, {rounded(total.dementia_first_year)} people have AD dementia in {first}"
    return text + (f", and {rounded(total.dementia_last_year)} in {last}." if last > first else ".")


def _charts(name: str, people: pd.DataFrame, cost: pd.DataFrame, money: str) -> list[Chart]:
    shown = [
        ("People with symptoms of AD", "People", people.filter(["dementia", "mci"])),
        ("Cost of care", f"A year, in {money}", cost),
    ]
    return [
        lines(title, unit, {plain_name(c): table[c].loc[name].to_frame(0) for c in table})
        for title, unit, table in shown
        if not table.empty and name in table.index.unique("location")
    ]


def _sort_key(value: Any) -> str:
    return "" if pd.isna(value) else str(value)
