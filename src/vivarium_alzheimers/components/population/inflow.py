"""New people of one cause, by a Poisson process (IHME's population model, equation 3).

The baseline's entrants are drawn in every scenario. A lower rate spares some of them, and a higher
one accepts more from further Poisson streams.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vivarium_alzheimers.components.disease.prevalent_cases import inflow_key
from vivarium_alzheimers.components.population.early_cases import EarlyCases
from vivarium_alzheimers.components.population.initial import InitialPopulation
from vivarium_alzheimers.components.population.samples import Sample, matched_sample
from vivarium_alzheimers.components.population.spared import Spared
from vivarium_alzheimers.equations.arrays import Bools, Floats, Ints
from vivarium_alzheimers.equations.onset import at_risk_ratio
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.hooks import Hooks
from vivarium_alzheimers.runtime.timeline import Interval
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import AD, AGE_COUNT, STAGES, SUSCEPTIBLE

MOST_ENTRANTS = 50
"""A year, for each simulant at the start. No country comes near it."""
HIGHEST_FACTOR = 25
"""Of the rate of onset. Each multiple costs as many simulants as the baseline's entrants."""
_SHORTEST_STAY_YEARS = 4
"""Of an entrant, on average. Only the estimate of memory uses it."""
_FEWEST_AT_RISK = 1e-3
_LAYER = 0.5
"""The rate of each further stream, over the baseline's."""


@dataclass(frozen=True)
class _Arrivals:
    """A whole year's, so that the same people come at any step and in any scenario."""

    cells: Ints
    times: Floats
    birthdays: Floats
    columns: dict[str, Ints]


class Inflow:
    """Its methods from `admit` on are called while its cause is the world's."""

    def __init__(self, world: World, cause: int, stage: int) -> None:
        self.world, self.cause, self.stage = world, cause, stage
        self.key = inflow_key(cause, stage)
        entered = STAGES[stage] if cause == AD else "other_dementia"
        name = f"{STAGES[SUSCEPTIBLE]}_to_{entered}.transition_rate"
        self.rate = world.define_rate(name, self._usual_hazard)
        self._spared: Spared | None = None
        self._early: EarlyCases | None = None
        self._highest = 1.0

    def link(self, population: InitialPopulation) -> None:
        world = self.world
        self._is_matched = population.is_matched
        rate = world.inputs.by_year_and_cell(self.key, world.timeline.years)
        self._expected = world.model_scale * rate * population.people
        self.at_risk = np.maximum(1 - population.share_ill, _FEWEST_AT_RISK)
        """The share of each cell who can enter, at the start."""
        self.hazard = rate / self.at_risk
        """By year and cell, before any factor."""
        self._unsimulated = world.model_scale * population.people * self.at_risk
        self._check_size()
        world.expected_arrivals += self._expected.sum()
        self._year: int | None = None

    def shift_baseline(self, ratio: Floats) -> None:
        """From `link`: a change that all scenarios share, so that nobody need be followed."""
        left = at_risk_ratio(self.hazard, ratio)
        self.world.expected_arrivals += (self._expected * (ratio * left - 1)).sum()
        self._expected = self._expected * ratio * left
        self.hazard, self._unsimulated = self.hazard * ratio, self._unsimulated * left
        self.world.facts["changes_onset"] = True

    def admit(self, interval: Interval, delay_years: float, delay_from: float) -> None:
        world = self.world
        if self._spared is None and (self.rate.is_modified or delay_years):
            self._spared = Spared(world, self.stage, delay_years, delay_from)
        for year in world.timeline.years_of(interval):
            if year != self._year:
                self._start_year(year)
            if self._spared is None:
                self._add(0, self.stage)
                continue
            self._take_baselines(self._add(0, SUSCEPTIBLE))
            layer = 1
            while 1 + (layer - 1) * _LAYER < self._highest:
                self._take_extra(self._add(layer, SUSCEPTIBLE), layer)
                layer += 1

    def years_to_onset(self, spell: Spell) -> Floats | None:
        if self._spared is None or spell.stage != SUSCEPTIBLE:
            return None
        return self._spared.years_to_onset(spell, self._hazard_in(spell))

    def spend(self, spell: Spell) -> None:
        if self._spared is not None and spell.stage == SUSCEPTIBLE:
            self._spared.spend(spell, self._hazard_in(spell))

    def reach_onset(self, group: Group) -> None:
        assert self._spared is not None
        self._spared.reach_onset(group)

    def count_early_cases(self, interval: Interval) -> None:
        if self._early:
            self._early.count(interval)

    def _usual_hazard(self, group: Group) -> Floats:
        hazard = self.hazard[self.world.year_index].take(group.cell)
        return hazard * ((group["stage"] == SUSCEPTIBLE) & (group["cause"] == self.cause))

    def _hazard_in(self, spell: Spell) -> Floats:
        return spell.remember(self, lambda: self._usual_hazard(spell) * self.rate.multiplier(spell))

    def _check_size(self) -> None:
        world = self.world
        most = self._expected.sum(axis=1).max() / world.population_size
        if not most <= MOST_ENTRANTS:
            raise UserError(
                f"In one year, {most:.3g} people would enter for each one at the start, and the "
                f"limit is {MOST_ENTRANTS}. Check {self.key}, its table_scale and "
                "population.structure."
            )
        world.check_memory(most * _SHORTEST_STAY_YEARS)

    def _start_year(self, year: int) -> None:
        self._year = year
        self._arrivals: dict[int, _Arrivals] = {}
        if self._spared is not None:
            # A high factor may belong to too few people to be seen among the entrants alone.
            for block in self.world.blocks():
                self._factors(block)

    def _draw(self, layer: int) -> _Arrivals:
        world, year = self.world, self._year
        assert year is not None
        stream = world.random_for_cause(f"entrance {layer}" if layer else "entrance")
        expected = self._expected[world.timeline.years.index(year)] * (_LAYER if layer else 1)
        if self._is_matched:
            sample = matched_sample(expected, stream, year)
        else:
            generator = stream.generator(year)
            cells = np.repeat(np.arange(expected.size), generator.poisson(expected))
            sample = Sample.at(generator.permutation(cells), generator, self.cause)
        moments = sample.uniform()
        # People in random order can take any moment, but the matched must keep their own.
        order = np.argsort(moments) if self._is_matched else slice(None)
        columns = {name: values[order] for name, values in sample.columns.items()}
        if layer and "luck" not in columns:
            # Negative, so that nobody in the baseline has these people's luck.
            columns["luck"] = -((year << 8 | layer) << 32 | np.arange(moments.size))
        times = year + np.sort(moments)
        return _Arrivals(sample.places[order], times, sample.uniform()[order], columns)

    def _add(self, layer: int, stage: int) -> Group:
        """This interval's share of a stream. Layer 0 is the baseline's."""
        world = self.world
        if layer not in self._arrivals:
            self._arrivals[layer] = self._draw(layer)
        arrivals = self._arrivals[layer]
        first, last = np.searchsorted(arrivals.times, [world.interval.start, world.interval.end])
        sex, whole_age = np.divmod(arrivals.cells[first:last], AGE_COUNT)
        times, age = arrivals.times[first:last], whole_age + arrivals.birthdays[first:last]
        if not sex.size:
            return Group(world.store, sex, times)
        columns: dict[str, Any] = {
            name: values[first:last] for name, values in arrivals.columns.items()
        }
        new = world.add_simulants(sex, age, stage, times, are_entrants=stage > 0, **columns)
        world.store.not_in_baseline += len(new) if layer and self.cause == AD else 0
        return new

    def _factors(self, group: Group) -> Floats:
        if not len(group):
            return np.ones(0)
        factors = np.broadcast_to(self.rate.multiplier(group), len(group))
        if not 0 <= factors.min() <= factors.max() <= HIGHEST_FACTOR:
            wrong = factors.min() if factors.min() < 0 else factors.max()
            raise UserError(
                f"{self.rate.name} is multiplied by {wrong:.3g} in {self._year}, but the factor "
                f"must be from 0 to {HIGHEST_FACTOR}."
            )
        self._highest = max(self._highest, factors.max())
        if (factors != 1).any():
            self.world.facts["changes_onset"] = True
        if self._highest > 1 and self._early is None:
            self._early = EarlyCases(self.world, self._unsimulated, self.hazard)
        return factors

    def _take_baselines(self, group: Group) -> None:
        assert self._spared is not None
        factors = self._factors(group)
        has_onset = self.world.random("onset").uniform(group) < factors
        if self._early:
            is_gone = self._early.have_had_onset(group, factors)
            self._early.restore(group.where(is_gone))
            _discard(group.where(is_gone))
            group, has_onset = group.where(~is_gone), has_onset[~is_gone]
        self._spared.follow(group.where(~has_onset))
        self._admit(group, has_onset)

    def _take_extra(self, group: Group, layer: int) -> None:
        factors = self._factors(group)
        assert self._early is not None
        needed = 1 + _LAYER * (layer - self.world.random("onset").uniform(group))
        has_onset = (needed < factors) & ~self._early.have_had_onset(group, factors)
        _discard(group.where(~has_onset))
        group = group.where(has_onset)
        self._early.take(group)
        self._admit(group, np.ones(len(group), bool))

    def _admit(self, group: Group, has_onset: Bools) -> None:
        assert self._spared is not None
        world, is_ill = self.world, has_onset.copy()
        is_ill[has_onset] = ~self._spared.put_off(group.where(has_onset))
        if len(ill := group.where(is_ill)):
            ill["stage"] = self.stage
            world.roster.call(Hooks.on_stage_entry, ill, self.stage)
        for stage, entrants in world.by_stage(group):
            world.roster.call(Hooks.on_entrance, entrants, stage)


def _discard(group: Group) -> None:
    """They were created only so that their factor could be asked for, and count nowhere."""
    group["is_alive"], group["exit"] = False, group.time
