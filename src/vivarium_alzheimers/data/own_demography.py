"""Lays the user's population and mortality over the UN's, which fill in whatever they leave out.

A table is held as its ratio to the UN's figures, so it keeps its own level and takes the UN's
trend, and the UN's pattern within an age group or between the sexes.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from vivarium_alzheimers.data.demography import Demography
from vivarium_alzheimers.data.own_tables import OwnTables
from vivarium_alzheimers.data.reading.request import some_of
from vivarium_alzheimers.equations.arrays import Bools, Floats
from vivarium_alzheimers.equations.tables import AGES
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import AGE_COUNT, SEX_ROWS, SEXES

PANDEMIC_YEARS = (2020, 2021)
_WHOLE_COUNTRY, _LARGEST_REGION = 0.92, 2.0
"""Shares of its country above which a region is warned of, and refused. Assumptions."""
_HARDLY_ANYONE = 1e-6
_OLDEST_STEADY_AGE = 90
"""Older cohorts are too small to say how a population differed from the UN's in earlier years."""


def with_population(un: Demography, own: OwnTables) -> Demography:
    if not own.recipe.population:
        return un
    lines, _ = own.read("population")
    # A count for a period is its average, which is that of its middle year.
    middle = (lines.year_start + lines.year_end - 1) // 2
    lines = _within(un.years, lines.assign(year_start=middle, year_end=middle + 1))
    base = un.population + _HARDLY_ANYONE
    counts = np.full(base.shape, np.nan)
    for line in lines.itertuples():
        cells = _cells(line, un.years)
        counts[cells] = np.nan_to_num(counts[cells]) + line.value * base[cells] / base[cells].sum()

    covered = ~np.isnan(counts)
    given = np.flatnonzero(covered.any(axis=(1, 2)))
    shares = np.nansum(counts[given], axis=(1, 2)) / (base * covered)[given].sum(axis=(1, 2))
    _check_size(own, lines, shares[-1])
    own.has_projection = own.is_region and len(given) > 1
    otherwise = shares[:, None, None] if own.is_region else 1.0
    ratios = np.where(covered[given], counts[given] / base[given], otherwise)

    whose = f"the UN's for {own.country}" + ", in proportion" * own.is_region
    own.assumptions.append(
        f"Population {_years_of(lines)} is from {some_of(lines.file)} "
        f"({np.nansum(counts[given[-1]]):,.0f} people in {un.years[given[-1]]}). In other years "
        f"each birth cohort changes as in the UN's figures for {own.country}."
    )
    own.assumptions += _left_out("Population", lines, covered[given[-1]], whose)
    return replace(un, population=base * _along_cohorts(given, ratios, base))


def _check_size(own: OwnTables, lines: pd.DataFrame, share: float) -> None:
    files = some_of(lines.file)
    if share == 0:
        raise UserError(f"{files}: the population is 0 at every age. Correct it.")
    has_unit = any(table.per for table in own.recipe.population)
    if not own.is_region and not has_unit and 0.0008 < share < 0.00125:
        raise UserError(
            f"{files}: the population is a thousandth of the UN's figure for {own.country}. If it "
            "is in thousands, give --set population.per=1000; if not, --set population.per=1."
        )
    if (
        own.is_region
        and share > _LARGEST_REGION
        and not any(t.trust for t in own.recipe.population)
    ):
        raise UserError(
            f"{files}: {own.location} has {share:.3g} times the people of {own.country}. Check its "
            "location and units. If it is right, give --set population.trust=true."
        )
    if share > (_WHOLE_COUNTRY if own.is_region else 1.25) or (share < 0.8 and not own.is_region):
        own.warnings.append(
            f"The population in {files} is {share:.3g} times the UN's figure for {own.country}. "
            "Check its location and units."
        )


def _along_cohorts(given: np.ndarray, ratios: Floats, base: Floats) -> Floats:
    """The ratio in every year, from those of the `given` years."""

    def carried(which: int, year: int) -> Floats:
        ratio, weights = ratios[which], base[given[which]]
        then = AGES - (year - given[which])
        unborn, oldest = (
            np.average(ratio[:, ages], weights=weights[:, ages], axis=1, keepdims=True)
            for ages in (slice(5), slice(_OLDEST_STEADY_AGE, None))
        )
        moved = np.where(then < 0, unborn, ratio[:, then.clip(0, AGE_COUNT - 1)])
        return np.where((then > AGES) & (then >= _OLDEST_STEADY_AGE), oldest, moved)

    result = np.empty(base.shape)
    for year in range(len(base)):
        position = float(np.interp(year, given, np.arange(len(given))))
        before, part = int(position), position % 1
        result[year] = carried(before, year)
        if part:
            result[year] += part * (carried(before + 1, year) - result[year])
    return result


def with_mortality(demography: Demography, own: OwnTables) -> Demography:
    if not own.recipe.mortality:
        if own.is_region:
            own.assumptions.append(f"{own.location} borrows the UN's mortality for {own.country}.")
        return demography
    years, base = demography.years, demography.mortality
    lines = _within(years, own.read("mortality")[0])
    if (lines.value == 0).any():
        own.assumptions.append("A death rate of 0 is taken as too few deaths to measure one.")
        lines = lines[lines.value > 0]
    if lines.empty:
        raise UserError("The mortality table has no death rate above 0. Correct it.")
    people = demography.population + _HARDLY_ANYONE
    deaths = people * base
    log_ratio = np.full(base.shape, np.nan)
    # The last age of the model is open, so the youngest group that reaches it speaks for it.
    for line in lines[lines.age_start < AGE_COUNT].itertuples():
        cells = _cells(line, years)
        usual = deaths[cells].sum(axis=(1, 2)) / people[cells].sum(axis=(1, 2))
        log_ratio[cells] = np.log(line.value / usual)[:, None, None]

    covered = ~np.isnan(log_ratio)
    for sex, age in np.ndindex(base.shape[1:]):
        known = np.flatnonzero(covered[:, sex, age])
        trend = np.interp(range(len(years)), known, log_ratio[known, sex, age]) if known.size else 0
        log_ratio[:, sex, age] = trend

    own.assumptions.append(
        f"Mortality {_years_of(lines)} is from {some_of(lines.file)}. In other years it follows "
        f"the UN's trend for {own.country} from there. It does not alter the projected population."
    )
    whose = f"the UN's for {own.country}"
    own.assumptions += _left_out("Mortality", lines, covered.any(axis=0), whose)
    if (last := int(lines.year_end.max()) - 1) in PANDEMIC_YEARS:
        own.warnings.append(
            f"The mortality table ends in {last}, so any deaths from COVID-19 in it are carried "
            "into every later year. Prefer a table for another year."
        )
    return replace(demography, mortality=base * np.exp(log_ratio))


def reference_life_expectancy(own: OwnTables) -> Floats | None:
    """By sex, the years left at the middle of each single year of age."""
    if not own.recipe.life_expectancy:
        return None
    lines, _ = own.read("life_expectancy")
    files = some_of(lines.file)
    years_left = []
    for sex in SEXES:
        rows = lines[lines.sex.isin([sex, "Both"])]
        rows = rows[rows.year_start.fillna(0) == rows.year_start.fillna(0).max()]
        if rows.empty or rows.age_start.min() > 40 or rows.age_start.max() < 85:
            raise UserError(
                f"{files}: life expectancy for {sex.lower()}s must cover at least the ages 40 to "
                "85. Add the missing rows."
            )
        rows = rows.sort_values("age_start")
        years_left.append(np.interp(AGES + 0.5, rows.age_start, rows.value))
    own.assumptions.append(
        f"Years of life lost use the life expectancy in {files} in every year, level beyond its "
        "last age."
    )
    return np.array(years_left)


def _within(years: range, lines: pd.DataFrame) -> pd.DataFrame:
    inside = lines[(lines.year_end > years.start) & (lines.year_start < years.stop)]
    if inside.empty:
        raise UserError(
            f"{some_of(lines.file)}: the figures are {_years_of(lines)}, but the model covers "
            f"{years.start} to {years[-1]}. Give a table for one of those years."
        )
    return inside.assign(
        year_start=inside.year_start.clip(lower=years.start),
        year_end=inside.year_end.clip(upper=years.stop),
    )


def _cells(line: tuple, years: range) -> tuple[slice, slice, slice]:
    _, sex, age_start, age_end, year_start, year_end, *_ = line
    return (
        slice(year_start - years.start, year_end - years.start),
        SEX_ROWS[sex],
        slice(min(age_start, AGE_COUNT - 1), age_end),
    )


def _years_of(lines: pd.DataFrame) -> str:
    first, last = int(lines.year_start.min()), int(lines.year_end.max()) - 1
    return f"for {first}" if first == last else f"for {first} to {last}"


def _left_out(what: str, lines: pd.DataFrame, covered: Bools, whose: str) -> list[str]:
    """`covered` is by sex and age."""
    gaps = []
    for sex, of_sex in zip(SEXES, covered, strict=True):
        edges = np.flatnonzero(np.diff(~of_sex, prepend=False, append=False)).reshape(-1, 2)
        spans = [
            f"{start}+" if end == AGE_COUNT else "-".join(map(str, sorted({start, end - 1})))
            for start, end in edges
        ]
        if spans:
            ages = f" aged {', '.join(spans)}" if of_sex.any() else ""
            gaps.append(f"{sex.lower()}s{ages}")
    if len(gaps) == 2 and (covered[0] == covered[1]).all():
        gaps = [gaps[0].replace("females", "people")]
    sentences = [f"{what} of {' and '.join(gaps)} is not given, and is {whose}."] if gaps else []
    if (lines.sex == "Both").any():
        sentences.append(f"{what} is given for both sexes together, and split as in the UN's.")
    return sentences
