"""The jobs that a specification and a branches file ask for."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml
from tqdm import tqdm
from vivarium.cluster_tools.psimulate.branches import Keyspace
from vivarium.cluster_tools.psimulate.jobs import generate_task_id

from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.notes import Note
from vivarium_alzheimers.running.own_logging import held_warnings, tell_warnings
from vivarium_alzheimers.running.simulation import start, world_of
from vivarium_alzheimers.running.specification import (
    ARTIFACT_PATH,
    DRAW,
    SEED,
    Specification,
    with_artifact,
)
from vivarium_alzheimers.shipped import SPECIFICATIONS, find_file
from vivarium_alzheimers.trees import flatten, plain
from vivarium_alzheimers.yaml_files import read_yaml

_COUNTS, _LISTS = ("input_draw_count", "random_seed_count"), ("input_draws", "random_seeds")
_SHARED = "settings"
"""For every job. psimulate has no such key."""
MOST_JOBS = 250_000


@dataclass(frozen=True)
class PlannedJob:
    draw: int
    seed: int
    branch: dict[str, Any]
    """Settings, by dotted name."""

    @property
    def settings(self) -> dict[str, Any]:
        return {**self.branch, DRAW: self.draw, SEED: self.seed}

    @property
    def label(self) -> str:
        return ", ".join([*_pairs(self.branch), f"draw {self.draw}", f"seed {self.seed}"])


class Plan:
    def __init__(
        self,
        specification: Specification,
        branches: str | Path | Mapping[str, Any],
        location: str | None = None,
        artifact: Path | None = None,
    ) -> None:
        if isinstance(branches, Mapping):
            self.source, content = "the branches", plain(branches)
        else:
            path = find_file(branches, "branches file", f"{SPECIFICATIONS}/branches")
            self.source, content = str(path), read_yaml(path)
        specification = _with_shared(specification, content.pop(_SHARED, {}), self.source)
        self.keyspace = _keyspace(content, self.source)
        self.jobs = {
            generate_task_id(draw, seed, branch): PlannedJob(draw, seed, dict(flatten(branch)))
            for draw, seed, branch in self.keyspace
        }
        """By psimulate's task id."""
        self.varied = sorted(next(iter(self.jobs.values())).branch)
        self._refuse_overruled(specification, location is not None or artifact is not None)

        if ARTIFACT_PATH in self.varied:
            self.specification = specification
            for path in {job.branch[ARTIFACT_PATH] for job in self.jobs.values()}:
                if not Path(str(path)).is_absolute():
                    raise UserError(f"In {self.source}, the artifact {path} needs its full path.")
                with_artifact(specification, artifact=Path(path))
        else:
            self.specification = with_artifact(specification, location, artifact)

    def artifact_of(self, job: PlannedJob) -> Path:
        own = job.branch.get(ARTIFACT_PATH)
        return Path(own) if own else self.specification.artifact

    def check_branches(self) -> None:
        """Set each branch up, with its highest draw, so that a mistake costs no cluster time."""
        by_draw = sorted(self.jobs.values(), key=lambda job: job.draw)
        examples = {", ".join(_pairs(job.branch)): job for job in by_draw}
        warnings, idle = [], []
        for name, job in tqdm(examples.items(), "Checking", unit="branch", delay=10):
            try:
                with held_warnings() as said:
                    world = world_of(start(self.specification.changed(job.settings)))
            except UserError as error:
                raise UserError(f"{f'In the branch {name}: ' if name else ''}{error}") from error
            warnings.append({note for note in said if note.kind != "idle"})
            idle.append(world.facts.get("idle_settings", {}))
        # A setting that is idle in one scenario may be there for another.
        shared = set.intersection(*warnings)
        for name in set(idle[0]).intersection(*idle):
            reasons = ", or while ".join(dict.fromkeys(each[name] for each in idle))
            shared.add(Note(f"{name} has no effect while {reasons}.", "idle"))
        tell_warnings(sorted(shared, key=str))

    def _refuse_overruled(self, specification: Specification, names_artifact: bool) -> None:
        given = {*specification.overrides, *([ARTIFACT_PATH] * names_artifact)}
        for name, key in zip((DRAW, SEED), _LISTS, strict=True):
            if name in (*given, *self.varied):
                raise UserError(f"A sweep sets {name} itself. List {key} in {self.source} instead.")
        # A branch's number would replace an interval whole.
        given |= {name.removesuffix(".lower") for name in given}
        for name in sorted(given.intersection(self.varied)):
            raise UserError(f"Both the command and {self.source} set {name}. Keep one of them.")


def _with_shared(specification: Specification, shared: Any, source: str) -> Specification:
    """They win over the specification's file, and the command's win over them."""
    if not isinstance(shared, dict):
        raise UserError(f"In {source}, {_SHARED} must hold settings, as a specification does.")
    new = {name: value for name, value in flatten(shared) if name not in specification.overrides}
    if replaced := {name: new[name] for name in new if name in specification.settings}:
        tell(f"In place of the specification's, the branches set {', '.join(_pairs(replaced))}.")
    return specification.changed(new)


def _pairs(branch: dict[str, Any]) -> list[str]:
    return [f"{name}={value}" for name, value in branch.items()]


def _keyspace(content: dict[str, Any], source: str) -> Keyspace:
    """psimulate's parser ignores a misspelt key, and meets most other mistakes with a crash."""
    known = (*_COUNTS, *_LISTS, "branches", _SHARED)
    for key, value in content.items():
        if key not in known:
            hint = did_you_mean(str(key), known) or f" They can have {', '.join(known)}."
            raise UserError(f"In {source}, {key} is not something that branches can have.{hint}")
        if key in _COUNTS and type(value) is not int:
            raise UserError(f"In {source}, {key} must be a whole number.")
        if key in _LISTS and not _is_list_of(int, value):
            raise UserError(f"In {source}, {key} must be a list of whole numbers, such as [0, 1].")
    if not _is_list_of(dict, content.get("branches", [{}])):
        raise UserError(
            f"In {source}, branches must be a list: begin each group of settings with -."
        )
    for branch in content.get("branches", ()):
        for name, values in flatten(branch):
            values = values if isinstance(values, list) else [values]
            if not values or not all(isinstance(v, str | int | float | None) for v in values):
                raise UserError(
                    f"In {source}, {name} must be a number or text, or a list of those to choose "
                    "from. Put tables and lists in a scenario."
                )
    if (jobs := _job_count(content)) > MOST_JOBS:
        count = f"{jobs:,}" if jobs < 10**18 else "countless"
        raise UserError(
            f"In {source}, branches × draws × seeds make {count} jobs, and the limit is "
            f"{MOST_JOBS:,}. Lists within one branch multiply: shorten them, or split the sweep."
        )
    try:
        # The parser reads only the locale's encoding, so it gets a copy in plain ASCII.
        with TemporaryDirectory() as folder:
            copy = Path(folder, "branches.yaml")
            copy.write_text(yaml.safe_dump(content))
            return Keyspace.from_branch_configuration(copy)
    except (ValueError, TypeError, FileNotFoundError) as error:
        raise UserError(f"{source}: {str(error).strip().rstrip('.')}.") from error


def _job_count(content: dict[str, Any]) -> int:
    """Without expanding the branches, which is what could exhaust the memory."""
    branches = sum(
        math.prod(len(values) for _, values in flatten(branch) if isinstance(values, list))
        for branch in content.get("branches", [{}])
    )
    return branches * math.prod(
        len(content[listed]) if listed in content else max(content.get(count, 1), 1)
        for count, listed in zip(_COUNTS, _LISTS, strict=True)
    )


def _is_list_of(kind: type, value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(type(entry) is kind for entry in value)
