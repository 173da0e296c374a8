"""The `run` table: the model scale, and all that a reader needs to trust or repeat a result."""

import json
from importlib.metadata import version
from typing import Any

import pandas as pd

from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import RESULTS_FORMAT

PACKAGES = ("vivarium-alzheimers", "vivarium-engine", "numpy", "pandas", "scipy")
EVIDENCE = "metadata.evidence"
"""Artifacts of format 1 lack it."""


def run_table(world: World) -> pd.DataFrame:
    inputs, configuration = world.inputs, world.builder.configuration
    in_use = {*inputs.used, "population.structure"}
    is_calibrated = any(key.startswith("cause.alzheimers") for key in in_use)
    sources = inputs.load("metadata.sources")
    stated = inputs.load("metadata.assumptions")
    idle = [] if is_calibrated else inputs.load("metadata.calibration_assumptions")
    details = {
        "location": world.location,
        "scenario": world.settings.scenario,
        "input_draw": inputs.draw,
        "random_seed": int(configuration.randomness.random_seed),
        "population_size": int(world.population_size),
        "start": world.timeline.start,
        "end": world.now,
        "step_days": float(configuration.time.step_size),
        "discount_rate": world.money.discount_rate,
        "discounting": world.settings.under("discounting")
        | {"annual_rate": world.money.discount_rate},
        "ledger": world.ledger.described(),
        "components": [type(c).__name__ for c in (*world.roster.parts, *world.foreign)],
        "tables": sorted(world.results.names),
        "columns": dict(sorted(world.results.columns().items())),
        "settings": world.settings.given,
        "uncertain": world.settings.uncertain,
        "artifact": inputs.path.name,
        "artifact_fingerprint": inputs.load("metadata.build")["fingerprint"],
        "assumptions": [*(note for note in stated if note not in idle), *world.assumptions],
        "sources": [
            source
            for source in sources
            if source["key"] in in_use or (is_calibrated and source["key"].startswith("dementia"))
        ],
        "parameters": [
            _as_used(world, parameter)
            for parameter in inputs.load("metadata.parameters")
            if world.settings.declares(parameter["name"])
            and parameter["name"] not in world.idle_parameters
        ],
        "evidence": inputs.load(EVIDENCE) if is_calibrated and inputs.has(EVIDENCE) else None,
        "fit": inputs.load("metadata.fit") if is_calibrated else [],
        "versions": {name: version(name) for name in PACKAGES},
        **world.facts,
    }
    row = {
        "measure": "model_scale",
        "format_version": RESULTS_FORMAT,
        "details": json.dumps(details),
        "value": world.model_scale,
    }
    return pd.DataFrame([row])


def _as_used(world: World, parameter: dict[str, Any]) -> dict[str, Any]:
    name = parameter["name"]
    is_set = world.settings.is_given(name)
    source = "The specification" if is_set else parameter["source"]
    if stated := world.settings.uncertain.get(name):
        parameter = parameter | {key: stated.get(key) for key in ("lower", "upper", "distribution")}
        source = stated["source"]
    is_assumed = "assum" in source.lower()
    return parameter | {"value": world.settings[name], "source": source, "is_assumed": is_assumed}
