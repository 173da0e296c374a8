"""The onset of dementia in people free of it, from a table of rates (Hyle 2022)."""

from vivarium_alzheimers.components.disease.borrowed import note_borrowed_table
from vivarium_alzheimers.components.studies.mar.whole_population import require_susceptible_people
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.hazard import Hazard
from vivarium_alzheimers.runtime.settings import Table
from vivarium_alzheimers.vocabulary import DEMENTIA, SUSCEPTIBLE


class Incidence(Hazard):
    """Moves the susceptible straight to dementia, at rates by year, sex and age."""

    SETTINGS = {
        "incidence.rates": Table("hyle.incidence_act", "Cases per person-year free of dementia")
    }
    provides = ("model of onset",)

    def declare(self) -> None:
        self._rate = self.world.define_rate(
            "susceptible_to_dementia.transition_rate",
            lambda group: self._usual(group) * (group["stage"] == SUSCEPTIBLE),
        )

    def link(self) -> None:
        require_susceptible_people(self)
        source, years = self.settings["incidence.rates"], self.world.timeline.years
        self._rates = self.world.inputs.by_year_and_cell(source, years)
        note_borrowed_table(self.world, "Dementia incidence", source)

    def hazard(self, spell: Spell) -> Floats | None:
        if spell.stage != SUSCEPTIBLE:
            return None
        return self._usual(spell) * self._rate.multiplier(spell)

    def on_event(self, group: Group, stage: int) -> None:
        self.world.move(group, stage, DEMENTIA)

    def _usual(self, group: Group) -> Floats:
        return self._rates[self.world.year_index].take(group.cell)
