"""What `alzsim areas` gives: its files, its page and the text that the terminal shows."""

import textwrap
from pathlib import Path

import pandas as pd

from vivarium_alzheimers.analysis.areas.figures import FIGURES, PARTS
from vivarium_alzheimers.analysis.areas.findings import AreaFindings
from vivarium_alzheimers.analysis.areas.projection import STATISTICS
from vivarium_alzheimers.analysis.report import places
from vivarium_alzheimers.analysis.report.maps import drawing
from vivarium_alzheimers.analysis.report.places import Lines, Place
from vivarium_alzheimers.analysis.report.workbook import write_sheets
from vivarium_alzheimers.analysis.summary import write_csv, write_long_csv
from vivarium_alzheimers.files import drafts_for
from vivarium_alzheimers.notes import for_terminal

PAGE = "report.html"
_MOST_YEARS_ON_A_PAGE = 11


def write_outputs(found: AreaFindings, folder: Path) -> None:
    with drafts_for(folder) as drafts:
        write_long_csv(found.projection.summary_parts(), drafts / "areas.csv")
        tables = _small_tables(found)
        for name, table in tables.items():
            write_csv(table, drafts / f"{name}.csv")
        sheets = {"about": _about(found), **tables, **_by_year(found)}
        write_sheets(sheets, drafts / "results.xlsx")
        _write_page(found, drafts / PAGE)


def terminal_text(found: AreaFindings) -> str:
    parts = [
        textwrap.fill(found.answer, 100),
        places.printed(found.columns, found.labels, found.order, "areas"),
        for_terminal(found.notes, f"{PAGE}, or .assumptions in Python", ["icer"]),
    ]
    return "\n\n".join(parts)


def _small_tables(found: AreaFindings) -> dict[str, pd.DataFrame]:
    tables = {"overview": found.overview}
    if found.left_out:
        tables["left_out"] = pd.DataFrame(found.left_out.items(), columns=["area", "reason"])
    if found.diagnoses:
        areas = found.projection.areas[["area", "code"]]
        tables["recorded"] = areas.join(found.diagnoses.table, how="inner")
        tables["unmatched"] = found.diagnoses.unmatched
    return tables


def _label(found: AreaFindings, figure: str) -> str:
    label = FIGURES[figure].label
    is_priced = FIGURES[figure].is_money and figure not in PARTS
    return f"{label} ({found.money})" if is_priced else label.replace("dementia", found.disease)


def _about(found: AreaFindings) -> pd.DataFrame:
    details = found.projection.details
    rows = [
        ("Answer", found.answer),
        ("Rates of", details["location"]),
        ("Scenario", details["scenario"]),
        ("Figures", f"Of people{found.aged} with {found.disease}, on average over each year"),
        ("Money", f"{found.money}, a year, not discounted"),
        *((f"Sheet {name}", _label(found, name)) for name in found.projection.figures),
        *(("Note", note.text) for note in found.notes),
        *((source["title"], source["source"]) for source in details["sources"]),
        ("Command", found.command),
    ]
    return pd.DataFrame(rows, columns=["item", "text"])


def _by_year(found: AreaFindings) -> dict[str, pd.DataFrame]:
    """A sheet for each figure, with a column for each year, and then those of any limits."""
    projection, sheets = found.projection, {}
    for name, values in projection.figures.items():
        columns = {
            f"{year} {statistic}".removesuffix(" mean"): values[:, projection.years.index(year), at]
            for at, statistic in enumerate(STATISTICS[: values.shape[-1]])
            for year in (_page_years(found.years) if at else found.years)
        }
        sheets[name] = projection.areas[["area", "code"]].join(pd.DataFrame(columns))
    return sheets


def _page_years(years: list[int], most: int = _MOST_YEARS_ON_A_PAGE) -> list[int]:
    """The first and the last, with round ones between."""
    for step in (1, 2, 5, 10, 20, 50):
        chosen = sorted({years[0], *(year for year in years if year % step == 0), years[-1]})
        if len(chosen) <= most:
            break
    return chosen


def _places(found: AreaFindings) -> list[Place]:
    shown = []
    for label, area in zip(found.labels, found.overview.itertuples(), strict=True):
        notes = []
        if area.factor != 1 and pd.notna(area.factor):
            notes.append(f"Its risk is set at {area.factor:.3g} times the country's.")
        if pd.notna(recorded := getattr(area, "recorded", None)):
            share = area.recorded_share
            of = f", or {share:.0%} of the {area.expected:,.0f} expected" if pd.notna(share) else ""
            notes.append(f"It has {recorded:,.0f} recorded diagnoses{of}.")
        shown.append(Place(label, area.code, notes))
    return shown


def _write_page(found: AreaFindings, path: Path) -> None:
    projection, years = found.projection, _page_years(found.years)
    at = [projection.years.index(year) for year in years]
    figures = {name: values[:, at] for name, values in projection.figures.items()}

    def labelled(*names: str) -> dict[str, str]:
        return {name: FIGURES[name].label for name in names if name in figures}

    kinds = labelled("healthcare", "social_care", "unpaid_care") or labelled("cost")
    people = labelled("people", "care_homes") | {"people": "All"}
    charts = [
        Lines(f"People with {found.disease}", f"People{found.aged}", people),
        Lines("Cost of care", f"A year, in {found.money}", kinds),
    ]
    places.write_page(
        "areas.html.jinja",
        path,
        _places(found),
        found.order,
        found.columns,
        years,
        figures,
        [chart for chart in charts if chart.series],
        found=found,
        command=found.command,
        details=projection.details,
        table_years=_page_years(years, 6),
        table_rows=[(name, _label(found, name), name in PARTS) for name in figures],
        map=drawing(found.shapes) if found.shapes else None,
    )
