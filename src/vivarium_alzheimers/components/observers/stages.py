"""People's flows into, through and out of the stages."""

from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.timeline import INSTANT, Interval
from vivarium_alzheimers.vocabulary import CAUSES_OF_DEATH, STAGES


class StageObserver(Part):
    """Counts `person_time`, `entrants`, `transitions`, `deaths` and each year's `headcount`."""

    def declare(self) -> None:
        tally = self.world.results.tally
        self._person_time, self._entrants = tally("person_time"), tally("entrants")
        self._transitions, self._deaths = tally("transitions"), tally("deaths")
        self._headcount = tally("headcount", include=["year"], moment="start")
        self._year_is_open = False

    def on_run_start(self, everyone: Group) -> None:
        self._created = len(everyone)

    def on_interval_start(self, interval: Interval) -> None:
        if not self._year_is_open:
            self._count_heads("start")
            self._year_is_open = True

    def on_entrance(self, group: Group, stage: int) -> None:
        self._entrants.add(group, sub_entity=STAGES[stage])

    def on_spell(self, spell: Spell) -> None:
        self._person_time.add(spell, spell.years, sub_entity=STAGES[spell.stage])

    def on_transition(self, group: Group, old: int, new: int) -> None:
        self._transitions.add(group, sub_entity=f"{STAGES[old]}_to_{STAGES[new]}")

    def on_death(self, group: Group, stage: int, cause: int) -> None:
        self._deaths.add(group, entity=CAUSES_OF_DEATH[cause], sub_entity=STAGES[stage])

    def on_interval_end(self, interval: Interval) -> None:
        self._created = self.world.store.created
        if interval.end > min(interval.year + 1, self.world.timeline.end) - INSTANT:
            self._count_heads("end")
            self._year_is_open = False

    def _count_heads(self, moment: str) -> None:
        for block in self.world.blocks():
            # Those who will arrive during an interval are already in the store at its start.
            present = block.where(block["is_alive"] & (block["id"] < self._created))
            for stage, group in self.world.by_stage(present):
                self._headcount.add(group, sub_entity=STAGES[stage], moment=moment)
