"""Quality of life from MMSE (Evenden 2020, appendix A.7)."""

from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.equations.cognition import BEST_MMSE
from vivarium_alzheimers.equations.economics import utility
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Spell
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.settings import Parameter


class Utility(Part):
    """Counts `qalys` in every stage, so that putting dementia off shows as a gain."""

    SETTINGS = {
        "utility.at_mmse_0": Parameter(minimum=-1, maximum=1),
        "utility.per_point": Parameter(minimum=0),
    }
    provides = ("model of utility",)
    requires = (MmseModel,)

    def declare(self) -> None:
        self._line = self.settings["utility.at_mmse_0"], self.settings["utility.per_point"]
        if self._line[0] + BEST_MMSE * self._line[1] > 1 + 1e-9:
            raise UserError("utility.at_mmse_0 + 30 × utility.per_point must be at most 1.")
        self._qalys = self.world.ledger.utility(self)

    def on_spell(self, spell: Spell) -> None:
        self._qalys.running(spell, utility(spell["mmse"], *self._line))
