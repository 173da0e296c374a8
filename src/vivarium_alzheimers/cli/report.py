"""`alzsim report`."""

import math
from pathlib import Path

import click

from vivarium_alzheimers.cli.mistakes import tell
from vivarium_alzheimers.cli.options import FOLDER
from vivarium_alzheimers.errors import UserError


@click.command()
@click.argument("folder", type=FOLDER)
@click.option(
    "--threshold",
    type=click.FloatRange(min=0),
    help="Money per QALY, instead of the run's cost_effectiveness.threshold.",
)
def report(folder: Path, threshold: float | None) -> None:
    """Summarise the results in FOLDER, and compare its scenarios.

    FOLDER is the output of simulate, psimulate, alzsim run or alzsim sweep.
    """
    if threshold is not None and not math.isfinite(threshold):
        raise UserError(f"--threshold is {threshold}, but must be an amount of money.")
    write_outputs(folder, threshold)


def write_outputs(folder: Path, threshold: float | None = None) -> None:
    from vivarium_alzheimers.analysis.headline import headline
    from vivarium_alzheimers.analysis.results import find_jobs, unfinished_count
    from vivarium_alzheimers.analysis.scenarios.brief import brief
    from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
    from vivarium_alzheimers.analysis.scenarios.tables import scenario_tables
    from vivarium_alzheimers.analysis.summary import summarise, write_csv

    jobs = find_jobs(folder)
    comparison = Comparison(jobs)
    if missing := unfinished_count(folder):
        planned = missing + len(jobs)
        comparison.notes.insert(
            0, f"The sweep is incomplete: {missing} of {planned} jobs lack results."
        )
    summary, scenarios = summarise(comparison.draws), scenario_tables(comparison, threshold)
    if threshold is not None and "cost_effectiveness" not in scenarios.tables:
        raise UserError(
            f"--threshold has no effect: {folder} holds no scenario and baseline with QALYs and "
            "care costs by year."
        )
    for name, table in {"summary": summary, **scenarios.tables}.items():
        write_csv(table, folder / f"{name}.csv")

    # A scenario that is set against a baseline is told by its differences.
    in_full = summary[~summary.scenario.isin(comparison.differences)]
    examples = {job.scenario: job for job in jobs}
    notes = [note for name in comparison.draws for note in examples[name].details["assumptions"]]
    first = examples[next(iter(comparison.draws))].details
    click.echo(headline(in_full, first | {"assumptions": list(dict.fromkeys(notes))}))
    if text := brief(scenarios):
        click.echo(f"\n{text}")
    tell(f"\nResults are in {folder}.")
