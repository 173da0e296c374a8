"""A scenario's yearly differences from its baseline, added up over the run."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.measures import WHOLE_RUN
from vivarium_alzheimers.analysis.scenarios.use import COST
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.economics import discount_factor

QALYS = "discounted_qalys_gained"
CARE_COST = "discounted_care_cost"
PRICED_COST = "discounted_priced_cost"
"""Care, and the tests and treatments that have a price."""
_UNITS = "discounted_units."
_SPENDING = "discounted_spending."
_OF_WHOLE_LIVES = ["deaths_averted", "life_years_gained", "qalys_gained", QALYS]
"""Outcomes that would also need the lives of people without AD, if the arms differ in those."""
_AVERTED = {
    "mci_cases_averted": ("new_cases", "mci"),
    "dementia_cases_averted": ("new_cases", "dementia"),
    "dementia_deaths_averted": ("deaths_from_dementia", None),
    "deaths_averted": ("deaths", None),
    "dalys_averted": ("dalys", None),
    "informal_care_hours_averted": ("informal_care_hours", None),
}


@dataclass
class Contrast:
    """One scenario and its baseline."""

    scenario: str
    comparator: str
    details: dict[str, Any]
    comparator_details: dict[str, Any]
    totals: dict[tuple[int, int], dict[str, float]] = field(default_factory=dict)
    """Outcomes, by draw and seed."""
    has_same_people: bool = True

    @property
    def items(self) -> dict[str, dict[str, Any]]:
        """The tests and treatments of either arm."""
        return self.comparator_details.get("interventions", {}) | self.details.get(
            "interventions", {}
        )

    def has_price(self, item: str) -> bool:
        """In every arm that has the item: a price in only one would count as a difference."""
        arms = (arm.get("interventions", {}) for arm in (self.details, self.comparator_details))
        return all(arm[item]["price"] is not None for arm in arms if item in arm)

    @property
    def other_changes(self) -> list[str]:
        """Settings that differ between the arms, and belong to no test or treatment of ours."""
        groups = {about["price_setting"].partition(".")[0] for about in self.items.values()}
        groups |= {COST, "cost_effectiveness"}
        ours, theirs = self.details["settings"], self.comparator_details["settings"]
        differing = (name for name in ours | theirs if ours.get(name) != theirs.get(name))
        return sorted(name for name in differing if name.partition(".")[0] not in groups)

    def add(self, draw: int, seed: int, difference: pd.Series) -> None:
        measures, categories, years = (
            difference.index.get_level_values(level).to_numpy() for level in range(3)
        )
        values = difference.to_numpy()

        def total(measure: str, category: str | None, weights: Floats | float = 1.0) -> float:
            chosen = (measures == measure) & (category is None or categories == category)
            terms = (values * weights)[chosen]
            return float(without_dust(terms.sum(), np.abs(terms).sum()))

        found, (first, last) = set(measures), self._limits(years)
        totals = {name: total(*of, -1.0) for name, of in _AVERTED.items() if of[0] in found}
        if "people" in found:
            totals["life_years_gained"] = total("people", None, last - first)
        if "qalys" in found:
            totals["qalys_gained"] = total("qalys", None)
        self.totals[draw, seed] = totals

        rate = self.details["discount_rate"]
        if rate != self.comparator_details["discount_rate"] or (rate and WHOLE_RUN in years):
            return
        worth = discount_factor((first + last) / 2 - self.details["start"], rate)
        if "qalys" in found:
            totals[QALYS] = total("qalys", None, worth)
        spending = 0.0
        for item, about in self.items.items():
            totals[_UNITS + item] = total(about["table"], item, worth)
            totals[_SPENDING + item] = total(COST, item, worth) if self.has_price(item) else 0.0
            spending += totals[_SPENDING + item]
        if "care_cost" in found:
            totals[CARE_COST] = total("care_cost", None, worth)
            totals[PRICED_COST] = totals[CARE_COST] + spending
        if "fiscal" in found:
            totals["discounted_fiscal_gain"] = total("fiscal", "net", worth)

    def by_seed(self) -> pd.DataFrame:
        """Outcomes as columns, indexed by draw and seed."""
        table = pd.DataFrame.from_dict(self.totals, orient="index").fillna(0.0)
        if not self.has_same_people:
            table = table.drop(columns=_OF_WHOLE_LIVES, errors="ignore")
        return table.set_axis(pd.MultiIndex.from_tuples(table.index, names=["draw", "seed"]))

    def by_draw(self) -> pd.DataFrame:
        return self.by_seed().groupby("draw").mean()

    def units(self, item: str) -> pd.Series:
        """By draw: the discounted extra use of a test or treatment."""
        return self.by_draw()[_UNITS + item]

    def spending(self, item: str) -> pd.Series:
        return self.by_draw()[_SPENDING + item]

    def _limits(self, years: np.ndarray) -> tuple[Floats, Floats]:
        """When the run enters and leaves each year."""
        start, end = self.details["start"], self.details["end"]
        years = years.astype(float)
        last = np.where(years == WHOLE_RUN, end, np.minimum(years + 1, end))
        return np.maximum(years, start), last


def without_dust(difference: Any, size: Any) -> Any:
    """Zero where a difference is only the rounding of sums of that size."""
    return np.where(np.abs(difference) <= 1e-11 * np.abs(size), 0.0, difference)


def headline_outcomes(table: pd.DataFrame) -> pd.DataFrame:
    """Without the columns of single tests and treatments."""
    return table[[name for name in table if not name.startswith((_UNITS, _SPENDING))]]


def sources_of_error(by_seed: pd.DataFrame) -> pd.DataFrame:
    """Each column's spread split into two, by one-way analysis of variance over draws.

    `monte_carlo_sd` is the noise in one draw's value, and `monte_carlo_se` that left in the mean
    over draws. `parameter_sd` is the spread between draws without that noise. The first two need a
    draw with two seeds; the last needs two draws as well.
    """
    draws = by_seed.groupby("draw")
    seeds = draws.size()
    spare_seeds = (seeds - 1).sum() or np.nan
    within = ((by_seed - draws.transform("mean")) ** 2).sum() / spare_seeds
    noise = within * (1 / seeds).mean()
    return pd.DataFrame(
        {
            "parameter_sd": np.sqrt((draws.mean().var() - noise).clip(lower=0)),
            "monte_carlo_sd": np.sqrt(noise),
            "monte_carlo_se": np.sqrt(noise / len(seeds)),
        }
    )
