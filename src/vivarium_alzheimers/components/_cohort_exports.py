"""Exports of the cohort components."""

from vivarium_alzheimers.components.disease.backdated_stages import BackdatedStages
from vivarium_alzheimers.components.disease.dementia_mortality import DementiaMortality
from vivarium_alzheimers.components.disease.dementia_survival import DementiaSurvival
from vivarium_alzheimers.components.disease.gompertz_mortality import GompertzMortality
from vivarium_alzheimers.components.disease.incidence import Incidence
from vivarium_alzheimers.components.disease.timed_severity import TimedSeverity
from vivarium_alzheimers.components.economics.severity_utility import SeverityUtility
from vivarium_alzheimers.components.observers.cohort import CohortObserver
from vivarium_alzheimers.components.population.whole import WholePopulation

__all__ = [
    "BackdatedStages",
    "CohortObserver",
    "DementiaMortality",
    "DementiaSurvival",
    "GompertzMortality",
    "Incidence",
    "SeverityUtility",
    "TimedSeverity",
    "WholePopulation",
]
