"""The values that the uncertain inputs had in each draw."""

from collections.abc import Sequence

import pandas as pd

from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.vocabulary import THRESHOLD

PEOPLE_AT_START = "dementia_rates.people_at_start"
"""Stands for the draws of the tables of dementia, which are too many numbers to list."""


def inputs_by_draw(jobs: Sequence[Job], scenarios: Sequence[str]) -> pd.DataFrame:
    """A column for each input that varies. Where a scenario has its own, the name says so."""
    examples = {(job.scenario, job.identity.draw): job for job in jobs}
    columns: dict[str, pd.Series] = {}
    for scenario in scenarios:
        rows = {draw: _inputs(job) for (of, draw), job in examples.items() if of == scenario}
        table = pd.DataFrame.from_dict(rows, orient="index").sort_index()
        known: dict[str, list[pd.Series]] = {}
        for label, values in columns.items():
            known.setdefault(label.partition(" (")[0], []).append(values)
        for name, values in table.loc[:, table.nunique() > 1].items():
            if not any(_agree(values, other) for other in known.get(str(name), ())):
                columns[str(name) if scenario == scenarios[0] else f"{name} ({scenario})"] = values
    return pd.DataFrame(columns).rename_axis("draw")


def group_of(name: str) -> str:
    return name.partition(" (")[0].partition(".")[0]


def _inputs(job: Job) -> dict[str, float]:
    details = job.details
    values = {row["name"]: row["value"] for row in details["parameters"]}
    values |= {name: row["value"] for name, row in details.get("uncertain", {}).items()}
    unused = {THRESHOLD, *details.get("idle_settings", ())}
    values = {name: v for name, v in values.items() if name.partition("[")[0] not in unused}
    return values | {PEOPLE_AT_START: job.people_at_start}


def _agree(ours: pd.Series, theirs: pd.Series) -> bool:
    ours, theirs = ours.align(theirs, join="inner")
    return ours.equals(theirs)
