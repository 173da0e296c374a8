"""Reads a file as population, mortality, dementia or life expectancy."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from vivarium_alzheimers.data.reading import lookalikes, units
from vivarium_alzheimers.data.reading.figures import read_figures
from vivarium_alzheimers.data.reading.headings import ALL_CAUSES, DEMENTIA, names_only_alzheimers
from vivarium_alzheimers.data.reading.labels import BOTH, plain
from vivarium_alzheimers.data.reading.request import Request, grouped, some_of
from vivarium_alzheimers.data.reading.selection import in_column, of_cause
from vivarium_alzheimers.data.reading.series import Entry, Series, to_series
from vivarium_alzheimers.data.reading.table import Figure
from vivarium_alzheimers.data.reading.units import entries_of
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import OPEN_AGE_END

# Bounds on what any population could have, to catch a wrong unit. Assumptions.
_HIGHEST_RATE_UNDER_90, _HIGHEST_RATE, _LOWEST_OLD_AGE_RATE = 1.0, 10.0, 0.003
_LOWEST_OLD_AGE_DEMENTIA = {"prevalence": 0.004, "incidence": 0.0004, "deaths": 0.0}
_HIGHEST_DEMENTIA_UNDER_75 = {"prevalence": 0.5, "incidence": 0.25, "deaths": 1.0}
_MOST_PEOPLE = 2e10


class Line(NamedTuple):
    sex: str
    age_start: int
    age_end: int
    year_start: int | None
    year_end: int | None
    value: float
    measure: str
    lower: float
    upper: float


@dataclass(frozen=True)
class Table:
    lines: list[Line]
    notes: list[str]
    incidence_is_at_risk: bool = False
    names_only_alzheimers: bool = False


def read_table(
    request: Request, kind: str, location: str | None = None, lender: str | None = None
) -> Table:
    """Unless the options name a location, `location` is picked, or else the country `lender`."""
    if request.options.location:
        location, lender = request.options.location, None
    request.kind = kind
    tables = _KINDS[kind](request, read_figures(request, location, lender))
    lines = [
        Line(sex, *e.span, first, after, e.value, measure, e.lower, e.upper)
        for measure, series in tables.items()
        for (sex, period), entries in series.items()
        for first, after, _ in [period or (None, None, None)]
        for e in entries
    ]
    if not lines:
        raise request.refusal("no usable figure is left. Give the table for more ages.")
    lines.sort(key=lambda line: (line.measure, line.year_start or 0, *line[:2]))
    samples = {name: e.figure for name, series in tables.items() for e in entries_of(series)[:1]}
    is_at_risk = "incidence" in samples and _is_at_risk(request, samples["incidence"])
    cause = next(iter(samples.values())).facts.cause if kind == "dementia" else None
    return Table(lines, request.notes, is_at_risk, names_only_alzheimers(cause or ""))


def _population(request: Request, figures: list[Figure]) -> dict[str, Series]:
    series = population_series(request, figures)
    lookalikes.refuse_unless_people(request, series)
    units.as_people(request, series, request.options.per)
    units.check_at_most(request, entries_of(series), _MOST_PEOPLE, "a count of people")
    return {"population": series}


def population_series(request: Request, figures: list[Figure]) -> Series:
    """One place's counts, in the file's own unit."""
    found = _by_measure(request, figures)
    people = [figure for figure in found.get("population", []) if figure.facts.metric != "rate"]
    if not people and "population" in found:
        raise found["population"][0].refusal("these are rates or shares. Give counts of people.")
    if not people:
        raise _wrong_kind(request, figures, "population counts")
    series = to_series(request, people)
    for entries in series.values():
        start, end = (last := entries[-1]).span
        is_bare = last.figure.age[1:] == (None, None) and end == start + 1 and len(entries) > 1
        if is_bare and start >= units.OLD_AGE and last.value > 1.5 * entries[-2].value:
            last.span = (start, OPEN_AGE_END)
            request.note(
                f"Age {start} has far more people than the age before, so is read as open."
            )
    return series


def _mortality(request: Request, figures: list[Figure]) -> dict[str, Series]:
    figures = of_cause(request, figures, ALL_CAUSES, "all causes")
    values = request.options.values
    found = _by_measure(request, figures)
    people = [f for f in figures if f.column.facts.measure == "population"]
    people = people or found.get("population", [])
    deaths = _usable_metric(found.get("deaths", []))
    counts = [figure for figure in deaths if figure.facts.metric == "count"]
    rates = [figure for figure in deaths if figure.facts.metric == "rate"]
    unsaid = [figure for figure in deaths if figure.facts.metric is None]
    rates = rates or [figure for figure in unsaid if figure.facts.per or figure.table.facts.per]
    if request.options.layout and people and not (values or rates):
        counts = counts or unsaid
    if (values or request.options.per) and not people and not any(map(_is_gbd, counts)):
        unsaid, counts = unsaid + counts, []

    if values == "probability" and (given := found.get("probability") or rates or unsaid):
        series = _from_probabilities(request, given)
    elif rates:
        series = units.as_rates(request, rates)
    elif counts and people:
        series = units.per_head(request, counts, people)
    elif "probability" in found:
        series = _from_probabilities(request, found["probability"])
    elif "survivors" in found:
        series = _from_survivors(request, found["survivors"])
    elif unsaid and (values or (unsaid[0].column.facts.measure and request.options.per)):
        series = units.as_rates(request, unsaid)
    elif unsaid:
        raise unsaid[0].refusal(
            "nothing says whether these are death rates or probabilities of death. "
            f"Give {request.flag('values', 'rate', 'probability')}."
        )
    elif counts:
        raise _lacks_population(request, counts)
    else:
        raise _wrong_kind(request, figures, "death rates, probabilities of death or survivors")
    entries = entries_of(series)
    if entries:
        lookalikes.refuse_unless_period_mortality(entries[0].figure)
    younger = (entry for entry in entries if entry.span[0] < 90)
    units.check_at_most(request, younger, _HIGHEST_RATE_UNDER_90, "a yearly death rate")
    units.check_at_most(request, entries, _HIGHEST_RATE, "a yearly death rate")
    units.check_not_tiny(request, series, _LOWEST_OLD_AGE_RATE, "the yearly death rate")
    return {"mortality": series}


def _from_probabilities(request: Request, figures: list[Figure]) -> Series:
    series = units.as_rates(request, figures)
    units.check_at_most(request, entries_of(series), 1, "a probability")
    is_yearly = figures[0].facts.within == "year"
    for entries in series.values():
        closed = [entry.span for entry in entries if entry.span[1] < OPEN_AGE_END]
        is_annual = is_yearly or {end - start for start, end in closed} == {1}
        while entries and (
            entries[-1].value == 1 or (entries[-1].span[1] == OPEN_AGE_END and not is_annual)
        ):
            age = entries.pop().span[0]
            request.note(f"The probability at age {age} only closes the table, and is left out.")
        for entry in entries:
            if entry.value == 1:
                raise entry.figure.refusal(
                    "a probability of 1 leaves nobody for the later ages. Correct the cell."
                )
            years = 1 if is_annual else entry.span[1] - entry.span[0]
            if years > 1:
                request.note("Each probability is read as that of dying within the whole group.")
            entry.value = -math.log1p(-entry.value) / years
    lookalikes.refuse_yearly_probabilities_spread_over_groups(series)
    request.note("Probabilities q over n years become rates by -ln(1 - q) / n.")
    return series


def _from_survivors(request: Request, figures: list[Figure]) -> Series:
    series = to_series(request, figures)
    for key, entries in series.items():
        rates = []
        for entry, following in pairwise(entries):
            if following.value > entry.value:
                raise following.figure.refusal("survivors cannot rise with age. Correct the cell.")
            if following.value > 0:
                years = following.span[0] - entry.span[0]
                rate = math.log(entry.value / following.value) / years
                rates.append(Entry(entry.figure, entry.span, rate))
        series[key] = rates
    request.note("Rates come from the fall in survivors, so the last age has none.")
    return series


def _dementia(request: Request, figures: list[Figure]) -> dict[str, Series]:
    figures = of_cause(request, figures, r"alzheimer|dementia|^ad$", "dementia")
    wanted, found = request.options.measure, _by_measure(request, figures)
    people = [f for f in figures if f.column.facts.measure == "population"]
    people = people or found.get("population", [])
    measures = [name for name in DEMENTIA if name in found and wanted in (None, name)]
    if not measures and None in found:
        raise found[None][0].refusal(
            "nothing says whether this is prevalence or incidence. "
            f"Give {request.flag('measure', *DEMENTIA)}."
        )
    deaths = found.get("deaths", [])
    if not measures and deaths and deaths[0].facts.cause and wanted in (None, "deaths"):
        measures = ["deaths"]
        request.note("These are deaths from dementia; an artifact needs prevalence or incidence.")
    if not measures:
        raise _wrong_kind(request, figures, wanted or "prevalence or incidence of dementia")

    tables = {}
    for measure in measures:
        given = _usable_metric(found[measure])
        rates = [figure for figure in given if figure.facts.metric != "count"]
        if people and not rates:
            series = units.per_head(request, given, people)
        elif rates or (request.options.per and not _is_gbd(given[0])):
            series = units.as_rates(request, rates or given)
        else:
            raise _lacks_population(request, given)
        if measure == "incidence":
            lookalikes.refuse_unless_yearly_incidence(entries_of(series)[0].figure)
        what = "a proportion" if measure == "prevalence" else "a yearly rate"
        units.check_at_most(request, entries_of(series), 1, what)
        younger = (entry for entry in entries_of(series) if entry.span[1] <= 75)
        units.check_at_most(request, younger, _HIGHEST_DEMENTIA_UNDER_75[measure], what)
        units.check_not_tiny(request, series, _LOWEST_OLD_AGE_DEMENTIA[measure], measure)
        tables[measure] = series
    return tables


def _is_at_risk(request: Request, figure: Figure) -> bool:
    if request.options.incidence_among:
        return request.options.incidence_among == "at_risk"
    if _is_gbd(figure) or figure.facts.incidence_among == "at_risk":
        return figure.facts.incidence_among == "at_risk"
    is_at_risk = figure.facts.metric != "count" and not figure.facts.incidence_among
    among = "people free of dementia" if is_at_risk else "everyone"
    other = request.flag("incidence_among", "everyone" if is_at_risk else "at_risk")
    request.note(f"Incidence is taken to be among {among}. If it is not, give {other}.")
    return is_at_risk


def _life_expectancy(request: Request, figures: list[Figure]) -> dict[str, Series]:
    years_left = _by_measure(request, figures).get("life_expectancy")
    if not years_left:
        raise _wrong_kind(request, figures, "life expectancy")
    # A reference table, such as GBD's, is one for everybody.
    for figure in years_left:
        if not (figure.facts.sex or request.options.sex):
            figure.facts = figure.facts._replace(sex=BOTH)
    series = to_series(request, years_left)
    for entry in entries_of(series):
        if entry.value > OPEN_AGE_END:
            raise entry.figure.refusal("this is too long for a life expectancy.")
    return {"life_expectancy": series}


def _by_measure(request: Request, figures: list[Figure]) -> dict[str | None, list[Figure]]:
    """Those in the columns that the user named. Any with no measure take the user's word."""
    usual = request.said_measure or request.usual_measure
    found = grouped(in_column(request, figures), lambda figure: figure.facts.measure or usual)
    if unused := [name for f in found.get("other", []) if (name := f.label("measure").strip())]:
        request.note(f"Rows of these measures are not used: {some_of(unused)}.")
    return found


def _is_gbd(figure: Figure) -> bool:
    return figure.table.layout.gbd


def _usable_metric(figures: list[Figure]) -> list[Figure]:
    """GBD's Percent is a share of all causes."""
    usable = [f for f in figures if not (_is_gbd(f) and "percent" in plain(f.label("metric")))]
    if figures and not usable:
        raise figures[0].refusal(
            "GBD's metric Percent is a share of all causes, not of the population. Download the "
            "metric Rate."
        )
    for figure in usable:
        if _is_gbd(figure) and figure.facts.metric is None:
            mend = "Download every column, with IDs, or with names in English."
            raise figure.refusal(f"the metric is not given. {mend}")
    return usable


def _lacks_population(request: Request, counts: list[Figure]) -> UserError:
    mend = "download the metric Rate"
    if not _is_gbd(counts[0]):
        mend = f"give {request.flag('per', 'N')} if they are rates per N people"
    return counts[0].refusal(
        f"these are counts, with no population to divide by. Add a population column, or {mend}."
    )


def _wrong_kind(request: Request, figures: list[Figure], wanted: str) -> UserError:
    def name(figure: Figure) -> str:
        if figure.facts.measure in (None, "other"):
            return figure.label("measure") or repr(figure.column.name)
        return str(figure.facts.measure).replace("_", " ")

    return request.refusal(
        f"no {wanted} found: the file seems to hold {some_of(map(name, figures))}. Check that it "
        f"is the right file, or name the column with {request.flag('column', 'NAME')}."
    )


_KINDS = {
    "population": _population,
    "mortality": _mortality,
    "dementia": _dementia,
    "life_expectancy": _life_expectancy,
}
