"""New people with AD, or with another dementia."""

from vivarium_alzheimers.components.population.inflow import Inflow
from vivarium_alzheimers.components.population.initial import InitialPopulation
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import POPULATION, Part
from vivarium_alzheimers.runtime.timeline import Interval
from vivarium_alzheimers.vocabulary import AD, DEMENTIA, STAGES


class Entrance(Part):
    """Adds people to `population.first_stage`, at model scale × rate × population.

    The rate among those without AD is `susceptible_to_bbbm.transition_rate`, or its like for a
    later first stage. Other dementias are entered directly, at
    `susceptible_to_other_dementia.transition_rate`. Whoever a change in either spares stays in the
    run, as `susceptible`.
    """

    order = POPULATION + 1
    requires = (InitialPopulation,)

    def declare(self) -> None:
        world, self.stage = self.world, STAGES.index(self.settings["population.first_stage"])
        self.inflows = [
            Inflow(world, cause, self.stage if cause == AD else DEMENTIA) for cause in world.causes
        ]
        """By cause."""
        self.rate = self.inflows[AD].rate
        self.delay_years, self.delay_from = 0.0, float("inf")
        """Onsets that fall due from that time on come so much later."""

    def link(self) -> None:
        population = self.world.roster.require(InitialPopulation, "Entrance()")
        for inflow in self.inflows:
            inflow.link(population)

    @property
    def at_risk(self) -> Floats:
        return self.inflows[AD].at_risk

    @property
    def hazard(self) -> Floats:
        return self.inflows[AD].hazard

    def shift_baseline(self, ratio: Floats) -> None:
        self.inflows[AD].shift_baseline(ratio)

    def on_interval_start(self, interval: Interval) -> None:
        for cause in self.world.each_cause():
            self.inflows[cause].admit(interval, self.delay_years, self.delay_from)

    def years_to_event(self, spell: Spell) -> Floats | None:
        return self.inflows[self.world.cause].years_to_onset(spell)

    def on_spell(self, spell: Spell) -> None:
        self.inflows[self.world.cause].spend(spell)

    def on_event(self, group: Group, stage: int) -> None:
        self.inflows[self.world.cause].reach_onset(group)

    def on_interval_end(self, interval: Interval) -> None:
        for cause in self.world.each_cause():
            self.inflows[cause].count_early_cases(interval)
