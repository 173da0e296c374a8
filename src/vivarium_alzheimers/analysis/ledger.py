"""A job's costs and QALYs, whichever components posted them."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.results import WHOLE_RUN, Job, stacked, year_limits
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.economics import discount_factor
from vivarium_alzheimers.vocabulary import (
    ALL_CARE,
    CARE_COST,
    COSTS,
    INTERVENTIONS,
    PERSON,
    QALYS,
    UNITS,
    UTILITY,
)

LEVELS = ["account", "kind", "item", "year"]
FISCAL = "fiscal"
"""An account of the discounted totals alone. It overlaps costs, and is never added to them."""
_OUTSIDE_THE_LEDGER = {
    "care_cost": (COSTS, ALL_CARE, CARE_COST),
    "qalys": (QALYS, PERSON, UTILITY),
    "intervention_cost": (COSTS, INTERVENTIONS, None),
    **dict.fromkeys(("tests", "treatment_starts", "treatment_time"), (UNITS, "", None)),
}
"""Tables of format 1, or that a user's component tallies itself. No item means `sub_entity`."""


def postings(job: Job, account: str, kind: str | None = None) -> pd.DataFrame | None:
    """Rows with `kind`, `item`, strata and `value`; None if nothing can post such amounts."""
    found = [
        table[(table.account == account) & (kind is None or table.kind == kind)]
        for table in _tables(job)
    ]
    lines = job.details.get("ledger", {}).get("lines", ())
    labels = [(line["account"], line["kind"]) for line in lines]
    labels += [_OUTSIDE_THE_LEDGER[name][:2] for name in _uncovered(job)]
    if not any(a == account and kind in (None, k) for a, k in labels):
        return None
    rows = stacked(found)
    return rows.fillna({"severity": "none"}) if len(found) > 1 else rows


def yearly_costs(job: Job) -> pd.Series:
    """Not discounted, by `LEVELS`."""
    rows = postings(job, COSTS)
    return _totals([] if rows is None else [rows])


def discounted_totals(job: Job) -> pd.Series | None:
    """By `LEVELS`; None if some amounts cannot be discounted, for want of their years."""
    pieces = [table for table in [job.table("ledger_discounted")] if table is not None]
    for table in _uncovered_tables(job):
        rates = _discount_rates(job, table)
        if rates.any() and "year" not in table:
            return None
        pieces.append(_from_mid_year(job, table, rates))
    if (fiscal := job.table("fiscal_discounted")) is not None:
        pieces.append(
            fiscal.assign(account=FISCAL, kind="", item="net", value=with_minus_without(fiscal))
        )
    if (lost := job.table("fiscal_years_lost_discounted")) is not None:
        pieces.append(lost.assign(account=FISCAL, kind="", item="years_lost"))
    return _totals(pieces)


def with_minus_without(fiscal: pd.DataFrame) -> pd.Series:
    """A fiscal table's values, signed so that they add up to the effect of AD."""
    return fiscal.value.where(fiscal.arm == "with_ad", -fiscal.value)


@lru_cache(maxsize=1)
def _tables(job: Job) -> list[pd.DataFrame]:
    ledger = job.table("ledger")
    return [*([] if ledger is None else [ledger]), *_uncovered_tables(job)]


def _uncovered(job: Job) -> list[str]:
    covered = job.details.get("ledger", {}).get("covered_tables", ())
    return [name for name in _OUTSIDE_THE_LEDGER if name in job.tables and name not in covered]


def _uncovered_tables(job: Job) -> Iterator[pd.DataFrame]:
    for name in _uncovered(job):
        table, (account, kind, item) = job.scaled(name), _OUTSIDE_THE_LEDGER[name]
        yield table.assign(account=account, kind=kind, item=item or table.sub_entity)


def _discount_rates(job: Job, table: pd.DataFrame) -> Floats:
    of_money = job.details["discount_rate"]
    of_health = job.details.get("discounting", {}).get("health_rate")
    return np.where(table.account == QALYS, of_money if of_health is None else of_health, of_money)


def _from_mid_year(job: Job, table: pd.DataFrame, rates: Floats) -> pd.DataFrame:
    """Only the year in which these amounts fell is known."""
    years = table.year.to_numpy() if "year" in table else np.full(len(table), WHOLE_RUN)
    middle = np.mean(year_limits(job.details, years), axis=0) - job.details["start"]
    return table.assign(value=table.value * discount_factor(middle, rates))


def _totals(tables: list[pd.DataFrame]) -> pd.Series:
    tables = [table if "year" in table else table.assign(year=WHOLE_RUN) for table in tables]
    rows = [table[[*LEVELS, "value"]] for table in tables if len(table)]
    if not rows:
        return pd.Series([], pd.MultiIndex.from_tuples([], names=LEVELS), float)
    joined = pd.concat(rows).astype(dict.fromkeys(LEVELS[:-1], str))
    return joined.groupby(LEVELS).value.sum()
