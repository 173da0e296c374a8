"""Reads the population of every area in a file.

Areas nearly always have the same rows as each other. So one area of each arrangement goes through
all the checks of a single table, and the others' numbers are then picked out in the same way.
"""

import math
import re
from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from vivarium_alzheimers.data.reading import numbers
from vivarium_alzheimers.data.reading.age_groups import Span
from vivarium_alzheimers.data.reading.figures import tables_in
from vivarium_alzheimers.data.reading.files import open_sheets
from vivarium_alzheimers.data.reading.kinds import population_series
from vivarium_alzheimers.data.reading.labels import code_and_label, plain, to_period, to_sex
from vivarium_alzheimers.data.reading.request import Refusal, Request, grouped
from vivarium_alzheimers.data.reading.table import Figure, Place, Table
from vivarium_alzheimers.equations.arrays import Floats

MOST_AREAS = 10_000
_MOST_LEVELS = 5
"""So many times over may a file count the same people."""
_CODE = re.compile(r"\d+|[A-Z]{1,3}\d+")


@dataclass
class Area:
    name: str
    code: str = ""
    level: str = ""
    within: str = ""
    """The larger place that the file names beside it, such as a county's state."""
    factor: float | None = None


class Cell(NamedTuple):
    year: int
    sex: str
    span: Span


@dataclass
class Batch:
    """Areas that have the same cells."""

    areas: list[int]
    cells: list[Cell]
    people: Floats
    """By area and cell."""


@dataclass
class AreaFile:
    areas: list[Area]
    batches: list[Batch]
    faults: dict[int, str]
    """Why each area that is in no batch could not be read."""


@dataclass
class _Rows:
    """All that is kept of an area's figures while the file is read."""

    area: Area
    meanings: "array[int]" = field(default_factory=lambda: array("i"))
    texts: list[str] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    """Only for an area that stands for its arrangement."""


def read_areas(request: Request) -> AreaFile:
    request.kind, request.most_places = "population", MOST_AREAS
    with open_sheets(request) as sheets:
        tables = tables_in(request, sheets)
        found = _gather(request, tables)
        if not found:
            where = " that match where" if request.options.where else ""
            raise request.refusal(f"there are no numbers for separate age groups{where}.")
        rows = list(found.values())
        values = _values(request, rows, tables[0].separator)

        def arrangement(position: int) -> tuple[bytes, tuple[object, ...]]:
            own, faulty = rows[position], np.flatnonzero(~(values[position] >= 0))
            return own.meanings.tobytes(), tuple((at, own.texts[at]) for at in faulty)

        alike = list(grouped(range(len(rows)), arrangement).values())
        _fetch(tables, found, {id(rows[first]) for first, *_ in alike[1:]})

    file = AreaFile([each.area for each in rows], [], {})
    has_unit = False
    for members in alike:
        figures = rows[members[0]].figures
        try:
            cells, picked, times = _interpreted(request, figures)
        except Refusal as refusal:
            file.faults |= dict.fromkeys(members[1:], f"as for {file.areas[members[0]].name}.")
            file.faults[members[0]] = refusal.problem
            if len(file.faults) == len(rows):
                raise
            continue
        has_unit |= bool(request.options.per or times.max() > 1)
        people = np.array([values[member][picked] for member in members]) * times
        file.batches.append(Batch(members, cells, people))
    if not has_unit:
        _check_unit(request, file.batches)
    _tell_apart(file.areas)
    _join_codes(file.areas)
    return file


def _with_places(tables: list[Table]) -> Iterator[tuple[Place, Figure]]:
    for table in tables:
        name = PurePath(table.sheet.name).stem if "." in table.sheet.name else table.sheet.name
        is_named = len(tables) > 1 and not (to_sex(name) or to_period(name))
        unnamed: Place = (name if is_named else table.request.path.stem,)
        cells, key = None, unnamed
        for figure in table.figures(lambda place: True):
            if figure.cells is not cells:
                cells, place = figure.cells, table.place_of(figure.cells) or unnamed
                # A code, like a name, may be given only in an area's first row.
                if place[0] != key[0] or any(place[2:]):
                    key = tuple(part.strip() for part in place)
            yield key, figure


def _gather(request: Request, tables: list[Table]) -> dict[Place, _Rows]:
    found: dict[Place, _Rows] = {}
    meanings: dict[object, int] = {}
    same_text: dict[str, str] = {}
    row = None
    for place, figure in _with_places(tables):
        if figure.cells is not row:
            row, key = figure.cells, tuple(map(plain, place))
            if key not in found:
                found[key] = _Rows(_area(place, figure))
                request.check_place_count(len(found))
            rows, is_first = found[key], key == next(iter(found))
            if "factor" in figure.table.roles:
                _take_factor(rows.area, figure)
        rows.meanings.append(
            meanings.setdefault((figure.column, figure.age, figure.facts), len(meanings))
        )
        rows.texts.append(same_text.setdefault(figure.text, figure.text))
        if is_first:
            rows.figures.append(figure)
    return found


def _fetch(tables: list[Table], found: dict[Place, _Rows], wanted: set[int]) -> None:
    for place, figure in _with_places(tables) if wanted else ():
        if id(rows := found[tuple(map(plain, place))]) in wanted:
            rows.figures.append(figure)


def _area(place: Place, figure: Figure) -> Area:
    table, cells = figure.table, figure.cells
    columns = sorted(table.roles.get("location", ()))
    labels = [text for index in columns if (text := cells[index].strip())]
    codes = [text for text in labels if _CODE.fullmatch(text)]
    names = [code_and_label(text)[-1] for text in place if text and text not in codes]
    code = figure.label("code") or "-".join(codes) or "".join(code_and_label(place[-1])[:-1])
    name, *others = dict.fromkeys(name for name in [*names, code] if name) or place
    others = [other for other in others if other != code]
    # ONS heads its column of levels Geography, which elsewhere holds names.
    levels = [cells[i].strip() for i in columns if plain(table.names[i]) == "geography"]
    level = figure.label("level") or next((text for text in others if text in levels), "")
    return Area(name, code, level, ", ".join(text for text in others if text != level))


def _take_factor(area: Area, figure: Figure) -> None:
    request, text = figure.table.request, figure.label("factor")
    place = figure.table.sheet.place(figure.row)
    decimal = request.options.decimal or ("comma" if "," in text else "point")
    factor = numbers.to_number(request, text, place, decimal) / (100 if "%" in text else 1)
    if not math.isnan(factor):
        if area.factor not in (None, factor):
            problem = f"{area.name} has the factors {area.factor:g} and {factor:g}. Give it one."
            raise request.refusal(problem, place)
        area.factor = factor


def _values(request: Request, rows: list[_Rows], separator: str) -> list[Floats]:
    """Each area's numbers. What is no number is NaN, and is named when its area is checked."""
    where: dict[str, str] = {}
    for each in rows:
        where |= dict.fromkeys(each.texts, each.area.name)
    known = {text: float(text) for text in where if text.isascii() and text.isdecimal()}
    rest = {text: name for text, name in where.items() if text not in known}
    is_whole = not (request.options.per or rows[0].figures[0].facts.times)
    decimal = numbers.decimal_mark(request, rest.items(), separator, whole=is_whole)
    request.options = request.options.model_copy(update={"decimal": decimal})
    for text in rest:
        try:
            known[text] = math.nan if "%" in text else numbers.to_number(request, text, "", decimal)
        except Refusal:
            known[text] = math.nan
    return [np.array([known[text] for text in each.texts]) for each in rows]


def _interpreted(request: Request, figures: list[Figure]) -> tuple[list[Cell], list[int], Floats]:
    """The cells of one area, where among its figures each is, and what to multiply it by."""
    position = {id(figure): at for at, figure in enumerate(figures)}
    cells, used = [], []
    for (sex, period), entries in population_series(request, figures).items():
        if period is None:
            year = request.flag("year", "YEAR")
            raise request.refusal(f"nothing says which year this is. Give {year}.")
        # A count for a period is its average, which is that of its middle year.
        cells += [Cell((period.start + period.end - 1) // 2, sex, entry.span) for entry in entries]
        used += [entry.figure for entry in entries]
    if share := next((figure for figure in used if "%" in figure.text), None):
        raise share.refusal("a share is not a count of people.")
    times = np.array([request.options.per or figure.facts.times or 1 for figure in used], float)
    if times.max() > 1 and not request.options.per:
        request.note(f"Counts are in units of {times.max():,.0f}, and are multiplied out.")
    return cells, [position[id(figure)] for figure in used], times


def _check_unit(request: Request, batches: list[Batch]) -> None:
    """Over all areas together, since any one of them could be tiny."""
    counts = np.concatenate([batch.people.ravel() for batch in batches])
    first_year = [b.people[:, [c.year == b.cells[0].year for c in b.cells]] for b in batches]
    sizes = np.concatenate([people.sum(axis=1) for people in first_year])
    decimals = [len(f"{n:.6f}".rstrip("0").partition(".")[2]) for n in counts[:2000]]
    choice = (
        f"Give {request.flag('per', 1000)} if they are thousands, or else {request.flag('per', 1)}."
    )
    if counts.max() <= 1 or (max(decimals) and sizes.max() <= 101):
        raise request.refusal(f"these look like shares, and not counts of people. {choice}")
    fits = 1000 * max(sizes.max(), sizes.sum() / _MOST_LEVELS) < 1.25 * (request.country_size or 0)
    if 0 < max(decimals) <= 3 and fits:
        raise request.refusal(f"the counts have decimals, and may be in thousands. {choice}")


def _join_codes(areas: list[Area]) -> None:
    """A US county's code is its state's and then its own, if neither has lost its zeros."""
    if all(re.fullmatch(r"\d\d-\d\d\d", area.code) for area in areas):
        for area in areas:
            area.code = area.code.replace("-", "")


def _tell_apart(areas: list[Area]) -> None:
    """Many states have a Washington County."""
    uses = Counter(area.name for area in areas)
    for area in areas:
        if uses[area.name] > 1 and area.within and area.within != area.name:
            area.name = f"{area.name}, {area.within}"
