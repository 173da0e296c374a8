"""Brings numbers to people, proportions and rates per person-year, and refuses impossible ones."""

import math
from collections.abc import Iterable
from functools import cache

from vivarium_alzheimers.data.reading.age_groups import span_name
from vivarium_alzheimers.data.reading.figures import Figure
from vivarium_alzheimers.data.reading.request import Request
from vivarium_alzheimers.data.reading.selection import grouped
from vivarium_alzheimers.data.reading.series import Entry, Series, to_series

GBD_RATES_PER = 100_000
OLD_AGE = 80


def entries_of(series: Series) -> list[Entry]:
    return [entry for entries in series.values() for entry in entries]


def as_people(request: Request, series: Series, given: float | None = None) -> None:
    for entries in grouped(entries_of(series), lambda entry: id(entry.figure.context)).values():
        context = entries[0].figure.context
        usual = context.multiple()
        if not (given or usual or entries[0].figure.facts.multiple) and context.is_un_population():
            usual = 1e3
        for entry in entries:
            if "%" in entry.figure.text:
                raise request.refusal("a share is not a count of people.", entry.figure.place)
            multiple = given or entry.figure.facts.multiple or usual or 1
            if multiple != 1 and not given:
                request.note(f"Counts are in units of {multiple:,.0f}, and are multiplied out.")
            entry.scale(multiple)


def as_rates(request: Request, figures: list[Figure], *, ragged: bool = False) -> Series:
    series = to_series(request, figures, ragged=ragged)
    for entries in grouped(entries_of(series), lambda entry: entry.figure.column).values():
        table_per = cache(lambda figure=entries[0].figure: _table_denominator(request, figure))
        signs = {"%" in entry.figure.text for entry in entries if entry.value}
        for entry in entries:
            figure = entry.figure
            if "%" in figure.text:
                per = 100.0
            else:
                per = request.options.per or figure.facts.per or table_per()
                is_mixed = len(signs) > 1 and not figure.label("measure")
                if is_mixed and per == 1 and entry.value:
                    raise request.refusal(
                        "this cell lacks the % that others in its column have. Add it.",
                        figure.place,
                    )
            entry.value, entry.lower, entry.upper = (
                number / per for number in (entry.value, entry.lower, entry.upper)
            )
    return series


def _table_denominator(request: Request, figure: Figure) -> float:
    context = figure.context
    if context.layout.is_gbd and figure.facts.form == "rate":
        return GBD_RATES_PER
    # In a life table, "per 100,000" describes the survivors.
    if any(column.facts.quantity == "lx" for column in context.layout.columns):
        return 1
    found = context.denominators()
    # "Prevalence (%) and incidence" leaves the unit of incidence open.
    if found == {100} and figure.facts.quantity == "incidence" and context.says("prevalence"):
        found = {1, 100, 1000}
    if len(found) > 1:
        choices = request.flag("per", *(f"{per:.0f}" for per in sorted(found)))
        raise request.refusal(
            f"the text around the table leaves the unit open. Put the unit in the column's "
            f"heading, or give {choices}.",
            figure.place,
        )
    if found:
        request.note(f"Values are per {min(found):,.0f}, as the text around the table says.")
    return min(found, default=1)


def per_head(
    request: Request, counts: list[Figure], people: list[Figure], *, ragged: bool = False
) -> Series:
    """Counts divided by the population beside them, on the age groups of the counts."""
    series, population = to_series(request, counts, ragged=ragged), to_series(request, people)
    as_people(request, series)
    as_people(request, population, request.options.per)
    for key, entries in series.items():
        for entry in entries:
            start, end = entry.span
            parts = [e for e in population.get(key, []) if start <= e.span[0] and e.span[1] <= end]
            if key in population and OLD_AGE < population[key][-1].span[1] <= start:
                request.note(f"Age {span_name(entry.span)} has no population, and is left out.")
                entry.value = math.nan
                continue
            if sum(part.span[1] - part.span[0] for part in parts) != end - start:
                raise request.refusal(
                    f"there is no population for age {span_name(entry.span)}. Add it.",
                    entry.figure.place,
                )
            total = sum(part.value for part in parts)
            if entry.value and not total:
                raise request.refusal("the population is 0. Correct it.", parts[0].figure.place)
            entry.scale(1 / total if total else math.nan)
        entries[:] = [entry for entry in entries if not math.isnan(entry.value)]
    return series


def check_at_most(request: Request, entries: Iterable[Entry], limit: float, what: str) -> None:
    for entry in entries:
        if entry.value > limit:
            raise request.refusal(
                f"{entry.value:g} is impossible as {what} at age {span_name(entry.span)}. Correct "
                f"the cell, or give the unit, such as {request.flag('per', 100, 1000, 100000)}.",
                entry.figure.place,
            )


def check_not_tiny(request: Request, series: Series, least: float, what: str) -> None:
    """Catches a unit applied to numbers that were already fractions."""
    old = [entry for entry in entries_of(series) if entry.span[0] >= OLD_AGE]
    highest = max(old, key=lambda entry: entry.value, default=None)
    if highest and highest.value < least and not (request.options.per or request.options.cause):
        raise request.refusal(
            f"{highest.value:g} is too low to be {what} at age {span_name(highest.span)}. Check "
            f"the unit in the heading, or give the right one with {request.flag('per', 'N')}.",
            highest.figure.place,
        )
