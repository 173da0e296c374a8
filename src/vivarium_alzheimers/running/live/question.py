"""What is to be run, and the command and the Python call that would run it too."""

import json
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vivarium_alzheimers.running.specification import (
    ARTIFACT_PATH,
    DRAW,
    SEED,
    Specification,
    read_specification,
)
from vivarium_alzheimers.vocabulary import BASELINE, SCENARIO


@dataclass(frozen=True)
class Upload:
    """A visitor's file. It is on a disk only while a worker reads it."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True)
class Question:
    """One run; or with a `scenario`, a sweep of it and its baseline."""

    model: str
    location: str
    settings: Mapping[str, Any]
    scenario: str | None = None
    changes: Mapping[str, Any] = field(default_factory=dict)
    """The scenario's own settings."""
    seeds: int = 1
    draws: int = 0

    def jobs(self, artifact: Path) -> list[Specification]:
        """A sweep's come in pairs. The baseline knows nothing of `changes`, so it can be kept."""
        given = {**self.settings, ARTIFACT_PATH: str(artifact)}
        usual = read_specification(self.model).changed(given)
        if self.scenario is None:
            return [usual]
        arms = [{SCENARIO: BASELINE}, {SCENARIO: self.scenario, **self._own_settings}]
        return [
            usual.changed({**arm, DRAW: draw, SEED: seed})
            for draw in self._draw_numbers
            for seed in range(self.seeds)
            for arm in arms
        ]

    @property
    def command(self) -> str:
        lines = [f"-l {shlex.quote(self.location)} -o NEW_FOLDER"]
        for name, value in self._all_settings.items():
            written = value if isinstance(value, str) else json.dumps(value)
            lines.append(f"--set {shlex.quote(f'{name}={written}')}")
        rest = " \\\n  ".join(lines)
        if self.scenario is None:
            draws = f"--draws {self.draws} " if self.draws else ""
            return f"alzsim run {self.model} {draws}{rest}"
        branches = f"echo {shlex.quote(json.dumps(self._branches))} > branches.yaml"
        return f"{branches}\nalzsim sweep {self.model} branches.yaml {rest}"

    @property
    def call(self) -> str:
        given = [repr(self.model), *([repr(self._branches)] if self.scenario else [])]
        given += [f"location={self.location!r}", f"settings={self._all_settings!r}"]
        if self.draws and not self.scenario:
            given.append(f"draws={self.draws}")
        function, arguments = "sweep" if self.scenario else "run", ",\n    ".join(given)
        return f"import vivarium_alzheimers as alz\nresults = alz.{function}(\n    {arguments},\n)"

    @property
    def _draw_numbers(self) -> list[int]:
        return list(range(1, self.draws + 1)) or [0]

    @property
    def _own_settings(self) -> dict[str, Any]:
        prefix = f"intervention.scenarios.{self.scenario}."
        return {prefix + name: value for name, value in self.changes.items()}

    @property
    def _all_settings(self) -> dict[str, Any]:
        return {**self.settings, **self._own_settings}

    @property
    def _branches(self) -> dict[str, Any]:
        return {
            "input_draws": self._draw_numbers,
            "random_seeds": list(range(self.seeds)),
            "branches": [{"intervention": {"scenario": [BASELINE, self.scenario]}}],
        }
