"""Every input that a run used, as its outputs list them."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any

from scipy import special

from vivarium_alzheimers.run_details import StoredInput
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.trees import flatten, plain
from vivarium_alzheimers.vocabulary import CARE_COSTS_KEY, INTERVENTION_COST, THRESHOLD

_GIVEN, _DEFAULT = "The specification", "The model's default"
_NOT_INPUTS = ("observers.*", "intervention.*", "*.enabled")
_OF_ESTIMATE = ("lower", "upper", "distribution", "source", "is_assumed")


def parameters_used(world: World) -> list[dict[str, Any]]:
    """The artifact's. Each one's `value` is this draw's, and `central` is its best estimate."""
    settings, used = world.settings, set(_names_used(world))
    rows = []
    for row in (row for row in world.inputs.described_parameters if row["name"] in used):
        name = row["name"]
        if stated := settings.uncertain.get(name):
            row = row | {key: stated.get(key) for key in _OF_ESTIMATE}
        elif settings.is_given(name):
            row = row | dict.fromkeys(_OF_ESTIMATE) | {"source": _GIVEN, "is_assumed": False}
        rows.append(row | {"value": settings[name], "central": settings.central(name)})
    return rows


def other_inputs(world: World) -> list[StoredInput]:
    """All but the artifact's parameters, and its tables that are too large to list."""
    stored = {row["name"] for row in world.inputs.described_parameters}
    rows = [row for n in _names_used(world) if n not in stored for row in _of_setting(world, n)]
    appraisal = world.facts.get("appraisal", {})
    if appraisal.get("threshold_source") and (threshold := appraisal["threshold"]) is not None:
        unit, source = f"{world.money.unit}, for each QALY", appraisal["threshold_source"]
        rows.append(StoredInput(name=THRESHOLD, value=threshold, unit=unit, source=source))
    if CARE_COSTS_KEY in world.inputs.used:
        rows += world.inputs.remember("care costs as inputs", lambda: list(_care_costs(world)))
    return [*rows, *_of_other_plugins(world)]


def _names_used(world: World) -> Iterator[str]:
    idle = world.idle_parameters
    patterns = [*_NOT_INPUTS, *(name for name in idle if "*" in name)]
    for name in world.settings.names:
        if name not in idle and not any(fnmatchcase(name, each) for each in patterns):
            yield name


def _of_setting(world: World, name: str) -> Iterator[StoredInput]:
    settings = world.settings
    setting, value = settings.declaration(name), settings.given.get(name)
    if setting is None or (value is None and setting.default is None):
        return
    value, unit = settings[name], setting.about
    if name.endswith("cost") and settings.declares(f"{INTERVENTION_COST}.currency"):
        unit = f"{world.money.unit_of(name.partition('.')[0], INTERVENTION_COST)}. {unit}"
    is_given = settings.is_given(name)
    about = StoredInput(name=name, unit=unit, source=_GIVEN if is_given else _DEFAULT)
    is_drawn_list = any(each.startswith(f"{name}[") for each in settings.uncertain)
    if isinstance(value, list | tuple) and (is_drawn_list or any(type(v) is dict for v in value)):
        for place, entry in enumerate(value, start=1):
            labels = dict(entry) if isinstance(entry, dict) else {"value": entry}
            row = _valued(world, about | {"name": f"{name}[{place}]"}, labels.pop("value", None))
            yield row | {"text": ", ".join(f"{key} {label}" for key, label in labels.items())}
    elif value != ():
        yield _valued(world, about, value)


def _valued(world: World, row: StoredInput, value: Any) -> StoredInput:
    if stated := world.settings.uncertain.get(row["name"]):
        limits = stated.get("lower"), stated.get("upper")
        if size := stated.get("sample_size"):  # One share of a Dirichlet has a beta distribution.
            a, b = size * stated["central"], size * (1 - stated["central"])
            ends = special.betaincinv(a, b, [0.025, 0.975]) if a and b else [stated["central"]] * 2
            limits = float(ends[0]), float(ends[1])
        return row | {
            "value": stated["central"],
            "lower": limits[0],
            "upper": limits[1],
            "distribution": stated["distribution"],
            "source": stated["source"],
            "is_assumed": stated.get("is_assumed", False),
        }
    if type(value) in (int, float):
        return row | {"value": value}
    text = ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    return row | {"text": text.lower() if isinstance(value, bool) else text[:200]}


def _care_costs(world: World) -> Iterator[StoredInput]:
    """Cell by cell, unless a user's table makes them differ by age or sex."""
    inputs = world.inputs
    about = next(s for s in inputs.load("metadata.sources") if s["key"] == CARE_COSTS_KEY)
    central = inputs.load(CARE_COSTS_KEY).iloc[:, 0]
    for (kind, setting, stage), values in central.groupby(["kind", "setting", "stage"], sort=False):
        if values.nunique() == 1 and (stage, setting) != ("none", "residential"):
            yield StoredInput(
                name=f"{CARE_COSTS_KEY}.{kind}.{setting}.{stage}",
                value=float(values.iloc[0]),
                unit=about.get("unit", ""),
                source=f"The table {CARE_COSTS_KEY}",
            )


def _of_other_plugins(world: World) -> Iterator[StoredInput]:
    """Plain Vivarium components declare their settings as defaults."""
    for component in world.foreign:
        for group in component.configuration_defaults:
            given = world.builder.configuration[group]
            stated = {group: given.to_dict() if hasattr(given, "to_dict") else given}
            for name, value in flatten(stated):
                if isinstance(value := plain(value), int | float | str):
                    source = f"The component {type(component).__name__}, or the specification"
                    yield _valued(world, StoredInput(name=name, unit="", source=source), value)
