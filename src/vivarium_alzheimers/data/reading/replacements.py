"""Reads a user's table that stands in for a shipped one, such as a table of costs or earnings."""

import difflib
import math
import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

import pandas as pd

from vivarium_alzheimers.data import un
from vivarium_alzheimers.data.reading.age_groups import span_name, spans_of
from vivarium_alzheimers.data.reading.amounts import Money, Units
from vivarium_alzheimers.data.reading.files import Sheet, open_sheets
from vivarium_alzheimers.data.reading.header import first_rows, search_limit
from vivarium_alzheimers.data.reading.headings import is_footnote, role_of
from vivarium_alzheimers.data.reading.labels import BOTH, letter, to_age, to_sex, with_end, words
from vivarium_alzheimers.data.reading.layout import Layout
from vivarium_alzheimers.data.reading.magnitudes import question_magnitudes
from vivarium_alzheimers.data.reading.numbers import decimal_mark, is_number, to_number
from vivarium_alzheimers.data.reading.request import Request, grouped, some_of
from vivarium_alzheimers.data.reading.table import Table, stated_tables

_AGES = ("age_start", "age_end")
_OPEN_LABELS = {"country", "award"}
"""A user may add to these. Components know the other labels by name, and would ignore a new one."""
_UNIT_IN_BRACKETS = re.compile(r"\s*\([^()]*(?:[%£$€¥]|\bper\b|\b[A-Z]{3}\b|thousand|000)[^()]*\)")
_OF_VALUES = re.compile(r"\b(costs?|amounts?|fees?|prices?|earnings|share|prevalence|rate)\b")
_OF_UNITS = ("currency", "period", "frequency", "basis", "multiplier", "scale")
_OPTIONS_FOR_RATES = ("location", "sex", "year", "values", "measure", "incidence_among", "cause")

Rows = list[dict[str, Any]]
Known = dict[str, list[Any]]
"""The labels that each column of text can hold."""


def read_replacement(
    request: Request,
    shipped: pd.DataFrame,
    unit: str,
    location: str = "",
    money: Money | None = None,
    trust: bool = False,
) -> tuple[pd.DataFrame, bool]:
    """The shipped table with the user's rows in it, and whether they replaced all of it.

    `location` is the artifact's, which can stand as a country even if it is a region. `money` is
    for a table of amounts, and `trust` accepts values that are far from the shipped ones.
    """
    request.shipped_columns = tuple(shipped.columns)
    for name in (name for name in _OPTIONS_FOR_RATES if getattr(request.options, name)):
        request.note(f"The option {name} has no effect on this kind of table.")
    labels = [name for name in shipped.columns if name != "value"]
    texts = [name for name in labels if not pd.api.types.is_numeric_dtype(shipped[name])]
    known = {name: list(shipped[name].unique()) for name in texts}
    with open_sheets(request) as sheets:
        tables = stated_tables(request, sheets, (*labels, *["age"] * ("age_start" in labels)))
        if not tables:
            tables = [t for sheet in sheets if (t := _guess(request, sheet, labels, known))]
            if not tables:
                needed = ", ".join(shipped.columns)
                raise request.refusal(
                    f"the table needs the columns {needed}.{search_limit(sheets)}"
                )
            if len(tables) > 1:
                names = (table.sheet.name for table in tables[:4])
                raise request.refusal(f"several sheets fit. Give {request.flag('sheet', *names)}.")
        rows = [r for table in tables for r in _rows(table, labels, known, location, money, trust)]
    if not rows:
        raise request.refusal("the table has no rows. Fill it in.")
    _check_values(request, rows, shipped, unit)
    _check_new_countries(request, rows, shipped)

    kept, new = [], []
    given = grouped(rows, lambda row: tuple(str(row[name]) for name in texts))
    for group in given.values():
        new += _in_order(request, group, labels)
    question_magnitudes(request, new, shipped, money.levels if money else [1.0], trust)
    for row in _without_superseded_awards(request, rows, shipped).to_dict("records"):
        kept += _not_replaced(row, given.get(tuple(str(row[name]) for name in texts)))
    table = pd.DataFrame(new + kept)[shipped.columns]
    order = {name: {value: n for n, value in enumerate(known[name])} for name in texts}
    table = table.sort_values(
        [*texts, *(name for name in labels if name not in texts)],
        key=lambda column: column.map(order[column.name]) if column.name in order else column,
    )
    whole = {n: int for n in labels if shipped[n].dtype.kind == "i" and table[n].mod(1).eq(0).all()}
    return table.astype(whole).reset_index(drop=True), not kept


def _name(text: object) -> str:
    return "" if pd.isna(text) else " ".join(words(str(text).lower()))


def _matches(name: str, text: str, known: list[Any]) -> list[Any]:
    """The shipped labels that a cell stands for: `both` is each sex."""
    if name == "sex" and (sex := to_sex(text)):
        same = [value for value in known if to_sex(str(value)) == sex]
        return same or (known if sex == BOTH else [])
    same = [value for value in known if _name(value) == _name(text)]
    if not same and name != "country" and (bare := _UNIT_IN_BRACKETS.sub("", text)) != text:
        return _matches(name, bare, known)
    if name == "country" and not same:
        return [value for value in known if value == un.known_country(text)]
    return same


def _new_label(
    request: Request,
    name: str,
    text: str,
    known: list[Any],
    shipped: list[Any],
    location: str,
    place: str,
) -> str:
    if name not in _OPEN_LABELS:
        raise request.refusal(f"{text!r} is not one of {some_of(known, 20)}.", place)
    label: str | None = _name(text).replace(" ", "_")
    # Awards that the user adds may be as alike as grade_1 and grade_2.
    near = difflib.get_close_matches(label or "", shipped, n=1, cutoff=0.9)
    mend = f"Did you mean {near[0]}?" if near else "Give it a name."
    if name == "country":
        label = location if _name(text) == _name(location) else un.known_country(text)
        mend = "Give a country's name or ISO code, the artifact's location, or elsewhere."
    if not label or (near and name != "country"):
        raise request.refusal(f"{text!r} is not a known {name}. {mend}", place)
    known.append(label)
    request.note(f"The {name} {label} is added.")
    return label


def _check_new_countries(request: Request, rows: Rows, shipped: pd.DataFrame) -> None:
    """A new country has no shipped rows to fall back on, but for risk factors."""
    if "country" not in shipped or "factor" in shipped:
        return
    others = shipped.columns.difference(["country", "value"])
    for country, given in grouped(rows, lambda row: row["country"]).items():
        for name in others if country not in set(shipped.country) else ():
            if lacking := sorted(set(shipped[name]) - {row[name] for row in given}):
                problem = f"{country} has no row for the {name} {some_of(lacking)}. Add it."
                raise request.refusal(problem, given[0]["place"])


def _without_superseded_awards(request: Request, rows: Rows, shipped: pd.DataFrame) -> pd.DataFrame:
    """A benefit's awards are summed, so new ones must not be paid on top of the shipped ones."""
    if "award" not in shipped:
        return shipped
    usual = set(zip(shipped.benefit, shipped.award, strict=True))
    renewed = {row["benefit"] for row in rows if (row["benefit"], row["award"]) not in usual}
    if renewed:
        request.note(f"With new awards, no shipped row is kept for {some_of(sorted(renewed))}.")
    return shipped[~shipped.benefit.isin(renewed)]


def _guess(request: Request, sheet: Sheet, labels: list[str], known: Known) -> Table | None:
    for separator in sheet.splittings:
        for number, cells in first_rows(sheet, separator):
            if found := _columns(request, cells, labels, known):
                columns = {name: f"${letter(index)}" for name, index in found[0].items()}
                content = {"header_rows": number, "separator": separator, "columns": columns}
                content["value"] = [f"${letter(index)}" for index in found[1]]
                used = {*found[0].values(), *found[1]}
                used |= {index for index, cell in enumerate(cells) if _is_of_units(cell)}
                if rest := some_of(c for i, c in enumerate(cells) if c and i not in used):
                    request.note(f"These columns are not used: {rest}.")
                return Table(request, sheet, Layout.checked(content, str(request.path)))
    return None


def _is_of_units(heading: str) -> bool:
    return _name(heading) in _OF_UNITS or (role_of(heading) or ("",))[0] == "unit"


def _columns(
    request: Request, cells: list[str], labels: list[str], known: Known
) -> tuple[dict[str, int], list[int]] | None:
    """Those of labels, and those of values, if this row is the header."""
    aliases = {"age": "age_start", "age_end": "age_end", "sex": "sex"}
    by_name = {_name(label): label for label in labels}
    found, rest = {}, []
    for index, cell in enumerate(cells):
        label = by_name.get(_name(cell)) or aliases.get((role_of(cell) or ("",))[0])
        if label in labels and label not in found:
            found[label] = index
        elif cell.strip() and not _is_of_units(cell):
            rest.append(index)
    lacking = [label for label in labels if label not in found and label != "age_end"]
    if not lacking:
        wanted = _name(request.options.column or "value")
        named = [index for index in rest if f"{_name(cells[index])} ".startswith(f"{wanted} ")]
        amounts = [index for index in rest if _OF_VALUES.search(_name(cells[index]))]
        chosen = named or ([] if request.options.column else amounts or rest)
        return (found, chosen) if len(chosen) == 1 else None
    if len(lacking) == 1 and (spread := lacking[0]) in known and found:
        across = [i for i in rest if len(_matches(spread, cells[i], known[spread])) == 1]
        return (found, across) if across else None
    return None


def _rows(
    table: Table, labels: list[str], known: Known, location: str, money: Money | None, trust: bool
) -> Iterator[dict[str, Any]]:
    request, (body, footnotes) = table.request, _body_and_notes(table)
    units = Units(table, footnotes, money, trust)
    beside = [index for index, heading in enumerate(table.names) if _is_of_units(heading)]
    labelled = [at[0] for name, at in table.roles.items() if name in known]
    numeric = [at[0] for name, at in table.roles.items() if name not in (*known, *_AGES, "age")]
    texts = [
        (cells[index], table.sheet.place(number, table.names[index]))
        for number, cells in body.items()
        for index in (*(column.index for column in table.columns), *numeric)
    ]
    decimal = decimal_mark(request, texts, table.separator)

    at_first = {name: list(values) for name, values in known.items()}

    def choices(name: str, text: str, place: str, end: str | None) -> list[Any]:
        if name in known:
            found = _matches(name, text, known[name])
            return found or [
                _new_label(request, name, text, known[name], at_first[name], location, place)
            ]
        if name != "age_start":
            return [to_number(request, text, place, decimal)]
        age = to_age(text)
        if not (age := age if age is None or end is None else with_end(age, end)):
            raise request.refusal(f"{text!r} does not start an age group. Write 80-84.", place)
        return [age.ended(table.layout.age_ends)]

    for (number, cells), column in product(body.items(), table.columns):
        place, text = table.sheet.place(number, column.name), cells[column.index]
        facts = column.facts.over(table.facts)
        rows: Rows = [{"place": place, "heading": column.name}]
        given = facts.stated() | {role: table.label(role, cells) for role in table.roles}
        given |= {"age_start": given["age"]} if "age" in given else {}
        for name in (name for name in labels if name != "age_end"):
            # A label that has no column runs across the headings.
            label, where = given.get(name, column.name), table.sheet.place(number, name)
            found = choices(name, label, where, given.get("age_end"))
            rows = [row | {name: choice} for row in rows for choice in found]
        said = [f"per {c}" if is_number(c) and c != "1" else c for c in (cells[i] for i in beside)]
        said += [unit for index in labelled for unit in _UNIT_IN_BRACKETS.findall(cells[index])]
        factor = units.factor(column, text, said, place, rows[0].get("measure") in _AGES)
        # Dividing keeps 30% at exactly 0.3.
        value = to_number(request, text, place, decimal)
        value = value / round(1 / factor, 9) if factor < 1 else value * factor
        yield from (row | {"value": value, "scaled_by": factor} for row in rows)


def _body_and_notes(table: Table) -> tuple[dict[int, list[str]], list[str]]:
    body, notes = {}, []
    for cells in table.above[:-1] if not table.request.options.layout else ():
        if any(map(is_number, cells[1:])):
            table.request.note(f"A row above the header ({some_of(cells)}) is left out.")
    for number, cells in table.lines():
        filled = [cell.strip() for cell in cells if cell.strip()]
        if not filled or not table.is_wanted(cells):
            continue
        is_starred = filled[0].startswith("*") and is_number(filled[-1])
        if (is_footnote(filled[0]) and not is_starred) or (
            len(filled) == 1 and len(words(filled[0])) > 3
        ):
            place, text = table.sheet.place(number), some_of(filled)
            table.request.note(f"{place} ({text}) is taken for a note, and is left out.")
            notes.append(" ".join(filled))
            continue
        table.check_width(number, cells)
        body[number] = cells
    return body, notes


def _check_values(request: Request, rows: Rows, shipped: pd.DataFrame, unit: str) -> None:
    is_share = re.search("proportion|probability|share", unit) and shipped.value.max() <= 1
    may_be_negative, may_be_missing = shipped.value.min() < 0, shipped.value.isna().any()
    for row in rows:
        value, problem = row["value"], ""
        if math.isnan(value) and not may_be_missing:
            problem = "the value is missing. Fill it in."
        elif value < 0 and not may_be_negative:
            problem = f"{value:g} is negative. Correct the cell."
        elif value > 1 and is_share:
            problem = f"{value:g} is over 1, as no {unit} can be. Is it {request.flag('per', 100)}?"
        if problem:
            raise request.refusal(problem, row["place"])


def _in_order(request: Request, rows: Rows, labels: list[str]) -> Rows:
    """The rows of one set of text labels, with their ages worked out and checked."""
    if "age_start" in labels:
        spans = spans_of({row["age_start"] for row in rows})
        for row in rows:
            row["age_start"], row["age_end"] = spans[row["age_start"]]
    others = [name for name in labels if name not in _AGES]
    for series in grouped(rows, lambda row: tuple(str(row[name]) for name in others)).values():
        series.sort(key=lambda row: row.get("age_start", 0))
        for earlier, row in pairwise(series):
            end, start = earlier.get("age_end", 1), row.get("age_start", 0)
            if start < end:
                problem = f"the row duplicates or overlaps {earlier['place']}. Remove one of them."
                raise request.refusal(problem, row["place"])
            if start > end:
                problem = f"the ages have a gap at {span_name((end, start))}. Add that group."
                raise request.refusal(problem, row["place"])
    return rows


def _not_replaced(row: dict[str, Any], given: Rows | None) -> Rows:
    """What is left of a shipped row beside the user's rows with the same text labels."""
    if not given:
        return [row]
    if "age_start" not in row:
        return []
    first, last = min(r["age_start"] for r in given), max(r["age_end"] for r in given)
    parts = (
        row | {"age_end": min(row["age_end"], first)},
        row | {"age_start": max(row["age_start"], last)},
    )
    return [part for part in parts if part["age_start"] < part["age_end"]]
