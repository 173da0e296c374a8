"""A one-way sensitivity analysis: a run at each end of each input's range."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.sensitivity.outcome import Outcome
from vivarium_alzheimers.analysis.sensitivity.ranges import Ends, Ranges
from vivarium_alzheimers.analysis.sensitivity.tornado import draw_tornado, one_way_table
from vivarium_alzheimers.analysis.summary import write_csv
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import drafts_for
from vivarium_alzheimers.running.simulation import simulate, start
from vivarium_alzheimers.running.specification import Specification, with_artifact
from vivarium_alzheimers.shipped import SPECIFICATIONS, find_file

_RANGES = f"{SPECIFICATIONS}/sensitivity"
_FEW = {"population.population_size": 50}


@dataclass(frozen=True)
class OneWay:
    specification: Specification
    title: str
    at_base: float
    table: pd.DataFrame
    notes: list[str]

    def write(self, folder: Path) -> None:
        with drafts_for(folder) as drafts:
            self.specification.write(drafts / "model_specification.yaml")
            write_csv(self.table, drafts / "sensitivity.csv")
            draw_tornado(self.table, self.title, drafts / "tornado.png")


def vary_inputs(
    specification: Specification,
    vary: tuple[str, ...],
    ranges_file: str | None,
    outcome_name: str | None,
    year: int | None,
) -> OneWay:
    details = Job.in_memory(start(specification.changed(_FEW)).get_results()).details
    outcome = Outcome.chosen(outcome_name, year, details["components"])
    inputs = _inputs(Ranges(details), vary, ranges_file, specification.path.stem)
    runs = [
        (label, _variant(specification, details["scenario"], label, ends, side))
        for label, ends in inputs.items()
        for side in (0, 1)
    ]

    base = Job.in_memory(simulate(specification))
    at_base = outcome.of(base)
    outcomes: dict[str, list[float]] = {label: [] for label in inputs}
    notes = list(base.details["assumptions"])
    for label, variant in tqdm(runs, "Varying", unit="run", mininterval=5):
        job = Job.in_memory(simulate(variant))
        outcomes[label].append(outcome.of(job))
        notes += job.details["assumptions"]

    title = outcome.title(base)
    table = one_way_table(inputs, outcomes, title, at_base)
    return OneWay(specification, title, at_base, table, list(dict.fromkeys(notes)))


def _inputs(ranges: Ranges, vary: tuple[str, ...], file: str | None, name: str) -> dict[str, Ends]:
    if file or vary:
        listed = ranges.from_file(find_file(file, "file of ranges", _RANGES)) if file else {}
        return listed | ranges.from_options(vary)
    try:
        shipped = find_file(f"{name}_ranges", "file of ranges", _RANGES)
    except UserError:
        return ranges.every_interval()
    return ranges.from_file(shipped)


def _variant(
    specification: Specification, scenario: str, label: str, ends: Ends, side: int
) -> Specification:
    """Set up with a few simulants, so that a mistake shows before the long runs."""
    changes: dict[str, Any] = {}
    for name, values in ends.items():
        # What a scenario sets wins over the rest of the specification.
        in_scenario = f"intervention.scenarios.{scenario}.{name}"
        changes[in_scenario if in_scenario in specification.settings else name] = values[side]
    try:
        start(with_artifact(specification.changed(_FEW | changes)))
    except UserError as error:
        raise UserError(f"At the {('low', 'high')[side]} value of {label}: {error}") from error
    return with_artifact(specification.changed(changes))
