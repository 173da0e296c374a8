"""Applies a layout to a sheet: every number, tagged with what its row and column say about it."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import islice

from vivarium_alzheimers.data.reading import labels
from vivarium_alzheimers.data.reading.files import TYPED, Sheet, named_sheets
from vivarium_alzheimers.data.reading.headings import block_heading, facts_in, is_footnote
from vivarium_alzheimers.data.reading.labels import Age, Period, plain, to_age, to_period, to_sex
from vivarium_alzheimers.data.reading.layout import OTHERWISE, SKIP, Facts, Layout, row_numbers
from vivarium_alzheimers.data.reading.numbers import is_missing, is_number
from vivarium_alzheimers.data.reading.request import Request, some_of
from vivarium_alzheimers.data.reading.text import SPACES, WIDE_GAPS, Row
from vivarium_alzheimers.errors import UserError

_CARRIED_DOWN = ("location", "sex", "year", "measure", "cause")
_OF_AN_AREA = ("code", "level", "factor")
_TOTALS = ("total", "subtotal", "sum")
ROLES = (*_CARRIED_DOWN, "age", "age_end", "year_end", "metric", "unit", *_OF_AN_AREA)
Place = tuple[str, ...]
"""A location's name, then its codes."""


@dataclass(eq=False)
class Column:
    index: int
    name: str
    facts: Facts
    age_column: int | None
    bounds: dict[str, int]
    unknown_words: int = 0
    """In its headings, by which the guess ranks rivals."""


@dataclass(slots=True)
class Figure:
    table: "Table"
    row: int
    cells: list[str]
    column: Column
    age: Age
    facts: Facts

    @property
    def text(self) -> str:
        return self.cells[self.column.index]

    @property
    def place(self) -> str:
        return self.table.sheet.place(self.row, self.column.name)

    def refusal(self, problem: str) -> UserError:
        return self.table.request.refusal(problem, self.place)

    def label(self, role: str) -> str:
        return self.table.label(role, self.cells)

    def is_described_as(self, pattern: str) -> bool:
        """By its heading, measure, sheet or title. A stated layout overrules them all."""
        texts = [self.column.name, self.label("measure"), self.table.sheet.name]
        texts += map(" ".join, self.table.above)
        found = (re.search(pattern, " ".join(labels.words(text))) for text in texts)
        return not self.table.request.options.layout and any(found)


class Table:
    """A layout laid over its sheet, so that its headings and letters have become positions."""

    def __init__(self, request: Request, sheet: Sheet, layout: Layout) -> None:
        self.request, self.sheet, self.layout = request, sheet, layout
        header = [number for span in row_numbers(layout.header_rows) for number in span]
        self._last_header_row = max(header, default=0)
        self.separator = sheet.separator(request, layout.separator, self._last_header_row)
        head = list(islice(sheet.splittings[self.separator](), self._last_header_row + 20))
        self.above = [cells for number, cells in head if number <= self._last_header_row]
        width = max((len(cells) for _, cells in head), default=0)
        headings = [cells + [""] * width for number, cells in head if number in header]
        self.names = [" ".join(" ".join(row[i] for row in headings).split()) for i in range(width)]

        self.roles = {role: list(map(self.index, n)) for role, n in layout.columns.items() if n}
        self.facts, self.columns = layout.facts(request.kind), []
        for given in layout.value:
            index, facts = self.index(given.column), given.facts(request.kind)
            ages = [self.index(given.age_column)] if given.age_column else self.roles.get("age", [])
            bounds = {n: self.index(c) for n in ("lower", "upper") if (c := getattr(given, n))}
            name = self.names[index] or labels.letter(index)
            if not (facts.per or facts.times or self.facts.per or self.facts.times):
                # A unit that a layout forgets must not make every number a thousand times out.
                unit = facts_in(name) if "unit" not in self.roles else Facts()
                facts = facts._replace(per=unit.per, times=unit.times)
            if layout.age_pattern and not (ages or facts.age or self.facts.age):
                facts = facts._replace(age=layout.age_in(name))
            age_column = None if facts.age else next(iter(ages), None)
            self.columns.append(Column(index, name, facts, age_column, bounds))
        self._where = [(self.index(n), plain(value)) for n, value in request.options.where.items()]
        self._ages = sorted({c.age_column for c in self.columns if c.age_column is not None})
        notes = {0, *(i for i, name in enumerate(self.names) if is_footnote(name))}
        self._notes = notes.difference(*self.roles.values())
        used = [c.index for c in self.columns] + [i for i, name in enumerate(self.names) if name]
        self._width = max(used) + 1 if header else width
        self._place_columns = [*self.roles.get("location", ())]
        self._place_columns += self.roles.get("code", ()) if request.most_places else ()
        self.meaning = cache(self._meaning)
        self.unlisted: dict[str, None] = {}
        """The labels met so far that only `otherwise` skips."""

    def index(self, name: str) -> int:
        """The position of a column that is named by its heading or its letter."""
        headed = [i for i, heading in enumerate(self.names) if heading == name]
        headed = headed or [i for i, h in enumerate(self.names) if plain(name) in labels.forms(h)]
        lettered = [i for i in range(len(self.names)) if labels.letter(i) == name.removeprefix("$")]
        found = lettered if lettered and name.startswith("$") else sorted({*lettered, *headed})
        if len(found) == 1:
            return found[0]
        problem = f"{name!r} could be column {' or '.join(f'${labels.letter(i)}' for i in found)}."
        known = some_of((f"{labels.letter(i)} ({n})" for i, n in enumerate(self.names)), 20)
        absent = f"there is no column {name!r}. The columns are {known or 'empty'}."
        raise self.request.refusal(problem if found else absent, self.sheet.name)

    def _meaning(self, role: str, text: str) -> str:
        stated = {plain(label): means for label, means in self.layout.labels.get(role, {}).items()}
        label = labels.code_and_label(text)[-1]
        keys = (*labels.forms(text), OTHERWISE) if label else ()
        if role == "age" and stated.keys().isdisjoint(labels.forms(text)):
            rewritten = self.layout.age_in(label)
            if rewritten != label:
                return rewritten
        return next((stated[key] for key in keys if key in stated), label)

    def label(self, role: str, cells: list[str]) -> str:
        found = [self.meaning(role, cells[index]) for index in self.roles.get(role, ())]
        return ", ".join(filter(None, found))

    def lines(self) -> Iterator[Row]:
        """Those below the header that the layout does not skip."""
        kept, skipped = row_numbers(self.layout.rows), row_numbers(self.layout.skip_rows)
        for number, cells in self.sheet.splittings[self.separator]():
            is_out = (kept and not any(number in rows for rows in kept)) or (
                skipped and any(number in rows for rows in skipped)
            )
            if number > self._last_header_row and not is_out:
                yield number, cells + [""] * (len(self.names) - len(cells))

    def is_data(self, cells: list[str]) -> bool:
        """As against a footnote, a repeated header or an empty row."""
        if any(to_age(self.meaning("age", cells[index])) for index in self._ages):
            # A numbered footnote looks like an age followed by a sentence.
            is_numbered = len(cells[0]) < 3 and len(cells) > 1 and cells[1].count(" ") > 2
            return not is_numbered or any(map(is_number, cells[2:]))
        values = ((cells[column.index].strip(), column.index) for column in self.columns)
        has_numbers = any(is_number(v) and not self._repeats_header(v, i) for v, i in values)
        return has_numbers and not is_footnote(cells[0]) and sum(map(bool, cells)) > 1

    def is_wanted(self, cells: list[str]) -> bool:
        if not all(value in labels.forms(cells[index]) for index, value in self._where):
            return False
        skipping = [role for role in self.layout.labels if self.label(role, cells) == SKIP]
        for role in skipping:
            text = cells[self.roles[role][0]].strip()
            if {*map(plain, self.layout.labels[role])}.isdisjoint(labels.forms(text)):
                self.unlisted[f"{role} {text}"] = None
        return not skipping

    def check_width(self, number: int, cells: list[str]) -> None:
        # Flags may stand in a last column that has an empty heading.
        counted = (i for i, c in enumerate(cells) if c.strip() and not self._is_flag(i, c))
        given = max(counted, default=-1) + 1
        is_short = self.separator in (SPACES, WIDE_GAPS) and given < self._width
        if is_short or (self.separator != TYPED and given > self._width):
            raise self.request.refusal(
                f"the row has {given} cells where the header has {self._width}, and can have no "
                "more cells or fewer. Quote numbers that contain the separator, and mark a "
                "missing value with a full stop.",
                self.sheet.place(number),
            )

    def _is_flag(self, index: int, cell: str) -> bool:
        return self._width <= index < max(map(len, self.above), default=0) and not is_number(cell)

    def figures(self, keeps: Callable[[Place], bool]) -> Iterator[Figure]:
        """Those of the places that it `keeps`, so that the rest take no memory."""
        if any(c.age_column is None and not c.facts.over(self.facts).age for c in self.columns):
            raise self.request.refusal("the layout gives no age. Name its column under columns.")
        # Merged cells and hand-typed tables give a label once for the rows below it.
        carried = [self.roles[role][0] for role in _CARRIED_DOWN if role in self.roles]
        carried += [index for index, _ in self._where if not self.names[index]]
        above = dict.fromkeys(carried, "")
        block, new_header, age_above = Facts(), 0, ""
        for number, cells in self.lines():
            if not self.is_data(cells):
                new_header = new_header or number * self._renames_columns(cells)
                block = self._block_after(block, " ".join(filter(None, cells)).strip())
                continue
            self._name_total_of_causes(cells)
            if self._is_subtotal(cells, [*above, *self._ages]):
                continue
            if len(self._ages) == 1:
                age = self._ages[0]
                is_inner = any(cells[index].strip() for index in above if index > age)
                cells[age] = age_above = cells[age].strip() or age_above * is_inner
            is_whole = all(cells[index].strip() for index in above)
            is_summary = self._is_summary(cells)
            for index in above if is_whole or not is_summary or cells[min(above)] else ():
                cells[index] = above[index] = cells[index].strip() or above[index]
            if is_summary or not self.is_wanted(cells):
                continue
            if (place := self.place_of(cells)) and not keeps(place):
                continue
            if new_header:
                raise self.request.refusal(
                    "a second table starts here, with other columns. Give it a sheet or a layout "
                    "of its own, or the same columns as the first.",
                    self.sheet.place(new_header),
                )
            self.check_width(number, cells)
            yield from self._row_figures(number, cells, block)

    def place_of(self, cells: list[str]) -> Place:
        """Empty if nothing names one."""
        place = [cells[index] for index in self._place_columns]
        if any(place):
            return self.meaning("location", place[0]), *place
        return (self.layout.location,) if self.layout.location else ()

    def _name_total_of_causes(self, cells: list[str]) -> None:
        """A total that the user picks, and that leaves its cause empty, is that of all causes."""
        if "cause" in self.roles and not cells[cause := self.roles["cause"][0]].strip():
            picked = (value for index, value in self._where if value in labels.forms(cells[index]))
            cells[cause] = "All causes" if any(map(labels.is_summary, picked)) else ""

    def _block_after(self, block: Facts, text: str) -> Facts:
        meant = (self.meaning(role, text) for role in ("sex", "year", "measure"))
        if opening := next(filter(None, map(block_heading, (text, *meant))), None):
            # One measure's unit must not pass to the next.
            return opening.over(Facts(sex=block.sex, year=block.year) if opening.measure else block)
        return block

    def _repeats_header(self, text: str, index: int) -> bool:
        return any(index < len(row) and row[index].strip() == text for row in self.above[-5:])

    def _renames_columns(self, cells: list[str]) -> bool:
        """Whether this row, which is not data, is a header that disagrees with the first."""
        if self.layout.rows or sum(map(bool, cells)) < 2 or is_footnote(cells[0], or_title=True):
            return False
        return any(
            getattr(facts_in(heading), name) not in (None, getattr(known, name))
            for column in self.columns
            if not self._repeats_header(heading := cells[column.index].strip(), column.index)
            for known in [column.facts.over(self.facts)]
            for name in ("sex", "measure", "per", "times")
        )

    def _is_subtotal(self, cells: list[str], label_columns: list[int]) -> bool:
        """CDC WONDER marks one in a column of notes, and leaves out what it is summed over."""
        is_marked = any(plain(cells[index]) in _TOTALS for index in self._notes)
        return is_marked and not all(cells[index].strip() for index in label_columns)

    def _is_summary(self, cells: list[str]) -> bool:
        ages = [self.meaning("age", cells[index]) for index in self._ages]
        is_ageless = bool(ages) and not any(map(to_age, ages))
        return is_ageless and (plain(cells[0]) in _TOTALS or labels.is_summary(ages[0]))

    def _row_figures(self, number: int, cells: list[str], block: Facts) -> Iterator[Figure]:
        said = {role: self.label(role, cells) for role in self.roles}

        def refusal(index: int, problem: str) -> UserError:
            place = self.sheet.place(number, self.names[index] or labels.letter(index))
            return self.request.refusal(f"{cells[index].strip()[:40]!r} is not {problem}", place)

        if "year" in said and self.request.kind == "population":
            said["year"] = re.sub(r"[- ]?Q[1-4]$", "", said["year"])  # People, in any quarter.
        sex, year = to_sex(said.get("sex", "")), to_period(said.get("year", ""))
        # Publishers number the sexes in different ways, so only the user can say which is which.
        if "sex" in said and not sex and (codes := self.roles["sex"][0]) not in dict(self._where):
            flag = self.request.flag
            choice = f"{flag('where', f'{self.names[codes]}=CODE')} {flag('sex', 'SEX')}"
            raise refusal(codes, f"a sex. Write female, male or both, or pick a code: {choice}.")
        if "year" in said and not year:
            raise refusal(self.roles["year"][0], "a year. Write it as 2019 or 2017-2019.")
        if year and (end := to_period(said.get("year_end", ""))):
            year = Period(year.start, max(end.start, year.end))
        described = (said.get(role, "") for role in ("measure", "metric", "unit"))
        row = _described(*described)._replace(sex=sex, year=year, cause=said.get("cause"))

        for column in self.columns:
            facts, index = _combined(column.facts, row, block, self.facts), column.age_column
            label = (facts.age or "") if index is None else self.meaning("age", cells[index])
            if not label and is_missing(cells[column.index]):
                continue
            if (age := to_age(label)) is None:
                raise refusal(
                    index or 0,
                    "an age. Write ages as 80, 80-84 or 85+. If a spreadsheet has turned them "
                    "into dates, format the column as text and type them again. If they are "
                    "codes, give age_offset or age_pattern in a layout.",
                )
            if "age_end" in said and age == Age(age.start):
                age = labels.with_end(age, said["age_end"])
            if age is None:
                raise refusal(self.roles["age_end"][0], "the end of this age group.")
            yield Figure(self, number, cells, column, age.ended(self.layout.age_ends), facts)


def stated_tables(
    request: Request, sheets: list[Sheet], roles: Sequence[str] = ROLES
) -> list[Table]:
    """A layout that names no sheet is for every sheet."""
    tables = []
    for layout in request.stated_layouts():
        for role in sorted({*layout.columns, *layout.labels} - {*roles}):
            raise request.refusal(f"the layout has {role}, where {', '.join(roles)} can be.")
        tables += [Table(request, s, layout) for s in named_sheets(request, sheets, layout.sheet)]
    return tables


@lru_cache(maxsize=2**12)
def _described(measure: str, metric: str, unit: str) -> Facts:
    if (digits := unit.replace(",", "")).isdecimal():
        unit = f"per {unit}" + ", thousands" * (digits == "1000")
    units = facts_in(unit).over(facts_in(metric))
    row = units._replace(measure=None).over(facts_in(measure)).over(units)
    return row.over(Facts("other")) if re.search("[a-z]", plain(measure)) else row


@lru_cache(maxsize=2**14)
def _combined(column: Facts, row: Facts, block: Facts, table: Facts) -> Facts:
    if column.measure == "population":
        row = Facts(sex=row.sex, year=row.year, times=row.times, cause=row.cause)
    if column.sex == labels.BOTH and (row.sex or block.sex):
        column = column._replace(sex=None)
    # The table's denominator is kept apart, as it is for rates alone.
    return column.over(row).over(block).over(table._replace(per=None))
