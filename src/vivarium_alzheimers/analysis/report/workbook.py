"""results.xlsx: the report's tables by year, age and sex."""

from pathlib import Path

import pandas as pd
import xlsxwriter

from vivarium_alzheimers.analysis.all_dementia import in_dementia
from vivarium_alzheimers.analysis.measures import MEASURES, STRATA
from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.analysis.report.sections import AVERAGE
from vivarium_alzheimers.analysis.results import first_age
from vivarium_alzheimers.analysis.summary import summarise

_KEYS = ["scenario", "year", *STRATA]
_ALL = "all_"
_MOST_ROWS = 1_048_575


def write_workbook(found: Findings, path: Path) -> None:
    means = summarise(found.comparison.means_by_stratum)
    by_measure = {
        str(name): _by_category(rows) for name, rows in means.groupby("measure", sort=False)
    }
    if "people" in by_measure:
        by_measure["people"] = _by_category(summarise(found.comparison.people_by_stratum))
    of_all = {}
    if both := found.all_dementia:
        strata = {s: in_dementia(rows) for s, rows in both.comparison.means_by_stratum.items()}
        for name, rows in summarise(strata).groupby("measure", sort=False):
            of_all[f"{_ALL}{name}"] = _by_category(rows)
    sheets = {"about": _about(found, [*of_all, *by_measure])}
    # A sheet's name has at most 31 characters.
    sheets |= {name[:31]: table for name, table in found.all_dementia_tables.items()}
    sheets |= {**of_all, "summary": summarise(found.draws)}
    write_sheets({**sheets, **found.scenarios.tables, **by_measure}, path)


def write_sheets(sheets: dict[str, pd.DataFrame], path: Path) -> None:
    with path.open("wb") as file, xlsxwriter.Workbook(file) as book:
        for name, table in sheets.items():
            for part, first in enumerate(range(0, max(len(table), 1), _MOST_ROWS), start=1):
                title = name if part == 1 else f"{name}_{part}"
                _write_sheet(book, title, table.iloc[first : first + _MOST_ROWS])


def _by_category(rows: pd.DataFrame) -> pd.DataFrame:
    """A column for each category. A cell with no row holds nobody."""
    statistics = ["mean", "lower", "upper"] if rows.lower.notna().any() else ["mean"]
    categories = list(rows.category.unique())
    rows = rows.astype(dict.fromkeys(STRATA, str))
    table = rows.set_index([*_KEYS, "category"])[statistics].unstack(fill_value=0.0)
    columns = [(statistic, category) for category in categories for statistic in statistics]
    names = [category if s == "mean" else f"{category}_{s}" for s, category in columns]
    table = table[columns].set_axis(names, axis=1).reset_index()
    ages = table.age_group.map(first_age)
    return table.assign(age=ages).sort_values([*_KEYS[:-1], "age"]).drop(columns="age")


def _about(found: Findings, measures: list[str]) -> pd.DataFrame:
    def unit(sheet: str) -> str:
        measure = sheet.removeprefix(_ALL)
        whose = "AD alone" if sheet == measure else "All dementia"
        if MEASURES[measure].is_average:
            return f"{AVERAGE}. {whose}"
        return f"{found.unit(measure) or 'Total'} in the year, not discounted. {whose}"

    rows = [
        ("Location", found.details["location"]),
        (
            "Causes",
            f"Sheets named {_ALL}… count any dementia, and the rest AD alone.",
        ),
        ("Draws", found.about_intervals),
        *((f"Sheet {measure}", unit(measure)) for measure in measures),
        *(("Assumption", note.text) for note in found.assumptions),
        *(("Note", note.text) for note in found.scenarios.notes),
        *((source["title"], source["source"]) for source in found.details["sources"]),
        ("Command", found.command),
    ]
    return pd.DataFrame(rows, columns=["item", "text"])


def _write_sheet(book: xlsxwriter.Workbook, name: str, table: pd.DataFrame) -> None:
    """Text is written as text, so that a name such as `=1+1` never becomes a formula."""
    sheet = book.add_worksheet(name)
    heading, figure = book.add_format({"bold": True}), book.add_format({"num_format": "#,##0.00"})
    for place, (title, column) in enumerate(table.items()):
        is_number = pd.api.types.is_numeric_dtype(column) and column.dtype != bool
        longest = 16 if is_number else max(map(len, map(str, column.unique())), default=0)
        width = min(max(longest, len(str(title))) + 3, 100)
        sheet.set_column(place, place, width, figure if column.dtype.kind == "f" else None)
        sheet.write_string(0, place, str(title), heading)
        finite = column.abs().ne(float("inf")) if is_number else True
        cells = zip(column.tolist(), (column.notna() & finite).tolist(), strict=True)
        for row, (value, is_given) in enumerate(cells, start=1):
            if is_given and is_number:
                sheet.write_number(row, place, value)
            elif is_given:
                sheet.write_string(row, place, str(value))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
