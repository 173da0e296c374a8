"""One run of a specification, from start to results."""

from functools import partial
from pathlib import Path

import pandas as pd

from vivarium_alzheimers.analysis.report.outputs import work_out
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.running.results import Results, fill
from vivarium_alzheimers.running.simulation import simulate
from vivarium_alzheimers.running.specification import Specification


def run_single(specification: Specification, command: str, folder: Path | None) -> Results:
    """The specification has its artifact, and the caller holds `folder`, if there is one."""
    tables = simulate(specification, show_progress=True)
    found = work_out([Job.in_memory(dict(sorted(tables.items())))], command)
    store = partial(_store, specification, tables)
    if folder:
        fill(folder, found, store)
    return Results(found, store, folder)


def _store(specification: Specification, tables: dict[str, pd.DataFrame], folder: Path) -> None:
    specification.write(folder / "model_specification.yaml")
    (folder / "results").mkdir()
    for name, table in tables.items():
        table.to_parquet(folder / "results" / f"{name}.parquet", index=False)
