"""Running the published studies, side by side, with a user's settings over their own."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field, replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import pandas as pd

from vivarium_alzheimers import components
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.validation import studies as published
from vivarium_alzheimers.artifact_format import open_artifact
from vivarium_alzheimers.data import un
from vivarium_alzheimers.data.artifact import ensure_artifact
from vivarium_alzheimers.data.build import artifact_contents
from vivarium_alzheimers.data.implied_course import ImpliedCourse
from vivarium_alzheimers.data.recipe import make_recipe
from vivarium_alzheimers.errors import NoEffect, UserError
from vivarium_alzheimers.files import scratch_folder
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.running.own_logging import held_warnings, tell_warnings
from vivarium_alzheimers.running.simulation import simulate
from vivarium_alzheimers.running.specification import (
    ARTIFACT_PATH,
    SEED,
    Specification,
    read_specification,
)
from vivarium_alzheimers.shipped import ROOT, SPECIFICATIONS
from vivarium_alzheimers.trees import flatten
from vivarium_alzheimers.vocabulary import SCENARIO, SCENARIOS

_NOT_TO_BE_SET = {
    SEED: "Use --seed.",
    ARTIFACT_PATH: "Each study builds its own artifacts, from the shipped source tables.",
}


@dataclass
class ShippedRun:
    """Runs the package's own specifications and data, whatever copies the user has edited."""

    folder: Path
    """For the artifacts."""
    seed: int = 0
    given: Mapping[str, Any] = field(default_factory=dict)
    """The user's settings, which win over the study's."""
    runs: int = 0
    has_read_artifacts: bool = False
    taken: Counter[str] = field(default_factory=Counter)
    """How many runs had a use for each given setting."""
    replaced: Counter[str] = field(default_factory=Counter)
    """How many of those had chosen another value."""

    def __call__(
        self,
        name: str,
        settings: Mapping[str, Any] | None = None,
        /,
        recipe: Mapping[str, Any] | None = None,
        swap: Mapping[str, str | None] | None = None,
    ) -> Job:
        path = ROOT / SPECIFICATIONS / "studies" / f"{name}.yaml"
        shipped = read_specification(path if path.is_file() else ROOT / SPECIFICATIONS / path.name)
        shipped = _swapped(shipped, swap or {})
        artifact = str(self._built(shipped, recipe))
        own = shipped.changed({SEED: self.seed, ARTIFACT_PATH: artifact, **(settings or {})})
        with held_warnings() as said:
            results, accepted = _simulate_with_usable(own, self.given)
        job = Job.in_memory(results)
        # A study's idle settings are there for its other arm. The user's are counted instead.
        idle = job.details.get("idle_settings", {})
        tell_warnings(note for note in said if note.kind != "idle")
        usable = {name: value for name, value in accepted.items() if name not in idle}
        self.runs += 1
        self.taken.update(usable.keys())
        chosen = {**own.overrides, **_scenario_changes(own)}
        self.replaced.update(key for key in usable if chosen.get(key, usable[key]) != usable[key])
        return job

    def countries(self) -> list[str]:
        return un.countries()

    def artifact(self, recipe: Mapping[str, Any]) -> Mapping[str, Any]:
        self.has_read_artifacts = True
        return artifact_contents(make_recipe(dict(recipe), "A study's recipe"))

    def course(self, recipe: Mapping[str, Any]) -> ImpliedCourse:
        self.has_read_artifacts = True
        return ImpliedCourse(open_artifact(self._built(read_specification("model_spec"), recipe)))

    def _built(self, specification: Specification, keys: Mapping[str, Any] | None) -> Path:
        if keys is None:
            name, recipe = Path(specification.settings[ARTIFACT_PATH]).name, None
        else:
            recipe = make_recipe(dict(keys), "A study's recipe")
            name = f"{hashlib.sha256(recipe.model_dump_json().encode()).hexdigest()[:12]}.hdf"
        return ensure_artifact(self.folder / name, lambda progress: None, recipe)

    def notes(self) -> list[str]:
        """Wherever a given setting did less, or more, than change the study's inputs."""
        notes = []
        for name in self.given:
            if idle := self.runs - self.taken[name]:
                notes.append(f"{idle} of its {self.runs} runs had no use for {name}.")
            if replaced := self.replaced[name]:
                notes.append(
                    f"{name} replaced the study's own value in {replaced} of its {self.runs} runs."
                )
        if self.given and self.has_read_artifacts:
            notes.append("--set does not reach the figures that are read from artifacts.")
        return notes


def _swapped(specification: Specification, swap: Mapping[str, str | None]) -> Specification:
    content = specification.content
    ((module, entries),) = content["components"].items()
    names = [swap.get(name, name) for name in (entry.removesuffix("()") for entry in entries)]
    listed = [f"{name}()" for name in names if name]
    gone = _setting_groups(swap) - _setting_groups(filter(None, names))
    settings = {key: value for key, value in content["configuration"].items() if key not in gone}
    changes = {"components": {module: listed}, "configuration": settings}
    return replace(specification, content=content | changes)


def _setting_groups(names: Iterable[str]) -> set[str]:
    return {group for name in names for group in getattr(components, name).setting_groups()}


def _simulate_with_usable(
    specification: Specification, given: Mapping[str, Any]
) -> tuple[dict[str, pd.DataFrame], Mapping[str, Any]]:
    """Leaves out each setting that the run refuses as having no effect: another may need it."""
    try:
        return simulate(specification.changed(_over_the_scenario(specification, given))), given
    except NoEffect as error:
        if error.setting not in given:
            raise
        rest = {name: value for name, value in given.items() if name != error.setting}
    return _simulate_with_usable(specification, rest)


def _scenario_changes(specification: Specification) -> dict[str, Any]:
    prefix = _scenario_prefix(specification)
    settings = specification.settings
    return {key.removeprefix(prefix): settings[key] for key in settings if key.startswith(prefix)}


def _scenario_prefix(specification: Specification) -> str:
    return f"{SCENARIOS}{specification.settings.get(SCENARIO)}."


def _over_the_scenario(specification: Specification, given: Mapping[str, Any]) -> dict[str, Any]:
    """A scenario wins over other settings, so what it sets is changed inside it."""
    changed = specification.changed(given)
    prefix, in_scenario = _scenario_prefix(changed), _scenario_changes(changed)
    return {prefix * (name in in_scenario) + name: value for name, value in given.items()}


def validate_studies(
    studies: Sequence[str], seed: int, full: bool, given: Mapping[str, Any], workers: int
) -> pd.DataFrame:
    """Every study's judged figures. Progress and notes go to standard error."""
    given = dict(flatten(given))
    for name in given.keys() & _NOT_TO_BE_SET.keys():
        raise UserError(f"{name} cannot be set here. {_NOT_TO_BE_SET[name]}")
    with scratch_folder() as folder:
        validate = partial(_validate, folder=Path(folder), seed=seed, full=full, given=given)
        if min(workers, len(studies)) == 1:
            done = [validate(study) for study in studies]
        else:
            try:
                with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
                    done = list(pool.map(validate, studies))
            except BrokenProcessPool as error:
                raise UserError("A worker died. If memory ran out, use --workers 1.") from error
    for name in given:
        if not any(run.taken[name] for _, run in done):
            raise UserError(
                f"--set {name} has no effect, since no run of {' or '.join(studies)} uses it."
            )
    for study, (_, run) in zip(studies, done, strict=True):
        for note in run.notes():
            tell(f"Note on {study}: {note}")
    return pd.concat([table for table, _ in done], ignore_index=True)


def _validate(
    study: str, folder: Path, seed: int, full: bool, given: Mapping[str, Any]
) -> tuple[pd.DataFrame, ShippedRun]:
    tell(f"Running {study}")
    run = ShippedRun(folder, seed, given)
    try:
        return published.validate_study(study, run, full), run
    except UserError as error:
        raise UserError(f"In the study {study}: {error}") from error
    except (LookupError, ArithmeticError, AttributeError, ValueError) as error:
        if not given:
            raise
        raise UserError(
            f"With --set {', '.join(given)}, the results of {study} lack a year, a group or a "
            f"column that its figures need ({error!r}). Leave that setting out."
        ) from error
