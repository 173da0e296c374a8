"""What the pathway uses and whom it keeps waiting: the ledger's entries, and the table `queues`."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.components.interventions.pathway_steps import (
    CAPACITY,
    OF_THERAPY,
    TARGET,
    TREATMENT,
    Step,
)
from vivarium_alzheimers.components.interventions.programme import Programme
from vivarium_alzheimers.components.interventions.regimen import Regimen
from vivarium_alzheimers.components.interventions.therapy_use import therapy_items
from vivarium_alzheimers.components.observers.interventions import Item
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.queues import Queues, Slice
from vivarium_alzheimers.equations.treatment import Ramp
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.settings import in_year, price_share
from vivarium_alzheimers.runtime.timeline import Interval
from vivarium_alzheimers.vocabulary import NO_AD

_Key = tuple[str, str, str, int]
"""A measure, a step, a limit (for the measures that are of one) and a year."""


class PathwayRecord:
    """Use is the queues' expected flow, so it never passes a limit by chance."""

    def __init__(
        self,
        therapy: Programme,
        steps: Sequence[Step],
        limits: Mapping[str, Any],
        queues: Queues,
        regimen: Regimen,
        uptake: Ramp,
    ) -> None:
        self._therapy, self._world, self._steps = therapy, therapy.world, steps
        self._limits, self._queues = limits, queues
        self._names = [*(step.name for step in steps), TREATMENT]
        self._step_of = {step.limit: step.name for step in steps}
        items = therapy_items(regimen)
        self._step_of |= {name: TREATMENT for name, item in OF_THERAPY.items() if item in items}
        self._open = float(uptake.passes(1e-12)), regimen.closes
        self._totals: dict[_Key, float] = defaultdict(float)
        self._waiting = np.zeros(len(self._names))

    def add(self, interval: Interval, fronts: Floats, slices: Sequence[Slice]) -> None:
        """`fronts` are those at the interval's start."""
        for each in slices:
            self._tally(interval.year, each)
        for name, limit in self._limits.items():
            amount = self._world.model_scale * in_year(limit, interval.year) * interval.years
            self._totals["capacity", self._step_of[name], name, interval.year] += amount
        for place, step in enumerate(self._steps):
            served = np.array([each.served[:, place] for each in slices])
            if served.any():
                time = np.average([each.middle for each in slices], weights=served.sum(axis=1))
                span = (
                    self._queues.came_forward(f[place]) for f in (fronts, self._queues.fronts[-1])
                )
                self._post_step(place, step, served.sum(axis=0), self._like_those(time, *span))
        middle = interval.start + interval.years / 2
        for name in self._limits.keys() & OF_THERAPY.keys():
            used = sum(each.used[name] for each in slices)
            self._post(OF_THERAPY[name], self._like_those(middle), used)
        years = min(interval.end, self._open[1]) - max(interval.start, self._open[0])
        if years > 0 and self._world.settings.given_among(["capacity.*"]):
            share = price_share(self._world.settings[CAPACITY.price_setting], interval.year)
            self._post(CAPACITY, self._like_those(middle), self._world.model_scale * years * share)

    def table(self) -> pd.DataFrame:
        """In simulants, like every table, so `front_wait` is in years times the model's scale."""
        rows = [(*key, value) for key, value in [*self._totals.items(), *self._needs()]]
        table = pd.DataFrame(rows, columns=["measure", "step", "limit", "year", "value"])
        return table.astype({"year": int, "value": float})

    def _tally(self, year: int, each: Slice) -> None:
        route, totals = self._queues.route, self._totals
        joined, served, lost, dead, waiting = (
            (people * route.people).sum(axis=0)
            for people in (each.joined, each.served, each.lost, each.dead, each.waiting)
        )
        with_ad = (each.lost * route.with_ad).sum(axis=0)
        years_waiting = each.years * (self._waiting + waiting) / 2
        flows = {
            "joined": joined,
            "served": served,
            "lost": lost,
            "dead": dead,
            "lost_with_ad": with_ad,
            "years_waiting": years_waiting,
            "years_waited": served * each.wait,
        }
        scale = self._world.model_scale
        for place, step in enumerate(self._names):
            for measure, values in flows.items():
                totals[measure, step, "", year] += values[place]
            totals["waiting_at_end", step, "", year] = waiting[place]
            totals["front_wait", step, "", year] = scale * each.wait[place] * (waiting[place] > 0)
            if each.full[place] in self._limits:
                totals["years_held", step, each.full[place], year] += years_waiting[place]
        totals["years_waited", "all", "", year] += served[-1] * each.whole_wait
        totals["front_wait", "all", "", year] = scale * each.whole_wait * waiting.any()
        totals["joined_with_ad", "all", "", year] += each.joined[:, 0].sum()
        for name, step in self._step_of.items():
            totals["used", step, name, year] += each.used[name]
        self._waiting = waiting

    def _needs(self) -> Iterator[tuple[_Key, float]]:
        years = sorted({key[-1] for key in self._totals})
        if years:
            wait = self._world.settings[TARGET] / 12
            needs = self._queues.capacity_needed(wait, np.array(years) + 1.0)
            for name, step in self._step_of.items():
                for year, need in zip(years, needs[name], strict=True):
                    yield ("capacity_needed", step, name, year), need

    def _post_step(self, place: int, step: Step, served: Floats, group: Group) -> None:
        route = self._queues.route
        with_ad = float(served @ (route.with_ad[:, place] * step.is_due))
        without = float(served @ (route.people - route.with_ad)[:, place])
        for people, passing, labels in zip(
            (with_ad, without), step.passing, ({}, NO_AD), strict=True
        ):
            if step.item.table == "tests":
                for result, share in (("positive", passing), ("negative", 1 - passing)):
                    self._post(step.item, group, people * share, result=result, **labels)
            else:
                self._post(step.item, group, people * step.units, **labels)

    def _post(self, item: Item, group: Group, amount: float, **labels: str) -> None:
        if amount and len(group):
            self._therapy.observer.count(item, group, amount / len(group), **labels)

    def _like_those(self, time: float, first: float = -np.inf, last: float = np.inf) -> Group:
        """Simulants who came forward between two times, to lend an amount their ages and sexes."""
        store = self._world.store
        joined = store["pathway_joined"]
        for chosen in ((joined >= first) & (joined < last), joined < np.inf):
            if chosen.any():
                return Group(store, np.flatnonzero(chosen), time)
        return Group(store, np.flatnonzero(store["pathway_due"] < np.inf), time)
