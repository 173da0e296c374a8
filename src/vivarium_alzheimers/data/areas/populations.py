"""Each area's people in any year, from a file that gives some years and some age groups.

An area is held as its share of the country's people of each age and sex. The share moves in a
straight line between the file's years and is level beyond them, so that the area then grows as the
country does at each age. Within an age group, people are spread as the country's are.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from vivarium_alzheimers.data.reading.age_groups import span_name
from vivarium_alzheimers.data.reading.areas import AreaFile, Batch, Cell
from vivarium_alzheimers.data.reading.request import grouped, some_of
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.notes import Note
from vivarium_alzheimers.vocabulary import AGE_COUNT, OPEN_AGE_END, SEX_ROWS, SEXES

_LEAST_REACH = 90
"""A file whose last group ends before this age leaves out too much of dementia."""
_HARDLY_ANYONE = 1e-6


class Populations:
    def __init__(
        self, file: AreaFile, name: str, country: Floats, years: range, from_age: int | None
    ) -> None:
        """`country` is the country's people by `years`, sex and single year of age."""
        self.areas, self.name = file.areas, name
        self._country, self._country_years = country + _HARDLY_ANYONE, years
        self.faults = dict(file.faults)
        """Why each area that has no results has none."""
        self.read = [self._in_years(batch) for batch in file.batches]
        self.youngest, self._reach = self._usual_ages()
        self.from_age = self.youngest if from_age is None else from_age
        if self.from_age < self.youngest:
            raise UserError(
                f"--from-age is {from_age}, but {name} starts at age {self.youngest}. Give that "
                "age or an older one."
            )
        self.batches = []
        for batch in self.read:
            if lack := self._lack(batch.cells):
                self.faults |= dict.fromkeys(batch.areas, f"it has no {lack}.")
            else:
                self.batches.append(batch)
        if not self.batches:
            area, why = min(self.faults.items())
            raise UserError(f"{name}: no area is whole. Of {self.areas[area].name}: {why}")
        self.years = sorted({cell.year for batch in self.batches for cell in batch.cells})

    @property
    def age_starts(self) -> set[int]:
        return {min(c.span[0], AGE_COUNT - 1) for batch in self.batches for c in batch.cells}

    def country_people(self, years: range, starts: Sequence[int]) -> Floats:
        """By year, sex and age group. `starts` begin at 0."""
        first = years.start - self._country_years.start
        return np.add.reduceat(self._country[first : first + len(years)], starts, axis=-1)

    def people(self, years: range, starts: Sequence[int], from_age: int) -> Floats:
        """By area, year, sex and age group. Nobody under `from_age` is counted."""
        people = np.zeros((len(self.areas), len(years), len(SEXES), len(starts)))
        for batch in self.batches:
            given = sorted({cell.year for cell in batch.cells})
            shares = [self._shares(batch, year) for year in given]
            for place, year in enumerate(years):
                country = self._country[self._country_years.index(year)].copy()
                country[:, :from_age] = 0
                before, part = divmod(float(np.interp(year, given, range(len(given)))), 1)
                for at, weight in ((int(before), 1 - part), (int(before) + 1, part)):
                    if weight:
                        share, covers = shares[at]
                        spread = np.add.reduceat(covers * country, starts, axis=-1)
                        people[batch.areas, place] += weight * np.tensordot(share, spread, 1)
        return people

    def _shares(self, batch: Batch, year: int) -> tuple[Floats, Floats]:
        """The share by area and cell, and the sexes and ages that each cell covers."""
        places = [place for place, cell in enumerate(batch.cells) if cell.year == year]
        covers = np.zeros((len(places), len(SEXES), AGE_COUNT))
        cells = [batch.cells[place] for place in places]
        for cover, (_, sex, (start, end)) in zip(covers, cells, strict=True):
            cover[SEX_ROWS[sex], min(start, AGE_COUNT - 1) : end] = 1
        country = self._country[self._country_years.index(year)]
        share = batch.people[:, places] / (covers * country).sum(axis=(1, 2))
        ends = {cell.sex: cell.span[1] for cell in sorted(cells)}
        for cover, (_, sex, (_, end)) in zip(covers, cells, strict=True):
            if end == ends[sex]:
                cover[SEX_ROWS[sex], end:] = 1
        return share, covers

    def comparable(self) -> tuple[Floats, float]:
        """By area, the counts in the cells of one year that all areas have, and the country's sum
        over those cells. Areas that lack ages are among them, since a county still holds them."""
        everyone = set.intersection(*(set(batch.cells) for batch in self.read))
        usual = max(self.batches, key=lambda batch: len(batch.areas)).cells
        shared = [cell for cell in usual if cell in everyone]
        shared = shared if len(shared) >= 3 else usual
        shared = [cell for cell in shared if cell.year == shared[0].year]
        counts = np.full((len(self.areas), len(shared)), np.nan)
        for batch in self.read:
            places = {cell: place for place, cell in enumerate(batch.cells)}
            if places.keys() >= set(shared):
                counts[batch.areas] = batch.people[:, [places[cell] for cell in shared]]
        country = self._country[self._country_years.index(shared[0].year)]
        return counts, sum(country[SEX_ROWS[c.sex], slice(*c.span)].sum() for c in shared)

    def notes(self, years: range) -> list[Note]:
        first, last = self.years[0], self.years[-1]
        span = f"{first}" if first == last else f"{first} to {last}"
        text = f"Populations for {span} are from {self.name}."
        beyond = [f"before {first}"] * (years.start < first) + [f"after {last}"] * (
            years[-1] > last
        )
        if beyond:
            text += (
                f" In the years {' and '.join(beyond)}, each area follows the country's growth at "
                "each age. Its own migration and ageing are left out, so areas grow much alike."
            )
        else:
            text += f" The results stop in {years[-1]}. To go further, set time.end.year."
        notes = [Note(text, "assumed" if beyond else "method", "major" if beyond else "usual")]
        whole = {year for year in self.years if years.start <= year <= years[-1]}
        gappy = [b for b in self.batches if whole - {cell.year for cell in b.cells}]
        if names := some_of(self.areas[area].name for batch in gappy for area in batch.areas):
            text = f"These lack some of the file's years, which are filled in from others: {names}."
            notes.append(Note(text, "warning", "major"))
        cells = {cell for batch in self.batches for cell in batch.cells}
        oldest = span_name(max(cell.span for cell in cells))
        text = f"Within each age group, such as {oldest}, people are spread as the country's are."
        if self._reach < OPEN_AGE_END:
            text += f" From age {self._reach}, which the file lacks, they follow its last group."
        if any(cell.sex not in SEXES for cell in cells):
            text += " Where the sexes are given together, they are split as the country's are."
        return [*notes, Note(text, "assumed", "minor")]

    def _in_years(self, batch: Batch) -> Batch:
        years = self._country_years
        kept = [at for at, cell in enumerate(batch.cells) if cell.year in years]
        if not kept:
            raise UserError(
                f"{self.name} is for {batch.cells[0].year}, but the model covers {years.start} to "
                f"{years[-1]}. Give a table for one of those years."
            )
        return Batch(batch.areas, [batch.cells[at] for at in kept], batch.people[:, kept])

    def _usual_ages(self) -> tuple[int, int]:
        """The first age of the most areas, and the end of any area's last group."""
        youngest: Counter[int] = Counter()
        for batch in self.read:
            youngest[min(cell.span[0] for cell in batch.cells)] += len(batch.areas)
        reach = max(cell.span[1] for batch in self.read for cell in batch.cells)
        if reach < _LEAST_REACH:
            raise UserError(
                f"{self.name} stops at age {reach - 1}, and much of dementia is at older ages. Add "
                f"them, or write the last group as an open one, such as 85+."
            )
        return min(youngest, key=lambda age: (-youngest[age], age)), reach

    def _lack(self, cells: list[Cell]) -> str:
        """Centenarians are so few that a small area may have no row for them."""
        needed = range(self.from_age, min(self._reach, 100))
        for year, of_year in grouped(cells, lambda cell: cell.year).items():
            for sex in SEXES:
                spans = sorted(cell.span for cell in of_year if cell.sex in (sex, "Both"))
                if not spans:
                    return f"{sex.lower()}s in {year}"
                ends = [(0, needed.start), *spans, (needed.stop, OPEN_AGE_END)]
                for (_, end), (start, _) in pairwise(ends):
                    if max(end, needed.start) < min(start, needed.stop):
                        gap = (
                            max(end, needed.start),
                            start if start < needed.stop else self._reach,
                        )
                        return f"{sex.lower()}s aged {span_name(gap)} in {year}"
        return ""
