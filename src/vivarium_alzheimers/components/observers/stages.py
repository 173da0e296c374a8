"""People's flows into, through and out of the stages."""

import math
from typing import Any

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.lives import LivesWithoutAd
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.tallies import Tally
from vivarium_alzheimers.runtime.timeline import INSTANT, Interval
from vivarium_alzheimers.vocabulary import CAUSES_OF_DEATH, OTHER_CAUSES, STAGES, SUSCEPTIBLE


class StageObserver(Part):
    """Counts `person_time`, `entrants`, `transitions`, `deaths` and each year's `headcount`."""

    def declare(self) -> None:
        tally = self.world.results.tally
        self._person_time, self._entrants = tally("person_time"), tally("entrants")
        self._transitions, self._deaths = tally("transitions"), tally("deaths")
        self._headcount = tally("headcount", include=["year"], moment="start")
        self._lives: dict[int, LivesWithoutAd] = {}
        """The latest, by cause."""

    def on_run_start(self, everyone: Group) -> None:
        self._count_heads({"start": self.world.interval.year})

    def on_entrance(self, group: Group, stage: int) -> None:
        self._entrants.add(group, sub_entity=STAGES[stage])

    def on_spell(self, spell: Spell) -> None:
        self._person_time.add_running(spell, sub_entity=STAGES[spell.stage])

    def on_transition(self, group: Group, old: int, new: int) -> None:
        self._transitions.add(group, sub_entity=f"{STAGES[old]}_to_{STAGES[new]}")

    def on_death(self, group: Group, stage: int, cause: int) -> None:
        self._deaths.add(group, entity=CAUSES_OF_DEATH[cause], sub_entity=STAGES[stage])

    def on_lives_without_ad(self, lives: LivesWithoutAd) -> None:
        self._lives[self.world.cause] = lives
        _add(self._entrants, lives, lives.entrants)
        _add(self._person_time, lives, lives.years)
        _add(self._deaths, lives, lives.deaths, entity=CAUSES_OF_DEATH[OTHER_CAUSES])

    def on_interval_end(self, interval: Interval) -> None:
        next_year = math.floor(interval.end + INSTANT)
        for _ in self.world.each_cause():
            if interval.end > self.world.timeline.end - INSTANT:
                self._count_heads({"end": interval.year})
            elif next_year > interval.year:
                self._count_heads({"end": interval.year, "start": next_year})

    def _count_heads(self, year_of_moment: dict[str, int]) -> None:
        for block in self.world.blocks():
            for stage, name in enumerate(STAGES):
                group = block.where((block["stage"] == stage) & block["is_alive"])
                for categories, sums in self._headcount.sums(group, 1.0):
                    for moment, year in year_of_moment.items():
                        labels = {"sub_entity": name, "moment": moment, "year": year}
                        self._headcount.add_sums(sums, categories, **labels)
        if lives := self._lives.get(self.world.cause):
            for moment, year in year_of_moment.items():
                _add(self._headcount, lives, lives.at_end, moment=moment, year=year)


def _add(tally: Tally, lives: LivesWithoutAd, amounts: Floats, **labels: Any) -> None:
    sums = tally.cell_sums(lives.cells, amounts)
    tally.add_sums(sums, sub_entity=STAGES[SUSCEPTIBLE], **labels)
