"""`alzsim report`."""

import math
import textwrap
from pathlib import Path

import click

from vivarium_alzheimers.cli.folders import record_command, recorded_command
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
    """Write the summary, report and workbook of the results in FOLDER.

    FOLDER is the output of simulate, psimulate, alzsim run or alzsim sweep.
    """
    if threshold is not None and not math.isfinite(threshold):
        raise UserError(f"--threshold is {threshold}, but must be an amount of money.")
    write_outputs(folder, threshold)


def write_outputs(folder: Path, threshold: float | None = None) -> None:
    from vivarium_alzheimers.analysis.headline import headline
    from vivarium_alzheimers.analysis.report.answer import as_text, cohort_answer
    from vivarium_alzheimers.analysis.report.findings import Findings
    from vivarium_alzheimers.analysis.report.page import write_page
    from vivarium_alzheimers.analysis.report.workbook import write_workbook
    from vivarium_alzheimers.analysis.results import find_jobs, unfinished_count
    from vivarium_alzheimers.analysis.scenarios.brief import brief
    from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
    from vivarium_alzheimers.analysis.scenarios.tables import scenario_tables
    from vivarium_alzheimers.analysis.summary import summarise, write_csv

    jobs = find_jobs(folder)
    record_command(folder)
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

    found = Findings(jobs, comparison, scenarios, recorded_command(folder))
    write_page(found, folder / "report.html")
    write_workbook(found, folder / "results.xlsx")

    if found.details.get("is_cohort"):
        click.echo(as_text(cohort_answer(found)))
    else:
        # A scenario that is set against a baseline is told by its differences.
        in_full = summary[~summary.scenario.isin(comparison.differences)]
        click.echo(headline(in_full, found.about))
    click.echo()
    for note in found.assumptions:
        click.echo(textwrap.fill(f"Note: {note}", 100))
    if text := brief(scenarios):
        click.echo(f"\n{text}")
    tell(f"\nResults are in {folder}. Start with {folder / 'report.html'}.")
