"""What the components that change onset share."""

from vivarium_alzheimers.components.disease.prevalent_cases import EXCESS_MORTALITY_KEY, INFLOW_KEYS
from vivarium_alzheimers.components.disease.stages import Stages
from vivarium_alzheimers.components.population.entrance import Entrance
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.onset import Baseline
from vivarium_alzheimers.runtime.rates import PerSimulant
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import DEMENTIA


def onset_baseline(world: World, entrance: Entrance) -> Baseline:
    """As calibrated. Without `Stages`, the time from onset to dementia is unknown, and left out."""

    def calibrated(key: str) -> Floats:
        return world.inputs.as_calibrated(key, world.timeline.years.start)

    stages, in_mci = world.roster.find(Stages), calibrated("cause.alzheimers_mci.prevalence")
    return Baseline(
        at_risk=entrance.at_risk,
        onsets=calibrated(INFLOW_KEYS[entrance.stage]),
        before_dementia=in_mci if entrance.stage < DEMENTIA else entrance.at_risk,
        dementia=calibrated("cause.alzheimers_dementia.prevalence"),
        dementia_onsets=calibrated(INFLOW_KEYS[DEMENTIA]),
        excess_mortality=calibrated(EXCESS_MORTALITY_KEY),
        dwells=[stages.dwells[s] for s in range(entrance.stage, DEMENTIA)] if stages else [],
    )


def can_steer_mci(world: World, entrance: Entrance) -> bool:
    """Whether the run has the calibrated step from MCI to dementia."""
    is_calibrated = world.roster.has(Stages) and not world.roster.has("model of the end of MCI")
    return entrance.stage < DEMENTIA and is_calibrated


def steer_mci(world: World, ratio: Floats) -> None:
    world.rate("mci_to_dementia.transition_rate").factors.append(by_year_and_cell(world, ratio))


def by_year_and_cell(world: World, table: Floats) -> PerSimulant:
    """A table as a factor of a rate."""
    return lambda group: table[world.year_index].take(group.cell)
