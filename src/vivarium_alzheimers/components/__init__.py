"""The Vivarium components. A specification lists them under `vivarium_alzheimers.components`."""

from vivarium_alzheimers.components import (
    _cohort_exports,
    _fiscal_exports,
    _planning_exports,
    _scenario_exports,
)
from vivarium_alzheimers.components._cohort_exports import *  # noqa: F403
from vivarium_alzheimers.components._fiscal_exports import *  # noqa: F403
from vivarium_alzheimers.components._planning_exports import *  # noqa: F403
from vivarium_alzheimers.components._scenario_exports import *  # noqa: F403
from vivarium_alzheimers.components.disease.evenden_mmse import EvendenMmse
from vivarium_alzheimers.components.disease.excess_mortality import ExcessMortality
from vivarium_alzheimers.components.disease.getsios_mmse import GetsiosMmse
from vivarium_alzheimers.components.disease.mortality import Mortality
from vivarium_alzheimers.components.disease.stages import Stages
from vivarium_alzheimers.components.economics.care_cost import CareCost
from vivarium_alzheimers.components.economics.utility import Utility
from vivarium_alzheimers.components.observers.burden import BurdenObserver
from vivarium_alzheimers.components.observers.stages import StageObserver
from vivarium_alzheimers.components.population.closed_cohort import ClosedCohort
from vivarium_alzheimers.components.population.entrance import Entrance
from vivarium_alzheimers.components.population.initial import InitialPopulation
from vivarium_alzheimers.components.simulants import Simulants

__all__ = [
    "BurdenObserver",
    "CareCost",
    "ClosedCohort",
    "Entrance",
    "EvendenMmse",
    "ExcessMortality",
    "GetsiosMmse",
    "InitialPopulation",
    "Mortality",
    "Simulants",
    "StageObserver",
    "Stages",
    "Utility",
]
__all__ += _cohort_exports.__all__
__all__ += _fiscal_exports.__all__
__all__ += _planning_exports.__all__
__all__ += _scenario_exports.__all__
