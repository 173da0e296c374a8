"""The Vivarium components. A specification lists them under `vivarium_alzheimers.components`."""

from vivarium_alzheimers.components.care.carers import Carers
from vivarium_alzheimers.components.care.diagnosis import Diagnosis
from vivarium_alzheimers.components.care.residential import ResidentialCare
from vivarium_alzheimers.components.disease.evenden_mmse import EvendenMmse
from vivarium_alzheimers.components.disease.excess_mortality import ExcessMortality
from vivarium_alzheimers.components.disease.getsios_mmse import GetsiosMmse
from vivarium_alzheimers.components.disease.mortality import Mortality
from vivarium_alzheimers.components.disease.stages import Stages
from vivarium_alzheimers.components.disease.transition_matrix import TransitionMatrix
from vivarium_alzheimers.components.economics.benefits import Benefits
from vivarium_alzheimers.components.economics.care_cost import CareCost
from vivarium_alzheimers.components.economics.employment import Employment
from vivarium_alzheimers.components.economics.matched_pair import MatchedPair
from vivarium_alzheimers.components.economics.public_care import PublicCare
from vivarium_alzheimers.components.economics.taxes import Taxes
from vivarium_alzheimers.components.economics.utility import Utility
from vivarium_alzheimers.components.interventions.blood_testing import BloodTesting
from vivarium_alzheimers.components.interventions.diagnostic_testing import DiagnosticTesting
from vivarium_alzheimers.components.interventions.early_therapy import EarlyTherapy
from vivarium_alzheimers.components.interventions.preclinical_treatment import PreclinicalTreatment
from vivarium_alzheimers.components.interventions.prevention import Prevention
from vivarium_alzheimers.components.observers.burden import BurdenObserver
from vivarium_alzheimers.components.observers.fiscal import FiscalObserver
from vivarium_alzheimers.components.observers.interventions import InterventionObserver
from vivarium_alzheimers.components.observers.stages import StageObserver
from vivarium_alzheimers.components.population.closed_cohort import ClosedCohort
from vivarium_alzheimers.components.population.entrance import Entrance
from vivarium_alzheimers.components.population.incidence_trend import IncidenceTrend
from vivarium_alzheimers.components.population.initial import InitialPopulation
from vivarium_alzheimers.components.population.migration import Migration
from vivarium_alzheimers.components.simulants import Simulants
from vivarium_alzheimers.components.studies.evenden.lifestyle import Lifestyle
from vivarium_alzheimers.components.studies.evenden.medication import Medication
from vivarium_alzheimers.components.studies.evenden.stock_and_flow import StockAndFlow
from vivarium_alzheimers.components.studies.hyle.cohort_observer import CohortObserver
from vivarium_alzheimers.components.studies.hyle.dementia_mortality import DementiaMortality
from vivarium_alzheimers.components.studies.hyle.incidence import Incidence
from vivarium_alzheimers.components.studies.hyle.severity_utility import SeverityUtility
from vivarium_alzheimers.components.studies.hyle.timed_severity import TimedSeverity
from vivarium_alzheimers.components.studies.mar.backdated_stages import BackdatedStages
from vivarium_alzheimers.components.studies.mar.dementia_survival import DementiaSurvival
from vivarium_alzheimers.components.studies.mar.gompertz_mortality import GompertzMortality
from vivarium_alzheimers.components.studies.mar.whole_population import WholePopulation
from vivarium_alzheimers.components.studies.stage_mortality import StageMortality
from vivarium_alzheimers.moved import import_old_components

__all__ = [
    "BackdatedStages",
    "Benefits",
    "BloodTesting",
    "BurdenObserver",
    "CareCost",
    "Carers",
    "ClosedCohort",
    "CohortObserver",
    "DementiaMortality",
    "DementiaSurvival",
    "Diagnosis",
    "DiagnosticTesting",
    "EarlyTherapy",
    "Employment",
    "Entrance",
    "EvendenMmse",
    "ExcessMortality",
    "FiscalObserver",
    "GetsiosMmse",
    "GompertzMortality",
    "Incidence",
    "IncidenceTrend",
    "InitialPopulation",
    "InterventionObserver",
    "Lifestyle",
    "MatchedPair",
    "Medication",
    "Migration",
    "Mortality",
    "PreclinicalTreatment",
    "Prevention",
    "PublicCare",
    "ResidentialCare",
    "SeverityUtility",
    "Simulants",
    "StageMortality",
    "StageObserver",
    "Stages",
    "StockAndFlow",
    "Taxes",
    "TimedSeverity",
    "TransitionMatrix",
    "Utility",
    "WholePopulation",
]

import_old_components()
