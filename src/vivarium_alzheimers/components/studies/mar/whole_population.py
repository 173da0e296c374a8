"""A country's whole population above some age, with or without AD (Mar 2015)."""

import numpy as np

from vivarium_alzheimers.components.population.initial import InitialPopulation
from vivarium_alzheimers.components.population.samples import systematic_sample
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.part import POPULATION, Part
from vivarium_alzheimers.runtime.settings import Number
from vivarium_alzheimers.runtime.timeline import Interval
from vivarium_alzheimers.vocabulary import AGE_COUNT, STAGES, SUSCEPTIBLE


class WholePopulation(Part):
    """Everyone from an age upward, joined through each year by those who reach it."""

    SETTINGS = {
        "population.youngest_age": Number(
            40, "The age at which people join, in years", minimum=0, maximum=100, whole=True
        ),
        "population.structure": InitialPopulation.SETTINGS["population.structure"],
    }
    order = POPULATION
    provides = ("population",)

    def declare(self) -> None:
        world, years = self.world, self.world.timeline.years
        self._birth_years = range(years.start - AGE_COUNT, years.stop + 1)
        world.store.add_column("birth_year", np.int16)
        world.attributes.publish_categories("birth_year", self._birth_years)

    def link(self) -> None:
        world, self._age = self.world, self.settings["population.youngest_age"]
        source, years = self.settings["population.structure"], world.timeline.years
        people = world.inputs.by_year_and_cell(source, years).reshape(len(years), 2, AGE_COUNT)
        self._at_start = people[0] * (np.arange(AGE_COUNT) >= self._age)
        if not self._at_start.any():
            raise UserError(f"population.structure has nobody aged {self._age} or more.")
        world.model_scale = world.population_size / self._at_start.sum()
        world.facts["first_stage"] = STAGES[SUSCEPTIBLE]
        self._joining = world.model_scale * people[:, :, self._age]
        world.expected_arrivals += self._joining.sum()
        world.check_memory(people[:, :, self._age :].sum(axis=(1, 2)).max() / self._at_start.sum())
        if not world.roster.has("BackdatedStages"):
            world.note(
                "Everyone starts free of AD, so the first decades understate its prevalence.",
                "warning",
                "major",
            )

    def populate(self) -> None:
        world = self.world
        generator = world.random("whole population").generator()
        cells = systematic_sample(self._at_start.ravel(), world.population_size, generator)
        sex, whole_age = np.divmod(cells, AGE_COUNT)
        world.add_simulants(sex, whole_age + generator.random(cells.size), SUSCEPTIBLE, world.now)

    def on_creation(self, group: Group) -> None:
        group["birth_year"] = np.floor(group["birth"]) - self._birth_years.start

    def on_interval_start(self, interval: Interval) -> None:
        world = self.world
        for year in world.timeline.years_of(interval):
            # Drawn for the whole year, so that the same people come at any step.
            generator = world.random("joining").generator(year)
            expected = self._joining[world.timeline.years.index(year)]
            counts = (expected + generator.random(2)).astype(int)
            sex = generator.permutation(np.repeat(np.arange(2), counts))
            times = year + np.sort(generator.random(sex.size))
            due = (interval.start <= times) & (times < interval.end)
            if due.any():
                ages = np.full(due.sum(), float(self._age))
                world.add_simulants(sex[due], ages, SUSCEPTIBLE, times[due])


def require_susceptible_people(part: Part) -> None:
    """A model of onset would have no effect on a population that already has AD."""
    if part.world.facts["first_stage"] != STAGES[SUSCEPTIBLE]:
        raise UserError(
            f"{type(part).__name__}() needs people free of AD. Use WholePopulation(), or "
            "ClosedCohort() with cohort.stage set to susceptible."
        )
