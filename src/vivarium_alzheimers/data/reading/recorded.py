"""Reads a table of recorded diagnoses by area."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from vivarium_alzheimers.data.reading import numbers
from vivarium_alzheimers.data.reading.files import Sheet, open_sheets
from vivarium_alzheimers.data.reading.header import first_rows
from vivarium_alzheimers.data.reading.headings import facts_in, multiple_in, role_of
from vivarium_alzheimers.data.reading.labels import periods_in, plain, words
from vivarium_alzheimers.data.reading.request import Request, grouped, some_of
from vivarium_alzheimers.errors import UserError

_RECORDED = re.compile(r"\b(recorded|register(ed)?|diagnos[ei]s|diagnosed)\b")
_NO_COUNT = re.compile(
    r"\b(rate|ratio|share|percent\w*|estimat\w+|expected|lower|upper|new|date)\b"
)
_FROM_AGE = re.compile(r"(?<!\d)(\d\d)[ _]?(?:years )?(?:\+|plus|(?:and|or) (?:over|older))")


class Record(NamedTuple):
    key: str
    """The area's code, or its name where areas have no codes."""
    name: str
    people: float


@dataclass(frozen=True)
class Recorded:
    records: dict[str, Record]
    """By `join_key`."""
    source: str
    from_age: int | None
    year: int | None


@dataclass(frozen=True)
class _Found:
    sheet: Sheet
    separator: str
    header: list[str]
    titles: list[str]
    rows: list[tuple[int, list[str]]]
    key: int
    value: int
    matches: int


def join_key(text: object) -> str:
    """A spreadsheet drops the zeros that lead a code, and may add a decimal point."""
    key = plain(str(text))
    return key.removesuffix(".0").lstrip("0") if re.fullmatch(r"\d+(\.0)?", key) else key


def read_recorded(request: Request, keys: Collection[str]) -> Recorded:
    """From the table and the column of labels that hold the most of `keys`."""
    request.advice = "Give a table with a column of the areas' codes, and one headed recorded."
    with open_sheets(request) as sheets:
        tables = [found for sheet in sheets for found in _tables(request, sheet, keys)]
    if not tables:
        wanted = request.options.column or "recorded, diagnosed or register"
        raise request.refusal(f"there is no column of counts headed {wanted}.")
    most = max(table.matches for table in tables)
    if not most:
        raise request.refusal(f"it has none of the areas' codes, such as {some_of(keys, 3)}.")
    table, *rivals = [table for table in tables if table.matches == most]
    if rivals:
        names = some_of(f"{t.sheet.name} {t.header[t.value]}".strip() for t in (table, *rivals))
        raise UserError(
            f"{request.path}: several columns could be the recorded diagnoses ({names}). Name one "
            "with --recorded-column, or remove the others."
        )
    records = _records(request, table)
    heading = table.header[table.value]
    texts = [heading, *table.titles[::-1]]
    age = next(filter(None, (_FROM_AGE.search(plain(text)) for text in texts)), None)
    years = next(filter(None, map(periods_in, texts)), set())
    source = " ".join(filter(None, [request.path.name, table.sheet.name]))
    return Recorded(
        records, source, int(age[1]) if age else None, max(years).end - 1 if years else None
    )


def _is_count(request: Request, heading: str) -> bool:
    if request.options.column:
        return plain(heading) == plain(request.options.column)
    text = " ".join(words(heading))
    return bool(_RECORDED.search(text)) and not (_NO_COUNT.search(text) or facts_in(heading).per)


def _tables(request: Request, sheet: Sheet, keys: Collection[str]) -> Iterator[_Found]:
    for separator in sheet.splittings:
        head = first_rows(sheet, separator)
        for top, (number, header) in enumerate(head):
            columns = _count_columns(request, header, [cells for _, cells in head[top + 1 :]])
            if not columns or sum(map(bool, header)) < 2:
                continue
            rows = [(n, c + [""] * len(header)) for n, c in sheet.splittings[separator]()]
            rows = [row for row in rows if row[0] > number]
            titles = [" ".join(filter(None, cells)) for _, cells in head[:top]]
            for value, measure, label in columns:
                own = [row for row in rows if not label or row[1][measure].strip() == label]
                others = [index for index in range(len(header)) if index != value]
                held = {i: len({join_key(cells[i]) for _, cells in own} & {*keys}) for i in others}
                key = max(held, key=lambda index: held[index])
                named = [*header[:value], label or header[value], *header[value + 1 :]]
                yield _Found(sheet, separator, named, titles, own, key, value, held[key])
            return


def _count_columns(
    request: Request, header: list[str], below: list[list[str]]
) -> list[tuple[int, int, str]]:
    """Each column of counts. In a long table, also the column and label that pick its rows."""
    filled = [cells for cells in below if any(cells)][:5]
    numeric = [i for i in range(len(header)) if any(numbers.is_number(row[i]) for row in filled)]
    if found := [(i, i, "") for i in numeric if header[i] and _is_count(request, header[i])]:
        return found
    values = [index for index in numeric if plain(header[index]) in ("value", "count")]
    measures = [i for i, heading in enumerate(header) if (role_of(heading) or "-")[0] == "measure"]
    labels = {(i, cells[i]): 0 for i in measures for cells in below if _is_count(request, cells[i])}
    return [(value, index, label) for value in values[:1] for index, label in labels]


def _records(request: Request, table: _Found) -> dict[str, Record]:
    heading, sheet = table.header[table.value], table.sheet
    names = [i for i, h in enumerate(table.header) if (role_of(h) or "-")[0] == "location"]
    name = next((index for index in names if index != table.key), table.key)
    # Small counts are withheld with a star.
    rows = [(n, c) for n, c in table.rows if c[table.key].strip() and c[table.value].strip(" *")]
    rows = [(n, c) for n, c in rows if c[table.value].strip() != heading]
    cells = [(cells[table.value], sheet.place(number, heading)) for number, cells in rows]
    decimal = numbers.decimal_mark(request, cells, table.separator, whole=True)
    times = next(filter(None, map(multiple_in, [heading, *table.titles])), 1)
    found = []
    for (text, place), (_, row) in zip(cells, rows, strict=True):
        people = times * numbers.to_number(request, text, place, decimal)
        if people < 0 or "%" in text:
            raise request.refusal(f"{text.strip()} is no count of people.", place)
        if not math.isnan(people):
            found.append((place, Record(row[table.key].strip(), row[name].strip(), people)))
    records = {}
    for key, same in grouped(found, lambda pair: join_key(pair[1].key)).items():
        (first, record), *others = same
        if clash := next((place for place, other in others if other.people != record.people), ""):
            problem = f"{record.key} has another count in {first}. Keep one row for each area."
            raise request.refusal(problem, clash)
        records[key] = record
    return records
