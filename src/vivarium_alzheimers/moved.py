"""Modules that have moved since a release. Programs and specifications may name the old place."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_COMPONENTS = {
    "disease.backdated_stages": "studies.mar.backdated_stages",
    "disease.dementia_mortality": "studies.hyle.dementia_mortality",
    "disease.dementia_survival": "studies.mar.dementia_survival",
    "disease.gompertz": "studies.mar.gompertz",
    "disease.gompertz_mortality": "studies.mar.gompertz_mortality",
    "disease.incidence": "studies.hyle.incidence",
    "disease.incidence_trend": "population.incidence_trend",
    "disease.onset_baseline": "population.onset_baseline",
    "disease.stage_mortality": "studies.stage_mortality",
    "disease.timed_severity": "studies.hyle.timed_severity",
    "economics.severity_utility": "studies.hyle.severity_utility",
    "interventions.lifestyle": "studies.evenden.lifestyle",
    "interventions.medication": "studies.evenden.medication",
    "observers.cohort": "studies.hyle.cohort_observer",
    "observers.stocks": "studies.evenden.stock_tallies",
    "population.migration_rates": "migration_rates",
    "population.stock_and_flow": "studies.evenden.stock_and_flow",
    "population.stock_rates": "studies.evenden.stock_rates",
    "population.stocks": "studies.evenden.stocks",
    "population.whole": "studies.mar.whole_population",
}
_FROM_CLI = (
    "folders",
    "simulation",
    "specification",
    "sweeping",
    *(f"sweeping.{name}" for name in ("clusters", "dispatch", "folder", "plan", "slurm", "task")),
)
MOVED = {
    **{f"components.{old}": f"components.{new}" for old, new in _COMPONENTS.items()},
    **{f"cli.{name}": f"running.{name}" for name in _FROM_CLI},
}
_PREFIX = f"{__package__}."


class OldNames:
    """An import hook, so that a module is loaded only if it is asked for."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        is_moved = name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MOVED
        return ModuleSpec(name, self) if is_moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        sys.modules[old] = import_module(_PREFIX + MOVED[old.removeprefix(_PREFIX)])


def import_old_components() -> None:
    """They were attributes of their folders as soon as `components` was imported."""
    for old in _COMPONENTS:
        import_module(f"{_PREFIX}components.{old}")


sys.meta_path.insert(0, OldNames())
