"""The user's files that a recipe names: read, cited, and with what they leave to be assumed."""

from dataclasses import replace

import pandas as pd

from vivarium_alzheimers.data import un
from vivarium_alzheimers.data.economy import Economy, economy_table
from vivarium_alzheimers.data.plausibility import check_rates
from vivarium_alzheimers.data.reading.amounts import Money
from vivarium_alzheimers.data.reading.kinds import Table, read_table
from vivarium_alzheimers.data.reading.replacements import read_replacement
from vivarium_alzheimers.data.reading.request import Request, some_of
from vivarium_alzheimers.data.recipe import Recipe, TableFile
from vivarium_alzheimers.data.source_tables import SourceTable, shipped_tables
from vivarium_alzheimers.equations.money import UK
from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.files import checksum
from vivarium_alzheimers.vocabulary import CARE_COSTS_KEY, LIFE_EXPECTANCY_KEY, MORTALITY_KEY

_CITED_AS = {
    "population": ("population.structure", "Population", "people"),
    "mortality": (MORTALITY_KEY, "All-cause mortality", "deaths per person-year"),
    "dementia": ("dementia.own", "Dementia", "proportion of people; cases per person-year"),
    "life_expectancy": (LIFE_EXPECTANCY_KEY, "Reference life expectancy", "years"),
}


class OwnTables:
    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.location, self.country = location_and_country(recipe)
        self.economy = Economy(self.country)
        self.kept_values: dict[str, list[float]] = {}
        """The shipped values left in a table that is replaced in part. Money among them is in the
        source's currency, and the user's rows are not."""
        self.has_projection = False
        """Whether it is a region with its own population in several years."""
        self.sources: list[dict[str, str]] = []
        self.assumptions: list[str] = []
        self.warnings: list[str] = []
        self.notes: list[str] = []
        """How each file was understood."""

    @property
    def is_region(self) -> bool:
        return self.location != self.country

    def read(self, kind: str) -> tuple[pd.DataFrame, list[Table]]:
        """The lines of all the recipe's files of one kind, each with the name of its `file`."""
        frames: list[pd.DataFrame] = []
        tables = []
        lender = self.country if self.is_region and kind != "population" else None
        for given in getattr(self.recipe, kind):
            request = Request(given.file, given, kind)
            if self.is_region and kind == "population":
                request.country_size = un.population(self.country).values.sum(axis=(1, 2)).max()
            table = read_table(request, kind, self.location, lender)
            if kind in ("population", "mortality") and table.lines[0].year_start is None:
                raise request.refusal(
                    f"nothing says which year this is. Give {request.flag('year', 'YEAR')}."
                )
            self._keep_notes(request)
            other = given.location or request.borrowed_from
            if other and self.location not in (other, un.known_country(other)):
                self.assumptions.append(
                    f"The figures for {other} in {given.file.name} stand for {self.location}."
                )
            key, title, unit = _CITED_AS[kind]
            self.sources.append({"key": key, "title": title, "unit": unit, **_cited(given)})
            frames.append(pd.DataFrame(table.lines).assign(file=given.file.name, part=len(frames)))
            self.warnings += check_rates(request, frames[-1], self.country, given.trust)
            tables.append(table)
        lines = pd.concat(frames, ignore_index=True)
        if len(frames) > 1:
            _refuse_overlapping_files(kind, lines)
        return lines, tables

    def source_tables(self) -> dict[str, SourceTable]:
        """The shipped tables, as the recipe replaces them."""
        tables = shipped_tables() | {CARE_COSTS_KEY: self.economy.care_costs()}
        replaceable = [key for key in tables if not key.startswith("dementia.")]
        for key, given in self.recipe.tables.items():
            if key not in replaceable:
                hint = did_you_mean(key, replaceable) or f" They are: {some_of(replaceable, 40)}."
                if key.startswith(("dementia.", "population.", "cause.")):
                    hint = " Give it as population, mortality, dementia or life_expectancy."
                raise UserError(f"tables: {key} is not a table that can be replaced.{hint}")
            request = Request(given.file, given, f"tables.{key}")
            shipped = tables[key]
            frame, is_whole = read_replacement(
                request,
                shipped.frame,
                shipped.unit,
                self.location,
                self._money_of(shipped),
                given.trust,
            )
            self._keep_notes(request)
            cited = _cited(given)
            if not is_whole:
                self.kept_values[key] = sorted({*frame.value} & {*shipped.frame.value})
                cited["source"] += f"; the rest from {shipped.source}"
                self.assumptions.append(
                    f"{given.file.name} replaces part of {key}; the rest is from {shipped.source}."
                )
            tables[key] = replace(
                shipped, frame=frame, source=cited["source"], checksum=cited["checksum"]
            )
        return tables

    def _money_of(self, table: SourceTable) -> Money | None:
        currency, countries = self.economy.currency, economy_table("countries").frame
        per_usd = countries.groupby("currency").per_usd.median().to_dict()
        if table.key == CARE_COSTS_KEY:
            return Money(currency, per_usd, codes=list(per_usd))
        if not table.unit.startswith("GBP"):
            return None
        # These are in the run's money, which could be the country's, dollars or the source's.
        level = self.economy.gdp_per_head / Economy(UK).gdp_per_head
        return Money(currency, {}, (level, level / per_usd[currency], 1.0), list(per_usd))

    def _keep_notes(self, request: Request) -> None:
        self.notes += [f"{request.path.name}: {note}" for note in request.notes]
        self.warnings += [f"{request.path.name}: {warning}" for warning in request.warnings]


def location_and_country(recipe: Recipe) -> tuple[str, str]:
    """They differ for a region."""
    if recipe.country is None:
        mend = " For a region, give its population and the country it borrows from (--country)."
        country = un.country_name(recipe.location, mend)
        return country, country
    country = un.country_name(un.lender(recipe.country))
    if un.known_country(recipe.location) == country:
        return country, country
    if not any(letter.isalnum() for letter in recipe.location):
        raise UserError(f"{recipe.location!r} cannot name a region. Use letters or digits.")
    if not recipe.population:
        raise UserError(
            f"{recipe.location} is a region of {country}, so it needs its own population "
            "(--population)."
        )
    return recipe.location, country


def _cited(given: TableFile) -> dict[str, str]:
    source = f"{given.source} ({given.file.name})" if given.source else given.file.name
    return {"source": source, "checksum": checksum(given.file)}


def _refuse_overlapping_files(kind: str, lines: pd.DataFrame) -> None:
    reach = {"age_start": "min", "age_end": "max", "year_end": "max", "file": "first"}
    dated = lines.assign(
        year_start=lines.year_start.fillna(0), year_end=lines.year_end.fillna(9999)
    )
    blocks = dated.groupby(["part", "measure", "sex", "year_start"]).agg(reach).reset_index()
    pairs = blocks.merge(blocks, on="measure", suffixes=("", "_other"))
    clash = (pairs.part < pairs.part_other) & (
        (pairs.sex == pairs.sex_other) | (pairs.sex == "Both") | (pairs.sex_other == "Both")
    )
    for axis in ("age", "year"):
        clash &= pairs[f"{axis}_start"] < pairs[f"{axis}_end_other"]
        clash &= pairs[f"{axis}_start_other"] < pairs[f"{axis}_end"]
    for pair in pairs[clash].head(1).itertuples():
        raise UserError(
            f"{pair.file} and {pair.file_other} both give {pair.measure} for the same sex, ages "
            f"and year. Leave one out of {kind}, or give each its own sex or year in a recipe."
        )
