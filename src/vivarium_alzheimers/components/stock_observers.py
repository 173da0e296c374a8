"""What the observers of vivarium.public_health need in order to attach."""

from itertools import permutations
from types import SimpleNamespace

from vivarium.engine import Component

from vivarium_alzheimers.components.observers.burden import BurdenObserver
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import STAGES


class StockDiseaseModel(Component):
    """What vivarium.public_health's `DiseaseObserver("alzheimers")` looks for."""

    cause, cause_type = "alzheimers", "cause"
    states = [SimpleNamespace(state_id=stage) for stage in STAGES]
    transition_names = [f"{old}_to_{new}" for old, new in permutations(STAGES, 2)]

    @property
    def name(self) -> str:
        return "disease_model.alzheimers"


def check_stock_observers(world: World) -> None:
    stock = {type(c).__name__ for c in world.foreign if type(c).__module__.startswith("vivarium.")}
    if "DisabilityObserver" in stock:
        raise UserError(
            "The stock DisabilityObserver() cannot see our disability weights. Remove it: "
            "BurdenObserver() counts ylds."
        )
    if "MortalityObserver" in stock:
        world.roster.require(BurdenObserver, "The stock MortalityObserver()")
        if not world.builder.configuration.stratification.mortality.aggregate:
            raise UserError(
                "The stock MortalityObserver() knows only its own causes of death. Set "
                "stratification.mortality.aggregate to true."
            )
