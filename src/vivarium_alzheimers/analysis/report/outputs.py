"""What every run and sweep gives: its files, and the text that the terminal shows."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from vivarium_alzheimers.analysis.decision.brief import brief
from vivarium_alzheimers.analysis.decision.cheers import checklist
from vivarium_alzheimers.analysis.decision.tables import with_decisions
from vivarium_alzheimers.analysis.headline import headline, is_in_headline
from vivarium_alzheimers.analysis.report.answer import as_text, cohort_answer, projection_answer
from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.analysis.report.page import write_page
from vivarium_alzheimers.analysis.report.verdicts import verdicts
from vivarium_alzheimers.analysis.report.workbook import write_workbook
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.scenarios.tables import scenario_tables
from vivarium_alzheimers.analysis.small_runs import SmallRuns
from vivarium_alzheimers.analysis.summary import summarise, write_csv
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import drafts_for
from vivarium_alzheimers.notes import Note, Topic, for_terminal


def work_out(
    jobs: Sequence[Job],
    command: str,
    unfinished: int = 0,
    threshold: float | None = None,
    small_runs: SmallRuns | None = None,
) -> Findings:
    """`threshold` is money per QALY, in place of the specification's."""
    found = _findings(jobs, command, unfinished, threshold, small_runs)
    if all(job.has_all_dementia for job in jobs):
        both = [job.of_cause("all") for job in jobs]
        small_runs = small_runs and small_runs.of_all_dementia()
        found.all_dementia = _findings(both, command, unfinished, threshold, small_runs)
    return found


def _findings(
    jobs: Sequence[Job],
    command: str,
    unfinished: int,
    threshold: float | None,
    small_runs: SmallRuns | None,
) -> Findings:
    comparison = Comparison(jobs)
    if unfinished:
        planned = unfinished + len(jobs)
        text = f"The sweep is incomplete: {unfinished} of {planned} jobs lack results."
        comparison.notes.insert(0, Note(text, "warning", "major", "scenario"))
    scenarios = with_decisions(scenario_tables(comparison, threshold), comparison, jobs)
    if threshold is not None and "cost_effectiveness" not in scenarios.tables:
        raise UserError(
            "--threshold has no effect: the results hold no scenario and baseline with QALYs and "
            "care costs by year."
        )
    found = Findings(jobs, comparison, scenarios, command, small_runs)
    if comparison.contrasts:
        scenarios.tables["inputs"] = found.inputs
    if "totals" in scenarios.tables:
        scenarios.tables["cheers"] = checklist(scenarios, found.inputs)
    return found


def summary_of(found: Findings) -> pd.DataFrame:
    return summarise(found.draws)


def write_outputs(found: Findings, folder: Path) -> None:
    """Earlier ones are replaced only when all the new ones are whole."""
    with drafts_for(folder) as drafts:
        tables = {"summary": summary_of(found), "inputs": found.inputs, **found.scenarios.tables}
        for name, table in (tables | found.all_dementia_tables).items():
            write_csv(table, drafts / f"{name}.csv")
        write_page(found, drafts / "report.html")
        write_workbook(found, drafts / "results.xlsx")


def terminal_text(found: Findings) -> str:
    if found.details.get("is_cohort"):
        opening = as_text(cohort_answer(found))
    else:
        # A scenario that is set against a baseline is told by its differences.
        summaries = [summary_of(found), found.all_dementia_tables.get("all_dementia")]
        of_ad, of_all = (
            None if rows is None else rows[~rows.scenario.isin(found.comparison.differences)]
            for rows in summaries
        )
        opening = headline(of_ad, found.comparison.details, of_all) + _intervals_text(found)
    # Several jobs' notes say what their intervals need.
    meaning = textwrap.fill(found.about_intervals, 100) if len(found.jobs) == 1 else ""
    not_shown: list[Topic] = [] if is_in_headline(found.details, "fiscal") else ["government"]
    notes = for_terminal(found.notes, "report.html, or .assumptions in Python", not_shown)
    answers = map(str, verdicts(found))
    return "\n\n".join(
        filter(None, [*answers, opening, meaning, brief(found.leading.scenarios), notes])
    )


def _intervals_text(found: Findings) -> str:
    """Those of the report's opening table, where they are each cell's second line."""
    for table in [] if found.why_no_interval else projection_answer(found).tables:
        ranges = table.map(lambda cell: cell.partition("\n")[2])
        ranges = ranges.rename(index=lambda label: label.partition("\n")[0])
        return f"\n\n95% intervals, {found.scenario}\n{ranges.to_string(col_space=22)}"
    return ""
