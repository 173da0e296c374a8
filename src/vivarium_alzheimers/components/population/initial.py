"""The people who have AD at the start (IHME's population model, equations 1 and 2)."""

import numpy as np

from vivarium_alzheimers.components.disease.prevalent_cases import PrevalentCases
from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.part import POPULATION, Part
from vivarium_alzheimers.runtime.settings import Choice, Table
from vivarium_alzheimers.vocabulary import AGE_COUNT, BBBM, STAGES


class InitialPopulation(Part):
    """A country's people with AD, scaled down to `population.population_size` simulants."""

    SETTINGS = {
        "population.first_stage": Choice(
            "bbbm",
            "The earliest stage that is simulated, and the one that people enter",
            STAGES[1:],
        ),
        "population.structure": Table("population.structure", "People, with or without AD"),
    }
    order = POPULATION
    provides = ("population",)

    def link(self) -> None:
        world, years = self.world, self.world.timeline.years
        self.first_stage = STAGES.index(self.settings["population.first_stage"])
        self.people = world.inputs.by_year_and_cell(self.settings["population.structure"], years)
        """The real population, by year and cell."""

        prevalence = self._prevalence()
        self._cases = self.people[0, :, None] * prevalence
        if not self._cases.sum() > 0:
            raise UserError(f"The artifact gives nobody with AD in {years.start}.")
        world.model_scale = world.population_size / self._cases.sum()
        world.facts["first_stage"] = STAGES[self.first_stage]
        # Longer survival lifts prevalence above its calibrated level, hence the margin.
        world.check_memory(1.2 * (self.people @ prevalence.sum(axis=1)).max() / self._cases.sum())

    def populate(self) -> None:
        world = self.world
        generator = world.random("initial population").generator()
        chosen = systematic_sample(self._cases.ravel(), world.population_size, generator)
        cell, stage = np.divmod(chosen, len(STAGES))
        sex, whole_age = np.divmod(cell, AGE_COUNT)
        age = whole_age + generator.random(chosen.size)
        years_in_stage, columns = PrevalentCases(world).histories(sex, age, stage, generator)
        world.add_simulants(sex, age, stage, world.now, years_in_stage, **columns)

    def _prevalence(self) -> Floats:
        """By cell and stage: the prevalence of all AD, shared out among the stages."""
        inputs, year = self.world.inputs, self.world.timeline.years.start
        shares = np.zeros((2 * AGE_COUNT, len(STAGES)))
        for stage in range(BBBM, len(STAGES)):
            shares[:, stage] = inputs.by_cell(f"cause.alzheimers_{STAGES[stage]}.prevalence", year)
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
        shares[:, : self.first_stage] = 0
        return inputs.by_cell("cause.alzheimers.prevalence", year)[:, None] * shares


def systematic_sample(weights: Floats, count: int, generator: np.random.Generator) -> Ints:
    """Positions in random order. Each comes its expected number of times, to within one."""
    points = (np.arange(count) + generator.random()) * (weights.sum() / count)
    chosen = np.searchsorted(np.cumsum(weights), points, side="right")
    return generator.permutation(np.minimum(chosen, np.flatnonzero(weights)[-1]))
