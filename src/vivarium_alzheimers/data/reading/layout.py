"""Finds a table's header and works out what each column holds."""

from dataclasses import dataclass, field, replace
from itertools import pairwise, takewhile

from vivarium_alzheimers.data.reading.headings import (
    Facts,
    facts_in,
    life_table_symbol,
    role_of,
    unknown_words,
)
from vivarium_alzheimers.data.reading.labels import (
    age_in_heading,
    is_summary,
    plain,
    sexes_in,
    to_age,
    to_period,
    to_sex,
    words,
)
from vivarium_alzheimers.data.reading.numbers import is_missing, is_number
from vivarium_alzheimers.data.reading.text import Row

MOST_COLUMNS = 1000
_DEEPEST_HEADER = 4
_INITIALS = (("h", "m"), ("h", "f"), ("m", "w"))


@dataclass(eq=False)
class Column:
    """A column of numbers."""

    index: int
    name: str
    facts: Facts
    unknown_words: int
    age_column: int | None
    """None where the column's own name is the age."""
    headings: list[str]
    bounds: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Layout:
    names: list[str]
    keys: set[str]
    """The headings on their own, as lower-case letters: without a row of units below them."""
    titles: list[str]
    last_header_row: int
    labels: dict[str, int]
    """By role, the column that gives it."""
    locations: list[int]
    """A place can have a name and several codes."""
    columns: list[Column]

    @property
    def is_gbd(self) -> bool:
        marks = {"metric", "cause"} & self.labels.keys()
        return bool(marks) if "val" in self.keys else len(marks) == 2 and "measure" in self.labels


def find_layout(head: list[Row]) -> Layout | None:
    """The layout of the table that starts among these rows, if there is one."""
    rows = [[cell.strip() for cell in cells[:MOST_COLUMNS]] for _, cells in head]
    width = max(map(len, rows), default=0)
    rows = [cells + [""] * (width - len(cells)) for cells in rows]
    if len(rows) > 1:
        rows[0] = _with_dimensions_named(rows[0], rows[1])
    for find in (_under_age_heading, _ages_across, _beside_age_groups):
        for top in range(len(rows) - 1):
            if found := find(rows, top):
                return _describe(rows, top, *found, [number for number, _ in head])
    return None


def first_age_row(head: list[Row]) -> Row | None:
    """The row under a heading of ages, for a table in which no numbers were found."""
    for (_, above), (number, cells) in pairwise(row for row in head if any(row[1])):
        for heading, cell in zip(above, cells, strict=False):
            if (role_of(heading) or ("",))[0] == "age" and to_age(cell):
                return number, cells
    return None


def _with_dimensions_named(header: list[str], first: list[str]) -> list[str]:
    """WHO heads a column `Dim1`, and says under `Dim1 type` that it is the sex."""
    if "FactValueNumeric" not in header:
        return header
    names = {
        name.removesuffix(" type"): cell
        for name, cell in zip(header, first, strict=True)
        if name.startswith("Dim") and name.endswith(" type") and cell
    }
    # Its own `Value` is rounded for display.
    names |= {"Value": "As displayed", "FactValueNumeric": "Value"}
    return [names.get(name, name) for name in header]


def _under_age_heading(rows: list[list[str]], top: int) -> tuple[int, list[int]] | None:
    """The first row of data, and the columns of ages."""
    claims = {i: r[1] for i, c in enumerate(rows[top]) if c and (r := role_of(c)) and r[0] == "age"}
    ages = [i for i, rank in claims.items() if rank == min(claims.values())]
    if not ages or sum(map(bool, rows[top])) < 2 - any(rows[top + 1][ages[0] + 1 :]):
        return None
    filled = [n for n in range(top + 1, len(rows)) if any(rows[n])]
    for number in filled[: _DEEPEST_HEADER + 1]:
        cells = rows[number]
        others = [cell for i, cell in enumerate(cells) if i not in ages and cell]
        if cells[ages[0]] and _is_age_row(cells[ages[0]], others):
            return number, ages
        if any(role_of(c) and not r for c, r in zip(cells, rows[top], strict=True) if c):
            return None
    return None


def _is_age_row(age: str, others: list[str]) -> bool:
    if to_age(age):
        return any(is_number(cell) or is_missing(cell) for cell in others)
    # A mistyped first age is still data, which must be refused rather than taken for a heading.
    return any(is_number(cell) and not to_period(cell) for cell in others)


def _ages_across(rows: list[list[str]], top: int) -> tuple[int, list[int]] | None:
    ages = [age for cell in rows[top] if cell and (age := age_in_heading(cell))]
    has_labels = any(role_of(cell) for cell in rows[top] if cell and not to_age(cell))
    has_groups = sum(age.last is not None for age in ages) > 1
    # Each age may come once for each sex, and once for both.
    is_by_sex = len(ages) / max(len(set(ages)), 1) in (2, 3) and (has_groups or len(set(ages)) > 3)
    if len(ages) < 3 or not (has_labels or has_groups):
        return None
    if len(set(ages)) < len(ages) and not is_by_sex:
        return None
    return (top + 1, []) if any(map(is_number, rows[top + 1])) else None


def _beside_age_groups(rows: list[list[str]], top: int) -> tuple[int, list[int]] | None:
    """Labels such as `80-84` or `1 year` show which column holds the ages, whatever its name."""
    if not any(rows[top]) or not any(map(is_number, rows[top + 1])):
        return None
    for index, heading in enumerate(rows[top]):
        below = [cells[index] for cells in rows[top + 1 : top + 4]]
        is_grouped = all(map(to_age, below)) and sum(not is_number(cell) for cell in below) > 1
        if is_grouped and not to_age(heading) and not is_summary(heading):
            return top + 1, [index]
    return None


def _describe(
    rows: list[list[str]], top: int, first: int, ages: list[int], numbers: list[int]
) -> Layout:
    def is_heading(cells: list[str]) -> bool:
        return any(cells[1:])

    above = list(takewhile(is_heading, reversed(rows[max(top - _DEEPEST_HEADER, 0) : top])))
    # A lone "Males" under the header opens a block of rows; it is not part of the header.
    below = [
        n
        for n in range(top + 1, first)
        if sum(map(bool, rows[n])) > 1 or (is_heading(rows[n]) and not to_sex("".join(rows[n])))
    ]
    last = max(below, default=top)
    levels = [*(rows[n] for n in reversed(below)), rows[top], *above]
    own = [list(cells) for cells in zip(*levels[: len(below) + 1], strict=True)]
    names = [" ".join(filter(None, reversed(cells))) for cells in own]
    # A heading over several columns sits in the first of them.
    spread = [levels[0], *(_spread(cells) for cells in levels[1:])]
    body = rows[first:]

    claims: dict[str, list[tuple[int, int]]] = {}
    columns = []
    for index, name in enumerate(names):
        cells = [row[index] for row in body if row[index]]
        role = next(filter(None, map(role_of, reversed(own[index]))), None)
        stack = [level[index] for level in spread if level[index]]
        if index in ages or not (cells or name):
            continue
        if role is None and cells and all(map(to_sex, cells)) and not any(map(is_number, cells)):
            role = ("sex", len(names))
        if role and not (plain(name) == "n" and len(names) <= 5):
            if cells:
                claims.setdefault(role[0], []).append((role[1], index))
        elif stack and (any(map(is_number, cells)) or unknown_words(name) == 0):
            nearest = max((age for age in ages if age < index), default=next(iter(ages), None))
            if ages:
                columns.append(_column(index, name, stack, nearest))
            elif age_in_heading(name):
                columns.append(_column(index, name, [*sexes_in(name, letters=True), *stack[1:]]))

    _settle_initials(columns)
    _drop_actuarial_sums(columns)
    titles = [" ".join(filter(None, cells)) for cells in rows[:top] if any(cells)]
    return Layout(
        names=names,
        keys={"".join(words(cell)) for cells in own for cell in cells},
        titles=titles,
        last_header_row=numbers[last],
        labels={role: min(claim)[1] for role, claim in claims.items()},
        locations=[index for _, index in sorted(claims.get("location", []), reverse=True)],
        columns=_attach_bounds(columns),
    )


def _spread(cells: list[str]) -> list[str]:
    spread: list[str] = []
    for cell in cells:
        is_label = bool(cell) and role_of(cell) is not None
        spread.append("" if is_label else cell or (spread[-1] if spread else ""))
    return spread


def _column(index: int, name: str, stack: list[str], age_column: int | None = None) -> Column:
    """`stack` holds the headings over the column, the nearest first."""
    facts = Facts()
    for heading in stack:
        found = facts_in(heading)
        if heading not in name:
            # Rows above may be details of the export: only a bare year among them is the data's,
            # or a date at the turn of the year.
            is_bare = len(heading) < 10 or heading.startswith(("31.12.", "01.01."))
            is_year = is_bare and to_period(heading)
            found = replace(found, period=found.period if is_year else None, bound=None)
        if found.sex in ("Female", "Male") and facts.sex == "Both":
            facts = replace(facts, sex=None)
        facts = facts.over(found)
    unknown = sum(unknown_words(heading) for heading in stack if heading in name)
    return Column(index, name or stack[0], facts, unknown, age_column, stack)


def _settle_initials(columns: list[Column]) -> None:
    """An initial's meaning depends on its partner: beside H for hombres, M is for mujeres."""
    names = {plain(column.name) for column in columns}
    for male, female in _INITIALS:
        for column in columns if {male, female} <= names else ():
            if sex := {male: "Male", female: "Female"}.get(plain(column.name)):
                column.facts, column.unknown_words = replace(column.facts, sex=sex), 0
    # With no column for females, `Population (m)` may be in millions.
    if not any(column.facts.sex == "Female" for column in columns):
        for column in columns:
            if "(m)" in plain(column.name) and not sexes_in(column.name):
                column.facts = replace(column.facts, sex=None)


def _drop_actuarial_sums(columns: list[Column]) -> None:
    """Beside N(x), M(x) is a commutation function and not a death rate."""
    symbols = [life_table_symbol((column.name.split() or [""])[-1]) for column in columns]
    if "N" in symbols or "n" in symbols:
        for column, symbol in zip(columns, symbols, strict=True):
            if symbol in ("M", "m"):
                column.facts = Facts("other")


def _attach_bounds(columns: list[Column]) -> list[Column]:
    """Gives each lower and upper column to the nearest column of values that it can belong to."""
    values = [column for column in columns if not column.facts.bound]
    estimates = [column for column in values if column.facts.quantity != "population"]
    bounds = [column for column in columns if column.facts.bound]
    comes_first = bool(bounds and estimates) and bounds[0].index < estimates[0].index
    for bound in bounds:
        owners = [
            column
            for column in estimates
            if all(
                getattr(bound.facts, name) in (None, getattr(column.facts, name))
                for name in ("quantity", "sex", "period")
            )
        ]
        if owners and bound.facts.bound:
            owner = min(
                owners,
                key=lambda c: (
                    not c.facts.quantity and c.unknown_words > 0,
                    (c.index > bound.index) != comes_first,
                    abs(c.index - bound.index),
                ),
            )
            owner.bounds[bound.facts.bound] = bound.index
    return values
