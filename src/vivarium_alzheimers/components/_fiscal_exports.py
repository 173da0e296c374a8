"""Exports of the fiscal components."""

from vivarium_alzheimers.components.care.carers import Carers
from vivarium_alzheimers.components.care.residential import ResidentialCare
from vivarium_alzheimers.components.disease.stage_mortality import StageMortality
from vivarium_alzheimers.components.economics.benefits import Benefits
from vivarium_alzheimers.components.economics.employment import Employment
from vivarium_alzheimers.components.economics.matched_pair import MatchedPair
from vivarium_alzheimers.components.economics.public_care import PublicCare
from vivarium_alzheimers.components.economics.taxes import Taxes
from vivarium_alzheimers.components.observers.fiscal import FiscalObserver

__all__ = [
    "Benefits",
    "Carers",
    "Employment",
    "FiscalObserver",
    "MatchedPair",
    "PublicCare",
    "ResidentialCare",
    "StageMortality",
    "Taxes",
]
