"""Every number in a file, tagged with all that its row and column say about it."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice

from vivarium_alzheimers.data.reading.context import Context
from vivarium_alzheimers.data.reading.files import TYPED, Sheet, open_sheets
from vivarium_alzheimers.data.reading.headings import Facts, facts_in
from vivarium_alzheimers.data.reading.labels import (
    Age,
    Period,
    age_in_heading,
    is_summary,
    plain,
    to_age,
    to_period,
    to_sex,
    words,
)
from vivarium_alzheimers.data.reading.layout import (
    MOST_COLUMNS,
    Column,
    Layout,
    find_layout,
    first_age_row,
)
from vivarium_alzheimers.data.reading.numbers import is_missing, is_number
from vivarium_alzheimers.data.reading.places import PlaceFilter
from vivarium_alzheimers.data.reading.request import Request, some_of
from vivarium_alzheimers.data.reading.text import SPACES, WIDE_GAPS
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import OPEN_AGE_END

HEAD_ROWS = 200
FOOTNOTE = re.compile(r"(?i)\s*((sources?|(foot)?notes?)\b|[#*©]|```)")
_TABLE_TITLE = re.compile(r"(?i)table ?\w?\d")
_CARRIED_DOWN = ("sex", "year", "measure", "cause")


@dataclass(slots=True)
class Figure:
    context: Context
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
        return self.context.sheet.place(self.row, self.column.name)

    def label(self, role: str) -> str:
        index = self.context.layout.labels.get(role)
        return "" if index is None else self.cells[index]


def read_figures(request: Request, location: str | None, lender: str | None) -> list[Figure]:
    with open_sheets(request) as sheets:
        tables = [context for sheet in sheets if (context := _find_table(request, sheet))]
        if not tables:
            raise _no_table(request, sheets)
        places = PlaceFilter(request, location)
        figures = [figure for table in tables for figure in _figures(request, table, places)]
        if places.found_none():
            places = PlaceFilter(request, places.other_spelling(lender))
            figures = [figure for table in tables for figure in _figures(request, table, places)]
    places.check_only_one()
    if not figures:
        where = " that match where" if request.options.where else ""
        raise request.refusal(
            f"there are no numbers for separate age groups{where}. All-ages and age-standardized "
            "figures cannot be used: get the table by age."
        )
    return figures


def _no_table(request: Request, sheets: list[Sheet]) -> UserError:
    for sheet in sheets:
        for rows in sheet.splittings.values():
            with suppress(csv.Error):
                head = list(islice(rows(), HEAD_ROWS))
                if any({"age_id", "val"} <= set(cells) for _, cells in head[:1]):
                    return request.refusal(
                        "this GBD export has only age_id. Download names and not only IDs."
                    )
                if row := first_age_row(head):
                    cells = some_of(filter(None, row[1]))
                    return request.refusal(
                        f"there is no plain number beside the age ({cells}). Give each number a "
                        "cell of its own, and save formulas with their values.",
                        sheet.place(row[0]),
                    )
    return request.refusal(
        "no table by age was found. It needs a header with a column named age, and rows of "
        "numbers below."
    )


def _find_table(request: Request, sheet: Sheet) -> Context | None:
    for separator, rows in sheet.splittings.items():
        try:
            head = list(islice(rows(), HEAD_ROWS))
        except csv.Error:
            continue
        layout = find_layout(head)
        if layout is None:
            continue
        if separator == WIDE_GAPS:
            named = sum(map(bool, layout.names))
            data = [c for n, c in head if n > layout.last_header_row and any(map(is_number, c))]
            if any(len(cells) != named for cells in data) and _splits_on_spaces(sheet):
                continue
        if max(len(cells) for _, cells in head) > MOST_COLUMNS and layout.names[-1]:
            raise request.refusal(f"the table has over {MOST_COLUMNS} columns, the limit.")
        _refuse_other_gbd_exports(request, layout)
        return Context(sheet, layout, separator, [])
    return None


def _splits_on_spaces(sheet: Sheet) -> bool:
    return find_layout(list(islice(sheet.splittings[SPACES](), HEAD_ROWS))) is not None


def _refuse_other_gbd_exports(request: Request, layout: Layout) -> None:
    if layout.is_gbd and "year_end" in layout.labels:
        raise request.refusal(
            "this GBD export gives the percent change between two years (columns year_start and "
            "year_end), not rates. Download it again for single years, by age group, with "
            "the rate of change switched off."
        )
    if layout.is_gbd and "risk" in layout.labels:
        raise request.refusal(
            "this GBD export gives the burden attributed to risk factors (column rei). Download "
            "the estimate 'Cause of death or injury' instead."
        )


def _figures(request: Request, context: Context, places: PlaceFilter) -> Iterator[Figure]:
    layout = context.layout
    width = max(index for index, name in enumerate(layout.names) if name) + 1
    width = max([width, *(column.index + 1 for column in layout.columns)])
    conditions = _conditions(request, layout)
    carried = [*layout.locations[:1], *(layout.labels.get(role) for role in _CARRIED_DOWN)]
    above = {index: "" for index in carried if index is not None}
    block, new_header = Facts(), 0
    for number, cells in context.sheet.splittings[context.separator]():
        if number <= layout.last_header_row:
            continue
        given = len(cells)
        cells += [""] * (len(layout.names) - given)
        if not _is_data(cells, layout):
            text = " ".join(filter(None, cells)).strip()
            if _renames_columns(cells, layout):
                new_header = new_header or number
            if opening := _block_heading(text):
                # One measure's unit must not pass to the next.
                kept = Facts(sex=block.sex, period=block.period) if opening.quantity else block
                block = opening.over(kept)
            elif text and len(context.footnotes) < HEAD_ROWS:
                context.footnotes.append(text)
            continue
        is_summary_row = _is_summary_row(cells, layout)
        if is_summary_row and not all(cells[index] for index in above):
            continue
        # Merged cells and hand-typed tables give a label once for the rows below it.
        for index in above:
            cells[index] = above[index] = cells[index].strip() or above[index]
        if is_summary_row or any(plain(cells[index]) != value for index, value in conditions):
            continue
        place = tuple(cells[index].strip() for index in layout.locations)
        if any(place) and not places.keeps(place):
            continue
        if new_header:
            raise request.refusal(
                "a second table starts here, with other columns. Give it a sheet or file of its "
                "own, or the same columns as the first.",
                context.sheet.place(new_header),
            )
        is_aligned = context.separator in (SPACES, WIDE_GAPS)
        is_long = context.separator != TYPED and any(map(str.strip, cells[width:]))
        if is_long or (is_aligned and given < width):
            raise request.refusal(
                f"the row has {given} cells where the header has {width}. Quote numbers that "
                "contain the separator, and mark a missing value with a full stop.",
                context.sheet.place(number),
            )
        yield from _row_figures(request, context, number, cells, block)


def _conditions(request: Request, layout: Layout) -> list[tuple[int, str]]:
    names = [plain(name) for name in layout.names]
    for name in request.options.where:
        if plain(name) not in names:
            known = some_of(filter(None, layout.names), 20)
            raise request.refusal(f"there is no column {name!r}. The columns are {known}.")
    return [(names.index(plain(n)), plain(value)) for n, value in request.options.where.items()]


def _is_data(cells: list[str], layout: Layout) -> bool:
    """As against a footnote, a repeated header or an empty row."""
    ages = [cells[c.age_column] for c in layout.columns if c.age_column is not None]
    if not any(map(to_age, ages)):
        if FOOTNOTE.match(cells[0]):
            return False
        values = [(cells[column.index].strip(), column.name) for column in layout.columns]
        has_numbers = any(is_number(value) and not name.endswith(value) for value, name in values)
        return has_numbers and sum(bool(cell.strip()) for cell in cells) > 1
    # A numbered footnote looks like an age followed by a sentence.
    if len(cells[0]) < 3 and len(cells) > 1 and cells[1].count(" ") > 2:
        return any(map(is_number, cells[2:]))
    return True


def _renames_columns(cells: list[str], layout: Layout) -> bool:
    """Whether this row, which is not data, is a header that disagrees with the first."""
    if sum(bool(cell.strip()) for cell in cells) < 2:
        return False
    if FOOTNOTE.match(cells[0]) or _TABLE_TITLE.match(cells[0]):
        return False
    for column in layout.columns:
        if (heading := cells[column.index].strip()) and heading not in column.headings:
            facts = facts_in(heading)
            for name in ("sex", "quantity", "per", "multiple"):
                if getattr(facts, name) not in (None, getattr(column.facts, name)):
                    return True
    return False


def _is_summary_row(cells: list[str], layout: Layout) -> bool:
    ages = [cells[c.age_column] for c in layout.columns if c.age_column is not None]
    if not ages or any(map(to_age, ages)):
        return False
    return is_summary(ages[0]) or any(plain(cell) in ("total", "sum") for cell in cells[:1])


def _block_heading(text: str) -> Facts | None:
    """A row that holds only a sex, year or measure, for the rows below it."""
    is_title = _TABLE_TITLE.match(text)
    if not text or (len(words(text)) > 6 and not is_title) or FOOTNOTE.match(text):
        return None
    facts = facts_in(text)
    if facts.quantity in ("prevalence", "incidence"):
        return replace(facts, bound=None)
    sex, period = (facts.sex, facts.period) if is_title else (to_sex(text), to_period(text))
    return Facts(sex=sex, period=period) if sex or period else None


def _row_figures(
    request: Request, context: Context, number: int, cells: list[str], block: Facts
) -> Iterator[Figure]:
    labels = {role: cells[index].strip() for role, index in context.layout.labels.items()}

    def refusal(index: int, problem: str) -> UserError:
        place = context.sheet.place(number, context.layout.names[index])
        return request.refusal(f"{cells[index].strip()[:40]!r} is not {problem}", place)

    sex = to_sex(labels.get("sex", ""))
    if "sex" in labels and not sex:
        codes = context.layout.labels["sex"]
        name = context.layout.names[codes].strip()
        # Publishers number the sexes in different ways, so only the user can say which is which.
        if plain(name) not in map(plain, request.options.where):
            choice = f"{request.flag('where', f'{name}=CODE')} {request.flag('sex', 'SEX')}"
            raise refusal(codes, f"a sex. Write female, male or both, or pick a code: {choice}.")
    period = to_period(labels.get("year", ""))
    if "year" in labels and not period:
        raise refusal(context.layout.labels["year"], "a year. Write it as 2019 or 2017-2019.")
    if period and (end := to_period(labels.get("year_end", ""))):
        period = Period(period.start, max(end.start, period.end))
    described = tuple(labels.get(role, "") for role in ("measure", "metric", "unit"))

    for column in context.layout.columns:
        index = column.age_column
        label = column.name if index is None else cells[index]
        if not label.strip() and is_missing(cells[column.index]):
            continue
        age = age_in_heading(label) if index is None else to_age(label)
        if index is not None and age is None:
            raise refusal(
                index,
                "an age. Write ages as 80, 80-84 or 85+. If a spreadsheet has turned them into "
                "dates, format the column as text and type them again.",
            )
        assert age is not None
        if "age_end" in labels and age == Age(age.start):
            age = with_end(age, labels["age_end"])
            if age is None:
                raise refusal(context.layout.labels["age_end"], "the end of this age group.")
        facts = _combined(column.facts, sex, period, described, block)
        yield Figure(context, number, cells, column, age, facts)


def with_end(age: Age, end: str) -> Age | None:
    is_open = is_missing(end) or plain(end) in ("inf", "infinity", "+", "999")
    last = to_age(end)
    if is_open or (is_number(end) and last is None and len(end) > 2 and "-" not in end):
        return Age(age.start, end=OPEN_AGE_END)
    return to_age(f"{age.start}-{last.start}") if last else None


@lru_cache(maxsize=2**14)
def _combined(
    column: Facts, sex: str | None, period: Period | None, described: tuple[str, ...], block: Facts
) -> Facts:
    measure, metric, unit = described
    if unit.replace(",", "").isdecimal():
        unit = f"per {unit}" + ", thousands" * (unit.replace(",", "") == "1000")
    named = facts_in(measure)
    row = facts_in(unit).over(facts_in(metric))
    row = replace(row, quantity=None).over(named).over(row)
    row = replace(row, sex=sex, period=period, bound=None)
    if measure and not row.quantity:
        row = replace(row, quantity="other" if re.search(r"[a-z]", plain(measure)) else None)
    if column.quantity == "population":
        row = Facts(sex=sex, period=period, multiple=row.multiple)
    if column.sex == "Both" and (sex or block.sex):
        column = replace(column, sex=None)
    return column.over(row).over(block)
