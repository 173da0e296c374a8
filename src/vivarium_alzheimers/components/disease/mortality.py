"""Death from causes other than dementia."""

import numpy as np

from vivarium_alzheimers.components.disease.borrowed import note_borrowed_table
from vivarium_alzheimers.components.disease.life_table_check import LifeTableCheck
from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.components.roles import CalibratedDeaths
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.mortality import background_mortality
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.hazard import Hazard
from vivarium_alzheimers.runtime.settings import Flag, Number, Parameter, Table
from vivarium_alzheimers.runtime.timeline import INSTANT, Interval
from vivarium_alzheimers.vocabulary import (
    AD,
    ALZHEIMERS,
    DEMENTIA_KEYS,
    MORTALITY_KEY,
    OTHER_CAUSES,
)


class Mortality(Hazard):
    """Background mortality by year, sex and age, the same in every stage."""

    SETTINGS = {
        "mortality.rates": Table(MORTALITY_KEY, "Deaths per person-year"),
        "mortality.remove_dementia_deaths": Flag(
            True, "Subtract dementia's excess deaths from the rates, so that none counts twice"
        ),
        "mortality.minimum_background_share": Parameter(minimum=0, maximum=1),
        "mortality.multiplier": Number(1.0, "Of the background rates", minimum=0),
        "mortality.relative_rates": Table(None, "A further multiplier, by year, sex and age"),
        "mortality.fixed_year": Number(None, "Use this year's rates in every year", whole=True),
        "mortality.pool_sexes": Flag(
            False, "Give a closed cohort one rate: the sexes' mean, by `cohort.female_share`"
        ),
    }
    provides = ("model of background deaths",)
    is_fatal = True

    def declare(self) -> None:
        self._rate = self.world.define_rate("mortality_rate", self.background)

    def link(self) -> None:
        inputs, settings = self.world.inputs, self.settings.under("mortality")
        years, fixed = self.world.timeline.years, settings["fixed_year"]
        needed = years if fixed is None else range(fixed, fixed + 1)
        rates = life_table = inputs.by_year_and_cell(settings["rates"], needed)
        from_floor = of_others = np.zeros_like(rates)
        note_borrowed_table(self.world, "Background mortality", settings["rates"])
        if settings["remove_dementia_deaths"]:
            by_cause = [
                inputs.by_year_and_cell(keys.deaths, needed)
                for keys in DEMENTIA_KEYS
                if inputs.has(keys.deaths)
            ]
            from_dementia, floor = np.sum(by_cause, axis=0), settings["minimum_background_share"]
            if excess := self.world.roster.find(CalibratedDeaths):
                from_dementia = excess.take_room_in(life_table, from_dementia, floor)
            # Other dementias' deaths are taken as expected, so that they need not be simulated.
            of_others = from_dementia * (1 - by_cause[0] / (np.sum(by_cause, axis=0) + 1e-300))
            rates = background_mortality(rates, from_dementia, floor)
            from_floor = rates - (life_table - from_dementia)
        else:
            reason = "mortality.remove_dementia_deaths is false"
            report_idle(self.world, ["mortality.minimum_background_share"], reason)
        if settings["relative_rates"] is not None:
            rates = rates * inputs.by_year_and_cell(settings["relative_rates"], years)
        if settings["pool_sexes"]:
            self.world.roster.require("ClosedCohort", "mortality.pool_sexes")
            share, (women, men) = self.settings["cohort.female_share"], np.hsplit(rates, 2)
            rates = np.tile(share * women + (1 - share) * men, 2)
        self.rates = np.broadcast_to(rates * settings["multiplier"], (len(years), rates.shape[1]))
        """By year and cell."""
        population = self.world.roster.find("InitialPopulation")
        self._check = population and LifeTableCheck(
            self.world, population.people, life_table, self.rates + of_others, from_floor
        )

    def background(self, group: Group) -> Floats:
        return self.rates[self.world.year_index].take(group.cell)

    def hazard(self, spell: Spell) -> Floats:
        return self.background(spell) * self._rate.multiplier(spell)

    def on_event(self, group: Group, stage: int) -> None:
        self.world.die(group, stage, OTHER_CAUSES)

    def on_death(self, group: Group, stage: int, cause: int) -> None:
        if self._check and cause == ALZHEIMERS and self.world.cause == AD:
            self._check.count_dementia_deaths(len(group))

    def on_interval_end(self, interval: Interval) -> None:
        if self._check and interval.end > self.world.timeline.end - INSTANT:
            self._check.report()
