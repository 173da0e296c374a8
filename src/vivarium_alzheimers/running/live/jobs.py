"""What the warm workers do. Each job's first argument is told how far it has got."""

import os
import pickle
from pathlib import Path

from vivarium_alzheimers.analysis.areas.national import by_sex_and_age
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import scratch_folder
from vivarium_alzheimers.running.areas.inputs import AreaInputs, AreaOptions
from vivarium_alzheimers.running.draws import SmallPlan, check_draws, measures_of, plan_draws
from vivarium_alzheimers.running.live.question import Areas
from vivarium_alzheimers.running.live.workers import Progress
from vivarium_alzheimers.running.own_logging import held_warnings
from vivarium_alzheimers.running.simulation import finish, start, with_cost_of_waiting, world_of
from vivarium_alzheimers.running.specification import (
    Specification,
    read_specification,
    with_artifact,
)


def artifact_of(progress: Progress, location: str) -> Path:
    """The one that `alzsim run -l` would use."""
    return with_artifact(read_specification("model_spec"), location).artifact


def tables_of(progress: Progress, specification: Specification) -> bytes:
    """With the run's warnings, which no table holds."""
    with held_warnings() as warnings:
        tables = finish(start(specification), each_step=progress)
    tables = with_cost_of_waiting(specification, tables, lambda _: progress(1.0))
    return pickle.dumps((tables, warnings))


def small_plan_of(
    progress: Progress, specification: Specification, draws: int, is_for_areas: bool
) -> SmallPlan:
    world = world_of(start(specification))
    check_draws(world, draws)
    return plan_draws(specification, world, draws, by_sex_and_age=is_for_areas)


def small_run_of(progress: Progress, specification: Specification) -> bytes:
    return pickle.dumps(measures_of(specification))


def small_run_for_areas(progress: Progress, specification: Specification) -> bytes:
    return pickle.dumps(measures_of(specification, by_sex_and_age))


def area_inputs_of(progress: Progress, specification: Specification, areas: Areas) -> AreaInputs:
    with scratch_folder() as folder:
        file = folder / areas.file.name
        file.write_bytes(areas.file.content)
        try:
            return AreaInputs(AreaOptions(file, **areas.options), specification)
        except UserError as error:
            raise UserError(str(error).replace(f"{folder}{os.sep}", "")) from error
