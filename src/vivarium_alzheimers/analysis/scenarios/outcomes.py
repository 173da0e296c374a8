"""A scenario's yearly differences from its baseline, added up over the run."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers import vocabulary
from vivarium_alzheimers.analysis.headline import cost_units
from vivarium_alzheimers.analysis.ledger import FISCAL
from vivarium_alzheimers.analysis.results import years_covered
from vivarium_alzheimers.analysis.scenarios.use import REACHED
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.run_details import RunDetails, StoredItem, StoredLine
from vivarium_alzheimers.vocabulary import (
    CARER,
    COSTS,
    INTERVENTION_COST,
    PAYER,
    PERSON,
    THRESHOLD,
    UNITS,
    UNPAID_CARE,
)

QALYS = "discounted_qalys_gained"
CARER_QALYS = "discounted_carer_qalys_gained"
CARE_COST = "discounted_care_cost"
PRICED_COST = "discounted_priced_cost"
"""All money spent, but for tests and treatments that lack a price in either arm."""
COST_OF_KIND = "discounted_cost."
FISCAL_GAIN, WHOLE_FISCAL_GAIN = "discounted_fiscal_gain", "discounted_fiscal_gain_with_years_lost"
FEWEST_SPARE_SEEDS = 4
"""Runs beyond each draw's first. From one, an error comes out under a third of the truth one time
in four; from four, one time in fifty."""
_UNITS = "discounted_units."
_SPENDING = "discounted_spending."
_OF_WHOLE_LIVES = ["deaths_averted", "life_years_gained", "qalys_gained", QALYS]
"""Outcomes that would also need the lives of people without AD, if the arms differ in those."""
_AVERTED = {
    "mci_cases_averted": {"measure": "new_cases", "category": "mci"},
    "dementia_cases_averted": {"measure": "new_cases", "category": "dementia"},
    "dementia_deaths_averted": {"measure": "deaths_from_dementia"},
    "deaths_averted": {"measure": "deaths"},
    "dalys_averted": {"measure": "dalys"},
    "informal_care_hours_averted": {"measure": "informal_care_hours"},
}


@dataclass
class Contrast:
    """One scenario and its baseline."""

    scenario: str
    comparator: str
    details: RunDetails
    comparator_details: RunDetails
    totals: dict[tuple[int, int], dict[str, float]] = field(default_factory=dict)
    """Outcomes, by draw and seed."""
    has_same_people: bool = True
    _kept: dict[str, pd.DataFrame] = field(default_factory=dict, init=False, repr=False)
    """An appraisal asks for the same two tables a hundred times."""

    @property
    def items(self) -> dict[str, StoredItem]:
        """The tests and treatments of either arm."""
        return self.comparator_details.get("interventions", {}) | self.details.get(
            "interventions", {}
        )

    @property
    def perspective(self) -> str:
        return self.details.get("appraisal", {}).get("perspective", PAYER)

    @property
    def threshold(self) -> float | None:
        """Money per QALY: the user's, or else the country's."""
        return self.details.get("appraisal", {}).get(
            "threshold", self.stored_threshold.get("value")
        )

    @property
    def stored_threshold(self) -> dict[str, Any]:
        """As a parameter, which the country's own is not."""
        return next((p for p in self.details["parameters"] if p["name"] == THRESHOLD), {})

    @property
    def money_units(self) -> set[str]:
        return cost_units(self.details, self.comparator_details)

    def appraised(self, perspective: str | None = None) -> pd.DataFrame:
        """The discounted extra `cost` and `qalys` that a perspective counts, by draw and seed."""
        seeds = self.by_seed()
        cost, qalys = seeds[PRICED_COST], seeds[QALYS]
        if (perspective or self.perspective) != PAYER:
            cost = cost + seeds.get(COST_OF_KIND + UNPAID_CARE, 0.0)
            qalys = qalys + seeds.get(CARER_QALYS, 0.0)
        return pd.DataFrame({"cost": cost, "qalys": qalys})

    def has_price(self, item: str) -> bool:
        """In every arm that has the item: a price in only one would count as a difference."""
        arms = (arm.get("interventions", {}) for arm in (self.details, self.comparator_details))
        prices = [arm[item]["price"] for arm in arms if item in arm]
        return None not in prices and not (prices and len(self.money_units) > 1)

    @property
    def saved_unpriced(self) -> list[str]:
        """What prevention needs less of, and has no price. Leaving it out only understates it."""
        if not any(about["table"] == REACHED for about in self.items.values()):
            return []
        unpriced = (item for item, about in self.items.items() if about["price"] is None)
        seeds = self.by_seed()
        return [item for item in unpriced if np.mean(seeds.get(_UNITS + item, 0)) < 0]

    @property
    def changes(self) -> list[str]:
        """Settings that differ between the arms, and belong to no test or treatment of ours."""
        groups = {about["price_setting"].partition(".")[0] for about in self.items.values()}
        groups |= {INTERVENTION_COST, "cost_effectiveness"}
        ours, theirs = self.details["settings"], self.comparator_details["settings"]
        differing = (name for name in ours | theirs if ours.get(name) != theirs.get(name))
        return sorted(name for name in differing if name.partition(".")[0] not in groups)

    @property
    def fixed_against_draws(self) -> list[str]:
        """Uncertain inputs that the scenario sets to one value, while its baseline draws them."""
        ours, theirs = self.details["settings"], self.comparator_details["settings"]
        uncertain = (
            p["name"] for p in self.comparator_details["parameters"] if p.get("distribution")
        )
        return [
            name
            for name in uncertain
            if ours.get(name) is not None
            and theirs.get(name) is None
            and name not in self.details.get("uncertain", {})
        ]

    @property
    def other_changes(self) -> list[str]:
        """The `changes` that have no price, since their components post no cost of their own."""
        groups = {group for line in self._own_costs for group in line["setting_groups"]}
        return [name for name in self.changes if name.partition(".")[0] not in groups]

    @property
    def moves_own_costs(self) -> bool:
        """Whether the arms differ in a cost that a component has priced itself."""
        return self.moves(*(line["item"] for line in self._own_costs))

    def moves(self, *items: str) -> bool:
        """Whether the arms differ in what they spend on any of these."""
        return bool(self.by_seed().filter([_SPENDING + item for item in items]).any(axis=None))

    @property
    def _own_costs(self) -> list[StoredLine]:
        arms = (self.details, self.comparator_details)
        lines = (line for arm in arms for line in arm.get("ledger", {}).get("lines", ()))
        known = {*vocabulary.CARE_ITEMS, *self.items}
        return [line for line in lines if line["account"] == COSTS and line["item"] not in known]

    @property
    def is_discounted_alike(self) -> bool:
        arms = (self.details, self.comparator_details)
        return all(arms[0].get(key) == arms[1].get(key) for key in ("discount_rate", "discounting"))

    def add(self, draw: int, seed: int, measures: pd.Series, ledger: pd.Series | None) -> None:
        """A pair of jobs' differences in the summary's measures and the discounted ledger."""
        total, found = _adder(measures), set(measures.index.unique("measure"))
        totals = {
            name: total(-1.0, **of) for name, of in _AVERTED.items() if of["measure"] in found
        }
        if "people" in found:
            years = measures.index.get_level_values("year").to_numpy()
            totals["life_years_gained"] = total(
                years_covered(self.details, years), measure="people"
            )
        if "qalys" in found:
            totals["qalys_gained"] = total(measure="qalys")
        if ledger is not None and self.is_discounted_alike:
            totals |= self._discounted(ledger, found)
        self.totals[draw, seed] = totals
        self._kept.clear()

    def _discounted(self, ledger: pd.Series, measures: set[str]) -> dict[str, float]:
        total, totals = _adder(ledger), {}
        for measure, name, whose in (("qalys", QALYS, PERSON), ("carer_qalys", CARER_QALYS, CARER)):
            if measure in measures:
                totals[name] = total(account=vocabulary.QALYS, kind=whose)
        lines = ledger.index.to_frame(index=False)
        is_priced = lines.item.map(self.has_price).to_numpy(float)
        costs = lines[lines.account == COSTS]
        for item in dict.fromkeys([*self.items, *costs.item]):
            totals[_UNITS + item] = total(account=UNITS, item=item)
            totals[_SPENDING + item] = total(is_priced, account=COSTS, item=item)
        if "care_cost" in measures:
            totals[CARE_COST] = total(account=COSTS, item=vocabulary.CARE_COST)
        if "care_cost" in measures or len(costs):
            is_spent = (lines.kind != UNPAID_CARE).to_numpy()
            totals[PRICED_COST] = total(is_priced * is_spent, account=COSTS)
        for kind in costs.kind.unique():
            totals[COST_OF_KIND + kind] = total(is_priced, account=COSTS, kind=kind)
        if "fiscal" in measures:
            totals[FISCAL_GAIN] = total(account=FISCAL, item="net")
        if "fiscal_years_lost" in measures:
            totals[WHOLE_FISCAL_GAIN] = total(account=FISCAL)
        return totals

    def by_seed(self) -> pd.DataFrame:
        """Outcomes as columns, indexed by draw and seed."""
        if "seed" not in self._kept:
            table = pd.DataFrame.from_dict(self.totals, orient="index").fillna(0.0)
            index = pd.MultiIndex.from_tuples(table.index, names=["draw", "seed"])
            self._kept["seed"] = table.set_axis(index)
        return self._comparable(self._kept["seed"])

    def by_draw(self) -> pd.DataFrame:
        if "draw" not in self._kept:
            self._kept["draw"] = self.by_seed().groupby("draw").mean()
        return self._comparable(self._kept["draw"])

    def _comparable(self, table: pd.DataFrame) -> pd.DataFrame:
        if self.has_same_people:
            return table.copy()
        return table.drop(columns=_OF_WHOLE_LIVES, errors="ignore")

    def units(self, item: str) -> pd.Series:
        """By draw: the discounted extra use of a test or treatment."""
        return self.by_draw()[_UNITS + item]

    def spending(self, item: str) -> pd.Series:
        return self.by_draw()[_SPENDING + item]


def _adder(differences: pd.Series) -> Callable[..., float]:
    """Gives the weighted sum of the rows that have some labels."""
    index, values = differences.index, differences.to_numpy()
    levels = {name: index.get_level_values(name).to_numpy() for name in index.names}

    def total(weights: Floats | float = 1.0, **labels: str) -> float:
        chosen = np.all([levels[name] == label for name, label in labels.items()], axis=0)
        terms = (values * weights)[chosen]
        return float(without_dust(terms.sum(), np.abs(terms).sum()))

    return total


def without_dust(difference: Any, size: Any) -> Any:
    """Zero where a difference is only the rounding of sums of that size."""
    return np.where(np.abs(difference) <= 1e-11 * np.abs(size), 0.0, difference)


def headline_outcomes(table: pd.DataFrame) -> pd.DataFrame:
    """Without the columns of single tests and treatments."""
    return table[[name for name in table if not name.startswith((_UNITS, _SPENDING))]]


def sources_of_error(by_seed: pd.DataFrame) -> pd.DataFrame:
    """Each column's spread split into two, by one-way analysis of variance over draws.

    `monte_carlo_sd` is the noise in one draw's value, and `monte_carlo_se` that left in the mean
    over draws. `parameter_sd` is the spread between draws without that noise. All need
    `FEWEST_SPARE_SEEDS`, and the last needs two draws as well.
    """
    draws = by_seed.groupby("draw")
    seeds = draws.size()
    spare_seeds = (seeds - 1).sum()
    within = ((by_seed - draws.transform("mean")) ** 2).sum(skipna=False) / max(spare_seeds, 1)
    if spare_seeds < FEWEST_SPARE_SEEDS:
        within *= np.nan
    noise = within * (1 / seeds).mean()
    return pd.DataFrame(
        {
            "parameter_sd": np.sqrt((draws.mean().var() - noise).clip(lower=0)),
            "monte_carlo_sd": np.sqrt(noise),
            "monte_carlo_se": np.sqrt(noise / len(seeds)),
        }
    )


def standard_error(by_seed: pd.DataFrame) -> pd.Series:
    """Of each column's mean: how far other draws and other seeds would move it.

    With one draw, that is the seeds' error. A few draws are too few to tell.
    """
    draws = by_seed.groupby("draw").mean()
    if len(draws) == 1:
        return sources_of_error(by_seed).monte_carlo_se
    return draws.sem() * (1 if len(draws) > FEWEST_SPARE_SEEDS else np.nan)
