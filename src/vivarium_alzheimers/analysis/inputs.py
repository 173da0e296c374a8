"""The table of inputs: each scenario's, at their best estimates."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from vivarium_alzheimers.analysis.intervals import CENTRAL_DRAW
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.summary import in_run_order, scenario_order
from vivarium_alzheimers.run_details import RunDetails

COLUMNS = [
    *("name", "scenario", "value", "lower", "upper", "distribution", "unit", "source"),
    *("text", "is_assumed"),
]
_NUMBERS = dict.fromkeys(("value", "lower", "upper"), float)


def inputs_table(jobs: Sequence[Job]) -> pd.DataFrame:
    """An input that is no single number, such as a choice or a table, has `text` for a value."""
    examples = {job.scenario: job for job in reversed(in_run_order(jobs))}
    rows = [
        {**row, "scenario": scenario}
        for scenario in scenario_order(jobs)
        for row in sorted(_inputs(examples[scenario].details), key=lambda row: row["name"])
    ]
    table = pd.DataFrame(rows).reindex(columns=COLUMNS).astype(_NUMBERS)
    texts = dict.fromkeys(("distribution", "unit", "source", "text"), "")
    return (
        table.astype(dict.fromkeys(texts, object))
        .fillna(texts)
        .assign(is_assumed=table.is_assumed.eq(True))
    )


def once_each(table: pd.DataFrame) -> pd.DataFrame:
    """Rows that scenarios share become one, whose `scenario` lists them, or is empty for all."""
    count, about = table.scenario.nunique(), [name for name in COLUMNS if name != "scenario"]
    shared = table.groupby(about, dropna=False, sort=False).scenario
    names = shared.agg(lambda each: "" if len(each) == count else ", ".join(each))
    return names.reset_index()[COLUMNS]


def _inputs(details: RunDetails) -> Iterator[dict[str, Any]]:
    for row in details["parameters"]:
        if "central" in row:
            yield row | {"value": row["central"]}
        elif details["input_draw"] == CENTRAL_DRAW or not row.get("distribution"):
            yield row
        else:
            yield row | {"value": None, "text": "These results predate the record of it"}
    yield from map(dict, details.get("inputs", ()))
    for table in details["sources"]:
        about = {"unit": table.get("unit"), "source": table["source"]}
        yield {"name": table["key"], "text": f"A table: {table['title']}", **about}
