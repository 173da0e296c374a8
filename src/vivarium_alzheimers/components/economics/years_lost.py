"""The government's account of those who would still be alive without AD."""

from collections.abc import Callable, Iterator

import numpy as np

from vivarium_alzheimers.components.disease.mortality import Mortality
from vivarium_alzheimers.components.disease.prevalent_cases import DEMENTIA_DEATHS_KEY
from vivarium_alzheimers.components.economics.accounts import Pair
from vivarium_alzheimers.components.economics.benefits import Benefits
from vivarium_alzheimers.components.population.initial import InitialPopulation
from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.equations.mortality import missing_per_survivor, years_survived
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell, whole_years
from vivarium_alzheimers.runtime.lives import stand_ins
from vivarium_alzheimers.runtime.money import FISCAL
from vivarium_alzheimers.runtime.timeline import Interval
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import AGE_COUNT, MCI, OPEN_AGE_END

YEARS_LOST = "fiscal.years_lost"
_MONTHS = 12


class YearsLost:
    """Counts `fiscal_years_lost`, also discounted, and the `years_lost` that it prices.

    Each death from AD adds one to an expected number of people, by sex and month of birth, who
    then die at the background rates. So they need no simulants, and add no noise.
    """

    def __init__(self, world: World, gains: Callable[[Pair], Iterator[tuple[str, Floats]]]) -> None:
        """`gains` gives what some years without AD bring the government, line by line."""
        if world.settings["matched_pair.horizon"] == "lifetime":
            raise UserError(
                "With matched_pair.horizon: lifetime, `fiscal` already holds the years of life "
                f"lost. Set {YEARS_LOST} to false."
            )
        self.world, self._gains = world, gains
        self._mortality = world.roster.require(Mortality, YEARS_LOST)
        self._plain, self._discounted = (
            world.results.tally(name, ["severity"], line="")
            for name in ("fiscal_years_lost", "fiscal_years_lost_discounted")
        )
        self._years = world.results.tally("years_lost", ["severity"])
        self._first_birth = world.timeline.start - OPEN_AGE_END
        months = np.arange((len(world.timeline.years) + OPEN_AGE_END + 1) * _MONTHS)
        self._births = self._first_birth + (months + 0.5) / _MONTHS
        self._people = np.zeros((2, months.size))
        self._new = np.zeros_like(self._people)
        """This interval's dead who would have lived to its end."""
        self._new_years = np.zeros(2 * AGE_COUNT)

    def note_borrowed(self) -> None:
        world = self.world
        benefits, prices = world.roster.find(Benefits), world.money.prices(FISCAL)
        if benefits and benefits.borrows_pensions and prices.is_scaled_abroad:
            world.keep_off_headline("fiscal_years_lost")
            if not benefits.borrowed:
                world.note(
                    "Pensions are the UK's, scaled by income, so the years of life lost stay out "
                    "of the headline until you set benefits.pension.amounts.",
                    "borrowed",
                    "usual",
                    "government",
                )

    def start(self) -> None:
        world = self.world
        self._stand_ins = stand_ins(world.store).store
        self._stand_ins["stage"][:] = MCI
        if world.roster.has(InitialPopulation):
            self._add_the_past()

    def add_deaths(self, group: Group) -> None:
        rate, left = self._mortality.background(group), self.world.interval.end - group.time
        self._new_years += np.bincount(group.cell, years_survived(rate, left), 2 * AGE_COUNT)
        month = np.maximum((group["birth"] - self._first_birth) * _MONTHS, 0).astype(np.intp)
        np.add.at(self._new, (group["sex"], month), np.exp(-rate * left))

    def count(self, interval: Interval) -> None:
        world, store = self.world, self._stand_ins
        starts = np.full(store.size, interval.start)
        cells = Spell(
            store, np.arange(store.size), MCI, starts, interval.end, world.timeline.cycles
        )
        now = float(np.max(cells.time))
        store["birth"][cells.rows] = now - np.tile(np.arange(AGE_COUNT) + 0.5, 2)

        cell = self._cells(now)
        rate = self._mortality.rates[world.year_index].take(cell)
        lived = interval.years if world.timeline.cycles else years_survived(rate, interval.years)
        years = self._new_years + np.bincount(
            cell.ravel(), (self._people * lived).ravel(), len(cells)
        )
        self._people = self._people * np.exp(-rate * interval.years) + self._new
        self._new[:], self._new_years[:] = 0, 0
        self._price(cells, years)

    def _price(self, cells: Spell, years: Floats) -> None:
        self._years.add_sums(self._years.cell_sums(cells, years))
        discount = float(np.max(self.world.spell_discount(cells)))
        pair = Pair(cells, False, years, years, None, outlives=True)
        if by_line := list(self._gains(pair)):
            # With AD there is nobody, so the government is without what they would bring.
            sums = -np.array([self._plain.cell_sums(cells, gains) for _, gains in by_line])
            lines = tuple(line for line, _ in by_line)
            self._plain.add_sums(sums, line=lines)
            self._discounted.add_sums(discount * sums, line=lines)

    def _add_the_past(self) -> None:
        """Those who died of AD before the start, as if today's rates had always held."""
        world, year = self.world, self.world.timeline.years.start
        rates = world.inputs.as_calibrated(DEMENTIA_DEATHS_KEY, year).reshape(2, AGE_COUNT)
        living = world.inputs.by_cell("population.structure", year)
        missing = world.model_scale * living * missing_per_survivor(rates).ravel()
        ages = world.timeline.start - self._births
        is_born = (ages > 0) & (ages < AGE_COUNT)
        self._people += missing.take(self._cells(world.timeline.start)) * is_born / _MONTHS

    def _cells(self, time: float) -> Ints:
        """By sex and month of birth."""
        ages = whole_years(np.maximum(time - self._births, 0))
        return np.array([ages, ages + AGE_COUNT])
