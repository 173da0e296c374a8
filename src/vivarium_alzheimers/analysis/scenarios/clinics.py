"""Whether clinics can deliver a therapy: its queues, the limit that binds, and what would do."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.headline import rounded
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.scenarios.rollout import by_job, in_order, with_error
from vivarium_alzheimers.analysis.scenarios.therapy_job import ALL_STEPS, LAST_STEP
from vivarium_alzheimers.notes import Note
from vivarium_alzheimers.run_details import RunDetails
from vivarium_alzheimers.vocabulary import limit_name

PLANNING_YEARS = 10
"""From the launch. The capacity that is quoted holds the wait through these."""
_BRIEF_MONTHS = 0.5
"""A shorter wait counts as none, since a small run's arrivals are that uneven."""


def clinic_tables(comparison: Comparison) -> tuple[dict[str, pd.DataFrame], list[Note]]:
    """`queues`, and `bottleneck` for the scenarios that have limits."""
    queues, bottlenecks = {}, []
    notes: list[Note] = []
    for scenario, jobs in in_order(comparison):
        figures = {run: job.queues for run, job in jobs.items() if job.queues is not None}
        if not figures:
            continue
        queues[scenario] = table = with_error(by_job(figures))
        details = comparison.details[scenario]
        if details["rollout"]["limits"]:
            lost = by_job({run: pd.Series({"lost": job.qalys_lost}) for run, job in jobs.items()})
            loss = with_error(lost).iloc[0]
            if any(np.isnan(job.qalys_lost) for job in jobs.values()):
                loss *= np.nan
            row = {"scenario": scenario, **_bottleneck(table["mean"], details)}
            row |= {
                f"qalys_lost_{name}".removesuffix("_mean"): value for name, value in loss.items()
            }
            bottlenecks.append(row)
            notes += _exceeded(scenario, table["mean"])
    tables = {"bottleneck": pd.DataFrame(bottlenecks)} if bottlenecks else {}
    if queues:
        table = pd.concat(queues, names=["scenario"]).reset_index()
        first = ["scenario", "step", "measure", "limit"]
        tables["queues"] = table[[*first, *table.columns.drop(first)]]
    return tables, notes


def _bottleneck(queues: pd.Series, details: RunDetails) -> dict[str, Any]:
    rows = queues.sort_index()
    about, wait = details["rollout"], rows["wait_months", ALL_STEPS, ""]
    step, limit = _binding(rows) if wait.max() >= _BRIEF_MONTHS else ("", "")
    until = min(about["launch_year"] + PLANNING_YEARS - 1, wait.index.max())
    coming = rows["joined_with_ad", ALL_STEPS, ""]
    is_still_open = coming.iloc[-1] > 0 or rows["waiting_at_end", ALL_STEPS, ""].iloc[-1] > 0
    last_open = wait.index[-1] if is_still_open else coming.index[coming > 0].max()
    last_wait = wait.index[wait >= _BRIEF_MONTHS].max()
    return {
        "step": step,
        "limit": limit,
        "longest_wait_months": wait.max(),
        "longest_wait_year": wait.idxmax(),
        "clears_in": last_wait + 1 if last_wait < last_open else np.nan,
        "is_anyone_treated": bool(rows["served", LAST_STEP, ""].any()),
        "lost_while_waiting": rows["lost_with_ad", ALL_STEPS, ""][wait.index <= last_open].sum(),
        "target_wait_months": about["target_wait_months"],
        "capacity_needed": rows["capacity_needed", step, limit, until] if limit else np.nan,
        "needed_until": until,
    }


def _binding(rows: pd.Series) -> tuple[str, str]:
    """The limit that falls furthest short when most people wait.

    The longest queue can be at an earlier step, where more room would treat nobody more.
    """
    year = rows["people_waiting", ALL_STEPS, ""].idxmax()
    held = rows[rows.index.isin(["years_held"], level="measure")].groupby(["step", "limit"]).sum()
    met = {
        (step, limit): rows["capacity", step, limit, year]
        / max(rows["capacity_needed", step, limit, year], 1e-300)
        for step, limit in held.index[held > 0]
    }
    return min(met, key=met.__getitem__, default=("", ""))


def _exceeded(scenario: str, queues: pd.Series) -> Iterator[Note]:
    used, capacity = queues.xs("used"), queues.xs("capacity")
    is_over = used.reindex(capacity.index) > capacity * (1 + 1e-6) + 1e-6
    for limit, rows in capacity[is_over].groupby("limit"):
        text = (
            f"{scenario} goes over its limit on {limit_name(str(limit))} from "
            f"{rows.index.get_level_values('year').min()}, because treatment that is under way "
            "keeps its place when a limit falls."
        )
        yield Note(text, "warning", "major", "scenario")


def about_the_clinics(tables: dict[str, pd.DataFrame], scenario: str) -> str:
    """In sentences; none for a scenario with no limit."""
    table = tables.get("bottleneck", pd.DataFrame(columns=["scenario"]))
    if not len(rows := table[table.scenario == scenario]):
        return ""
    row = rows.iloc[0]
    if not row["limit"]:
        return "Its clinics have room: no limit makes anyone wait for long."
    what, months = limit_name(row["limit"]), f"{row.longest_wait_months:.0f}"
    if row.longest_wait_months < 3:
        months = f"{row.longest_wait_months:.1f}"
    end = "never clears in the run" if pd.isna(row.clears_in) else f"clears in {row.clears_in:.0f}"
    wait = f"The wait reaches {months} months in {row.longest_wait_year}, and the queue {end}."
    if not row.is_anyone_treated:
        wait = "Nobody is treated, and the queue never clears."
    loss = f"{rounded(row.lost_while_waiting)} people lose eligibility while they wait"
    if pd.notna(row.qalys_lost):
        loss += f", and waiting loses {rounded(row.qalys_lost)} QALYs within the run, discounted"
    return (
        f"The limit that binds is that on {what}. {wait} {loss}. To hold the wait under "
        f"{row.target_wait_months:g} months until {row.needed_until} would take "
        f"{rounded(row.capacity_needed)} {what} a year, and room at the other steps."
    )
