"""A model specification as a call or a command changes it, with its artifact ready."""

import re
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

import yaml

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.shipped import ARTIFACTS, ROOT, SPECIFICATIONS, find_specification
from vivarium_alzheimers.trees import DIRICHLET, LIMITS, flatten, is_frame, key_paths, nest, plain
from vivarium_alzheimers.vocabulary import SCENARIO
from vivarium_alzheimers.yaml_files import parse_value, read_yaml

ARTIFACT_PATH = "input_data.artifact_path"
DRAW, SEED = "input_data.input_draw_number", "randomness.random_seed"
SIZE = "population.population_size"
_SECTIONS = ("plugins", "components", "configuration")
_MAKE_ESTIMATES = tuple(f".{key}" for key in (*LIMITS, DIRICHLET))
_OUR_COMPONENTS = "vivarium_alzheimers.components"
_OUR_MANAGER = {"controller": "vivarium_alzheimers.runtime.foreign.ForeignSettingsManager"}


@dataclass(frozen=True)
class Specification:
    path: Path
    content: dict[str, Any]
    overrides: Mapping[str, Any] = field(default_factory=dict)
    """By dotted name. They win over the file's settings."""
    scenario_names: tuple[str, ...] = ()
    """Of scenarios that only the overrides define, since a name can have dots of its own."""

    def changed(self, settings: Mapping[str, Any]) -> "Specification":
        given = {name: _as_setting(name, value) for name, value in flatten(settings)}
        names = [*self.scenario_names, *_scenario_names(settings)]
        before = self._with_room_for(given)
        changed = replace(
            before, overrides={**before.overrides, **given}, scenario_names=tuple(names)
        )
        changed.configuration()  # Refuses one value in place of a group, and the reverse.
        return changed

    def _with_room_for(self, given: Mapping[str, Any]) -> "Specification":
        """A number replaces an estimate whole. Limits that are added to a number keep it."""
        settings = self.settings
        estimates = {name.removesuffix(".lower") for name in settings if name.endswith(".lower")}
        fixed = estimates.intersection(given)
        bounded = {name.rpartition(".")[0] for name in given if name.endswith(_MAKE_ESTIMATES)}
        bounded &= settings.keys()
        if not (fixed or bounded):
            return self
        written = plain(self.content["configuration"])
        for name, (*parents, leaf) in key_paths(written).items():
            if name in fixed | bounded:
                del reduce(getitem, parents, written)[leaf]
        kept = {
            name: value
            for name, value in self.overrides.items()
            if name not in bounded and name.rpartition(".")[0] not in fixed
        }
        values = {f"{name}.value": settings[name] for name in bounded}
        content = {**self.content, "configuration": written}
        return replace(self, content=content, overrides=kept | values)

    @property
    def settings(self) -> dict[str, Any]:
        """By dotted name."""
        return {**dict(flatten(self.content.get("configuration") or {})), **self.overrides}

    @property
    def artifact(self) -> Path:
        """Once `with_artifact` has settled it."""
        return Path(self.settings[ARTIFACT_PATH])

    @property
    def is_shipped(self) -> bool:
        return self.path.resolve().is_relative_to(ROOT / SPECIFICATIONS)

    @property
    def has_others_components(self) -> bool:
        return bool(self.content["components"].keys() - {_OUR_COMPONENTS})

    def lists(self, component: str) -> bool:
        return f"{component}(" in str(self.content["components"])

    @property
    def plugins(self) -> dict[str, Any]:
        """The file's, with ours for other plugins' settings if there are such components."""
        plugins = deepcopy(self.content.get("plugins") or {})
        if self.has_others_components:
            plugins.setdefault("required", {}).setdefault("component_manager", _OUR_MANAGER)
        return plugins

    def configuration(self, with_file: bool = True) -> dict[str, Any]:
        """The overrides, nested as the file nests them, and laid over the file's settings."""
        written = self.content["configuration"]
        scenarios = {"intervention": {"scenarios": dict.fromkeys(self.scenario_names)}}
        known = key_paths(scenarios) | key_paths(written)
        return nest(self.overrides, known, plain(written) if with_file else {})

    def merged(self) -> dict[str, Any]:
        """One specification that gives the same run under `simulate run`."""
        plugins = {"plugins": self.plugins} if self.plugins else {}
        return {**self.content, "configuration": plain(self.configuration()), **plugins}

    def write(self, path: Path) -> None:
        path.write_text(yaml.safe_dump(self.merged(), sort_keys=False), "utf-8")


def read_specification(name: str | Path, assignments: Sequence[str] = ()) -> Specification:
    """`name` is a path or a shipped name; `assignments` are the values of `--set`."""
    path = find_specification(name)
    content = read_yaml(path)
    for key in content.keys() - set(_SECTIONS):
        raise UserError(
            f"{path} is not a model specification: it has {key}, where only "
            f"{', '.join(_SECTIONS)} can be."
        )
    for section in _SECTIONS[1:]:
        if not isinstance(content.get(section), dict):
            raise UserError(
                f"{path} needs a {section} section, as the shipped specifications have."
            )
    _check_components(path, content["components"])
    return Specification(path, content).changed(parse_assignments(assignments))


def with_artifact(
    specification: Specification, location: str | None = None, artifact: Path | None = None
) -> Specification:
    """Build the artifact if it is missing or stale, and give its absolute path."""
    from vivarium_alzheimers.data.artifact import Wanted, ensure_artifact, ensure_location_artifact

    if not isinstance(location, str | None):
        raise UserError(f"location is {location!r:.80}, but must be a country's name or code.")
    if location is not None and artifact:
        raise UserError("Give --location or --artifact, not both: an artifact has its location.")
    wanted: Wanted = "latest" if specification.is_shipped else "its_own"
    if location is not None:
        path = ensure_location_artifact(location, Path(ARTIFACTS), tell, wanted)
    else:
        wanted = "as_it_is" if artifact or ARTIFACT_PATH in specification.overrides else wanted
        path = ensure_artifact(artifact or _own_artifact(specification), tell, wanted=wanted)
    return specification.changed({ARTIFACT_PATH: str(path.resolve())})


def _as_setting(name: str, value: Any) -> Any:
    """It must be fit to save. A DataFrame stays one until then, for components that want one."""
    try:
        yaml.safe_dump(plain(value))
    except yaml.YAMLError as error:
        raise UserError(
            f"{name} is {value!r:.80}, but a setting must be made of numbers and text: one of "
            "those, a list, a dict or a DataFrame."
        ) from error
    return value.copy() if is_frame(value) else plain(value)


def _scenario_names(settings: Mapping[str, Any]) -> list[str]:
    """The chosen one, and each that has a key of its own under `scenarios`."""
    names = [dict(flatten(settings)).get(SCENARIO)]
    for keys in key_paths(settings).values():
        is_group = isinstance(reduce(getitem, keys, settings), Mapping | None)
        if is_group and ".".join(map(str, keys[:-1])) == "intervention.scenarios":
            names.append(keys[-1])
    return [str(name) for name in names if name is not None]


def _check_components(path: Path, modules: dict[str, Any]) -> None:
    """Vivarium's parser meets these mistakes with a crash, or a message that names nothing."""
    for _, entries in flatten(modules):
        entries = entries if isinstance(entries, list) else [entries]
        for entry in (entry for entry in entries if isinstance(entry, str)):
            if not re.fullmatch(r"[^()]+\(.*\)", entry.strip()):
                raise UserError(f"In {path}, write the component {entry} with brackets, as Name().")
            if entries.count(entry) > 1:
                raise UserError(f"{path} lists the component {entry} twice. Remove one.")


def _own_artifact(specification: Specification) -> Path:
    given = specification.settings.get(ARTIFACT_PATH)
    if not given or not isinstance(given, str):
        raise UserError(f"{specification.path} names no artifact. Give --location or --artifact.")
    if ARTIFACT_PATH in specification.overrides:
        return Path(given)
    path = (specification.path.parent / given).resolve()
    # The package's own folder may be read-only, and is no place for a user's data.
    if specification.is_shipped and path.parent == ROOT / ARTIFACTS:
        return Path(ARTIFACTS, path.name)
    return path


def parse_assignments(assignments: Sequence[str]) -> dict[str, Any]:
    """The values of `--set`, by dotted name."""
    return dict(map(_parse_assignment, assignments))


def _parse_assignment(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not (equals and name.strip() and value.strip()):
        raise UserError(f"--set {text} must have the form KEY=VALUE, such as time.end.year=2050.")
    return name.strip().removeprefix("configuration."), parse_value(value, f"--set {text}")
