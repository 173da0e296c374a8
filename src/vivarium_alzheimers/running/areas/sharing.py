"""Shares a finished national run out among the areas."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.areas.figures import FIGURES
from vivarium_alzheimers.analysis.areas.findings import AreaFindings, Diagnoses
from vivarium_alzheimers.analysis.areas.national import as_array, by_sex_and_age, rows_in
from vivarium_alzheimers.analysis.areas.projection import Projection, Weighted
from vivarium_alzheimers.analysis.headline import whole_years
from vivarium_alzheimers.analysis.report.places import TOTAL
from vivarium_alzheimers.analysis.results import WHOLE_RUN, Job, first_age
from vivarium_alzheimers.analysis.small_runs import SmallRuns
from vivarium_alzheimers.data.reading.recorded import Recorded
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.notes import Note
from vivarium_alzheimers.running.areas.inputs import AreaInputs
from vivarium_alzheimers.running.areas.notes import notes_on_areas, notes_on_diagnoses


def share_out(
    job: Job, inputs: AreaInputs, command: str, small: SmallRuns | None = None
) -> AreaFindings:
    """`small` holds `by_sex_and_age` of each draw. Every run has an age group that starts at
    the age from which people are counted."""
    national, populations = by_sex_and_age(job), inputs.populations
    rows, run_years = rows_in(national), national.index.unique("year")
    if WHOLE_RUN in run_years or not FIGURES["people"].rows(rows):
        raise UserError(
            "Areas need the people with dementia by year, sex and age. List StageObserver(), and "
            "take those strata out of observers.exclude."
        )
    years = range(run_years.min(), run_years.max() + 1)
    if not whole_years(job.details, years):
        raise UserError("Areas need a run of at least one whole calendar year. Change time.end.")

    def weighted(runs: pd.DataFrame, from_age: int = populations.from_age) -> Weighted:
        labels = map(str, runs.index.unique("age_group"))
        starts = sorted({0, from_age, *map(first_age, labels)})
        weights = _weights(inputs, years, starts, from_age)
        return Weighted(weights, as_array(runs, rows, years, starts))

    counted = _counted(inputs, inputs.nesting.counted)
    projection = Projection(
        _areas(inputs, counted),
        populations.people(years, [0], populations.from_age)[inputs.kept].sum(axis=(2, 3)),
        rows,
        years,
        weighted(national.to_frame()),
        weighted(small.measures) if small else None,
        job.details,
        populations.from_age,
    )
    left_out = {inputs.areas[at].name: why for at, why in sorted(populations.faults.items())}
    found = AreaFindings(projection, command, left_out, shapes=inputs.shapes)
    notes: list[Note] = notes_on_areas(inputs, projection, small)
    if recorded := inputs.recorded:
        age = populations.from_age if recorded.from_age is None else recorded.from_age
        year = min(found.years, key=lambda year: abs(year - (recorded.year or 0)))
        people = weighted(national.to_frame(), age).of(FIGURES["people"].rows(rows))
        found.diagnoses = _diagnoses(inputs, recorded, people[:, years.index(year), 0], projection)
        notes += notes_on_diagnoses(recorded, found, age, year)
    projection.notes = notes
    return found


def _weights(inputs: AreaInputs, years: range, starts: Sequence[int], from_age: int) -> np.ndarray:
    """By area, year and cell. A whole takes its parts' factors, so that they still add up to it."""
    people, factors = inputs.populations.people(years, starts, from_age), np.array(inputs.factors)
    nesting, own = inputs.nesting, {}
    for whole in nesting.parts if (factors != 1).any() else ():
        parts = [at for at in nesting.inside(whole) if at not in nesting.parts]
        within, raised = people[parts].sum(axis=0), np.tensordot(factors[parts], people[parts], 1)
        own[whole] = people[whole] * np.where(
            within > 0, raised / within.clip(1e-9), factors[whole]
        )
    people *= factors[:, None, None, None]
    for whole, cases in own.items():
        people[whole] = cases
    people /= inputs.populations.country_people(years, starts)
    return people[inputs.kept].reshape(len(inputs.kept), len(years), -1)


def _counted(inputs: AreaInputs, areas: list[int]) -> set[int]:
    """An area that has no results is stood in for by any parts that it has."""
    faults, parts = inputs.populations.faults, inputs.nesting.parts
    others = [_counted(inputs, parts.get(at, [])) for at in areas if at in faults]
    return {at for at in areas if at not in faults}.union(*others)


def _areas(inputs: AreaInputs, counted: set[int]) -> pd.DataFrame:
    rows = [
        (area.name, area.code, area.level, inputs.factors[at], at in counted)
        for at in inputs.kept
        for area in [inputs.areas[at]]
    ]
    for at, row in enumerate(rows):
        if row[0] == TOTAL and counted:
            rows[at] = (f"{TOTAL} (in the file)", *row[1:])
    rows += [(TOTAL, "", "", np.nan, False)] if counted else []
    return pd.DataFrame(rows, columns=["area", "code", "level", "factor", "in_total"])


def _diagnoses(
    inputs: AreaInputs, recorded: Recorded, expected: np.ndarray, projection: Projection
) -> Diagnoses:
    def count(area: int) -> float:
        """A county that has no record has the sum of its districts'."""
        if record := recorded.records.get(inputs.keys[area]):
            return record.people
        return sum(map(count, inputs.nesting.parts.get(area, ()))) or np.nan

    counts = list(map(count, inputs.kept))
    pairs = projection.with_total(np.column_stack([counts, expected]))
    table = pd.DataFrame(pairs, columns=["recorded", "expected"]).dropna()
    share = table.recorded / table.expected.where(table.expected > 0)
    ours, theirs = inputs.options.file.name, recorded.source
    unmatched = [
        (inputs.areas[at].name, inputs.areas[at].code, ours)
        for at in inputs.kept
        if np.isnan(count(at))
    ]
    known = set(inputs.keys)
    unmatched += [
        (r.name, r.key, theirs) for key, r in recorded.records.items() if key not in known
    ]
    return Diagnoses(
        table.assign(share=share if projection.is_all_dementia else np.nan),
        pd.DataFrame(unmatched, columns=["area", "code", "only_in"]),
    )
