"""Brings numbers to people, proportions and rates per person-year, and refuses impossible ones."""

import math
from collections.abc import Iterable

from vivarium_alzheimers.data.reading.age_groups import span_name
from vivarium_alzheimers.data.reading.request import Request, grouped
from vivarium_alzheimers.data.reading.series import Entry, Series, to_series
from vivarium_alzheimers.data.reading.table import Figure

OLD_AGE = 80


def entries_of(series: Series) -> list[Entry]:
    return [entry for entries in series.values() for entry in entries]


def as_people(request: Request, series: Series, given: float | None = None) -> None:
    for entry in entries_of(series):
        if "%" in entry.figure.text:
            raise entry.figure.refusal("a share is not a count of people.")
        times = given or entry.figure.facts.times or 1
        if times != 1 and not given:
            request.note(f"Counts are in units of {times:,.0f}, and are multiplied out.")
        entry.scale(times)


def as_rates(request: Request, figures: list[Figure]) -> Series:
    series = to_series(request, figures)
    for entries in grouped(entries_of(series), lambda entry: entry.figure.column).values():
        signs = {"%" in entry.figure.text for entry in entries if entry.value}
        for entry in entries:
            figure = entry.figure
            per = (
                100 if "%" in figure.text else request.options.per or _denominator(request, figure)
            )
            if len(signs) > 1 and per == 1 and entry.value and not figure.label("measure"):
                raise figure.refusal(
                    "this cell lacks the % that others in its column have. Add it."
                )
            entry.scale(1, per)
    return series


def _denominator(request: Request, figure: Figure) -> float:
    per, is_own = figure.facts.per or figure.table.facts.per, bool(figure.facts.per)
    # "Prevalence (%) and incidence" leaves the unit of incidence open.
    is_borrowed = per == 100 and figure.facts.measure == "incidence" and not is_own
    if is_borrowed and figure.is_described_as("prevalence"):
        per = (1, 100, 1000)
    if isinstance(per, tuple):
        choices = request.flag("per", *(f"{each:.0f}" for each in per))
        raise figure.refusal(
            f"the text around the table leaves the unit open. Put the unit in the column's "
            f"heading, or give {choices}."
        )
    if per and not is_own:
        request.note(f"Rates are taken to be per {per:,.0f}.")
    return per or 1


def per_head(request: Request, counts: list[Figure], people: list[Figure]) -> Series:
    """Counts divided by the population beside them, on the age groups of the counts."""
    series, population = to_series(request, counts), to_series(request, people)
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
                raise entry.figure.refusal(
                    f"there is no population for age {span_name(entry.span)}. Add it."
                )
            total = sum(part.value for part in parts)
            if entry.value and not total:
                raise parts[0].figure.refusal("the population is 0. Correct it.")
            entry.scale(1 / total if total else math.nan)
        entries[:] = [entry for entry in entries if not math.isnan(entry.value)]
    return series


def check_at_most(request: Request, entries: Iterable[Entry], limit: float, what: str) -> None:
    for entry in entries:
        if entry.value > limit:
            raise entry.figure.refusal(
                f"{entry.value:g} is impossible as {what} at age {span_name(entry.span)}. Correct "
                f"the cell, or give the unit, such as {request.flag('per', 100, 1000, 100000)}."
            )


def check_not_tiny(request: Request, series: Series, least: float, what: str) -> None:
    """Catches a unit applied to numbers that were already fractions."""
    old = [entry for entry in entries_of(series) if entry.span[0] >= OLD_AGE]
    highest = max(old, key=lambda entry: entry.value, default=None)
    if highest and highest.value < least and not (request.options.per or request.options.cause):
        raise highest.figure.refusal(
            f"{highest.value:g} is too low to be {what} at age {span_name(highest.span)}. Check "
            f"the unit in the heading, or give the right one with {request.flag('per', 'N')}."
        )
