"""A scenario's cost and budget at any prices. Both are linear in each, so nothing is simulated."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.analysis.scenarios.brief import item_name
from vivarium_alzheimers.analysis.scenarios.cost_effectiveness import OTHER_CHANGES, Appraisal
from vivarium_alzheimers.analysis.scenarios.outcomes import Contrast
from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.vocabulary import UNITS_NOT_CHARGED, UNPAID_CARE

BUDGET_YEARS = 5
_MAIN_ITEMS = {
    "early_therapy_year": "a year",
    "preclinical_course": "a course",
    "prevention_year": "a year for each person reached",
    "blood_test": "a test",
    OTHER_CHANGES: "in all",
}
"""What "its price" means, in order of preference, and the words that follow the amount."""


@dataclass(frozen=True)
class Price:
    """All that one setting prices. Amounts are by draw, at a price of 1."""

    setting: str
    name: str
    per: str
    amount: float | None
    cost: Floats
    budget: Floats


@dataclass(frozen=True)
class Offer:
    """A scenario against its baseline. Arrays are by draw, and all but budgets are discounted."""

    scenario: str
    currency: str
    threshold: float
    draws: Ints
    qalys: Floats
    prices: list[Price]
    """The first is the one that "its price" means."""
    other_cost: Floats
    other_budget: Floats
    budget_years: list[int]
    """None at all, where a budget would mean nothing."""
    its_price: str = "its price"
    """Follows "is worth"."""

    def at(self, prices: Mapping[str, float], threshold: float | None = None) -> Self:
        """`prices` are by the name of their setting."""
        return replace(
            self,
            prices=[replace(p, amount=prices.get(p.setting, p.amount)) for p in self.prices],
            threshold=self.threshold if threshold is None else threshold,
        )

    @property
    def main_price(self) -> Price | None:
        """There is none if the scenario buys no more of anything."""
        return next((price for price in self.prices[:1] if price.cost.mean() > 0), None)

    @property
    def cost(self) -> Floats:
        """What has no price counts as free."""
        return self.other_cost + sum((p.amount or 0) * p.cost for p in self.prices)

    @property
    def budget(self) -> Floats:
        return self.other_budget + sum((p.amount or 0) * p.budget for p in self.prices)

    @property
    def benefit(self) -> Floats:
        return self.threshold * self.qalys - self.cost

    @property
    def break_even(self) -> float:
        """The first price, where it leaves no net benefit."""
        main = self.prices[0]
        return (main.amount or 0) + float(self.benefit.mean() / main.cost.mean())


def offers(found: Findings) -> list[Offer]:
    return [
        _offer(found, appraisal)
        for appraisal in found.scenarios.appraisals.values()
        if len(appraisal.contrast.money_units) == 1
    ]


def _offer(found: Findings, appraisal: Appraisal) -> Offer:
    contrast, draws = appraisal.contrast, appraisal.cost.index
    use = found.comparison.differences[contrast.scenario]
    costs = found.comparison.cost_differences[contrast.scenario]
    costs = costs[costs.index.get_level_values("kind") != UNPAID_CARE]
    items = list(_items(appraisal))
    has_budget = not (contrast.details.get("is_cohort") or OTHER_CHANGES in appraisal.unpriced)
    tables = [contrast.items[item]["table"] for item in items]
    years = _first_years(found, _rows(use, measure=tables, category=items)) if has_budget else []

    def in_budget(rows: pd.DataFrame, **labels: list[str]) -> Floats:
        return _rows(rows, year=years, **labels).sum().reindex(draws, fill_value=0.0).to_numpy()

    prices: dict[str, Price] = {}
    for item in items:
        about = contrast.items[item]
        amount = appraisal._price(about) if contrast.has_price(item) else None
        if amount:  # Scaling what was spent keeps any variation of the price by draw or year.
            cost = contrast.spending(item).to_numpy() / amount
            budget = in_budget(costs, item=[item]) / amount
        else:
            cost = contrast.units(item).to_numpy()
            budget = in_budget(use, measure=[about["table"]], category=[item])
            budget = budget - in_budget(use, measure=[UNITS_NOT_CHARGED], category=[item])
        setting = about["price_setting"]
        if same := prices.get(setting):
            prices[setting] = replace(same, cost=same.cost + cost, budget=same.budget + budget)
        else:
            per = _MAIN_ITEMS.get(item, f"for each {item_name(item)}")
            prices[setting] = Price(setting, item_name(item), per, amount, cost, budget)
    listed = list(prices.values())
    if OTHER_CHANGES in appraisal.unpriced:
        ones, name = np.ones(len(draws)), "other changes"
        lump = Price("", name, _MAIN_ITEMS[OTHER_CHANGES], None, ones, 0 * ones)
        listed.insert(len(listed) if listed and listed[0].cost.mean() > 0 else 0, lump)
    others = [i for i in costs.index.unique("item") if contrast.has_price(i) and i not in items]
    return Offer(
        scenario=contrast.scenario,
        currency=found.scenarios.money.rpartition(", ")[0],
        threshold=appraisal.threshold,
        draws=draws.to_numpy(),
        qalys=appraisal.qalys.to_numpy(),
        prices=listed,
        other_cost=appraisal.cost.to_numpy() - sum((p.amount or 0) * p.cost for p in listed),
        other_budget=in_budget(costs, item=others),
        budget_years=years,
        its_price="it at the drug's price"
        if _is_more_of_the_same(contrast, items)
        else "its price",
    )


def _is_more_of_the_same(contrast: Contrast, items: list[str]) -> bool:
    """Whether it only brings the baseline's drug to more people, as more capacity does."""
    ours, theirs = (
        {
            name: value
            for name, value in arm["settings"].items()
            if name.startswith("early_therapy.")
        }
        for arm in (contrast.details, contrast.comparator_details)
    )
    return items[:1] == ["early_therapy_year"] and ours == theirs


def _items(appraisal: Appraisal) -> Iterator[str]:
    """Those whose use changes, the main one first."""
    contrast, preferred = appraisal.contrast, list(_MAIN_ITEMS)

    def rank(item: str) -> tuple[bool, int]:
        place = preferred.index(item) if item in preferred else len(preferred)
        return contrast.units(item).mean() <= 0, place

    for item in sorted(contrast.items, key=rank):
        if contrast.units(item).any() and item not in contrast.saved_unpriced:
            yield item


def _first_years(found: Findings, use: pd.DataFrame) -> list[int]:
    """From the first whole year in which anything more is used."""
    used = use[(use > 0).any(axis=1)].index.unique("year")
    return [year for year in found.years if year >= min(used, default=0)][:BUDGET_YEARS]


def _rows(table: pd.DataFrame, **labels: list[str] | list[int]) -> pd.DataFrame:
    for level, wanted in labels.items():
        table = table[table.index.get_level_values(level).isin(wanted)]
    return table
