"""A one-way sensitivity analysis: a run at each end of each input's range."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from tqdm import tqdm

from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.sensitivity.appraised import APPRAISED, Appraised
from vivarium_alzheimers.analysis.sensitivity.outcome import Outcome
from vivarium_alzheimers.analysis.sensitivity.ranges import Ends, Ranges
from vivarium_alzheimers.analysis.sensitivity.tornado import draw_tornado, one_way_table
from vivarium_alzheimers.analysis.summary import write_csv
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import drafts_for
from vivarium_alzheimers.notes import NOTES_FILE, Note, by_importance
from vivarium_alzheimers.run_details import notes_of
from vivarium_alzheimers.running.own_logging import held_warnings
from vivarium_alzheimers.running.simulation import simulate, start
from vivarium_alzheimers.running.specification import SIZE, Specification, with_artifact
from vivarium_alzheimers.runtime.upgrade import IMPLIED
from vivarium_alzheimers.shipped import SPECIFICATIONS, find_file
from vivarium_alzheimers.vocabulary import BASELINE, SCENARIO, SCENARIOS

_RANGES = f"{SPECIFICATIONS}/sensitivity"
_FEW = {SIZE: 50}


class _Measured(NamedTuple):
    value: float
    title: str
    money: str
    notes: list[Note]


_Measure = Callable[[Specification, str], _Measured]


@dataclass(frozen=True)
class OneWay:
    specification: Specification
    title: str
    at_base: float
    table: pd.DataFrame
    notes: list[Note]

    def write(self, folder: Path) -> None:
        with drafts_for(folder) as drafts:
            self.specification.write(drafts / "model_specification.yaml")
            write_csv(self.table, drafts / "sensitivity.csv")
            text = "".join(f"{note}\n" for note in by_importance(self.notes))
            (drafts / NOTES_FILE).write_text(text, "utf-8")
            draw_tornado(self.table, self.title, drafts / "tornado.png")


def vary_inputs(
    specification: Specification,
    vary: tuple[str, ...],
    ranges_file: str | None,
    outcome_name: str | None,
    year: int | None,
) -> OneWay:
    if outcome_name in APPRAISED:
        specification = _with_scenario(specification, outcome_name, year)
    details = Job.in_memory(start(specification.changed(_FEW)).get_results()).details
    measure: _Measure
    if outcome_name in APPRAISED:
        measure, shipped = _appraisal(outcome_name), f"{specification.path.stem}_appraisal"
    else:
        outcome = Outcome.chosen(outcome_name, year, details["tables"])
        measure, shipped = partial(_total, outcome), specification.path.stem
    inputs = _inputs(Ranges(details), vary, ranges_file, shipped)
    for name in (name for ends in inputs.values() for name in ends):
        if details["settings"].get(name) is None:
            specification = specification.changed(IMPLIED.get(name, {}))
    runs = [
        (label, side, _variant(specification, details["scenario"], label, ends, side))
        for label, ends in inputs.items()
        for side in (0, 1)
    ]

    at_base, title, money, notes = measure(specification, "In the base case")
    outcomes: dict[str, list[float]] = {label: [] for label in inputs}
    for label, side, variant in tqdm(runs, "Varying", unit="run", mininterval=5):
        value, _, its_money, more_notes = measure(variant, _at(side, label))
        if its_money != money:
            raise UserError(f"{label} changes the money, so its results cannot be compared.")
        outcomes[label].append(value)
        notes = notes + more_notes
    table = one_way_table(inputs, outcomes, title, at_base)
    return OneWay(specification, title, at_base, table, notes)


def _total(outcome: Outcome, specification: Specification, when: str) -> _Measured:
    job = Job.in_memory(simulate(specification))
    return _Measured(outcome.of(job), outcome.title(job), outcome.money(job), notes_of(job.details))


def _appraisal(name: str) -> _Measure:
    """The baseline is run again only for a change outside the scenarios."""
    baselines: dict[str, Job] = {}

    def measure(specification: Specification, when: str) -> _Measured:
        unchanged = specification.changed({SCENARIO: BASELINE})
        settings = unchanged.settings.items()
        own = f"{SCENARIOS}{specification.settings[SCENARIO]}."
        key = repr(sorted(item for item in settings if not item[0].startswith(own)))
        # The scenario's own settings are idle in the baseline, which would warn of that.
        with held_warnings():
            baseline = baselines.get(key) or Job.in_memory(simulate(unchanged))
        job = Job.in_memory(simulate(specification))
        found = Appraised.of(name, job, baseline)
        if not baselines:
            baselines[key] = baseline
            if math.isnan(found.value):
                raise UserError(*found.caveat(when))
        caveats = [Note(text, "warning", "major", "icer") for text in found.caveat(when)]
        return _Measured(found.value, found.title, found.money, [*notes_of(job.details), *caveats])

    return measure


def _with_scenario(specification: Specification, outcome: str, year: int | None) -> Specification:
    if year is not None:
        raise UserError(f"--outcome {outcome} covers the whole run. Leave out --year.")
    if specification.settings.get(SCENARIO) not in (None, BASELINE):
        return specification
    defined = (specification.configuration().get("intervention") or {}).get("scenarios") or {}
    names = [str(name) for name in defined if name != BASELINE]
    if len(names) != 1:
        mend = f"Give --scenario, with one of {', '.join(names)}" if names else "Define one"
        raise UserError(f"--outcome {outcome} sets a scenario against the baseline. {mend}.")
    return specification.changed({SCENARIO: names[0]})


def _at(side: int, label: str) -> str:
    return f"At the {('low', 'high')[side]} value of {label}"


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
        own = f"{SCENARIOS}{scenario}.{name}"
        is_own = {own, f"{own}.lower"} & specification.settings.keys()
        changes[own if is_own else name] = values[side]
    try:
        start(with_artifact(specification.changed(_FEW | changes)))
    except UserError as error:
        raise UserError(f"{_at(side, label)}: {error}") from error
    return with_artifact(specification.changed(changes))
