"""Exports of the planning components."""

from vivarium_alzheimers.components.interventions.lifestyle import Lifestyle
from vivarium_alzheimers.components.interventions.medication import Medication
from vivarium_alzheimers.components.population.stock_and_flow import StockAndFlow

__all__ = ["Lifestyle", "Medication", "StockAndFlow"]
