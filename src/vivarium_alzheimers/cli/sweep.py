"""`alzsim sweep`."""

from functools import partial
from pathlib import Path

import click

from vivarium_alzheimers.cli.options import (
    FOLDER,
    artifact_option,
    cluster_options,
    location_option,
    set_option,
    tornado_option,
)
from vivarium_alzheimers.cli.printing import show_results, typed_command


@click.command()
@click.argument("spec")
@click.argument("branches")
@click.option("-o", "--output", type=FOLDER, required=True, help="A new folder, or a sweep's own.")
@location_option
@artifact_option
@set_option
@cluster_options
@tornado_option
def sweep(
    spec: str,
    branches: str,
    output: Path,
    location: str | None,
    artifact: Path | None,
    assignments: tuple[str, ...],
    workers: int | None,
    scheduler: str | None,
    slurm: Path | None,
    tornado: bool,
) -> None:
    """Run scenarios × draws × seeds, and compare them.

    SPEC is a model specification and BRANCHES a branches file in psimulate's format, each a path
    or a shipped name: alzsim sweep model_spec scenarios -o results/sweep

    Run it again with the same folder to resume, or to add draws, seeds or branches.
    """
    from vivarium_alzheimers.running.specification import read_specification
    from vivarium_alzheimers.running.sweeping.clusters import Cluster
    from vivarium_alzheimers.running.sweeping.plan import Plan
    from vivarium_alzheimers.running.sweeping.sweep import JobsFailed, run_sweep
    from vivarium_alzheimers.running.tornado import report_with_tornado

    cluster = Cluster(workers, scheduler, slurm)
    plan = partial(Plan, read_specification(spec, assignments), branches, location, artifact)
    try:
        results = run_sweep(plan, output, cluster, typed_command())
        show_results(report_with_tornado(output) if tornado else results, output)
    except JobsFailed as failure:
        if failure.results:
            show_results(failure.results, output)
        raise
