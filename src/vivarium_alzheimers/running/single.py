"""One run of a specification, from start to results."""

from functools import cache, partial
from pathlib import Path

import pandas as pd

from vivarium_alzheimers.analysis.intervals import FEWEST_DRAWS
from vivarium_alzheimers.analysis.report.outputs import work_out, write_outputs
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.small_runs import SmallRuns
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import drafts_for
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.running.draws import checked_draws, run_draws
from vivarium_alzheimers.running.results import Results, store_in
from vivarium_alzheimers.running.simulation import finish, start, with_cost_of_waiting, world_of
from vivarium_alzheimers.running.specification import Specification


def run_single(
    specification: Specification,
    command: str,
    folder: Path | None,
    draws: int = 0,
    workers: int | None = None,
) -> Results:
    """The specification has its artifact, and the caller holds `folder`, if there is one."""
    simulation = start(specification)
    world = world_of(simulation)
    draws = checked_draws(world, draws, workers)

    @cache
    def main_run() -> dict[str, pd.DataFrame]:
        """It is stored at once, so that nothing that befalls the draws can lose it."""
        tables = with_cost_of_waiting(specification, finish(simulation, show_progress=True))
        if folder:
            store_in(folder, partial(_store, specification, tables, None), command)
        return tables

    small_runs = None
    try:
        if draws >= FEWEST_DRAWS:
            small_runs = run_draws(specification, world, draws, workers, meanwhile=main_run)
    except (UserError, KeyboardInterrupt):
        if folder and main_run.cache_info().currsize:
            results_of(specification, main_run(), None, command, folder)
            tell(f"\nThe main run's results, without intervals, are in {folder}.")
        raise
    return results_of(specification, main_run(), small_runs, command, folder)


def results_of(
    specification: Specification,
    tables: dict[str, pd.DataFrame],
    small_runs: SmallRuns | None,
    command: str,
    folder: Path | None = None,
) -> Results:
    """`folder` has the main run's tables already, and is given the rest."""
    if folder and small_runs:
        with drafts_for(folder) as drafts:
            small_runs.write(drafts)
    found = work_out([Job.in_memory(dict(sorted(tables.items())))], command, small_runs=small_runs)
    if folder:
        write_outputs(found, folder)
    return Results(found, partial(_store, specification, tables, small_runs), folder)


def _store(
    specification: Specification,
    tables: dict[str, pd.DataFrame],
    small_runs: SmallRuns | None,
    folder: Path,
) -> None:
    specification.write(folder / "model_specification.yaml")
    (folder / "results").mkdir()
    for name, table in tables.items():
        table.to_parquet(folder / "results" / f"{name}.parquet", index=False)
    if small_runs:
        small_runs.write(folder)
