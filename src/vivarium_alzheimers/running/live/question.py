"""What is to be run, and the command and the Python call that would run it too."""

import json
import re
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

    @classmethod
    def named(cls, name: str, content: bytes) -> "Upload":
        """The name that a browser sends can then be no path, nor a command's flag."""
        return cls(re.sub(r"[^\w. ()-]|^[.-]", "_", name[-60:]) or "areas", content)


@dataclass(frozen=True)
class Areas:
    file: Upload
    from_age: int | None = None
    overlap: str | None = None

    @property
    def options(self) -> dict[str, Any]:
        given = {"from_age": self.from_age, "overlap": self.overlap}
        return {name: value for name, value in given.items() if value is not None}


@dataclass(frozen=True)
class Question:
    """One run, perhaps shared out among `areas`; or a sweep of a `scenario` and its baseline."""

    model: str
    location: str
    settings: Mapping[str, Any]
    scenario: str | None = None
    changes: Mapping[str, Any] = field(default_factory=dict)
    """The scenario's own settings."""
    seeds: int = 1
    draws: int = 0
    areas: Areas | None = None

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
        lines = [
            f"{'--country' if self.areas else '-l'} {shlex.quote(self.location)} -o NEW_FOLDER"
        ]
        for name, value in self._all_settings.items():
            written = value if isinstance(value, str) else json.dumps(value)
            lines.append(f"--set {shlex.quote(f'{name}={written}')}")
        rest = " \\\n  ".join(lines)
        if self.scenario is None:
            draws = f"--draws {self.draws} " if self.draws else ""
            if not self.areas:
                return f"alzsim run {self.model} {draws}{rest}"
            flags = [f"--{name.replace('_', '-')}={v}" for name, v in self.areas.options.items()]
            return f"alzsim areas {shlex.join([self.areas.file.name, *flags])} {draws}{rest}"
        branches = f"echo {shlex.quote(json.dumps(self._branches))} > branches.yaml"
        return f"{branches}\nalzsim sweep {self.model} branches.yaml {rest}"

    @property
    def call(self) -> str:
        function, given = "run", [repr(self.model), f"location={self.location!r}"]
        if self.scenario:
            function = "sweep"
            given.insert(1, repr(self._branches))
        elif self.areas:
            function, given = "areas", [repr(self.areas.file.name), f"country={self.location!r}"]
            given += [f"{name}={value!r}" for name, value in self.areas.options.items()]
        given.append(f"settings={self._all_settings!r}")
        if self.draws and not self.scenario:
            given.append(f"draws={self.draws}")
        arguments = ",\n    ".join(given)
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
