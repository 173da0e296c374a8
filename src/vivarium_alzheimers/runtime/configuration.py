"""A run's settings: the defaults, the artifact's parameters, the specification and its scenario.

Vivarium accepts any key, so a misspelt one would silently leave a default in place.
"""

import difflib
from collections.abc import Callable, Collection, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property, partial
from typing import Any

import numpy as np
from vivarium.config_tree import ConfigTree

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import NoEffect, UserError, did_you_mean
from vivarium_alzheimers.runtime.settings import Parameter, Setting
from vivarium_alzheimers.runtime.uncertain import Drawer
from vivarium_alzheimers.trees import DIRICHLET, LIMITS, is_frame, plain
from vivarium_alzheimers.vocabulary import BASELINE, MILD, SCENARIO, SCENARIOS, SEVERITIES

PASSED_ON = "a scenario, for another plugin"
"""The source of a scenario's setting that has been put where its component will look."""
_SET_BY_RUNNERS = ("output_data.", "run_configuration.")
_DEFAULT_LAYERS = ("base", "component_configs")


@dataclass(frozen=True)
class _Leaf:
    value: Any
    layers: tuple[str, ...]
    is_passed_on: bool

    @property
    def is_declared(self) -> bool:
        """By Vivarium, or by a component that is not ours."""
        return self.layers[0] in _DEFAULT_LAYERS

    @property
    def is_override(self) -> bool:
        """Given by a command, a branch or Python, over the specification's file."""
        return self.layers[-1] == "override"


def expand(declared: Mapping[str, Setting], parameters: Mapping[str, Any]) -> dict[str, Setting]:
    """Each pattern of parameters replaced by the names that it matches."""
    settings: dict[str, Setting] = {}
    for pattern, setting in declared.items():
        is_pattern = isinstance(setting, Parameter) and "*" in pattern
        for name in [n for n in parameters if fnmatchcase(n, pattern)] if is_pattern else [pattern]:
            settings.setdefault(name, setting)
    return settings


class Settings:
    """Read one as `settings[name]`.

    In a declared name that is no `Parameter`, `*` stands for a key that the user chooses, or at
    its end for several; `under` reads those.
    """

    def __init__(
        self,
        configuration: ConfigTree,
        declared: Mapping[str, Setting],
        parameters: Mapping[str, float],
        draw: int = 0,
        central: Mapping[str, float] | None = None,
        in_recipe: Collection[str] = (),
    ) -> None:
        """`parameters` are the artifact's in this draw, and `central` those in draw 0."""
        self._in_recipe = in_recipe
        self.settled: dict[str, Any] = {}
        """What follows from the rest, or from the specification's release. It wins."""
        self.idle: set[str] = set()
        """Names or patterns of settings that this run does not use, and outputs do not list."""
        self._central = parameters if central is None else central
        self._declared = expand(declared, parameters)
        self._parameters = parameters
        self._leaves = _gathered(dict(_leaves(configuration)), self._declared)
        self._scenarios = {
            name: _gathered(leaves, self._declared)
            for name, leaves in _scenarios(configuration).items()
        }
        chosen = self._leaves.get(SCENARIO)
        self.scenario = str(chosen.value) if chosen and chosen.value is not None else BASELINE
        if self.scenario not in self._scenarios:
            raise UserError(
                f"{SCENARIO} is {self.scenario}, but the specification defines only "
                f"{', '.join(self._scenarios)}.{did_you_mean(self.scenario, self._scenarios)}"
            )
        written = {name: leaf.value for name, leaf in self._leaves.items()}
        changes = {name: leaf.value for name, leaf in self._scenarios[self.scenario].items()}
        self._given_to_all = self._checked(written, Drawer(draw))
        self.given = self._checked(written | changes, drawer := Drawer(draw))
        """Only what the specification or its scenario sets."""
        self.scenario_changes = {name: self.given[name] for name in changes if name in self.given}
        self.limits_alone = drawer.without_value
        self.uncertain = drawer.records
        """Those of `given` that have an interval or a Dirichlet, as stated and as drawn."""
        self._refuse_overruled()

    @cached_property
    def before_scenario(self) -> "Settings":
        """A scenario begins with the run, so the past and the calibration keep these settings."""
        earlier = copy(self)
        earlier.given = self._given_to_all
        return earlier

    def _refuse_overruled(self) -> None:
        """A command's or a branch's value must not be dropped for the file's scenario."""
        for name, value in self.scenario_changes.items():
            shared, own = self._leaves.get(name), self._scenarios[self.scenario][name]
            if (
                shared
                and shared.is_override
                and not own.is_override
                and self._given_to_all[name] != value
            ):
                raise overruled(name, self.scenario)

    def _checked(self, values: Mapping[str, Any], drawer: Drawer) -> dict[str, Any]:
        ours = {name: value for name, value in values.items() if _find(name, self._declared)}
        for name, size in values.items():
            row, _, key = name.rpartition(".")
            if key == DIRICHLET and name not in self._declared:
                ours.pop(name, None)
                cells = {n: p for n, p in ours.items() if n.rpartition(".")[0] == row}
                cells = {n: p for n, p in cells.items() if p is not None}
                is_used = cells or any(n.rpartition(".")[0] == row for n in self._declared)
                if is_used and size is not None:
                    ours |= drawer.row(row, cells, size)
        for name, value in ours.items():
            if value is not None and (setting := _find(name, self._declared)):
                usual = partial(self._usual, name, setting)
                ours[name] = setting.check(name, drawer.resolve(name, value, setting, usual))
        return ours

    def _usual(self, name: str, setting: Setting) -> Any:
        """The best estimate of a setting that is given only its limits."""
        shared = self._leaves[name].value if name in self._leaves else None
        shared = shared.get("value") if isinstance(shared, dict) else shared
        default = self._central.get(name) if isinstance(setting, Parameter) else setting.default
        return default if shared is None else shared

    def __getitem__(self, name: str) -> Any:
        if name in self.settled:
            return self.settled[name]
        if self.is_given(name):
            return self.given[name]
        setting = self.declaration(name)
        if setting is not None and not isinstance(setting, Parameter):
            return setting.default
        if setting is None or name not in self._parameters:
            raise UserError(
                f"The artifact has no parameter {name}. Build it again with make_artifacts."
            )
        return setting.check(f"The artifact's {name}", self._parameters[name])

    def is_given(self, name: str) -> bool:
        """By the specification or its scenario."""
        return self.given.get(name) is not None

    def given_among(self, patterns: Collection[str]) -> list[str]:
        """The names that are given, and that match any of these names or patterns."""
        names = filter(self.is_given, self.given)
        return [name for name in names if any(fnmatchcase(name, each) for each in patterns)]

    def refuse_idle(self, patterns: Collection[str], when: str) -> None:
        """Where `report_idle` would be too mild: the setting asks for what cannot be done."""
        self.idle.update(patterns)
        for name in self.given_among(patterns):
            raise NoEffect(name, f" {when}.")

    def is_set_anywhere(self, name: str) -> bool:
        """In any scenario too, so that what follows from it is the same in all of them."""
        places = (self.given, self._given_to_all, *self._scenarios.values())
        return any(place.get(name) is not None for place in places)

    def set_anywhere_among(self, patterns: Collection[str]) -> list[str]:
        places = (self.given, self._given_to_all, *self._scenarios.values())
        names = dict.fromkeys(name for place in places for name in place)
        return [
            name
            for name in names
            if any(fnmatchcase(name, each) for each in patterns) and self.is_set_anywhere(name)
        ]

    def values_anywhere(self, name: str) -> list[Any]:
        """Outside the scenarios, and in each that sets it."""
        own = (changes[name].value for changes in self._scenarios.values() if name in changes)
        return [self._given_to_all.get(name), *own]

    def is_users_own(self, parameter: str) -> bool:
        """Whether the specification or the artifact's recipe has replaced the shipped value."""
        return parameter in self._in_recipe or self.is_given(parameter)

    def is_own_anywhere(self, parameter: str) -> bool:
        return parameter in self._in_recipe or self.is_set_anywhere(parameter)

    def central(self, name: str) -> Any:
        """A number's best estimate, whatever this draw made of it."""
        if name in self.uncertain:
            return self.uncertain[name]["central"]
        is_stored = name in self._central and not (name in self.settled or self.is_given(name))
        return self._central[name] if is_stored else self[name]

    def declaration(self, name: str) -> Setting | None:
        return _find(name, self._declared)

    @property
    def names(self) -> list[str]:
        """Those declared, and those that the user has chosen."""
        return [name for name in {**self._declared, **self.given} if "*" not in name]

    def declares(self, name: str) -> bool:
        return name in self._declared

    def under(self, prefix: str) -> dict[str, Any]:
        """Every setting in a group, by the rest of its name."""
        start = f"{prefix}."
        return {n.removeprefix(start): self[n] for n in self.names if n.startswith(start)}

    def by_severity(self, prefix: str, without_dementia: float = 0.0) -> Floats:
        """A group's `mild`, `moderate` and `severe`, to be indexed by the code of severity."""
        values = (self[f"{prefix}.{name}"] for name in SEVERITIES[MILD:])
        return np.array([without_dementia, *values])

    def refuse_unknown(
        self,
        absent: Mapping[str, Mapping[str, Setting]],
        has_foreign_components: bool,
        warn: Callable[[str], None],
    ) -> None:
        """`absent` holds the settings of each of our components that the specification lacks."""
        others = {owner: expand(declared, self._parameters) for owner, declared in absent.items()}
        ours = {*self._declared, *(name for declared in others.values() for name in declared)}
        known = {SCENARIO, *ours, *(n for n, leaf in self._leaves.items() if leaf.is_declared)}

        def owners(name: str) -> str:
            return " or ".join(f"{o}()" for o, declared in others.items() if _find(name, declared))

        def is_ours(name: str) -> bool:
            group, _, key = name.rpartition(".")
            is_of_row = key == DIRICHLET and any(n.rpartition(".")[0] == group for n in ours)
            return is_of_row or _find(name, self._declared) is not None

        for scenario, changes in self._scenarios.items():
            for name in (name for name in changes if not is_ours(name)):
                if name in known - ours:
                    raise UserError(f"The scenario {scenario} sets {name}, which scenarios share.")
                if not owners(name):
                    raise UserError(f"In the scenario {scenario}, {_unknown(name, known)}")
                if scenario == self.scenario:
                    raise UserError(f"The scenario {scenario} needs the component {owners(name)}.")

        for name, leaf in self._leaves.items():
            is_theirs = leaf.is_declared or name.startswith((*_SET_BY_RUNNERS, SCENARIOS))
            if is_theirs or name in (SCENARIO, SCENARIOS[:-1]) or is_ours(name):
                continue
            if name.startswith("stratification.") and not has_foreign_components:
                continue  # `wiring.default_strata` refuses it, and says what to set instead.
            if owners(name):
                fault = NoEffect(name, f" without the component {owners(name)}.")
                if leaf.is_override:
                    raise fault
                warn(str(fault))
            elif not (has_foreign_components and _may_be_foreign(name, known, ours)):
                raise UserError(_unknown(name, known))


def overruled(name: str, scenario: str) -> UserError:
    return UserError(
        f"{name} would have no effect, because the scenario {scenario} sets it too. Set "
        f"{SCENARIOS}{scenario}.{name}, or put the baseline's value in the specification."
    )


def _find(name: str, declared: Mapping[str, Setting]) -> Setting | None:
    if name in declared:
        return declared[name]
    keys = name.split(".")
    groups = [[*keys[:place], "*"] for place in range(1, len(keys))]
    rows = [[*keys[:place], "*", *keys[place + 1 :]] for place in range(1, len(keys) - 1)]
    return next((declared[p] for p in map(".".join, groups + rows) if p in declared), None)


def _gathered(leaves: dict[str, _Leaf], declared: Mapping[str, Setting]) -> dict[str, _Leaf]:
    """Vivarium holds the parts of an estimate as leaves of their own. They become one."""
    parts = {
        name: name.rpartition(".")[::2]
        for name, leaf in leaves.items()
        if not (name in declared or leaf.is_declared or name.startswith(SCENARIOS))
    }
    estimates = {
        parent
        for name, (parent, key) in parts.items()
        if parent and (key in LIMITS or (parent in declared and not _find(name, declared)))
    }
    gathered = dict(leaves)
    for name, (parent, key) in parts.items():
        if parent in estimates:
            part = gathered.pop(name)
            whole = gathered.get(parent, replace(part, value={}))
            stated = whole.value if isinstance(whole.value, dict) else {"value": whole.value}
            latest = part if part.is_override else whole
            gathered[parent] = replace(latest, value=stated | {key: part.value})
    return gathered


def _may_be_foreign(name: str, known: set[str], ours: set[str]) -> bool:
    """Other people's components can read keys that they never declare."""
    our_groups = {setting.split(".")[0] for setting in ours} - {"population"}
    is_near_miss = difflib.get_close_matches(name, known, n=1, cutoff=0.9)
    return name.split(".")[0] not in our_groups and not is_near_miss


def _unknown(name: str, known: set[str]) -> str:
    inside = sorted(other for other in known if other.startswith(f"{name}."))
    if inside:
        example = inside[0].replace("*", "NAME")
        return f"{name} is a group of settings. Set one inside it, such as {example}."
    *group, field = name.split(".")
    row = ".".join([*group[:-1], "*", ""])
    if fields := sorted(other.removeprefix(row) for other in known if other.startswith(row)):
        hint = did_you_mean(field, fields) or f" A row can have {', '.join(fields)}."
        return f"{name} is not a setting.{hint}"
    same_ending = sorted(other for other in known if other.endswith(f".{name}"))
    hint = f" Did you mean {same_ending[0]}?" if same_ending else did_you_mean(name, sorted(known))
    return f"{name} is not a setting.{hint or ' The manual lists the settings.'}"


def _leaves(tree: ConfigTree, prefix: str = "") -> Iterator[tuple[str, _Leaf]]:
    found: dict[str, _Leaf] = {}
    for key, child in tree.items():
        if isinstance(child, ConfigTree):
            leaves = list(_leaves(child, f"{prefix}{key}."))
        else:
            layers = tuple(str(entry["layer"]) for entry in child.metadata)
            value, is_passed_on = child.get_value(), child.metadata[-1]["source"] == PASSED_ON
            value = plain(value) if is_frame(value) else value
            leaves = [(f"{prefix}{key}", _Leaf(value, layers, is_passed_on))]
        for name, leaf in leaves:
            # `a.b: 1` and `a: {b: 1}` are one setting to us, but two keys to Vivarium.
            twin = found.get(name)
            if twin and (twin.is_declared or leaf.is_declared or twin.layers == leaf.layers):
                raise UserError(f"Write {name} once, with each part of its name on its own line.")
            if not (twin and twin.is_override):
                found[name] = leaf
    yield from found.items()


def _scenarios(configuration: ConfigTree) -> dict[str, dict[str, _Leaf]]:
    scenarios: dict[str, dict[str, _Leaf]] = {BASELINE: {}}
    intervention = dict(configuration.items()).get("intervention")
    defined = dict(intervention.items()) if isinstance(intervention, ConfigTree) else {}
    tree = defined.get("scenarios")
    for name, changes in tree.items() if isinstance(tree, ConfigTree) else ():
        if isinstance(changes, ConfigTree):
            scenarios[str(name)] = {
                key: leaf for key, leaf in _leaves(changes) if not leaf.is_passed_on
            }
        elif changes.get_value() is None:
            scenarios[str(name)] = {}
        else:
            raise UserError(f"{SCENARIOS}{name} must hold the settings that the scenario changes.")
    return scenarios
