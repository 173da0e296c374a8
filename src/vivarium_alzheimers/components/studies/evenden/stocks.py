"""The stocks of a stock-and-flow population: one for each parameter set and birth cohort."""

from itertools import product
from math import prod

import numpy as np

from vivarium_alzheimers.components.studies.evenden.stock_rates import BAND_YEARS, FLOWS, StockRates
from vivarium_alzheimers.equations.arrays import Bools, Floats, Ints
from vivarium_alzheimers.equations.mortality import years_survived
from vivarium_alzheimers.equations.stock_and_flow import dementia_stock
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import AGE_COUNT, FEMALE, MALE

MOST_PARAMETER_SETS = 50_000
_SHARES_OF_SEXES = {"mixed": (0.5, 0.5), "female": (1.0, 0.0), "male": (0.0, 1.0)}


def parameter_sets(world: World) -> list[tuple[float, ...]]:
    """A multiplier for each of `FLOWS`, then the replicate's number."""
    given = world.settings.under("stock_and_flow")
    axes = [*(given[f"multipliers.{flow}"] for flow in FLOWS), range(1, given["replicates"] + 1)]
    if (count := prod(map(len, axes))) > MOST_PARAMETER_SETS:
        raise UserError(
            f"stock_and_flow.multipliers and replicates make {count:,} parameter sets, but the "
            f"limit is {MOST_PARAMETER_SETS:,}. Shorten the lists."
        )
    return list(product(*axes))


class Stocks:
    """Every array has one entry for each stock. Numbers of people are in simulants.

    A cohort has one exact age, so it changes age band all at once, every five years.
    """

    def __init__(self, world: World) -> None:
        self._world, self._given = world, world.settings.under("stock_and_flow")
        is_cross_section = self._given["start"] == "cross_section"
        births, people = self._cohorts(is_cross_section)
        self.rates = StockRates(
            world, self._lived(births, people), is_cross_section, self._given["removal"] != "none"
        )
        # Women and men share a stock, as in the paper, unless their rates differ.
        tables = self.rates.tables, self.rates.prevalence
        if any((table[..., FEMALE, :] != table[..., MALE, :]).any() for table in tables):
            births, people = np.repeat(births, 2), (people[:, None] * np.eye(2)).reshape(-1, 2)
        some = people.sum(axis=1) > 0
        births, people, sets = births[some], people[some], np.array(parameter_sets(world))

        self.parameter_set = np.repeat(np.arange(len(sets)), births.size)
        self.birth = np.tile(births, len(sets))
        self.female_share = np.tile(people[:, FEMALE] / people.sum(axis=1), len(sets))
        self._multipliers = sets[self.parameter_set, : len(FLOWS)].T
        first_year, size = world.timeline.years.start, np.tile(people.sum(axis=1), len(sets))
        at_start = self._look_up(self.rates.prevalence[0], first_year)
        self.with_dementia = size * at_start * is_cross_section
        self.susceptible = size - self.with_dementia
        world.model_scale *= len(sets)

    def has_entered(self, year: int) -> Bools:
        return year - self.birth >= self._given["entry_age"]

    def rates_in(self, year: int) -> Floats:
        """By `FLOWS` and stock."""
        tables = self.rates.tables[self._world.timeline.years.index(year)]
        return self._look_up(tables, year) * self._multipliers

    def most_with_dementia(self) -> float:
        """At any one time in the run."""
        susceptible, ill = self.susceptible, self.with_dementia
        most = ill.sum()
        for year in self._world.timeline.years:
            incidence, mortality, dying = self.rates_in(year)
            # Where other components see to deaths, they come no slower than without dementia.
            dying = mortality if self._given["removal"] == "none" else dying
            ill = dementia_stock(1.0, susceptible, ill, incidence, mortality, dying)
            susceptible = susceptible * np.exp(-incidence - mortality)
            most = max(most, ill.sum())
        return most

    def outflows(self, years: float, rates: Floats) -> tuple[Floats, Floats]:
        """The new cases, and the deaths without dementia, of the coming `years`."""
        incidence, mortality, _ = rates
        lived = self.susceptible * years_survived(incidence + mortality, years)
        return incidence * lived, mortality * lived

    def advance(self, years: float, rates: Floats) -> Floats:
        """Gives the deaths with dementia."""
        incidence, mortality, dying = rates
        before = self.with_dementia + self.outflows(years, rates)[0]
        self.with_dementia = dementia_stock(
            years, self.susceptible, self.with_dementia, incidence, mortality, dying
        )
        self.susceptible = self.susceptible * np.exp(-(incidence + mortality) * years)
        return np.maximum(before - self.with_dementia, 0)

    def _look_up(self, table: Floats, year: int) -> Floats:
        sex = np.where(self.female_share > 0, FEMALE, MALE)
        age = (year - self.birth).clip(0, AGE_COUNT - 1)
        return table[..., sex, age] * self.has_entered(year)

    def _cohorts(self, is_cross_section: bool) -> tuple[Ints, Floats]:
        """Each one's year of birth, and its women and men when they enter."""
        world, entry_age = self._world, self._given["entry_age"]
        years, shares = world.timeline.years, np.array(_SHARES_OF_SEXES[self._given["sex"]])
        ages, people = np.array([entry_age]), shares[None, :] * world.population_size
        if is_cross_section:
            ages = np.arange(entry_age, AGE_COUNT, BAND_YEARS)
            real = world.inputs.by_cell(world.settings["population.structure"], years.start, 0.0)
            people = np.add.reduceat(real.reshape(2, AGE_COUNT), ages, axis=1).T * (shares > 0)
            if not people.sum() > 0:
                raise UserError(f"population.structure has nobody aged {entry_age} or over.")
            world.model_scale = world.population_size / people.sum()
            people = people * world.model_scale
        else:
            world.settings.refuse_idle(
                ["population.structure"], "unless stock_and_flow.start is cross_section"
            )
        births = years.start - ages
        if (growth := self._given["new_cohort_growth"]) is not None:
            later = np.arange(BAND_YEARS, len(years), BAND_YEARS)
            births = np.append(births, births[0] + later)
            people = np.vstack([people, (1 + growth) ** later[:, None] * people[0]])
        return births, people

    def _lived(self, births: Ints, people: Floats) -> Bools:
        """By year, sex and age: up to the oldest that any cohort reaches."""
        years, ages = self._world.timeline.years, np.arange(AGE_COUNT)
        oldest = years[-1] - births[people.sum(axis=1) > 0].min()
        reached = (ages >= self._given["entry_age"]) & (ages <= oldest)
        present = np.array(_SHARES_OF_SEXES[self._given["sex"]])[:, None] > 0
        return np.broadcast_to(present & reached, (len(years), 2, AGE_COUNT))
