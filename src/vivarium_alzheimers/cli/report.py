"""`alzsim report`."""

from pathlib import Path

import click

from vivarium_alzheimers.cli.mistakes import tell
from vivarium_alzheimers.cli.options import FOLDER


@click.command()
@click.argument("folder", type=FOLDER)
def report(folder: Path) -> None:
    """Summarise the results in FOLDER.

    FOLDER is the output of simulate, psimulate, alzsim run or alzsim sweep.
    """
    write_outputs(folder)


def write_outputs(folder: Path) -> None:
    from vivarium_alzheimers.analysis.headline import headline
    from vivarium_alzheimers.analysis.results import find_jobs
    from vivarium_alzheimers.analysis.summary import by_draw, summarise, write_csv

    jobs = find_jobs(folder)
    summary = summarise(by_draw(jobs))
    write_csv(summary, folder / "summary.csv")
    click.echo(headline(summary, jobs[0].details))
    tell(f"\nResults are in {folder}.")
