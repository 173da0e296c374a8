"""One run of a specification, from start to results."""

from functools import cache, partial
from pathlib import Path

import pandas as pd

from vivarium_alzheimers.analysis.intervals import FEWEST_DRAWS, why_no_interval
from vivarium_alzheimers.analysis.report.outputs import work_out
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.small_runs import SmallRuns
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.running.draws import check_draws, run_draws
from vivarium_alzheimers.running.results import Results, fill
from vivarium_alzheimers.running.simulation import finish, start, world_of
from vivarium_alzheimers.running.specification import Specification
from vivarium_alzheimers.runtime.settings import Number


def run_single(
    specification: Specification,
    command: str,
    folder: Path | None,
    draws: int = 0,
    workers: int | None = None,
) -> Results:
    """The specification has its artifact, and the caller holds `folder`, if there is one."""
    draws = Number(None, "", minimum=0, whole=True).check("draws", draws)
    if workers is not None and not draws:
        raise UserError("--workers has no effect without --draws: one run takes one process.")
    simulation = start(specification)
    tables = cache(partial(finish, simulation, show_progress=True))
    if not draws:
        return _results(specification, tables(), None, command, folder)

    world = world_of(simulation)
    check_draws(world, draws)
    if draws < FEWEST_DRAWS:
        tell(f"Warning: {why_no_interval(range(1, draws + 1))}")
        return _results(specification, tables(), None, command, folder)
    try:
        small_runs = run_draws(specification, world, draws, workers, meanwhile=tables)
    except UserError:
        if folder and tables.cache_info().currsize:
            _results(specification, tables(), None, command, folder)
            tell(f"The main run's results are in {folder}.")
        raise
    return _results(specification, tables(), small_runs, command, folder)


def _results(
    specification: Specification,
    tables: dict[str, pd.DataFrame],
    small_runs: SmallRuns | None,
    command: str,
    folder: Path | None,
) -> Results:
    def store(folder: Path) -> None:
        specification.write(folder / "model_specification.yaml")
        (folder / "results").mkdir()
        for name, table in tables.items():
            table.to_parquet(folder / "results" / f"{name}.parquet", index=False)
        if small_runs:
            small_runs.write(folder)

    job = Job.in_memory(dict(sorted(tables.items())))
    found = work_out([job], command, small_runs=small_runs)
    if folder:
        fill(folder, found, store)
    return Results(found, store, folder)
