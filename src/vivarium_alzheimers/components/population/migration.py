"""People with AD who leave the country, and who come to it."""

import numpy as np

from vivarium_alzheimers.components.migration_rates import net_migration_rates
from vivarium_alzheimers.components.population.initial import InitialPopulation
from vivarium_alzheimers.components.population.samples import Sample, matched_sample
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.hazard import Hazard
from vivarium_alzheimers.runtime.lives import LivesWithoutAd
from vivarium_alzheimers.runtime.part import POPULATION
from vivarium_alzheimers.runtime.settings import Number
from vivarium_alzheimers.runtime.stepping import replay_history
from vivarium_alzheimers.runtime.timeline import Interval
from vivarium_alzheimers.vocabulary import STAGES, SUSCEPTIBLE


class Migration(Hazard):
    """People with AD move at the net rate of their age and sex. Counts `migrants`.

    Arrivals are like those who were ill at the start, and are not new cases. They come at each new
    year, for the year around it, and before `Entrance` adds anyone. So every simulant has the same
    id, and the same luck, at any step and in any scenario.
    """

    SETTINGS = {
        "migration.multiplier": Number(
            1.0, "Of the net rates; 0 stops migration", minimum=0, maximum=10
        )
    }
    order = POPULATION
    requires = (InitialPopulation,)

    def declare(self) -> None:
        self._migrants = self.world.results.tally("migrants", direction="")

    def link(self) -> None:
        world = self.world
        self._population = world.roster.require(InitialPopulation, "Migration()")
        net = net_migration_rates(world) * self.settings["migration.multiplier"]
        self._leaving = np.maximum(-net, 0)
        self._arriving = world.model_scale * np.maximum(net, 0) * self._population.people
        for cause in world.causes:
            prevalence = self._population.prevalence_by_cause[cause]
            world.expected_arrivals += (self._arriving[1:] @ prevalence).sum()
        self._year = world.timeline.years.start

    def on_interval_start(self, interval: Interval) -> None:
        if interval.year == self._year:
            return
        self._year = interval.year
        for cause in self.world.each_cause():
            self._admit(cause)

    def _admit(self, cause: int) -> None:
        world = self.world
        stream = world.random_for_cause("immigration")
        prevalence = self._population.prevalence_by_cause[cause]
        expected = self._arriving[world.year_index, :, None] * prevalence
        if self._population.is_matched:
            sample = matched_sample(expected, stream, self._year)
        else:
            generator = stream.generator(self._year)
            counts = generator.poisson(expected.ravel())
            sample = Sample.at(np.repeat(np.arange(expected.size), counts), generator, cause)
        if sample.places.size:
            arrivals = self._population.add_cases(sample)
            replay_history(world, arrivals)
            for stage, group in world.by_stage(arrivals):
                self._migrants.add(group, sub_entity=STAGES[stage], direction="arrived")

    def leaving(self, group: Group) -> Floats:
        return self._leaving[self.world.year_index].take(group.cell)

    def hazard(self, spell: Spell) -> Floats:
        return self.leaving(spell)

    def on_lives_without_ad(self, lives: LivesWithoutAd) -> None:
        sums = self._migrants.cell_sums(lives.cells, lives.emigrants)
        self._migrants.add_sums(sums, sub_entity=STAGES[SUSCEPTIBLE], direction="left")

    def on_event(self, group: Group, stage: int) -> None:
        self._migrants.add(group, sub_entity=STAGES[stage], direction="left")
        self.world.leave(group, stage)
