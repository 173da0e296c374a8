"""Narrows a file's figures to one cause, metric, set of sexes and set of years."""

import re
from itertools import pairwise

from vivarium_alzheimers.data.reading.labels import BOTH, Period, plain, to_period, to_sex
from vivarium_alzheimers.data.reading.request import Request, grouped, some_of
from vivarium_alzheimers.data.reading.table import Figure


def of_cause(request: Request, figures: list[Figure], pattern: str, name: str) -> list[Figure]:
    by_cause = grouped(figures, lambda figure: plain(figure.facts.cause or ""))
    uncaused = by_cause.pop("", [])
    if not by_cause:
        return figures
    if wanted := request.options.cause:
        pattern, name = re.escape(plain(wanted)), repr(wanted)
    found = [cause for cause in by_cause if re.fullmatch(pattern, cause)]
    found = found or [cause for cause in by_cause if re.search(pattern, cause)]
    if len(found) != 1:
        names = some_of(by_cause[cause][0].facts.cause for cause in found or by_cause)
        problem = f"several causes could be {name}" if found else f"there are no rows for {name}"
        mend = f"choose with {request.flag('cause', 'NAME')}"
        if "cause" not in figures[0].table.roles and not request.options.layout:
            mend = f"give {request.flag('cause', 'all')} if that is what they are"
        raise request.refusal(
            f"{problem}. The file has {names}. Download it again with the cause that you need, "
            f"or {mend}."
        )
    return by_cause[found[0]] + uncaused


def in_column(request: Request, figures: list[Figure]) -> list[Figure]:
    """Those in the columns that the user named."""
    if not (wanted := request.options.column):
        return figures
    by_name = grouped(figures, lambda figure: figure.column.name)
    names = [name for name in by_name if name == wanted]
    names = names or [name for name in by_name if plain(name) == plain(wanted)]
    names = names or [name for name in by_name if plain(wanted) in plain(name)]
    if not names:
        raise request.refusal(f"no column of numbers is named {wanted!r}, only {some_of(by_name)}.")
    return [figure for name in names for figure in by_name[name]]


def _completed(request: Request, figures: list[Figure], name: str, wanted: object) -> None:
    """Gives the user's sex or year to tables that have none. One that has some must have all."""
    for group in grouped(figures, lambda figure: figure.table).values():
        unknown = [figure for figure in group if not getattr(figure.facts, name)]
        if 0 < len(unknown) < len(group):
            problem = f"other figures have a {name} and this one has none. Name it in the heading."
            raise unknown[0].refusal(problem)
        for figure in unknown:
            figure.facts = figure.facts._replace(**{name: wanted})  # type: ignore[arg-type]


def of_sexes(request: Request, figures: list[Figure]) -> list[Figure]:
    """Each with its sex. Figures for both together give way to those for each."""
    wanted = to_sex(request.options.sex or "")
    if request.options.sex and not wanted:
        raise request.refusal(f"the sex must be female, male or both, not {request.options.sex!r}.")
    _completed(request, figures, "sex", wanted)
    if not all(figure.facts.sex for figure in figures):
        choice = request.flag("sex", "female", "male", "both")
        raise request.refusal(f"nothing says which sex this is. Give {choice}.")
    if wanted:
        chosen = [figure for figure in figures if figure.facts.sex == wanted]
        if not chosen:
            found = some_of(figure.facts.sex for figure in figures)
            raise request.refusal(f"there are no figures for the sex {wanted}, only for {found}.")
        return chosen
    if len(sexes := {figure.facts.sex for figure in figures} - {BOTH}) == 1:
        request.note(f"There are figures for {str(sexes.pop()).lower()}s, and not the other sex.")
    separate = {figure.facts.year for figure in figures if figure.facts.sex != BOTH}
    return [f for f in figures if f.facts.sex != BOTH or f.facts.year not in separate]


def of_years(request: Request, figures: list[Figure]) -> list[Figure]:
    """Each with its years, if they are known, and no two periods overlapping."""
    wanted = to_period(request.options.year or "")
    if request.options.year and not wanted:
        raise request.refusal(f"the year must be like 2019 or 2017-2019: {request.options.year!r}.")
    _completed(request, figures, "year", wanted)
    periods = sorted({figure.facts.year for figure in figures if figure.facts.year})
    kept = _nearest(request, periods, wanted) if wanted else _apart(request, periods)
    return [f for f in figures if f.facts.year is None or f.facts.year in kept]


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
