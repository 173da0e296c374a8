"""New people with AD, by a Poisson process (IHME's population model, equation 3)."""

import numpy as np

from vivarium_alzheimers.components.disease.prevalent_cases import INFLOW_KEYS
from vivarium_alzheimers.components.population.initial import InitialPopulation
from vivarium_alzheimers.components.population.samples import Sample, matched_sample
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.part import POPULATION, Part
from vivarium_alzheimers.runtime.timeline import Interval
from vivarium_alzheimers.vocabulary import AGE_COUNT

MOST_ENTRANTS = 50
"""A year, for each simulant at the start. No country comes near it."""
_SHORTEST_STAY_YEARS = 4
"""Of an entrant, on average. Only the estimate of memory uses it."""


class Entrance(Part):
    """Adds people to `population.first_stage`, at model scale × rate × population."""

    order = POPULATION + 1
    requires = (InitialPopulation,)

    def link(self) -> None:
        world = self.world
        population = world.roster.require(InitialPopulation, "Entrance()")
        self._stage, self._is_matched = population.first_stage, population.is_matched
        rate = world.inputs.by_year_and_cell(INFLOW_KEYS[self._stage], world.timeline.years)
        self._expected = world.model_scale * rate * population.people
        self._check_size()
        world.expected_arrivals += self._expected.sum()
        self._year: int | None = None

    def on_interval_start(self, interval: Interval) -> None:
        years = self.world.timeline.years
        for year in range(interval.year, min(int(np.ceil(interval.end)), years.stop)):
            if year != self._year:
                self._draw(year)
            due = slice(*np.searchsorted(self._times, [interval.start, interval.end]))
            sex, whole_age = np.divmod(self._cells[due], AGE_COUNT)
            if sex.size:
                age = whole_age + self._birthdays[due]
                columns = {name: values[due] for name, values in self._columns.items()}
                self.world.add_simulants(sex, age, self._stage, self._times[due], **columns)

    def _check_size(self) -> None:
        world = self.world
        most = self._expected.sum(axis=1).max() / world.population_size
        if not most <= MOST_ENTRANTS:
            raise UserError(
                f"In one year, {most:.3g} people would enter for each one at the start, and the "
                f"limit is {MOST_ENTRANTS}. Check {INFLOW_KEYS[self._stage]}, its table_scale and "
                "population.structure."
            )
        world.check_memory(most * _SHORTEST_STAY_YEARS)

    def _draw(self, year: int) -> None:
        """A whole year's arrivals, so that the same people come at any step and in any scenario."""
        stream = self.world.random("entrance")
        expected = self._expected[self.world.timeline.years.index(year)]
        if self._is_matched:
            sample = matched_sample(expected, stream, year)
        else:
            generator = stream.generator(year)
            cells = np.repeat(np.arange(expected.size), generator.poisson(expected))
            sample = Sample.at(generator.permutation(cells), generator)
        moments = sample.uniform()
        self._times = year + np.sort(moments)
        # People in random order can take any moment, but the matched must keep their own.
        order = np.argsort(moments) if self._is_matched else slice(None)
        self._cells, self._birthdays = sample.places[order], sample.uniform()[order]
        self._columns = {name: values[order] for name, values in sample.columns.items()}
        self._year = year
