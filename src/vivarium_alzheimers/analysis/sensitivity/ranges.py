"""The inputs to vary, from a file, from `--vary` or from the parameters' own intervals."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vivarium_alzheimers.equations.estimates import family_of
from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.run_details import RunDetails
from vivarium_alzheimers.trees import flatten
from vivarium_alzheimers.yaml_files import parse_value, read_yaml

INTERVAL = "interval"
Ends = dict[str, tuple[Any, Any]]
"""Settings that move together, each with its low and its high value."""


@dataclass(frozen=True)
class Ranges:
    details: RunDetails
    """Of the unchanged run."""

    def from_file(self, path: Path) -> dict[str, Ends]:
        inputs = {}
        for label, entry in read_yaml(path).items():
            settings = dict(flatten(entry)) if isinstance(entry, dict) else {str(label): entry}
            if not settings:
                raise UserError(f"{path}: {label} lists no setting. Add one, with [low, high].")
            inputs[str(label)] = {
                name: ends
                for key, given in settings.items()
                for name, ends in self._ends(key, given, str(path)).items()
            }
        if not inputs:
            raise UserError(f"{path} lists no input. Add lines of the form `setting: [low, high]`.")
        return inputs

    def from_options(self, options: tuple[str, ...]) -> dict[str, Ends]:
        inputs = {}
        for option in options:
            key, equals, text = (part.strip() for part in option.partition("="))
            key = key.removeprefix("configuration.")
            if key in inputs:
                raise UserError(f"--vary names {key} twice. Keep one.")
            given = parse_value(text if text.startswith("[") else f"[{text}]", f"--vary {option}")
            inputs[key] = self._ends(key, given if equals else INTERVAL, "--vary")
        return inputs

    def every_interval(self) -> dict[str, Ends]:
        """A parameter's values for the several severities move together, as in the draws."""
        inputs: dict[str, Ends] = {}
        for name, ends in self._intervals().items():
            inputs.setdefault(family_of(name), {})[name] = ends
        if not inputs:
            raise UserError("No parameter of this model has an interval. Give --vary or --ranges.")
        return inputs

    def _intervals(self) -> Ends:
        """A value that the specification sets has left its source's interval behind."""
        settings = self.details["settings"]
        rows = {r["name"]: r for r in self.details["parameters"] if settings.get(r["name"]) is None}
        rows |= {name: row for name, row in self.details["uncertain"].items() if name in settings}
        return {
            name: (row["lower"], row["upper"])
            for name, row in rows.items()
            if row.get("lower") is not None
        }

    def _ends(self, key: str, given: Any, where: str) -> Ends:
        if given == INTERVAL:
            known = self._intervals()
            found = {name: ends for name, ends in known.items() if f"{name}.".startswith(f"{key}.")}
            if not found:
                hint = did_you_mean(key, known) or " Give its low and high values."
                raise UserError(f"{where}: {key} has no interval in this run.{hint}")
            return found
        is_pair = isinstance(given, list) and len(given) == 2
        if not (key and is_pair) or any(end is None or isinstance(end, dict) for end in given):
            example = f"{key or 'KEY'}=0.8,1.2" if where == "--vary" else f"{key}: [0.8, 1.2]"
            raise UserError(f"{where}: {key} needs a low and a high value, as in {example}.")
        return {key: (given[0], given[1])}
