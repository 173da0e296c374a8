"""Whether a run's deaths from all causes come to its life table's."""

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import BASELINE

WIDEST_GAP = 0.02
"""Of a year's deaths, beyond three standard errors. A wider one is stated."""


class LifeTableCheck:
    """Everyone, simulated or not, dies of other causes; dementia's deaths are those simulated."""

    def __init__(
        self, world: World, people: Floats, life_table: Floats, background: Floats, added: Floats
    ) -> None:
        """All are by year and cell. `added` is the part of `background` that its floor adds."""
        self._world = world
        years, timeline = np.array(world.timeline.years), world.timeline
        covered = np.minimum(years + 1, timeline.end) - np.maximum(years, timeline.start)
        self._expected, self._other_causes, self._from_floor = (
            world.model_scale * covered * (people * rates).sum(axis=1)
            for rates in (life_table, background, added)
        )
        self._from_dementia = np.zeros(len(years))

    def count_dementia_deaths(self, count: int) -> None:
        self._from_dementia[self._world.year_index] += count

    def report(self) -> None:
        world, expected = self._world, self._expected
        if world.facts.get("changes_onset"):
            return  # The life table is that of the calibrated rates.
        surplus = self._other_causes + self._from_dementia - expected
        error = np.sqrt(np.maximum(self._from_dementia, expected - self._other_causes))
        is_clear = (expected > 0) & (np.abs(surplus) > WIDEST_GAP * expected + 3 * error)
        if not is_clear.any():
            return
        gaps = is_clear * surplus / np.maximum(expected, 1e-300)
        worst, years = int(np.abs(gaps).argmax()), world.timeline.years
        scenario = world.settings.scenario
        whose = "" if scenario == BASELINE else f" under {scenario}"
        note = (
            f"Deaths from all causes{whose} are {abs(gaps[worst]):.0%} "
            f"{'over' if gaps[worst] > 0 else 'under'} the life table's in {years[worst]}, where "
            "the gap is widest."
        )
        if 0 < surplus[worst] < 2 * self._from_floor[worst]:
            note += (
                " Dementia's deaths leave too little room for other causes, which "
                "mortality.minimum_background_share holds up, so dementia at the oldest ages "
                "falls below its calibrated prevalence."
            )
        world.note(note, "warning")
