"""Tests, treatment and what they cost."""

from collections.abc import Iterator
from math import prod

import numpy as np

from vivarium_alzheimers.components.economics.prices import CURRENCY_SETTINGS, state_prices
from vivarium_alzheimers.components.interventions.programme import Item, Programme
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.settings import Number, Parameter
from vivarium_alzheimers.runtime.tallies import Tally

COST = "intervention_cost"


class InterventionObserver(Part):
    """Counts `tests`, `treatment_starts`, `treatment_time` and, if priced, `intervention_cost`."""

    SETTINGS = {
        "intervention_cost.price_year": Number(
            None,
            "The year of the prices of tests and treatments; else that of care costs",
            minimum=1900,
            maximum=2200,
            whole=True,
        ),
        "cost_effectiveness.threshold": Parameter(minimum=0),
        **CURRENCY_SETTINGS,
    }

    def declare(self) -> None:
        world = self.world
        programmes = [part for part in world.roster.parts if isinstance(part, Programme)]
        items = [item for part in programmes if part.is_on_in(world) for item in part.ITEMS]
        self._prices = {item: self.settings[item.price_setting] for item in items}
        self._is_priced = any(price is not None for price in self._prices.values())
        self._tallies = {}
        for name in dict.fromkeys([item.table for item in items] + [COST] * self._is_priced):
            labels = {"result": ""} if name == "tests" else {}
            self._tallies[name] = world.results.tally(name, ["severity"], (), **labels)
        world.facts["interventions"] = {
            item.name: {"table": item.table, "price_setting": item.price_setting, "price": price}
            for item, price in self._prices.items()
        }

    def link(self) -> None:
        world, year = self.world, self.settings["intervention_cost.price_year"]
        if not self._is_priced:
            return
        if year is None:
            care = world.facts.get("money", {}).get("care_cost")
            year = care["price_year"] if care else world.timeline.years.start
            world.assumptions.append(
                f"The prices of tests and treatments are taken to be those of {year}. If they "
                "are not, set intervention_cost.price_year."
            )
        state_prices(world, COST, "Tests and treatments", year, are_shipped=False)

    def count(self, item: Item, group: Group, amounts: Floats | float, **labels: str) -> None:
        """Units used by simulants."""
        for tally, each, own in self._entries(item, labels):
            tally.add(group, amounts * each, **own)

    def expect(self, item: Item, cells: Group, amounts: Floats, **labels: str) -> None:
        """Units used by people without AD, for whom `cells` stand in."""
        for tally, each, own in self._entries(item, labels | {"entity": "no_alzheimers"}):
            sums = np.bincount(tally.strata.cells(cells), amounts, prod(tally.strata.shape))
            tally.add_sums(sums * each, (), **own)

    def _entries(
        self, item: Item, labels: dict[str, str]
    ) -> Iterator[tuple[Tally, float, dict[str, str]]]:
        labels = labels | {"sub_entity": item.name}
        yield self._tallies[item.table], 1.0, labels
        if price := self._prices[item]:
            yield self._tallies[COST], price, {k: v for k, v in labels.items() if k != "result"}
