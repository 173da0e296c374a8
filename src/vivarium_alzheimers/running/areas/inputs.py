"""The user's files for a run of areas, read and checked before anything is simulated."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from vivarium_alzheimers.analysis.report.maps import Shape
from vivarium_alzheimers.data.areas.factors import factors_of
from vivarium_alzheimers.data.areas.nesting import Nesting, find_nesting
from vivarium_alzheimers.data.areas.populations import Populations
from vivarium_alzheimers.data.reading.areas import read_areas
from vivarium_alzheimers.data.reading.boundaries import read_boundaries
from vivarium_alzheimers.data.reading.recorded import join_key, read_recorded
from vivarium_alzheimers.data.reading.request import ReadOptions, Request, some_of
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.notes import Note
from vivarium_alzheimers.running.specification import Specification
from vivarium_alzheimers.runtime.inputs import Inputs
from vivarium_alzheimers.runtime.settings import Number
from vivarium_alzheimers.vocabulary import AGE_COUNT, SEXES

STRUCTURE = "population.structure"
READ_OPTIONS = ("layout", "sex", "year", "per", "sheet", "column", "where", "decimal", "encoding")
_FAR_TOO_LARGE = 2
"""Times the country's population. An assumption."""


@dataclass(frozen=True)
class AreaOptions:
    file: Path
    from_age: int | None = None
    factors: Mapping[str, float] = field(default_factory=dict)
    """By an area's name or code."""
    overlap: str | None = None
    """`none` says that no area lies within another."""
    recorded: Path | None = None
    recorded_column: str | None = None
    map: Path | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)


class AreaInputs:
    def __init__(self, options: AreaOptions, specification: Specification) -> None:
        """The specification has its artifact."""
        self.options, self.notes = options, list[Note]()
        self.populations = populations = self._read_populations(specification)
        self.areas = populations.areas
        self.kept = [at for at in range(len(self.areas)) if at not in populations.faults]
        """The areas that get results."""
        self.nesting = self._nesting()
        self.factors = factors_of(self.areas, options.factors, self.nesting)
        has_codes = any(area.code for area in self.areas)
        self.keys = [join_key(area.code if has_codes else area.name) for area in self.areas]
        self.recorded = None
        if options.recorded:
            request = Request(options.recorded, ReadOptions(column=options.recorded_column))
            self.recorded = read_recorded(request, {*self.keys} - {""})
            if (age := self.recorded.from_age) is not None and age < populations.youngest:
                raise UserError(
                    f"{options.recorded.name} counts people from age {age}, but "
                    f"{options.file.name} starts at {populations.youngest}. Add the younger ages."
                )
        elif options.recorded_column:
            raise UserError("--recorded-column has no effect without --recorded.")
        self.shapes = self._read_map(options.map) if options.map else []

    def _read_populations(self, specification: Specification) -> Populations:
        options, inputs = self.options, Inputs(specification.artifact, 0)
        if unknown := some_of(name for name in options.reading if name not in READ_OPTIONS):
            raise UserError(
                f"{unknown} is not known. The file's options are {', '.join(READ_OPTIONS)}."
            )
        from_age = options.from_age
        if from_age is not None:
            from_age = Number(None, "", minimum=0, maximum=100, whole=True).check(
                "from_age", from_age
            )
        starts = inputs.table(STRUCTURE).year_start
        years = range(int(starts.min()), int(starts.max()) + 1)
        source = specification.settings.get(STRUCTURE, STRUCTURE)
        country = inputs.by_year_and_cell(source, years).reshape(-1, len(SEXES), AGE_COUNT)

        request = Request(options.file, ReadOptions.checked({**options.reading}, "The options"))
        request.country_size = country.sum(axis=(1, 2)).max()
        file = read_areas(request)
        self.notes += [Note(text, "warning", "major") for text in request.warnings]
        self.notes += [Note(text, "method", "minor") for text in request.notes]
        return Populations(file, options.file.name, country, years, from_age)

    def _nesting(self) -> Nesting:
        counts, country = self.populations.comparable()
        sizes = np.nan_to_num(counts).sum(axis=1)
        if sizes.max() > _FAR_TOO_LARGE * country:
            raise UserError(
                f"{self.options.file.name}: {self.areas[sizes.argmax()].name} has "
                f"{sizes.max() / country:.3g} times the people of the whole country. Check "
                "--country, and the file's unit."
            )
        if self.options.overlap not in (None, "none"):
            raise UserError(f"overlap is {self.options.overlap!r:.40}, but can only be 'none'.")
        if self.options.overlap:
            return Nesting(counted=list(range(len(self.areas))))
        return find_nesting(self.areas, counts, country)

    def _read_map(self, path: Path) -> list[Shape]:
        kept = [self.areas[at] for at in self.kept]
        codes = {join_key(area.code): at for at, area in enumerate(kept) if area.code}
        names = {join_key(area.name): at for at, area in enumerate(kept)}
        shapes = [Shape(*shape) for shape in read_boundaries(path, codes, names)]
        drawn = {shape.place for shape in shapes}
        lacking = [
            area.name
            for at, area in enumerate(kept)
            if at not in drawn and self.kept[at] not in self.nesting.parts
        ]
        if lacking:
            text = f"{path.name} lacks {len(lacking):,} of the areas: {some_of(lacking)}."
            self.notes.append(Note(text, "warning"))
        return shapes
