"""Narrows a file's figures to one cause, metric, set of sexes and set of years."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

from vivarium_alzheimers.data.reading.figures import Figure
from vivarium_alzheimers.data.reading.labels import BOTH, Period, plain, to_period, to_sex
from vivarium_alzheimers.data.reading.request import Request, some_of

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def of_cause(request: Request, figures: list[Figure], pattern: str, name: str) -> list[Figure]:
    by_cause = grouped(figures, lambda figure: plain(figure.label("cause")))
    uncaused = by_cause.pop("", [])
    if not by_cause:
        return figures
    if wanted := request.options.cause:
        pattern, name = re.escape(plain(wanted)), repr(wanted)
    found = [cause for cause in by_cause if re.fullmatch(pattern, cause)]
    found = found or [cause for cause in by_cause if re.search(pattern, cause)]
    if len(found) != 1:
        names = some_of(by_cause[cause][0].label("cause") for cause in found or by_cause)
        problem = f"several causes could be {name}" if found else f"there are no rows for {name}"
        raise request.refusal(
            f"{problem}. The file has {names}. Download it again with the cause that you need, "
            f"or choose with {request.flag('cause', 'NAME')}."
        )
    return by_cause[found[0]] + uncaused


def in_column(request: Request, figures: list[Figure]) -> list[Figure]:
    """Those in the columns that the user named, with any population to divide them by."""
    if not (wanted := request.options.column):
        return figures
    by_name = grouped(figures, lambda figure: figure.column.name)
    names = [name for name in by_name if name == wanted]
    names = names or [name for name in by_name if plain(name) == plain(wanted)]
    names = names or [name for name in by_name if plain(wanted) in plain(name)]
    if not names:
        raise request.refusal(f"no column of numbers is named {wanted!r}, only {some_of(by_name)}.")
    return [figure for name in names for figure in by_name[name]]


def name_after_total(figures: list[Figure], wanted: tuple[str, ...]) -> None:
    """Beside `Total prevalence (%)`, a column headed only `Men` holds the same thing."""
    columns = dict.fromkeys(figure.column for figure in figures)
    named = [column.facts for column in columns if column.facts.quantity in wanted]
    is_total = all(f.sex == BOTH or (f.quantity == "population" and not f.sex) for f in named)
    totals = {replace(facts, sex=None, period=None) for facts in named}
    if is_total and len(totals) == 1:
        (total,) = totals
        for figure in figures:
            if not figure.facts.quantity and to_sex(figure.column.name):
                figure.facts = figure.facts.over(total)


def in_clearest_columns(figures: list[Figure]) -> list[Figure]:
    """Of columns that claim the same figures, those whose headings are best understood."""
    by_column = grouped(figures, lambda figure: figure.column)
    rivals = grouped(
        by_column, lambda c: (id(by_column[c][0].context), c.facts.sex, c.facts.period)
    )
    kept = []
    for columns in rivals.values():
        is_clear = [column.unknown_words == 0 for column in columns]
        kept += [c for c, clear in zip(columns, is_clear, strict=True) if clear == any(is_clear)]
    # A stray column of numbers is no rival to columns that name their sex or year.
    named = {id(by_column[c][0].context) for c in kept if c.facts.sex or c.facts.period}
    return [
        figure
        for column in kept
        if column.facts.sex
        or column.facts.period
        or not column.unknown_words
        or id(by_column[column][0].context) not in named
        for figure in by_column[column]
    ]


def of_sexes(request: Request, figures: list[Figure]) -> list[Figure]:
    """Each with its sex. Figures for both together give way to those for each."""
    wanted = to_sex(request.options.sex or "")
    if request.options.sex and not wanted:
        raise request.refusal(f"the sex must be female, male or both, not {request.options.sex!r}.")
    for group in grouped(figures, lambda figure: id(figure.context)).values():
        unknown = [figure for figure in group if not figure.facts.sex]
        if not unknown:
            continue
        sex, source = group[0].context.sex() or (None, "")
        # Of tables set one below another, the first is named by the title.
        is_first = source == "title" and not any(figure.column.facts.sex for figure in group)
        if len(unknown) < len(group) and not is_first:
            raise request.refusal(
                "other figures have a sex and this one has none. Name it in the heading.",
                unknown[0].place,
            )
        if sex is None or (wanted and source == "file's name"):
            sex = wanted
        else:
            request.note(f"The sex ({sex.lower()}) is taken from the {source}.")
        if sex is None:
            choice = request.flag("sex", "female", "male", "both")
            raise request.refusal(f"nothing says which sex this is. Give {choice}.")
        for figure in unknown:
            figure.facts = replace(figure.facts, sex=sex)

    if wanted:
        chosen = [figure for figure in figures if figure.facts.sex == wanted]
        if not chosen:
            found = some_of(figure.facts.sex for figure in figures)
            raise request.refusal(f"there are no figures for the sex {wanted}, only for {found}.")
        return chosen
    if len(sexes := {figure.facts.sex for figure in figures} - {BOTH}) == 1:
        request.note(f"There are figures for {str(sexes.pop()).lower()}s, and not the other sex.")
    separate = {figure.facts.period for figure in figures if figure.facts.sex != BOTH}
    return [f for f in figures if f.facts.sex != BOTH or f.facts.period not in separate]


def of_years(request: Request, figures: list[Figure]) -> list[Figure]:
    """Each with its years, if they are known, and no two periods overlapping."""
    wanted = to_period(request.options.year or "")
    if request.options.year and not wanted:
        raise request.refusal(f"the year must be like 2019 or 2017-2019: {request.options.year!r}.")
    tables = grouped(figures, lambda figure: id(figure.context))
    for group in tables.values():
        unknown = [figure for figure in group if not figure.facts.period]
        if not unknown:
            continue
        context = group[0].context
        period = context.sheet_period()
        if not period and (period := context.title_period()):
            if wanted and len(tables) == 1 and not period.start <= wanted.start < period.end:
                request.note(f"The title says {period}, but the year is taken as {wanted}.")
                period = wanted
            elif len(tables) == 1:
                request.note(f"The year ({period}) is taken from the title.")
        for figure in unknown:
            figure.facts = replace(figure.facts, period=period or wanted)

    periods = sorted({figure.facts.period for figure in figures if figure.facts.period})
    kept = _nearest(request, periods, wanted) if wanted else _apart(request, periods)
    return [f for f in figures if f.facts.period is None or f.facts.period in kept]


def _nearest(request: Request, periods: list[Period], wanted: Period) -> set[Period]:
    if wanted in periods:
        return {wanted}
    around = [p for p in periods if p.start <= wanted.start and wanted.end <= p.end]
    if not around:
        raise request.refusal(
            f"there are no figures for {wanted}. The file has {some_of(periods[::-1])}. "
            f"Choose with {request.flag('year', 'YEAR')}."
        )
    middle = wanted.start + wanted.end
    best = min(around, key=lambda p: (abs(p.start + p.end - middle), p.territory == "-", -p.start))
    request.note(f"For {wanted}, the figures of {best} are used.")
    return {best}


def _apart(request: Request, periods: list[Period]) -> set[Period]:
    for period in [p for p in periods if p.territory == "-"]:
        if (after := period._replace(territory="+")) in periods:
            periods.remove(period)
            request.note(
                f"{period.start} is given for two territories; {after}, the later, is used."
            )
    if any(earlier.end > later.start for earlier, later in pairwise(periods)):
        newest = max(periods, key=lambda period: (period.end, period.start))
        request.note(
            f"The periods overlap, so only the newest, {newest}, is used. "
            f"Choose another with {request.flag('year', 'YEAR')}."
        )
        return {newest}
    return set(periods)
