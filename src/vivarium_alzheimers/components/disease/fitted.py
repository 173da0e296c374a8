"""The single numbers that the artifact's fit found."""

from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import FITTED_KEY


def is_fitted(world: World) -> bool:
    """Whether the run has the fitted course. A study's own model of deaths leaves it out."""
    return world.roster.has("ExcessMortality") and world.inputs.has(FITTED_KEY)


def fitted_number(world: World, name: str, otherwise: float = 1.0) -> float:
    if not is_fitted(world):
        return otherwise
    return float(world.inputs.load(FITTED_KEY).loc[name, f"draw_{world.inputs.draw}"])
