"""The hybrid population of Evenden 2020: stocks of people, of whom only cases are simulants."""

from functools import partial
from typing import Any

import numpy as np

from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.components.disease.prevalent_cases import sample_survivors
from vivarium_alzheimers.components.population.initial import InitialPopulation
from vivarium_alzheimers.components.studies.evenden.stock_rates import BAND_YEARS, RATE_SETTINGS
from vivarium_alzheimers.components.studies.evenden.stock_tallies import StockTallies
from vivarium_alzheimers.components.studies.evenden.stocks import Stocks, parameter_sets
from vivarium_alzheimers.equations.arrays import Array, Floats, Ints
from vivarium_alzheimers.equations.cognition import BEST_MMSE
from vivarium_alzheimers.equations.dementia_mix import (
    STEP_YEARS,
    dementia_mix,
    equal_weights,
)
from vivarium_alzheimers.equations.mortality import mid_year_survival
from vivarium_alzheimers.equations.stock_and_flow import (
    first_in_each_pool,
    removal_weights,
    whole_people,
)
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import POPULATION, Part
from vivarium_alzheimers.runtime.rates import PerSimulant
from vivarium_alzheimers.runtime.settings import Choice, Number, Setting
from vivarium_alzheimers.runtime.timeline import Interval
from vivarium_alzheimers.vocabulary import (
    AGE_COUNT,
    ALZHEIMERS,
    DEMENTIA,
    FEMALE,
    MALE,
    OTHER_CAUSES,
)

_NO_STOCK = -1
_LEAST_WEIGHT = 1e-12
"""Somebody must die even if everyone scores 30."""
_SETTINGS: dict[str, Setting] = {
    "start": Choice(
        "cohort",
        "`cohort`: `population.population_size` people at the entry age. `cross_section`: that "
        "many in all, spread over the age bands as in `population.structure`, some with dementia",
        ("cohort", "cross_section"),
    ),
    "entry_age": Number(60, "Years; the first band's start", minimum=1, maximum=105, whole=True),
    "new_cohort_growth": Number(
        None,
        "If set, a cohort enters every five years, larger by this share for each year",
        minimum=-0.2,
        maximum=0.2,
    ),
    "sex": Choice("mixed", "Who is in the stocks", ("mixed", "female", "male")),
    "removal": Choice(
        "by_severity",
        "Who the deaths with dementia fall on. `none` leaves them to other components",
        ("by_severity", "even", "none"),
    ),
    "replicates": Number(
        1, "Separate copies of each parameter set; results are their mean", minimum=1, whole=True
    ),
    **RATE_SETTINGS,
}


class StockAndFlow(Part):
    """Ages stocks in five-year bands, creates a simulant for each case and removes the dead.

    The rates fix how many of a stock's cases die. Severity decides only who.
    """

    SETTINGS = {
        **{f"stock_and_flow.{name}": setting for name, setting in _SETTINGS.items()},
        "population.structure": InitialPopulation.SETTINGS["population.structure"],
    }
    order = POPULATION
    provides = ("population",)
    is_fatal = True

    def declare(self) -> None:
        world, store = self.world, self.world.store
        self._removal = self.settings["stock_and_flow.removal"]
        self.removes = self._removal != "none"
        self.death_delays: list[PerSimulant] = []
        """Each gives the years that those chosen to die live on, outside their stock."""
        self._refuse_conflicts()

        store.add_column("stock", np.int32, _NO_STOCK)
        store.add_column("parameter_set", np.int32)
        store.add_column("removal_allowance")
        store.add_column("removal_time", float, np.inf)
        store.add_column("removal_cause", np.int8)
        labels = ["{:.15g} x {:.15g} x {:.15g} #{}".format(*s) for s in parameter_sets(world)]
        world.attributes.publish_categories("parameter_set", labels)

        self.stocks = Stocks(world)
        self._year = world.timeline.years.start
        self._rates = self.stocks.rates_in(self._year)
        self._tallies = StockTallies(world, self.stocks)
        if self.removes:
            self._mortality = world.define_rate("mortality_rate", self._stock_mortality)
        world.facts |= {"first_stage": "dementia", "parameter_sets": len(labels)}
        self._state_assumptions(len(labels))

    def link(self) -> None:
        self.world.check_memory(self.stocks.most_with_dementia() / self.world.population_size)

    def populate(self) -> None:
        world, stocks = self.world, self.stocks
        self._generator = world.random("stock and flow").generator()
        # Running totals that start at one random fraction give whole people without bias, and
        # never more deaths than cases.
        self._deaths = self._generator.random(stocks.birth.size)
        self._cases = self._deaths + stocks.with_dementia
        stock, _ = whole_people(self._deaths, self._cases)
        if stock.size:
            sex = self._draw_sexes(stock)
            self._add(stock, sex, world.now, **self._pasts(sex, world.now - stocks.birth[stock]))
        self._pad_first_population()

    def on_creation(self, group: Group) -> None:
        group["removal_allowance"] = self.world.random("removal").exponential(group)

    def on_interval_start(self, interval: Interval) -> None:
        stocks = self.stocks
        if interval.year != self._year:
            self._year, self._rates = interval.year, stocks.rates_in(interval.year)
        cases, other_deaths = stocks.outflows(interval.years, self._rates)
        self._tallies.add(interval, other_deaths)

        before, self._cases = self._cases, self._cases + cases
        stock, through = whole_people(before, self._cases)
        if stock.size:
            self._add(stock, self._draw_sexes(stock), interval.start + through * interval.years)
        if self.removes:
            self._remove(interval)
        else:
            stocks.advance(interval.years, self._rates)

    def years_to_event(self, spell: Spell) -> Floats | None:
        return spell["removal_time"] - spell.start if self.removes else None

    def on_event(self, group: Group, stage: int) -> None:
        is_excess = (group["removal_cause"] == ALZHEIMERS) & (stage == DEMENTIA)
        for cause, theirs in ((ALZHEIMERS, is_excess), (OTHER_CAUSES, ~is_excess)):
            if theirs.any():
                self.world.die(group.where(theirs), stage, cause)

    def _add(self, stock: Ints, sex: Ints, time: Floats | float, **more: Any) -> None:
        age, sets = time - self.stocks.birth[stock], self.stocks.parameter_set[stock]
        self.world.add_simulants(sex, age, DEMENTIA, time, stock=stock, parameter_set=sets, **more)

    def _draw_sexes(self, stock: Ints) -> Ints:
        is_female = self._generator.random(stock.size) < self.stocks.female_share[stock]
        return np.where(is_female, FEMALE, MALE)

    def _remove(self, interval: Interval) -> None:
        """Advance the stocks, and fix the time of each death that their outflow calls for."""
        store, count = self.world.store, self._cases.size
        rows = np.flatnonzero(store["stock"] != _NO_STOCK)
        cases = Group(store, rows, interval.start + interval.years / 2)
        stock = cases["stock"].astype(np.intp)

        rates, risk = self._rates, self._mortality.multiplier(cases) if len(cases) else 1.0
        if np.ndim(risk) or risk != 1:
            sizes = np.bincount(stock, minlength=count)
            total = np.bincount(stock, np.broadcast_to(risk, stock.shape), count)
            mean_risk = np.where(sizes > 0, total, np.mean(risk)) / np.maximum(sizes, 1)
            rates = np.vstack([rates[:2], rates[2] * mean_risk])
        before = self._deaths
        self._deaths = np.minimum(before + self.stocks.advance(interval.years, rates), self._cases)
        bereaved, through = whole_people(before, self._deaths)
        if not bereaved.size:
            return

        years_present = np.minimum(interval.end - cases["entrance"], interval.years)
        weights = risk * years_present / interval.years
        if self._removal == "by_severity":
            weights *= removal_weights(stock, cases["mmse"])
        places = self._choose(cases, stock, weights + _LEAST_WEIGHT, bereaved)
        chosen = cases.where(places)
        time = interval.end - (1 - through) * years_present[places]
        chosen["removal_time"] = time + sum(delay(chosen) for delay in self.death_delays)
        chosen["stock"] = _NO_STOCK
        # Dementia is the cause of the share of deaths that its stock has beyond the other's.
        drawn = self.world.random("cause of removal").uniform(chosen)
        is_excess = drawn * self._rates[2, bereaved] > self._rates[1, bereaved]
        chosen["removal_cause"] = np.where(is_excess, ALZHEIMERS, OTHER_CAUSES)

    def _choose(self, cases: Group, stock: Ints, weights: Floats, bereaved: Ints) -> Ints:
        """Draw by weight, without replacement: those who would spend their allowance first.

        The others keep what is left of theirs, so scenarios tend to choose the same people.
        """
        counts = np.bincount(bereaved, minlength=self._cases.size)
        waits = cases["removal_allowance"] / weights
        enough = (2 * counts + 8) / (np.bincount(stock, weights, counts.size) + _LEAST_WEIGHT)
        places = first_in_each_pool(stock, waits, counts, enough)
        elapsed = np.zeros(counts.size)
        np.maximum.at(elapsed, bereaved, waits[places])
        cases["removal_allowance"] = (waits - elapsed.take(stock)) * weights
        return places

    def _stock_mortality(self, group: Group) -> Floats:
        return np.where(group["stock"] == _NO_STOCK, 0.0, self._rates[2].take(group["stock"]))

    def _pasts(self, sex: Ints, age: Floats) -> dict[str, Array]:
        """Years since onset and MMSE paths of the survivors that the first year's rates leave."""
        incidence, mortality, dying = self.stocks.rates.tables[0]
        onsets = incidence * mid_year_survival(incidence + mortality)
        course = self.world.roster.find(MmseModel) if self._removal == "by_severity" else None
        weights = equal_weights()
        if course:
            # Removal's own weights depend on who else is alive. This square comes close to them.
            weights = (BEST_MMSE - course.path_values("mmse")) ** 2 + 0.01
        mix = dementia_mix(onsets, dying if self.removes else mortality, weights)
        pick, jitter = self._generator.random((2, age.size))
        mid_band = np.minimum(age + BAND_YEARS / 2, AGE_COUNT - 1)
        steps, paths = sample_survivors(mix, sex, mid_band, pick)
        columns = course.path_columns(np.ones(age.size, bool), paths) if course else {}
        return {"years_in_stage": np.abs(steps + jitter - 0.5) * STEP_YEARS, **columns}

    def _pad_first_population(self) -> None:
        """Vivarium starts with `population_size` simulants. Those that we lack are never alive."""
        world, store = self.world, self.world.store
        rows = store.append(max(world.population_size - store.created, 0))
        unused = Group(store, rows, world.now)
        unused["is_alive"], unused["entrance"], unused["exit"] = False, world.now, world.now
        unused["birth"] = world.now - self.settings["stock_and_flow.entry_age"]
        unused["stage_entry"] = world.now
        world.attributes.release(rows)

    def _refuse_conflicts(self) -> None:
        roster, timeline = self.world.roster, self.world.timeline
        if timeline.cycles or timeline.start % 1:
            raise UserError(
                "StockAndFlow() ages its stocks at the new year, so it needs a time.start of "
                "1 January, and timing: continuous."
            )
        others = [f"{type(p).__name__}()" for p in roster.parts if p.is_fatal and p is not self]
        if others and self.removes:
            raise UserError(
                f"StockAndFlow() removes its own dead, so {others[0]} would count deaths twice. "
                "Remove it, or set stock_and_flow.removal to none."
            )
        if not others and not self.removes:
            raise UserError(
                "With stock_and_flow.removal: none, nobody with dementia would die. Add a "
                "component such as Mortality()."
            )
        if self._removal == "by_severity":
            roster.require(MmseModel, "stock_and_flow.removal: by_severity")

    def _state_assumptions(self, sets: int) -> None:
        say = partial(self.world.note, kind="method")
        say("Everyone changes age band together, so compare years that are five years apart.")
        if self.removes:
            say("The rates fix how many die, so slower decline cannot lengthen mean survival.")
        if self.settings["stock_and_flow.start"] == "cross_section":
            say(
                "Everyone starts at the youngest age of their five-year band, so on average they "
                "reach the next band's rates 2.5 years late."
            )
        if sets > 1:
            say(
                f"Results are the mean of {sets:,} parameter sets. Multiply the rows of one "
                f"parameter_set by {sets:,} for its own results."
            )
