"""`alzsim report`."""

import math
from pathlib import Path

import click

from vivarium_alzheimers.cli.options import FOLDER, tornado_option
from vivarium_alzheimers.cli.printing import show_results
from vivarium_alzheimers.errors import UserError


@click.command()
@click.argument("folder", type=FOLDER)
@click.option(
    "--threshold",
    type=click.FloatRange(min=0),
    help="Money per QALY, instead of the run's cost_effectiveness.threshold.",
)
@tornado_option
def report(folder: Path, threshold: float | None, tornado: bool) -> None:
    """Write the summary, report and workbook of the results in FOLDER.

    FOLDER is the output of simulate, psimulate, alzsim run or alzsim sweep.
    """
    from vivarium_alzheimers.running.results import report_on
    from vivarium_alzheimers.running.tornado import report_with_tornado

    if threshold is not None and not math.isfinite(threshold):
        raise UserError(f"--threshold is {threshold}, but must be an amount of money.")
    write = report_with_tornado if tornado else report_on
    show_results(write(folder, threshold), folder)
