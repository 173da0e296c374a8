"""The `run` table: the model scale, and all that a reader needs to trust or repeat a result."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from importlib.metadata import version

import pandas as pd

from vivarium_alzheimers.notes import Note
from vivarium_alzheimers.run_details import RunDetails
from vivarium_alzheimers.runtime.inputs import Inputs
from vivarium_alzheimers.runtime.inputs_used import other_inputs, parameters_used
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import RESULTS_FORMAT

PACKAGES = ("vivarium-alzheimers", "vivarium-engine", "numpy", "pandas", "scipy")
EVIDENCE = "metadata.evidence"
"""Artifacts of format 1 lack it."""
_WARNINGS = "metadata.warnings"


def run_table(world: World) -> pd.DataFrame:
    inputs, configuration = world.inputs, world.builder.configuration
    in_use = {*inputs.used, "population.structure"}
    is_calibrated = any(key.startswith("cause.alzheimers") for key in in_use)
    sources = inputs.load("metadata.sources")
    notes = [*_artifacts_notes(inputs, is_calibrated), *world.notes]
    details: RunDetails = {
        "location": world.location,
        "scenario": world.settings.scenario,
        "input_draw": inputs.draw,
        "random_seed": int(configuration.randomness.random_seed),
        "population_size": int(world.population_size),
        "start": world.timeline.start,
        "end": world.now,
        "step_days": float(configuration.time.step_size),
        "discount_rate": world.money.discount_rate,
        "discounting": world.settings.under("discounting"),
        "ledger": world.ledger.described(),
        "components": [type(c).__name__ for c in (*world.roster.parts, *world.foreign)],
        "tables": sorted(world.results.names),
        "columns": dict(sorted(world.results.columns().items())),
        "settings": world.settings.given,
        "uncertain": world.settings.uncertain,
        "artifact": inputs.path.name,
        "artifact_fingerprint": inputs.load("metadata.build")["fingerprint"],
        "assumptions": [note.text for note in notes],
        "notes": [asdict(note) for note in notes],
        "sources": [
            source
            for source in sources
            if source["key"] in in_use or (is_calibrated and source["key"].startswith("dementia"))
        ],
        "parameters": parameters_used(world),
        "inputs": other_inputs(world),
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


def _artifacts_notes(inputs: Inputs, is_calibrated: bool) -> Iterator[Note]:
    idle = [] if is_calibrated else inputs.load("metadata.calibration_assumptions")
    warnings = inputs.load(_WARNINGS) if inputs.has(_WARNINGS) else []
    evidence = inputs.load(EVIDENCE) if inputs.has(EVIDENCE) else {}
    for text in inputs.load("metadata.assumptions"):
        if text in idle:
            continue
        if text in warnings:
            yield Note(text, "warning", "major")
        elif text == evidence.get("statement"):
            yield Note(text, "borrowed" if evidence["kind"] == "borrowed" else "method", "major")
        else:
            yield Note(text)
