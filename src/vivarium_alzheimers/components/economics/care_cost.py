"""The cost of care in dementia (Evenden 2020, appendix A.7)."""

from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.components.economics.prices import (
    CONVERSION,
    CURRENCY_SETTINGS,
    state_prices,
)
from vivarium_alzheimers.equations.cognition import BEST_MMSE
from vivarium_alzheimers.equations.economics import monthly_care_cost
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Spell
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.settings import Parameter
from vivarium_alzheimers.vocabulary import CARE_COST, DEMENTIA

_PRICES = ("care_cost.monthly_at_mmse_0", "care_cost.monthly_per_point", "care_cost.price_level")


class CareCost(Part):
    """Counts `care_cost`, whoever pays it, from each person's MMSE."""

    SETTINGS = {
        **dict.fromkeys(_PRICES, Parameter(minimum=0)),
        "care_cost.price_year": Parameter(minimum=1900, maximum=2200, whole=True),
        "care_cost.conversion": CONVERSION,
        **CURRENCY_SETTINGS,
    }
    requires = (MmseModel,)

    def declare(self) -> None:
        world = self.world
        at_0, per_point, level = (self.settings[name] for name in _PRICES)
        if at_0 < BEST_MMSE * per_point:
            raise UserError(
                f"Care would cost less than nothing at MMSE 30: {_PRICES[0]} ({at_0:g}) must be at "
                f"least 30 times {_PRICES[1]} ({per_point:g})."
            )
        level *= self.settings["care_cost.conversion"]
        self._prices = level * at_0, level * per_point
        self._cost = world.ledger.cost(self, "care", CARE_COST)
        world.ledger.show("care_cost", item=CARE_COST, stage="dementia")
        are_shipped = not any(map(world.is_users_own, _PRICES[:2]))
        year = self.settings["care_cost.price_year"]
        state_prices(world, "care_cost", "Care costs", year, are_shipped)

    def on_spell(self, spell: Spell) -> None:
        if spell.stage == DEMENTIA:
            self._cost.running(spell, 12 * monthly_care_cost(spell["mmse"], *self._prices))
