"""Years lived with disability, and years of life lost."""

from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.settings import Parameter, Table
from vivarium_alzheimers.vocabulary import (
    CAUSES_OF_DEATH,
    DEMENTIA,
    LIFE_EXPECTANCY_KEY,
    STAGES,
)


class BurdenObserver(Part):
    """Counts `ylds` by stage and `ylls` by cause of death."""

    SETTINGS = {
        "disability_weight.*": Parameter(minimum=0, maximum=1),
        "life_expectancy": Table(LIFE_EXPECTANCY_KEY, "Years lost by a death"),
    }
    requires = ("model of severity",)

    def declare(self) -> None:
        world = self.world
        self._ylds, self._ylls = world.results.tally("ylds"), world.results.tally("ylls")
        world.store.add_column("years_of_life_lost")
        world.attributes.publish("years_of_life_lost")
        self._weights = self.settings.under("disability_weight")
        self._by_severity = self.settings.by_severity("disability_weight")

    def link(self) -> None:
        source, years = self.settings["life_expectancy"], self.world.timeline.years
        self._life_expectancy = self.world.inputs.by_year_and_cell(source, years)

    def on_spell(self, spell: Spell) -> None:
        stage = STAGES[spell.stage]
        if spell.stage == DEMENTIA:
            weight = self._by_severity.take(spell["severity"])
            self._ylds.add_running(spell, weight, sub_entity=stage)
        elif self._weights.get(stage):
            self._ylds.add_running(spell, self._weights[stage], sub_entity=stage)

    def on_death(self, group: Group, stage: int, cause: int) -> None:
        lost = self._life_expectancy[self.world.year_index].take(group.cell)
        group["years_of_life_lost"] = lost
        self._ylls.add(group, lost, entity=CAUSES_OF_DEATH[cause], sub_entity=STAGES[stage])
