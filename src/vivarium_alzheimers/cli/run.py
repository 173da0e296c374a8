"""`alzsim run`."""

from pathlib import Path

import click

from vivarium_alzheimers.cli.options import (
    FOLDER,
    artifact_option,
    location_option,
    set_option,
    workers_option,
)
from vivarium_alzheimers.cli.printing import show_results, typed_command


@click.command()
@click.argument("spec", default="model_spec")
@location_option
@artifact_option
@set_option
@click.option(
    "--draws",
    type=click.IntRange(min=0),
    help="Add 95% intervals, from small runs of this many draws: 39 or more, such as 60.",
)
@workers_option
@click.option("-o", "--output", type=FOLDER, help="An unused folder.  [default: under ./results]")
def run(
    spec: str,
    location: str | None,
    artifact: Path | None,
    assignments: tuple[str, ...],
    draws: int | None,
    workers: int | None,
    output: Path | None,
) -> None:
    """Run one simulation and report on it.

    SPEC is a model specification's path, or a shipped name such as dementia_only. The default is
    the national projection. Its artifact is built if it is missing or stale.
    """
    from vivarium_alzheimers.running.folders import new_folder, refuse_used
    from vivarium_alzheimers.running.single import run_single
    from vivarium_alzheimers.running.specification import read_specification, with_artifact

    if output:
        refuse_used(output)
    specification = with_artifact(read_specification(spec, assignments), location, artifact)
    with new_folder(output, f"{specification.path.stem}_{specification.artifact.stem}") as folder:
        results = run_single(specification, typed_command(), folder, draws or 0, workers)
        show_results(results, folder)
