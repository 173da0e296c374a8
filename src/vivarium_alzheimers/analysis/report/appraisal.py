"""What an appraisal asks for: totals, a tornado chart and the CHEERS checklist."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from vivarium_alzheimers.analysis.headline import rounded
from vivarium_alzheimers.analysis.report import charts
from vivarium_alzheimers.analysis.report.findings import Findings, plain_name
from vivarium_alzheimers.analysis.report.sections import Section
from vivarium_alzheimers.analysis.scenarios.brief import item_name
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import INTERVENTIONS

_MOST_BARS = 10
_OF_ITEM = f"cost.{INTERVENTIONS}."


def appraisal_sections(found: Findings) -> list[Section]:
    return [*_totals(found), *_tornado(found)]


def checklist_sections(found: Findings) -> list[Section]:
    if (items := found.scenarios.tables.get("cheers")) is None:
        return []
    labels = [f"{row.item}. {row.topic}" for row in items.itertuples()]
    text = (
        "The items of the CHEERS 2022 checklist for economic evaluations (Husereau 2022) that the "
        "model can fill in. The others, such as the title, plan, discussion and funding, are the "
        "authors'."
    )
    table = pd.DataFrame({"This analysis": items.text.to_numpy()}, labels)
    return [Section("For a submission: the CHEERS checklist", [], [table], text, is_prose=True)]


def read_tornado(path: Path) -> pd.DataFrame:
    figures = dict.fromkeys(("base", "at_low", "at_high"), float)
    try:
        return pd.read_csv(path).astype(
            figures | dict.fromkeys(("scenario", "input", "outcome"), str)
        )
    except (ValueError, KeyError) as error:
        raise UserError(f"{path} is damaged. Delete it, and use --tornado again.") from error


def _totals(found: Findings) -> Iterator[Section]:
    if (totals := found.scenarios.tables.get("totals")) is None:
        return
    cells = {row.scenario: dict(_cells(row)) for _, row in totals.iterrows()}
    whom = "each person in the cohort"
    if not found.details.get("is_cohort"):
        whom = "each person who has Alzheimer's disease at any time in the run"
    text = (
        f"For {whom}, discounted, in {found.scenarios.money}. Years of life are not discounted. "
        f"Cost and QALYs are in the {totals.perspective.iloc[0]} perspective: the payer's leaves "
        "out unpaid care and carers' health."
    )
    yield Section("Each scenario's own costs and QALYs", [], [pd.DataFrame(cells)], text)


def _cells(row: pd.Series) -> Iterator[tuple[str, str]]:
    def each(name: str) -> str:
        return "no price" if pd.isna(row[name]) else rounded(row[name] / row.people, 4)

    for name, label in (("qalys", "QALYs"), ("cost", "Cost")):
        has_limits = pd.notna(row[f"{name}_lower"])
        limits = f"\n{each(f'{name}_lower')} to {each(f'{name}_upper')}" if has_limits else ""
        yield label, each(name) + limits
    for name in row.index:
        if name.startswith(_OF_ITEM):
            yield f"Cost of {item_name(name.removeprefix(_OF_ITEM))}", each(name)
        elif name.startswith("cost.") and name != _OF_ITEM[:-1]:
            yield f"Cost of {item_name(name.removeprefix('cost.'))}", each(name)
    for name, label in (("life_years", "Years of life"), ("carer_qalys", "Carers' QALYs")):
        if name in row:
            yield label, each(name)


def _tornado(found: Findings) -> Iterator[Section]:
    if (table := found.scenarios.tables.get("tornado")) is None:
        return
    shown = []
    for scenario, rows in table.groupby("scenario", sort=False):
        rows = rows.head(_MOST_BARS)
        ends = rows.set_index(rows.input.map(lambda name: plain_name(name.replace(".", " "))))
        series = {f"At its {side} limit": ends[f"at_{side}"] for side in ("low", "high")}
        title = f"What moves the net benefit of {scenario}"
        shown.append(charts.tornado(title, rows.outcome.iloc[0], series, rows.base.iloc[0]))
    text = (
        "Each uncertain input is moved alone to each end of its interval, with the rest at their "
        "best estimates. A bar that crosses zero changes the verdict. tornado.csv has them all."
    )
    yield Section("One input at a time", shown, [], text)
