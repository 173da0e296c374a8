"""What the warm workers do. Each job's first argument is told how far it has got."""

import pickle
from pathlib import Path

from vivarium_alzheimers.data.artifact import ensure_location_artifact
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.running.draws import SmallPlan, measures_of, plan_draws
from vivarium_alzheimers.running.live.workers import Progress
from vivarium_alzheimers.running.simulation import finish, start, world_of
from vivarium_alzheimers.running.specification import Specification
from vivarium_alzheimers.shipped import ARTIFACTS


def artifact_of(progress: Progress, location: str) -> Path:
    """The one that `alzsim run -l` would use."""
    return ensure_location_artifact(location, Path(ARTIFACTS), tell).resolve()


def tables_of(progress: Progress, specification: Specification) -> bytes:
    return pickle.dumps(finish(start(specification), each_step=progress))


def small_plan_of(progress: Progress, specification: Specification, draws: int) -> SmallPlan:
    return plan_draws(specification, world_of(start(specification)), draws)


def small_run_of(progress: Progress, specification: Specification) -> bytes:
    return pickle.dumps(measures_of(specification))
