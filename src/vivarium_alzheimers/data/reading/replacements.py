"""Reads a user's table that stands in for a shipped one, such as a table of costs or earnings."""

import csv
import difflib
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any

import pandas as pd

from vivarium_alzheimers.data import un
from vivarium_alzheimers.data.reading.age_groups import span_name, spans_of
from vivarium_alzheimers.data.reading.figures import FOOTNOTE, HEAD_ROWS, with_end
from vivarium_alzheimers.data.reading.files import TYPED, Sheet, open_sheets
from vivarium_alzheimers.data.reading.headings import facts_in, role_of
from vivarium_alzheimers.data.reading.labels import BOTH, to_age, to_sex, words
from vivarium_alzheimers.data.reading.numbers import decimal_mark, is_number, to_number
from vivarium_alzheimers.data.reading.request import Request, some_of
from vivarium_alzheimers.data.reading.selection import grouped

_AGES = ("age_start", "age_end")
_OPEN_LABELS = {"country", "award"}
"""A user may add to these. Components know the other labels by name, and would ignore a new one."""


@dataclass(frozen=True)
class _Header:
    sheet: Sheet
    separator: str
    row: int
    names: list[str]
    labels: dict[str, int]
    """By the shipped table's column, the user's."""
    values: dict[int, dict[str, str]]
    """Each column of values, with the label that its heading stands for, if any."""


def read_replacement(
    request: Request, shipped: pd.DataFrame, unit: str, location: str = ""
) -> tuple[pd.DataFrame, bool]:
    """The shipped table with the user's rows in it, and whether they replaced all of it.

    `location` is the artifact's, which can stand as a country even if it is a region.
    """
    labels = [name for name in shipped.columns if name != "value"]
    texts = [name for name in labels if not pd.api.types.is_numeric_dtype(shipped[name])]
    known = {name: list(shipped[name].unique()) for name in texts}
    with open_sheets(request) as sheets:
        headers = [h for sheet in sheets if (h := _find_header(request, sheet, labels, known))]
        if not headers:
            raise request.refusal(f"the table needs the columns {', '.join(shipped.columns)}.")
        if len(headers) > 1:
            names = (header.sheet.name for header in headers[:4])
            raise request.refusal(f"several sheets fit. Give {request.flag('sheet', *names)}.")
        _admit_new_labels(request, headers[0], known, location)
        rows = _rows(request, headers[0], known)
    _check_values(request, rows, shipped, unit)
    _check_new_countries(request, rows, shipped)

    kept, new = [], []
    given = grouped(rows, lambda row: tuple(str(row[name]) for name in texts))
    for group in given.values():
        new += _in_order(request, group, labels)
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
    if name == "country" and not same:
        return [value for value in known if value == un.known_country(text)]
    return same


def _admit_new_labels(
    request: Request, header: _Header, known: dict[str, list[Any]], location: str
) -> None:
    for name in known.keys() & header.labels.keys() & _OPEN_LABELS:
        shipped = list(known[name])
        for number, cells in _body(request, header):
            text = cells[header.labels[name]].strip()
            if _matches(name, text, known[name]):
                continue
            label: str | None = _name(text).replace(" ", "_")
            near = difflib.get_close_matches(label or "", shipped, n=1, cutoff=0.9)
            mend = f"Did you mean {near[0]}?" if near else "Give it a name."
            if name == "country":
                label = location if _name(text) == _name(location) else un.known_country(text)
                mend = "Give a country's name or ISO code, the artifact's location, or elsewhere."
            if not label or (near and name != "country"):
                place = header.sheet.place(number, name)
                raise request.refusal(f"{text!r} is not a known {name}. {mend}", place)
            known[name].append(label)
            request.note(f"The {name} {label} is added.")


def _check_new_countries(
    request: Request, rows: list[dict[str, Any]], shipped: pd.DataFrame
) -> None:
    """A new country has no shipped rows to fall back on."""
    if "country" not in shipped:
        return
    others = shipped.columns.difference(["country", "value"])
    for country, given in grouped(rows, lambda row: row["country"]).items():
        for name in others if country not in set(shipped.country) else ():
            if lacking := sorted(set(shipped[name]) - {row[name] for row in given}):
                problem = f"{country} has no row for the {name} {some_of(lacking)}. Add it."
                raise request.refusal(problem, given[0]["place"])


def _without_superseded_awards(
    request: Request, rows: list[dict[str, Any]], shipped: pd.DataFrame
) -> pd.DataFrame:
    """A benefit's awards are summed, so new ones must not be paid on top of the shipped ones."""
    if "award" not in shipped:
        return shipped
    usual = set(zip(shipped.benefit, shipped.award, strict=True))
    renewed = {row["benefit"] for row in rows if (row["benefit"], row["award"]) not in usual}
    if renewed:
        request.note(f"With new awards, no shipped row is kept for {some_of(sorted(renewed))}.")
    return shipped[~shipped.benefit.isin(renewed)]


def _find_header(
    request: Request, sheet: Sheet, labels: list[str], known: dict[str, list[Any]]
) -> _Header | None:
    for separator, rows in sheet.splittings.items():
        try:
            head = list(islice(rows(), HEAD_ROWS))
        except csv.Error:
            continue
        for number, cells in head:
            if found := _columns(request, cells, labels, known):
                return _Header(sheet, separator, number, cells, *found)
    return None


def _columns(
    request: Request, cells: list[str], labels: list[str], known: dict[str, list[Any]]
) -> tuple[dict[str, int], dict[int, dict[str, str]]] | None:
    aliases = {"age": "age_start", "age_end": "age_end", "sex": "sex"}
    by_name = {_name(label): label for label in labels}
    found, rest = {}, []
    for index, cell in enumerate(cells):
        label = by_name.get(_name(cell)) or aliases.get((role_of(cell) or ("",))[0])
        if label in labels and label not in found:
            found[label] = index
        elif cell.strip():
            rest.append(index)
    lacking = [label for label in labels if label not in found and label != "age_end"]
    if not lacking:
        wanted = _name(request.options.column or "value")
        named = [index for index in rest if f"{_name(cells[index])} ".startswith(f"{wanted} ")]
        chosen = named or ([] if request.options.column else rest)
        return (found, {chosen[0]: {}}) if len(chosen) == 1 else None
    if len(lacking) == 1 and (spread := lacking[0]) in known and found:
        across = [
            index for index in rest if len(_matches(spread, cells[index], known[spread])) == 1
        ]
        return (found, {index: {spread: cells[index]} for index in across}) if across else None
    return None


def _rows(request: Request, header: _Header, known: dict[str, list[Any]]) -> list[dict[str, Any]]:
    cells_by_row = dict(_body(request, header))
    numeric = [i for name, i in header.labels.items() if name not in (*known, *_AGES)]
    texts = [
        (cells[index], header.sheet.place(number, header.names[index]))
        for number, cells in cells_by_row.items()
        for index in (*header.values, *numeric)
    ]
    decimal = decimal_mark(request, texts, header.separator)
    rows = []
    for number, cells in cells_by_row.items():
        for index, from_heading in header.values.items():
            place = header.sheet.place(number, header.names[index])
            value = to_number(request, cells[index], place, decimal)
            heading = facts_in(header.names[index])
            per = 100 if "%" in cells[index] else request.options.per or heading.per or 1
            found = [{"value": value * (heading.multiple or 1) / per, "place": place}]
            given = {name: cells[i] for name, i in header.labels.items()} | from_heading
            for name, text in given.items():
                where = header.sheet.place(number, name)
                choices = _label(request, name, text, given, known, where, decimal)
                found = [row | {name: choice} for row in found for choice in choices]
            rows += found
    if not rows:
        raise request.refusal("the table has no rows. Fill it in.")
    return rows


def _body(request: Request, header: _Header) -> Iterator[tuple[int, list[str]]]:
    for number, cells in header.sheet.splittings[header.separator]():
        filled = [cell for cell in cells if cell.strip()]
        if number <= header.row or not filled or FOOTNOTE.match(filled[0]):
            continue
        if len(filled) == 1 and not is_number(filled[0]) and filled[0].count(" ") > 2:
            continue
        if header.separator != TYPED and any(map(str.strip, cells[len(header.names) :])):
            raise request.refusal(
                "the row has more cells than the header. Quote numbers that contain the separator.",
                header.sheet.place(number),
            )
        yield number, cells + [""] * (len(header.names) - len(cells))


def _label(
    request: Request,
    name: str,
    text: str,
    row: dict[str, str],
    known: dict[str, list[Any]],
    place: str,
    decimal: str,
) -> list[Any]:
    if name in known:
        if found := _matches(name, text, known[name]):
            return found
        raise request.refusal(f"{text!r} is not one of {some_of(known[name], 20)}.", place)
    if name == "age_end":
        return [None]
    if name != "age_start":
        return [to_number(request, text, place, decimal)]
    age = to_age(text)
    if age and "age_end" in row:
        age = with_end(age, row["age_end"])
    if age is None:
        raise request.refusal(f"{text!r} does not start an age group. Write it as 80-84.", place)
    return [age]


def _check_values(
    request: Request, rows: list[dict[str, Any]], shipped: pd.DataFrame, unit: str
) -> None:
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


def _in_order(
    request: Request, rows: list[dict[str, Any]], labels: list[str]
) -> list[dict[str, Any]]:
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


def _not_replaced(row: dict[str, Any], given: list[dict[str, Any]] | None) -> list[dict[str, Any]]:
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
