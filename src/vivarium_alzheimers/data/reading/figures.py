"""Every number in a file for one location, by the layouts that are stated or guessed."""

import re

from vivarium_alzheimers.data.reading.files import Sheet, open_sheets
from vivarium_alzheimers.data.reading.guess import guessed_tables
from vivarium_alzheimers.data.reading.labels import forms, plain, words
from vivarium_alzheimers.data.reading.layout import Layout
from vivarium_alzheimers.data.reading.request import Request, some_of
from vivarium_alzheimers.data.reading.table import Figure, Place, Table, stated_tables
from vivarium_alzheimers.errors import did_you_mean


def read_figures(request: Request, location: str | None, lender: str | None) -> list[Figure]:
    request.place = location
    with open_sheets(request) as sheets:
        tables = tables_in(request, sheets)
        figures, places = _of_location(tables, location)
        if location and places and not any(places.values()):
            names = list(dict.fromkeys(place[0] for place in places))
            location = _other_spelling(request, location, lender, names, tables[0].layout)
            figures, places = _of_location(tables, location)
    _check_only_one(
        request, [place for place, is_kept in places.items() if is_kept or not location]
    )
    unlisted = ""
    if labels := some_of((label for table in tables for label in table.unlisted), 20):
        unlisted = f" Rows are left out whose labels have no meaning in the layout: {labels}."
        request.note(unlisted.strip())
    if not figures:
        where = " that match where" if request.options.where else ""
        raise request.refusal(
            f"there are no numbers for separate age groups{where}. All-ages and age-standardized "
            f"figures cannot be used: get the table by age.{unlisted}"
        )
    return figures


def tables_in(request: Request, sheets: list[Sheet]) -> list[Table]:
    """Beside tables by place and sex, one that has neither is a summary of them."""
    if tables := stated_tables(request, sheets):
        return tables
    tables = guessed_tables(request, sheets)
    whole = [table for table in tables if "location" in table.roles and _has_sex(table)]
    summaries = (
        [t for t in tables if "location" not in t.roles and not _has_sex(t)] if whole else []
    )
    if summaries:
        names = some_of(table.sheet.name for table in summaries)
        request.note(f"These sheets give no place or sex, and are left out: {names}.")
    return [table for table in tables if table not in summaries]


def _has_sex(table: Table) -> bool:
    return "sex" in table.roles or any(c.facts.over(table.facts).sex for c in table.columns)


def _of_location(tables: list[Table], wanted: str | None) -> tuple[list[Figure], dict[Place, bool]]:
    """The figures of the one wanted, or else the first, and whether each place met is that one."""
    places: dict[Place, bool] = {}

    def keeps(place: Place) -> bool:
        if place not in places and wanted:
            places[place] = _spelling((wanted,))[0] in _spelling(place)
        elif place not in places:
            places[place] = _spelling(place) == _spelling(next(iter(places), place))
        return places[place]

    return [figure for table in tables for figure in table.figures(keeps)], places


def _spelling(place: Place) -> Place:
    """Statistics Sweden, like SDMX, puts a code before the name."""
    parts = (p for n in place for p in (*forms(n), *re.split(r"(?<=\d) (?=\D)", n, maxsplit=1)))
    return tuple(dict.fromkeys(plain(part).removesuffix(".0").rstrip(".") for part in parts))


def _other_spelling(
    request: Request, wanted: str, lender: str | None, names: list[str], layout: Layout
) -> str:
    """The file's name for the location, as `United States of America` for `USA`.

    Failing that, its name for `lender`, the country that a region may borrow from.
    """
    from vivarium_alzheimers.data import un

    if layout.gbd and len(names) == 1 and names[0].isdecimal() and not wanted.isdecimal():
        request.note(f"The only location, GBD's ID {names[0]}, is taken to be {wanted}.")
        return names[0]
    if names == [layout.location] and f" {plain(wanted)} " in f" {' '.join(words(names[0]))} ":
        request.warn(f"The table is headed {names[0]}, which is taken to be {wanted}.")
        return names[0]
    country = lender or un.known_country(wanted)
    for name in names if country else ():
        if un.known_country(name) == country:
            request.borrowed_from = lender
            return name
    hint = did_you_mean(wanted, names) or f" It has {some_of(names)}."
    choice = request.flag("location", "NAME")
    raise request.refusal(f"there are no rows for {wanted!r}.{hint} Choose with {choice}.")


def _check_only_one(request: Request, kept: list[Place]) -> None:
    if len(places := {_spelling(place): place for place in kept}.values()) > 1:
        same_name = len({place[0] for place in places}) == 1
        names = some_of(" ".join(dict.fromkeys(p)) if same_name else p[0] for p in places)
        choice = request.flag("location", "CODE" if same_name else "NAME")
        raise request.refusal(
            f"the file has {len(places)} locations ({names}). Choose one with {choice}."
        )
