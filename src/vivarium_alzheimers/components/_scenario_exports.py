"""Exports of the scenario components."""

from vivarium_alzheimers.components.interventions.blood_testing import BloodTesting
from vivarium_alzheimers.components.interventions.diagnostic_testing import DiagnosticTesting
from vivarium_alzheimers.components.interventions.early_therapy import EarlyTherapy
from vivarium_alzheimers.components.interventions.preclinical_treatment import PreclinicalTreatment
from vivarium_alzheimers.components.observers.interventions import InterventionObserver

__all__ = [
    "BloodTesting",
    "DiagnosticTesting",
    "EarlyTherapy",
    "InterventionObserver",
    "PreclinicalTreatment",
]
