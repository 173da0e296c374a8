"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

location_option = click.option(
    "-l", "--location", help="A country, by name or ISO code, instead of the specification's."
)
artifact_option = click.option(
    "-i",
    "--artifact",
    type=click.Path(dir_okay=False, path_type=Path),
    help="An artifact, instead of the specification's.",
)
set_option = click.option(
    "--set",
    "assignments",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change a setting, as in --set time.end.year=2050. Repeat it for more.",
)
workers_option = click.option(
    "--workers",
    type=click.IntRange(min=1),
    help="Processes on this machine.  [default: one for each core]",
)
FOLDER = click.Path(file_okay=False, path_type=Path)


def cluster_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """`workers`, `scheduler` and `slurm`."""
    scheduler = click.option(
        "--scheduler", metavar="ADDRESS", help="Use a running Dask scheduler's workers."
    )
    slurm = click.option(
        "--slurm",
        type=click.Path(dir_okay=False, path_type=Path),
        help="Start workers through Slurm, as this YAML file describes them.",
    )
    return workers_option(scheduler(slurm(command)))


tornado_option = click.option(
    "--tornado",
    is_flag=True,
    help="Add a tornado chart: two more pairs of runs for each input that has an interval.",
)
