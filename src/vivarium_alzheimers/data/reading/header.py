"""Finds a table's header, and guesses what each column holds."""

import csv
import re
from itertools import islice, pairwise, takewhile

from vivarium_alzheimers.data.reading import headings, labels
from vivarium_alzheimers.data.reading.files import Sheet
from vivarium_alzheimers.data.reading.headings import facts_in, role_of
from vivarium_alzheimers.data.reading.labels import plain, sexes_in, to_age, to_period, to_sex
from vivarium_alzheimers.data.reading.layout import Facts
from vivarium_alzheimers.data.reading.numbers import is_missing, is_number
from vivarium_alzheimers.data.reading.request import Request, some_of
from vivarium_alzheimers.data.reading.table import Column
from vivarium_alzheimers.data.reading.text import SPACES, WIDE_GAPS, Row

HEAD_ROWS, MOST_COLUMNS = 200, 1000
_DEEPEST_HEADER = 4
_INITIALS = (("h", "m"), ("h", "f"), ("m", "w"))
Rows = list[list[str]]
Found = tuple[int, list[int]] | None
"""The first row of data, and the columns of ages."""


class Header:
    """That of the table whose first heading row is `top`, among the first rows of a sheet."""

    def __init__(
        self, sheet: Sheet, separator: str, head: list[Row], top: int, first: int, ages: list[int]
    ) -> None:
        self.sheet, self.separator, self.ages = sheet, separator, ages
        rows = [cells for _, cells in head]
        self.above, self.body = rows[:first], rows[first:]
        # A lone "Males" opens a block of rows, unless it stands over the numbers and never recurs.
        recurring = {_lone_label(cells) for cells in self.body} - {None}
        lone = map(_lone_label, rows[:first])
        opens = [at and (at[0] in (0, *ages) or at in recurring) for at in lone]
        while top and (opens[top] or not any(rows[top])):
            top -= 1
        nearest = range(top - 1, max(top - _DEEPEST_HEADER, 0) - 1, -1)
        above = [n for n in takewhile(lambda n: any(rows[n][1:]), nearest) if not opens[n]]
        own = [top] + [n for n in range(top + 1, first) if _is_heading(rows[n]) and not opens[n]]
        self.rows = [head[n][0] for n in own]
        self.titles = [cells for cells in rows[:top] if any(cells)]
        self.age = None if ages or _has_ages(rows[top]) else _age_above(sheet, self.titles)
        self._own = [list(cells) for cells in zip(*(rows[n] for n in own), strict=True)]
        self.names = [" ".join(filter(None, cells)) for cells in self._own]
        parts = (p for cells in self._own for c in cells for p in labels.code_and_label(c))
        self.keys = {"".join(labels.words(part)) for part in parts}
        """The headings on their own, as lower-case letters: without a row of units below them."""
        self.labels: dict[str, list[int]] = {"age": ages[:1]} if ages else {}
        """By role, the columns that give it."""
        self.columns: list[Column] = []
        self.ageless: list[str] = []
        """Where ages run across: the columns of numbers whose headings give none."""
        self.unclaimed: list[int] = []
        """The columns of text whose headings say nothing that is known."""
        # A heading over several columns sits in the first of them.
        levels = [rows[n] for n in (*reversed(own), *above)]
        self._sort_columns([levels[0], *map(_spread, levels[1:])])

    def cells(self, index: int) -> list[str]:
        """The column's first labels or numbers, without the rows that hold nothing else."""
        filled = (row[index] for row in self.body if row[index] and len(row) - row.count("") > 1)
        return [labels.code_and_label(cell)[-1] for cell in filled]

    def letter(self, index: int) -> str:
        letter = labels.letter(index)
        return "$" * any(plain(letter) in labels.forms(name) for name in self.names) + letter

    def _sort_columns(self, levels: Rows) -> None:
        claims: dict[str, list[tuple[int, int]]] = {}
        columns: list[Column] = []
        empty = []
        for index, name in enumerate(self.names):
            cells, stack = self.cells(index), [level[index] for level in levels if level[index]]
            if index in self.ages or not (cells or name):
                continue
            if role := self._role(index, cells, is_leading=not columns):
                claims.setdefault(role[0], []).extend([(role[1], index)] * bool(cells))
            elif stack and (column := self._candidate(index, name, stack)):
                if any(map(is_number, cells)):
                    columns.append(column)
                elif name and not headings.unknown_words(name):
                    empty.append(column)
            elif not self.ages and any(map(is_number, cells)):
                self.ageless.append(name or labels.letter(index))
            if not role and not any(map(is_number, cells)) and not all(map(is_missing, cells)):
                self.unclaimed.append(index)
        # A column of flags has its numbers' headings, and no numbers.
        columns += [c for c in empty if not any(c.facts == other.facts for other in columns)]
        columns.sort(key=lambda column: column.index)
        for name, claim in claims.items():
            if ranked := [index for _, index in sorted(claim, reverse=name == "location")]:
                self.labels.setdefault(name, ranked if name in ("location", "unit") else ranked[:1])
        _settle_symbols(columns)
        self.columns = _attach_bounds(columns)

    def _role(self, index: int, cells: list[str], is_leading: bool) -> tuple[str, int] | None:
        name, roles = self.names[index], list(filter(None, map(role_of, self._own[index])))
        is_one_age = not self.ages and _is_age_heading(name) and headings.age_in_heading(name)
        if is_one_age or (plain(name) == "n" and len(self.names) <= 5):
            return None
        if cells and all(map(to_sex, cells)) and not any(map(is_number, cells)):
            # Its words are better than another column's codes.
            roles = [("sex", -1)] if roles[:1] == [role_of("sex")] else roles or [("sex", 999)]
        if len(roles) > 1 and roles[0][0] == "year" and not any(map(to_period, cells)):
            return roles[1]  # Eurostat's corner, which names the years across and the rows below.
        if not roles and cells and all(map(headings.is_multiple, cells)):
            return "unit", 999
        if roles or name or not is_leading:
            return next(iter(roles), None)
        if all(map(to_period, cells)):
            return "year", 999
        is_text = not any(is_number(cell) or is_missing(cell) for cell in cells)
        return ("location", -1) if is_text and len(set(cells)) > 1 else None

    def _candidate(self, index: int, name: str, stack: list[str]) -> Column | None:
        """`stack` holds the headings over the column, the nearest first."""
        facts, own = Facts(), [heading for heading in stack if heading in name]
        if not self.ages and not self.age:
            # A row of units can lie between the ages and their numbers.
            ages = map(headings.age_in_heading, [name, stack[0], *own])
            if not (found := next(filter(None, ages), None)):
                return None
            facts, own = Facts(age=found[0]), [found[1]]
            stack = [found[1], *stack[1:]]
        for heading in stack:
            said = facts_in(heading)
            # Rows above may be details of the export: only a bare year among them is the data's,
            # or a date at the turn of the year.
            is_bare = len(heading) < 10 or heading.startswith(("31.12.", "01.01."))
            if heading not in own and not (is_bare and to_period(heading)):
                said = said._replace(year=None)
            if said.sex in ("Female", "Male") and facts.sex == labels.BOTH:
                facts = facts._replace(sex=None)
            facts = facts.over(said)
        nearest = max((age for age in self.ages if age < index), default=min(self.ages, default=0))
        unknown = sum(map(headings.unknown_words, own))
        return Column(index, name or stack[0], facts, nearest if self.ages else None, {}, unknown)


def find_headers(request: Request, sheets: list[Sheet]) -> list[Header]:
    """Those of the sheets that hold a table by age. There is at least one."""
    headers = [header for sheet in sheets if (header := _find_header(request, sheet))]
    # Beside Eurostat's sheet for each age are one for all ages, and lists of what the sheets hold.
    aged, others = ([h for h in headers if bool(h.age) == is_aged] for is_aged in (True, False))
    headers = aged if len(aged) >= max(len(others), 2) else others or aged
    if headers := [header for header in headers if not labels.is_summary(header.age or "")]:
        return headers
    for sheet in sheets:
        _refuse_ages_without_numbers(request, sheet)
    raise request.refusal(
        "no table by age was found. It needs a header with a column named age, and rows of "
        f"numbers below.{search_limit(sheets)}"
    )


def search_limit(sheets: list[Sheet]) -> str:
    """A sentence for a file that goes on past where a header is looked for."""
    if all(len(first_rows(sheet, [*sheet.splittings][-1])) < HEAD_ROWS for sheet in sheets):
        return ""
    return (
        f" A header is looked for only in the first {HEAD_ROWS} rows. If it is lower, remove the "
        "rows above it, or give header_rows in a layout."
    )


def _find_header(request: Request, sheet: Sheet) -> Header | None:
    for separator in sheet.splittings:
        header = _header_under(sheet, separator)
        if header and separator == WIDE_GAPS:
            counts = {sum(map(bool, cells)) for cells in header.body if any(map(is_number, cells))}
            if counts - {sum(map(bool, header.names))} and _header_under(sheet, SPACES):
                continue
        if header and len(header.names) > MOST_COLUMNS and header.names[-1]:
            raise request.refusal(f"the table has over {MOST_COLUMNS} columns, the limit.")
        if header:
            return header
    return None


def _refuse_ages_without_numbers(request: Request, sheet: Sheet) -> None:
    for separator in sheet.splittings:
        filled = (row for row in first_rows(sheet, separator) if any(row[1]))
        for (_, above), (number, cells) in pairwise(filled):
            if any(_is_age_heading(h) and to_age(c) for h, c in zip(above, cells, strict=True)):
                raise request.refusal(
                    f"there is no plain number beside the age ({some_of(filter(None, cells))}). "
                    "Give each number a cell of its own, and save formulas with their values.",
                    sheet.place(number),
                )


def first_rows(sheet: Sheet, separator: str) -> list[Row]:
    """The first rows, trimmed and of one length."""
    try:
        head = list(islice(sheet.splittings[separator](), HEAD_ROWS))
    except csv.Error:
        return []
    width = min(max((len(cells) for _, cells in head), default=0), MOST_COLUMNS + 1)
    return [(n, [c.strip() for c in row[:width]] + [""] * (width - len(row))) for n, row in head]


def _header_under(sheet: Sheet, separator: str) -> Header | None:
    head = first_rows(sheet, separator)
    if len(head) > 1 and "FactValueNumeric" in head[0][1]:
        head[0] = head[0][0], _with_dimensions_named(head[0][1], head[1][1])
    head = [(number, headings.with_ages_apart(cells)) for number, cells in head]
    rows = [cells for _, cells in head]
    for find in (_under_age_heading, _ages_across, _beside_age_groups, _below_one_age):
        for top in range(len(rows) - 1):
            if found := find(rows, top):
                header = Header(sheet, separator, head, top, *found)
                if header.columns and (header.age or find is not _below_one_age):
                    return header
    return None


def _with_dimensions_named(header: list[str], first: list[str]) -> list[str]:
    """WHO says under `Dim1 type` what `Dim1` is, and rounds its `Value` for display."""
    pairs = zip(header, first, strict=True)
    names = {name[:4]: kind for name, kind in pairs if kind and re.fullmatch(r"Dim\d type", name)}
    names |= {"Value": "As displayed", "FactValueNumeric": "Value"}
    return [names.get(name, name) for name in header]


def _is_age_heading(cell: str) -> bool:
    return bool(cell) and (role_of(cell) or ("",))[0] == "age"


def _is_heading(cells: list[str]) -> bool:
    return any(cells[1:]) or bool(role_of(cells[0]))


def _lone_label(cells: list[str]) -> tuple[int, bool] | None:
    """The place of a sex or year that is alone in its row, and whether it is a sex."""
    filled = [(index, cell) for index, cell in enumerate(cells) if cell]
    if len(filled) == 1 and (to_sex(filled[0][1]) or to_period(filled[0][1])):
        return filled[0][0], bool(to_sex(filled[0][1]))
    return None


def _under_age_heading(rows: Rows, top: int) -> Found:
    claims = {i: role_of(cell) for i, cell in enumerate(rows[top]) if _is_age_heading(cell)}
    ages = [i for i, claim in claims.items() if claim == min(claims.values())]  # type: ignore[type-var]
    # SDMX gives a column of codes, and then one of labels.
    ages = [index for index in ages if index + 1 not in ages]
    if not ages or sum(map(bool, rows[top])) < 2 - any(rows[top + 1][ages[0] + 1 :]):
        return None
    if headings.key_and_value(rows[top]) and not _has_ages(rows[top]):
        return None
    # Neither a heading such as age_0, nor an x that flags a number, is over a column of ages.
    is_flag = ages[0] > 1 and to_age(rows[top][0]) and is_number(rows[top][ages[0] - 1])
    if is_flag or (headings.age_in_heading(rows[top][ages[0]]) and _has_ages(rows[top])):
        return None
    for number in [n for n in range(top + 1, len(rows)) if any(rows[n])][: _DEEPEST_HEADER + 1]:
        cells = rows[number]
        age, others = cells[ages[0]], [c for i, c in enumerate(cells) if i not in ages and c]
        # A mistyped first age is still data, which must be refused rather than taken for a heading.
        is_data = any(is_number(cell) and not to_period(cell) for cell in others)
        if to_age(labels.code_and_label(age)[-1]):
            is_data = any(is_number(cell) or is_missing(cell) for cell in others)
        if age and is_data:
            return number, ages
        if any(role_of(c) and not r for c, r in zip(cells, rows[top], strict=True) if c):
            return None
    return None


def _has_ages(cells: list[str]) -> bool:
    """Whether a row's headings are ages, with labels before them or as groups."""
    every = [pair for cell in cells if cell and (pair := headings.age_in_heading(cell))]
    found, count = set(every), len(every)
    ages = {age for label, _ in found if (age := to_age(label))}
    has_labels = any(map(role_of, [cells[0], *(c for c in cells if not is_missing(c))]))
    has_groups = sum(age.last is not None for age in ages) > 1 or (count > 3 and len(ages) == 2)
    # Each age may come once for each sex, and once for both.
    is_by_sex = count / max(len(found), 1) in (2, 3) and (has_groups or len(ages) > 3)
    is_named = bool(found) and all(rest for _, rest in found)
    is_distinct = count == len(found) or is_by_sex
    return count > 2 and is_distinct and (has_labels or has_groups or is_named)


def _ages_across(rows: Rows, top: int) -> Found:
    for first in range(top + 1, min(top + _DEEPEST_HEADER + 1, len(rows))):
        if any(map(is_number, rows[first])):
            is_plain = first == top + 1 or not any(map(_has_ages, rows[top + 1 : first]))
            return (first, []) if is_plain and _has_ages(rows[top]) else None
    return None


def _beside_age_groups(rows: Rows, top: int) -> Found:
    """Labels such as `80-84` or `1 year` show which column holds the ages, whatever its name."""
    if not any(rows[top]) or not any(map(is_number, rows[top + 1])):
        return None
    body = [row for row in rows[top + 1 :] if len(row) - row.count("") > 1]
    for index, heading in enumerate(rows[top]):
        if not rows[top + 1][index]:
            continue
        below = list(islice(filter(None, (row[index] for row in body)), 4))
        below = below[1:] if below and labels.is_summary(below[0]) else below[:3]
        if sum(not cell.replace(".", "").isdecimal() for cell in below) < 2:
            continue
        is_grouped = all(map(to_age, below)) and sum(not is_number(cell) for cell in below) > 1
        is_first = not (to_age(heading) or labels.is_summary(heading))
        if is_grouped and is_first and not _lone_label(rows[top + 1]):
            return top + 1, [index]
    return None


def _below_one_age(rows: Rows, top: int) -> Found:
    """A table for one age, which is named above it or by its sheet."""
    if not any(to_period(cell) or to_sex(cell) for cell in rows[top][1:] if cell):
        return None
    after = range(top + 1, min(top + _DEEPEST_HEADER, len(rows)))
    first = next((n for n in after if rows[n][0] and not role_of(rows[n][0])), None)
    is_key = headings.key_and_value(rows[top]) and not role_of(rows[top + 1][0])
    return (first, []) if first and not is_key and any(rows[first][1:]) else None


def _age_above(sheet: Sheet, titles: Rows) -> str | None:
    keyed = dict(filter(None, map(headings.key_and_value, titles)))
    is_named = to_age(sheet.name) and not is_number(sheet.name)
    lines = (" ".join(cells) for cells in titles if "aged" in plain(" ".join(cells)))
    in_title = next((found[0] for found in map(headings.age_in_heading, lines) if found), None)
    return keyed.get("age", sheet.name if is_named else in_title)


def _spread(cells: list[str]) -> list[str]:
    spread: list[str] = []
    for cell in cells:
        spread.append("" if cell and role_of(cell) else cell or "".join(spread[-1:]))
    return spread


def _settle_symbols(columns: list[Column]) -> None:
    """An initial's meaning depends on its partner: beside H for hombres, M is for mujeres."""
    names = {plain(column.name) for column in columns}
    for male, female in _INITIALS:
        for column in columns if {male, female} <= names else ():
            if sex := {male: "Male", female: "Female"}.get(plain(column.name)):
                column.facts, column.unknown_words = column.facts._replace(sex=sex), 0
    has_females = any(column.facts.sex == "Female" for column in columns)
    symbols = [headings.life_table_symbol(c.name.rpartition(" ")[2]) or "" for c in columns]
    for column, symbol in zip(columns, symbols, strict=True):
        # With no column for females, `Population (m)` may be in millions.
        if not has_females and "(m)" in plain(column.name) and not sexes_in(column.name):
            column.facts = column.facts._replace(sex=None)
        # Beside N(x), M(x) is a commutation function and not a death rate.
        if symbol.lower() == "m" and {"N", "n"} & set(symbols):
            column.facts = Facts("other")


def _attach_bounds(columns: list[Column]) -> list[Column]:
    """Gives each lower and upper column to the nearest column of values that it can belong to."""
    bounds = {column: side for column in columns if (side := headings.bound_in(column.name))}
    values = [column for column in columns if column not in bounds]
    estimates = [column for column in values if column.facts.measure != "population"]
    comes_first = bool(bounds and estimates) and next(iter(bounds)).index < estimates[0].index
    for bound, side in bounds.items():
        said = [name for name in ("measure", "sex", "year", "age") if getattr(bound.facts, name)]
        owners = {
            (
                not column.facts.measure and column.unknown_words > 0,
                (column.index > bound.index) != comes_first,
                abs(column.index - bound.index),
            ): column
            for column in estimates
            if all(getattr(bound.facts, name) == getattr(column.facts, name) for name in said)
        }
        if owners:
            owners[min(owners)].bounds[side] = bound.index
    return values
