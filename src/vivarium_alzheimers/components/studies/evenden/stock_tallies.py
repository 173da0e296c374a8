"""Counts of the people in a stock-and-flow population who are not simulants."""

import numpy as np

from vivarium_alzheimers.components.studies.evenden.stocks import Stocks
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.store import Store
from vivarium_alzheimers.runtime.timeline import INSTANT, Interval
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import FEMALE, MALE

_KNOWN_STRATA = ("year", "sex", "age_group", "parameter_set")


class StockTallies:
    """`susceptible_headcount`, at each year's start, and `susceptible_deaths`."""

    def __init__(self, world: World, stocks: Stocks) -> None:
        self._stocks = stocks
        unknown = {"severity", *world.settings["observers.include"]}.difference(_KNOWN_STRATA)
        tally, dropped = world.results.tally, sorted(unknown)
        self._headcount = tally(
            "susceptible_headcount", dropped, ["year"], sub_entity="susceptible", moment="start"
        )
        self._deaths = tally(
            "susceptible_deaths", dropped, entity="other_causes", sub_entity="susceptible"
        )
        # A row for each stock and sex lets a tally place them as it places simulants.
        self._store, count = Store(), stocks.birth.size
        self._rows = self._store.append(2 * count)
        self._shares = np.stack([stocks.female_share, 1 - stocks.female_share])
        for name, values in {
            "sex": np.repeat([FEMALE, MALE], count),
            "birth": np.tile(stocks.birth, 2),
            "parameter_set": np.tile(stocks.parameter_set, 2),
        }.items():
            self._store.add_column(name, values.dtype)
            self._store[name][:] = values

    def add(self, interval: Interval, deaths: Floats) -> None:
        """Call it before the stocks advance."""
        stocks = self._stocks
        if interval.start < interval.year + INSTANT:
            self._present = np.flatnonzero(np.tile(stocks.has_entered(interval.year), 2))
            self._group = Group(self._store, self._rows[self._present], interval.year)
            self._headcount.add(self._group, self._by_sex(stocks.susceptible))
        self._deaths.add(self._group, self._by_sex(deaths))

    def _by_sex(self, people: Floats) -> Floats:
        return (self._shares * people).ravel().take(self._present)
