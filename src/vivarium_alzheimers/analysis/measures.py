"""The summary's measures, each worked out from one job's tables."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.ledger import postings, with_minus_without
from vivarium_alzheimers.analysis.results import WHOLE_RUN, Job, years_covered
from vivarium_alzheimers.vocabulary import (
    BBBM,
    CARER,
    CAUSES,
    COSTS,
    MILD,
    ORDINARY_CARE,
    OTHER_ENTITY,
    PERSON,
    QALYS,
    SEVERITIES,
    STAGES,
    UTILITY,
)

_MOVES_BACK = [f"{old}_to_{new}" for place, old in enumerate(STAGES) for new in STAGES[: place + 1]]

Rows = Callable[[Job], pd.DataFrame | None]
"""A job's rows for a measure, with `category`, `value` and any strata; None if it has none."""


@dataclass(frozen=True)
class Measure:
    rows: Rows
    categories: Sequence[str] = ()
    """Those that are listed even when they are zero."""
    is_average: bool = False
    """Whether person-years become the average number of people over the year."""
    is_of_all_dementia: bool = False
    """Whether only a job of all causes has it."""


def column_of(table_name: str, column: str, only: Sequence[str] = ()) -> Rows:
    """A table with one of its columns as the category. Without the column, that is `all`."""

    def rows(job: Job) -> pd.DataFrame | None:
        table = job.table(table_name)
        if table is None or (only and column not in table):
            return None
        table = _categorised(table, column)
        return table[table.category.isin(only)] if only else table

    return rows


def posted(account: str, column: str, kind: str | None = None) -> Rows:
    """Like `column_of`, for amounts in the ledger."""

    def rows(job: Job) -> pd.DataFrame | None:
        table = postings(job, account, kind)
        return None if table is None else _categorised(table, column)

    return rows


def _categorised(table: pd.DataFrame, column: str) -> pd.DataFrame:
    return table.assign(category=table[column].astype(str) if column in table else "all")


def _cost(job: Job) -> pd.DataFrame | None:
    """Ordinary care counts in comparisons, but it is no cost of MCI or dementia."""
    rows = posted(COSTS, "kind")(job)
    return None if rows is None else rows[rows["item"] != ORDINARY_CARE]


def _dementia_cost(job: Job) -> pd.DataFrame | None:
    rows = _cost(job)
    return None if rows is None else rows[rows.sub_entity == "dementia"]


def _by_cause(job: Job) -> pd.DataFrame | None:
    if (table := job.table("person_time")) is None:
        return None
    table = table[table.sub_entity == "dementia"]
    return table.assign(category=np.where(table.entity == OTHER_ENTITY, "other", "ad"))


def _qaly_changes(job: Job) -> pd.DataFrame | None:
    table = postings(job, QALYS, PERSON)
    changes = None if table is None else table[table.item != UTILITY]
    return None if changes is None or changes.empty else _categorised(changes, "item")


def _new_cases(job: Job) -> pd.DataFrame | None:
    entrants, transitions = job.table("entrants"), job.table("transitions")
    if entrants is None or transitions is None:
        return None
    both = pd.concat([entrants, transitions[~transitions.sub_entity.isin(_MOVES_BACK)]])
    both["category"] = both.sub_entity.map(lambda name: name.rpartition("_to_")[2]).astype(str)
    return both[both.category.isin(STAGES[BBBM:])]


def _net_migrants(job: Job) -> pd.DataFrame | None:
    rows = column_of("migrants", "sub_entity")(job)
    if rows is None:
        return None
    return rows.assign(value=rows.value.where(rows.direction == "arrived", -rows.value))


def _dalys(job: Job) -> pd.DataFrame | None:
    ylds, ylls = job.table("ylds"), job.table("ylls")
    if ylds is None or ylls is None:
        return None
    from_dementia = ylls[ylls.entity != "other_causes"]
    return pd.concat([ylds.assign(category="ylds"), from_dementia.assign(category="ylls")])


def _by_severity(job: Job) -> pd.DataFrame | None:
    rows = column_of("person_time", "severity", SEVERITIES[MILD:])(job)
    return None if rows is None or rows.empty else rows


def _fiscal(job: Job) -> pd.DataFrame | None:
    table = job.table("fiscal")
    if table is None:
        return None
    strata = list(table.columns.difference(["arm", "value"]))
    signed = with_minus_without(table)
    # Taking each difference before any sum leaves exactly zero where the arms agree.
    lines = table.assign(value=signed).groupby(strata, observed=True).value.sum().reset_index()
    return _with_net(lines)


def _fiscal_years_lost(job: Job) -> pd.DataFrame | None:
    lines = job.table("fiscal_years_lost")
    return None if lines is None else _with_net(lines)


def _with_net(lines: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([lines.assign(category=lines.line.astype(str)), lines.assign(category="net")])


FISCAL_LINES = ("direct_tax", "indirect_tax", "benefits", "social_care", "healthcare")
MEASURES = {
    "people": Measure(column_of("person_time", "sub_entity"), STAGES[BBBM:], is_average=True),
    "new_cases": Measure(_new_cases, STAGES[BBBM:]),
    "cases_avoided": Measure(column_of("cases_avoided", "sub_entity")),
    "deaths": Measure(column_of("deaths", "sub_entity"), STAGES[BBBM:]),
    "net_migrants": Measure(_net_migrants, STAGES[BBBM:]),
    "people_by_severity": Measure(_by_severity, SEVERITIES[MILD:], is_average=True),
    "people_by_setting": Measure(
        column_of("setting_time", "setting"), ("community", "residential"), is_average=True
    ),
    "people_by_cause": Measure(_by_cause, CAUSES, is_average=True, is_of_all_dementia=True),
    "people_by_diagnosis": Measure(
        column_of("diagnosis_time", "diagnosis"),
        ("diagnosed", "undiagnosed"),
        is_average=True,
        is_of_all_dementia=True,
    ),
    "new_diagnoses": Measure(
        column_of("diagnoses", "sub_entity"), ("dementia",), is_of_all_dementia=True
    ),
    "dementia_cost": Measure(_dementia_cost, is_of_all_dementia=True),
    "dalys": Measure(_dalys, ("ylds", "ylls")),
    "qalys": Measure(posted(QALYS, "severity", PERSON), SEVERITIES[MILD:]),
    "qaly_changes": Measure(_qaly_changes),
    "carer_qalys": Measure(posted(QALYS, "severity", CARER), SEVERITIES[MILD:]),
    "cost": Measure(_cost),
    "care_cost": Measure(column_of("care_cost", "severity"), SEVERITIES[MILD:]),
    "informal_care_hours": Measure(column_of("informal_care_hours", "severity"), SEVERITIES[MILD:]),
    "fiscal": Measure(_fiscal, (*FISCAL_LINES, "net")),
    "fiscal_years_lost": Measure(_fiscal_years_lost, (*FISCAL_LINES, "pensions", "net")),
}
STRATA = ("sex", "age_group")


def job_measures(job: Job) -> pd.Series:
    """Indexed by measure, category and year, with a row for every year."""
    return yearly_totals(job, stratified_measures(job, strata=()))


def stratified_measures(
    job: Job, strata: Sequence[str] = STRATA, measures: Mapping[str, Measure] = MEASURES
) -> pd.Series:
    """Indexed by measure, category, year and `strata` (`all` where one was dropped)."""
    names, pieces = ["category", "year", *strata], {}
    for name, measure in measures.items():
        rows = None if measure.is_of_all_dementia and job.cause != "all" else measure.rows(job)
        if rows is None:
            continue
        dropped = {"year": WHOLE_RUN} | dict.fromkeys(strata, "all")
        if missing := {column: dropped[column] for column in dropped if column not in rows}:
            rows = rows.assign(**missing)
        totals = rows.groupby(names, observed=True).value.sum()
        if measure.is_average:
            totals = totals / years_covered(
                job.details, totals.index.get_level_values("year").to_numpy()
            )
        pieces[name] = totals
    stratified = _joined(pieces, names)
    # A measure that was observed but never happened has no rows, and still needs its zeros.
    stratified.attrs["observed"] = list(pieces)
    return stratified


def yearly_totals(job: Job, stratified: pd.Series) -> pd.Series:
    totals = stratified.groupby(["measure", "category", "year"], sort=False).sum()
    years = [WHOLE_RUN] if WHOLE_RUN in totals.index.unique("year") else _years(job)
    found = totals.index.droplevel("year").unique().tolist()
    rows = []
    for name in stratified.attrs["observed"]:
        categories = [category for measure, category in found if measure == name]
        if "all" not in categories:
            categories = [*_simulated(job, MEASURES[name].categories), *categories]
        rows += [(name, category, year) for category in dict.fromkeys(categories) for year in years]
    every = pd.MultiIndex.from_tuples(rows, names=totals.index.names)
    return pd.Series(totals.reindex(every, fill_value=0.0).to_numpy(), every)


def _years(job: Job) -> range:
    return range(math.floor(job.details["start"]), math.ceil(job.details["end"] - 1e-9))


def _simulated(job: Job, categories: Sequence[str]) -> list[str]:
    """A stage that the model leaves out has an unknown number of people, which is not zero."""
    left_out = STAGES[: STAGES.index(job.details.get("first_stage", STAGES[0]))]
    return [category for category in categories if category not in left_out]


def _joined(pieces: dict[str, pd.Series], names: list[str]) -> pd.Series:
    if not pieces:
        return pd.Series([], pd.MultiIndex.from_tuples([], names=["measure", *names]), float)
    return pd.concat(pieces, names=["measure"])
