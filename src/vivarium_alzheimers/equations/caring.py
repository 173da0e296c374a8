"""Informal care, and what it and the disease do to work."""

from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.equations.arrays import Bools, Floats, Ints, between
from vivarium_alzheimers.vocabulary import DAYS_PER_YEAR

WEEKS_PER_MONTH = DAYS_PER_YEAR / 7 / 12


@dataclass(frozen=True)
class CareHoursEquation:
    """Reed 2016, as given in Paquete 2022, equation A.7. Severe dementia is the reference."""

    intercept: float
    scale: float
    mild: float
    moderate: float
    age: float
    spouse: float
    adl: float
    most: float

    def hours_a_month(self, severity: Ints, age: Floats, is_spouse: Bools, adl: Floats) -> Floats:
        """`age` is that of the person with dementia, and `adl` runs from 0 to 78."""
        by_severity = self.intercept + self.scale + np.array([0, self.mild, self.moderate, 0])
        log_hours = by_severity.take(severity) + self.age * age
        log_hours += self.spouse * is_spouse + self.adl * adl
        return np.exp(between(log_hours, high=np.log(self.most)))


def care_band(hours_a_week: Floats) -> Ints:
    """How many of the thresholds of 10, 15 and 20 hours are passed."""
    return np.int8(0) + (hours_a_week > 10) + (hours_a_week > 15) + (hours_a_week > 20)


def share_of_hours_worked(
    main_carer: float, over_10_hours: float, over_15_hours: float, over_20_hours: float
) -> Floats:
    """By `care_band` (Lilly 2010, as given in Paquete 2022, equations A.10 and A.11)."""
    return np.exp(np.cumsum([main_carer, over_10_hours, over_15_hours, over_20_hours]))


def employment_at_hazard_ratio(general_rate: Floats, hazard_ratio: float) -> Floats:
    """Being in work is like survival, so the ratio is a power (Paquete 2022, Table A2)."""
    return general_rate**hazard_ratio


def employment_in_mci(general_rate: Floats, disability: Floats, risk_ratio: float) -> Floats:
    """Those disabled by MCI, over and above the general prevalence, stop work."""
    return general_rate * np.clip(1 - (risk_ratio - 1) * disability, 0, 1)
