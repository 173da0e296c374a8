"""Turns figures into checked series of numbers by age, one for each sex and period."""

import math
from dataclasses import dataclass

from vivarium_alzheimers.data.reading import age_groups, numbers
from vivarium_alzheimers.data.reading.age_groups import Span, span_name, spans_of
from vivarium_alzheimers.data.reading.labels import REMAINING_AGES, Age, Period, letter, plain
from vivarium_alzheimers.data.reading.numbers import interval_in, is_missing
from vivarium_alzheimers.data.reading.request import Request, grouped, some_of
from vivarium_alzheimers.data.reading.selection import of_sexes, of_years
from vivarium_alzheimers.data.reading.table import Figure
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import OPEN_AGE_END

SPARSE_AGE = 100
"""From here up so few are alive that published tables have holes."""


@dataclass(slots=True)
class Entry:
    figure: Figure
    span: Span
    value: float
    lower: float = math.nan
    upper: float = math.nan

    def scale(self, times: float, per: float = 1) -> None:
        numbers = self.value, self.lower, self.upper
        self.value, self.lower, self.upper = (number * times / per for number in numbers)


Series = dict[tuple[str, Period | None], list[Entry]]
"""By sex and period, youngest first."""


def to_series(request: Request, figures: list[Figure]) -> Series:
    figures = of_sexes(request, of_years(request, figures))
    tables = grouped(figures, lambda figure: figure.table)
    marks = {table: _decimal_mark(request, group) for table, group in tables.items()}
    series: Series = {}
    for key, group in grouped(figures, lambda f: (f.facts.sex or "", f.facts.year)).items():
        group = _with_open_group_placed(group)
        spans = spans_of({figure.age for figure in group})
        entries: dict[Span, Entry] = {}
        has_broad_groups = len(age_groups.finest_run(spans.values())) < len(set(spans.values()))
        for figure in group:
            entry = _entry(request, figure, spans[figure.age], marks[figure.table])
            earlier = entries.setdefault(entry.span, entry)
            if earlier.figure.column is not figure.column and math.isnan(earlier.value):
                entries[entry.span] = entry  # Estimates and projections each fill their own years.
            elif earlier is not entry and not _adds_nothing(earlier, entry, has_broad_groups):
                raise _duplicate(request, earlier, entry)
        if all(math.isnan(entry.value) for entry in entries.values()):
            request.note(f"{group[0].place}: there are no numbers for {_name(key)}.")
            continue
        _note_bare_starts(request, entries)
        _warn_of_codes(request, entries)
        series[key] = _filled(request, _without_overlap(request, key, entries))
    if not series:
        raise figures[0].refusal("the column has no numbers. Fill it in.")
    return series


def _with_open_group_placed(figures: list[Figure]) -> list[Figure]:
    if not (rest := [figure for figure in figures if figure.age == REMAINING_AGES]):
        return figures
    others = [figure for figure in figures if figure.age != REMAINING_AGES]
    spans = spans_of({figure.age for figure in others})
    start = max((spans[f.age][1] for f in others if not is_missing(f.text)), default=0)
    for figure in rest:
        figure.age = Age(start, end=OPEN_AGE_END)
    return [f for f in others if f.age.start < start] + rest * (start < OPEN_AGE_END)


def _decimal_mark(request: Request, figures: list[Figure]) -> str:
    first = figures[0]
    cells = (
        (figure.cells[index], figure.place)
        for figure in figures
        for index in (figure.column.index, *figure.column.bounds.values())
    )
    has_unit = request.options.per or first.facts.times
    whole = (first.facts.measure or request.kind) in ("population", "survivors") and not has_unit
    return numbers.decimal_mark(request, cells, first.table.separator, whole=whole)


def _entry(request: Request, figure: Figure, span: Span, decimal: str) -> Entry:
    def number(index: int, part: str = "") -> float:
        text = part or figure.cells[index]
        place = figure.table.sheet.place(figure.row, figure.table.names[index])
        value = numbers.to_number(request, text, place, decimal)
        if value < 0:
            raise request.refusal(f"{text.strip()} is negative. Correct the cell.", place)
        return value

    bounds = {name: number(index) for name, index in figure.column.bounds.items()}
    bounds |= {name: number(figure.column.index, t) for name, t in interval_in(figure.text).items()}
    entry = Entry(figure, span, number(figure.column.index), **bounds)
    if entry.lower > entry.value or entry.upper < entry.value:
        raise figure.refusal(
            f"{entry.value:g} lies outside its interval, {entry.lower:g} to {entry.upper:g}. "
            "Correct the row."
        )
    return entry


def _adds_nothing(earlier: Entry, entry: Entry, has_broad_groups: bool) -> bool:
    one, other = earlier.figure, entry.figure
    if one.column is not other.column:
        return math.isnan(entry.value)
    # A population column is the same on the rows of every cause and measure.
    differ = any(one.label(role) != other.label(role) for role in ("cause", "measure", "metric"))
    if other.column.facts.measure == "population" and differ:
        return math.isclose(earlier.value, entry.value, rel_tol=1e-3)
    # A block of broad groups may give some of the narrow ones again.
    return has_broad_groups and (earlier.value == entry.value or not _differences(one, other))


def _differences(one: Figure, other: Figure) -> list[int]:
    pairs = enumerate(zip(one.cells, other.cells, strict=False))
    return [i for i, (a, b) in pairs if plain(a) != plain(b) and i != one.column.age_column]


def _duplicate(request: Request, earlier: Entry, entry: Entry) -> UserError:
    one, other = earlier.figure, entry.figure
    mend = "Remove one of them."
    if one.table is not other.table:
        sheets = (one.table.sheet.name, other.table.sheet.name)
        mend = f"Choose with {request.flag('sheet', *sheets)}."
    elif one.column.name != other.column.name:
        mend = f"Choose with {request.flag('column', one.column.name, other.column.name)}."
    elif one.column is other.column:
        values = {i for c in one.table.columns for i in (c.index, *c.bounds.values())}
        found = [i for i in _differences(one, other) if i not in values and one.cells[i]]
        for index in sorted(found, key=lambda i: numbers.is_number(one.cells[i]))[:1]:
            name = "".join(one.table.names[index : index + 1]) or letter(index)
            choices = (f"{name}={figure.cells[index].strip()}" for figure in (one, other))
            mend = f"Choose with {request.flag('where', *choices)}."
    who = _name((other.facts.sex or "", other.facts.year))
    return other.refusal(
        f"age {span_name(entry.span)} for {who} is a duplicate of {one.place}. {mend}"
    )


def _note_bare_starts(request: Request, entries: dict[Span, Entry]) -> None:
    for (start, end), entry in entries.items():
        if entry.figure.age[1:] == (None, None) and end > start + 1:
            if end - start == 5 and start % 5 in (2, 3):
                raise entry.figure.refusal(
                    f"age {start} may be the middle of a group. Write groups as 80-84."
                )
            request.note("Each age is read as the start of a group, and the last group as open.")
            return


def _warn_of_codes(request: Request, entries: dict[Span, Entry]) -> None:
    first = entries[min(entries)].figure
    are_bare = all(entry.figure.age[1:] == (None, None) for entry in list(entries.values())[:-1])
    if first.age in (Age(1), Age(101)) and are_bare and not first.table.layout.age_offset:
        request.warn(
            f"The ages start at {first.age.start}, so they may be codes and not ages. If so, give "
            "a layout with age_offset, or with their meanings under labels."
        )


def _without_overlap(
    request: Request, key: tuple[str, Period | None], entries: dict[Span, Entry]
) -> list[Entry]:
    run = age_groups.finest_run(entries)
    others = sorted(entries.keys() - set(run))
    # GBD lists children's groups with no cases; missing those between them loses nothing.
    telling = [span for span in others if entries[span].value != 0 or span[0] >= run[0][0]]
    if gap := age_groups.gap_beside(run, telling):
        beside = entries[run[0] if gap[1] == run[0][0] else run[-1]]
        raise beside.figure.refusal(
            f"the ages have a gap at {span_name(gap)} for {_name(key)}, which no group fills "
            "without overlapping another. Add that group."
        )
    edges = {edge for span in run for edge in span}
    for start, end in others:
        for whole in run:
            if whole[0] <= start and end <= whole[1] and (start in edges or end in edges):
                lacking = (whole[0], start) if end == whole[1] else (end, whole[1])
                request.note(
                    f"The ages have a gap: there is no group {span_name(lacking)}, so "
                    f"{span_name(whole)} is used whole and {span_name((start, end))} is left out."
                )
    if others:
        request.note(f"Overlapping age groups are left out: {some_of(map(span_name, others))}.")
    return [entries[span] for span in run]


def _filled(request: Request, entries: list[Entry]) -> list[Entry]:
    filled = [entry for entry in entries if not math.isnan(entry.value)]
    for entry in (entry for entry in entries if math.isnan(entry.value)):
        is_outer = bool(filled) and not filled[0].span < entry.span < filled[-1].span
        # Studies of dementia stop at any age, and CDC WONDER has no population above 85.
        is_ragged = request.kind == "dementia" and entry.figure.facts.measure != "population"
        if is_outer and (is_ragged or plain(entry.figure.text) == "not applicable"):
            request.note(f"{entry.figure.place} has no number, and is left out.")
        elif entry.span[0] >= SPARSE_AGE and filled:
            request.note(f"Missing values at ages of {SPARSE_AGE} and over are left out.")
        else:
            raise entry.figure.refusal(
                f"the value for age {span_name(entry.span)} is missing. Fill it in."
            )
    return filled


def _name(key: tuple[str, Period | None]) -> str:
    sex, period = key
    who = "both sexes" if sex == "Both" else f"{sex.lower()}s"
    return f"{who} in {period}" if period else who
