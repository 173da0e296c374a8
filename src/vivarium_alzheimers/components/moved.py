"""Modules that have moved since a release. Programs and specifications may name the old place."""

import sys
from importlib import import_module

_MOVED = {
    "disease.backdated_stages": "studies.mar.backdated_stages",
    "disease.dementia_mortality": "studies.hyle.dementia_mortality",
    "disease.dementia_survival": "studies.mar.dementia_survival",
    "disease.gompertz": "studies.mar.gompertz",
    "disease.gompertz_mortality": "studies.mar.gompertz_mortality",
    "disease.incidence": "studies.hyle.incidence",
    "disease.stage_mortality": "studies.stage_mortality",
    "disease.timed_severity": "studies.hyle.timed_severity",
    "economics.severity_utility": "studies.hyle.severity_utility",
    "interventions.lifestyle": "studies.evenden.lifestyle",
    "interventions.medication": "studies.evenden.medication",
    "observers.cohort": "studies.hyle.cohort_observer",
    "observers.stocks": "studies.evenden.stock_tallies",
    "population.stock_and_flow": "studies.evenden.stock_and_flow",
    "population.stock_rates": "studies.evenden.stock_rates",
    "population.stocks": "studies.evenden.stocks",
    "population.whole": "studies.mar.whole_population",
}


def keep_old_names(package: str) -> None:
    for old, new in _MOVED.items():
        module = sys.modules[f"{package}.{old}"] = import_module(f"{package}.{new}")
        folder, name = old.split(".")
        setattr(import_module(f"{package}.{folder}"), name, module)
