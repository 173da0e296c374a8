"""`alzsim sweep`."""

from pathlib import Path

import click

from vivarium_alzheimers.cli.mistakes import tell
from vivarium_alzheimers.cli.options import FOLDER, artifact_option, location_option, set_option
from vivarium_alzheimers.errors import UserError

FAILURES_SHOWN = 10


@click.command()
@click.argument("spec")
@click.argument("branches")
@click.option("-o", "--output", type=FOLDER, required=True, help="A new folder, or a sweep's own.")
@location_option
@artifact_option
@set_option
@click.option(
    "--workers",
    type=click.IntRange(min=1),
    help="Processes on this machine.  [default: one for each core]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Use a running Dask scheduler's workers.")
@click.option(
    "--slurm",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Start workers through Slurm, as this YAML file describes them.",
)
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
) -> None:
    """Run scenarios × draws × seeds, and compare them.

    SPEC is a model specification and BRANCHES a branches file in psimulate's format, each a path
    or a shipped name: alzsim sweep model_spec scenarios -o results/sweep

    Run it again with the same folder to resume, or to add draws, seeds or branches.
    """
    from vivarium_alzheimers.cli.report import write_outputs
    from vivarium_alzheimers.running.specification import read_specification
    from vivarium_alzheimers.running.sweeping.clusters import choose_cluster
    from vivarium_alzheimers.running.sweeping.dispatch import run_tasks
    from vivarium_alzheimers.running.sweeping.folder import SweepFolder
    from vivarium_alzheimers.running.sweeping.plan import Plan

    folder = SweepFolder(output)
    cluster = choose_cluster(workers, scheduler, slurm, folder.logs)
    plan = Plan(read_specification(spec, assignments), branches, location, artifact)
    tasks = folder.missing_tasks(plan)
    failures: list[str] = []
    if tasks:
        plan.check_branches()
        with cluster(len(tasks)) as client:
            folder.prepare(plan)
            tell(f"Running {len(tasks)} of {len(plan.jobs)} jobs.")
            failures = run_tasks(client, tasks)
    else:
        tell(f"All {len(plan.jobs)} jobs are already done.")
    folder.tidy(plan)

    finished = folder.finished_ids()
    if others := len(finished - plan.jobs.keys()):
        tell(f"The report includes {others} earlier jobs that {plan.path} does not list.")
    if finished:
        write_outputs(output)
    if failures:
        shown = "".join(f"\n  {failure}" for failure in sorted(failures)[:FAILURES_SHOWN])
        raise UserError(
            f"{len(failures)} of {len(plan.jobs)} jobs failed. Run the same command to try them "
            f"again; {folder.logs} has the details.{shown}"
        )
