"""Quality of life from age, sex and severity (Hyle 2022)."""

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Spell
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.settings import Parameter, Table
from vivarium_alzheimers.vocabulary import DEMENTIA


class SeverityUtility(Part):
    """Counts `qalys` in every stage: a baseline by age and sex, less a severity's decrement."""

    SETTINGS = {
        "severity_utility.baseline": Table("hyle.baseline_utility", "Utility without dementia"),
        "severity_utility.decrement.*": Parameter(minimum=0, maximum=1),
    }
    provides = ("model of utility",)
    requires = ("model of severity",)

    def declare(self) -> None:
        self._qalys = self.world.ledger.utility(self)
        self._decrements = self.settings.by_severity("severity_utility.decrement")

    def link(self) -> None:
        source, years = self.settings["severity_utility.baseline"], self.world.timeline.years
        self._baseline = self.world.inputs.by_year_and_cell(source, years)
        if (best := self._baseline.max()) > 1:
            raise UserError(f"severity_utility.baseline reaches {best:g}, but must be at most 1.")

    def on_spell(self, spell: Spell) -> None:
        utility = self._baseline[self.world.year_index].take(spell.cell)
        if spell.stage == DEMENTIA:
            utility = utility - self._decrements.take(spell["severity"])
        self._qalys.running(spell, utility)
