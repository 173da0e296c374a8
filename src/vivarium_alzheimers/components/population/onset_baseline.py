"""What the components that change onset share."""

from vivarium_alzheimers.components.disease.prevalent_cases import by_cause
from vivarium_alzheimers.components.disease.stages import Stages
from vivarium_alzheimers.components.population.inflow import Inflow
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.onset import Baseline
from vivarium_alzheimers.runtime.rates import PerSimulant
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import DEMENTIA, DEMENTIA_KEYS


def onset_baseline(world: World, inflow: Inflow) -> Baseline:
    """As calibrated. Without `Stages`, the time from onset to dementia is unknown, and left out."""

    def calibrated(key: str) -> Floats:
        return world.inputs.as_calibrated(key, world.timeline.years.start)

    stages, in_mci = world.roster.find(Stages), calibrated("cause.alzheimers_mci.prevalence")
    keys = DEMENTIA_KEYS[inflow.cause]
    return Baseline(
        at_risk=inflow.at_risk,
        onsets=calibrated(inflow.key),
        before_dementia=in_mci if inflow.stage < DEMENTIA else inflow.at_risk,
        dementia=calibrated(keys.prevalence),
        dementia_onsets=calibrated(keys.incidence),
        excess_mortality=calibrated(keys.excess_mortality),
        dwells=[stages.dwells[s] for s in range(inflow.stage, DEMENTIA)] if stages else [],
        other_deaths=by_cause(world, "deaths").sum(axis=0) - calibrated(keys.deaths),
    )


def can_steer_mci(world: World, inflow: Inflow) -> bool:
    """Whether its people take the calibrated step from MCI to dementia."""
    is_calibrated = world.roster.has(Stages) and not world.roster.has("model of the end of MCI")
    return inflow.stage < DEMENTIA and is_calibrated


def steer_mci(world: World, ratio: Floats) -> None:
    world.rate("mci_to_dementia.transition_rate").factors.append(by_year_and_cell(world, ratio))


def by_year_and_cell(world: World, table: Floats) -> PerSimulant:
    """A table as a factor of a rate."""
    return lambda group: table[world.year_index].take(group.cell)
