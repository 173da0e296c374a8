"""MMSE, daily function and severity within dementia."""

from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats, Ints, between
from vivarium_alzheimers.vocabulary import MILD

BEST_MMSE = 30.0
BEST_ADL = 78.0
GETSIOS_CYCLE_YEARS = 0.5


def severity_of(mmse: Floats, moderate_below: float, severe_below: float) -> Ints:
    """Severity codes by MMSE cut-offs (Paquete 2022, Table A1)."""
    return np.int8(MILD) + (mmse < moderate_below) + (mmse < severe_below)


@dataclass(frozen=True)
class GetsiosMmseEquation:
    """Getsios 2010, as given in Paquete 2022, equations A.1 to A.4."""

    intercept: float
    first_9_points: float
    next_9_points: float
    last_12_points: float
    previous_change: float
    age: float

    def next_score(self, mmse: Floats, last_change: Floats, age: Floats, own: Floats) -> Floats:
        """MMSE six months on; `own` is the person's lasting deviation, in points a year."""
        points_a_year = (
            self.intercept
            + self.first_9_points * between(mmse, high=9)
            + self.next_9_points * between(mmse - 9, 0, 9)
            + self.last_12_points * between(mmse - 18, 0, 12)
            + self.previous_change * last_change
            + self.age * age
            + own
        )
        return between(mmse + points_a_year * GETSIOS_CYCLE_YEARS, 0, BEST_MMSE)


@dataclass(frozen=True)
class GetsiosAdlEquation:
    """Getsios 2010, as given in Paquete 2022, equation A.5."""

    intercept: float
    weeks: float
    first_adl: float
    recent_adl: float
    first_mmse: float
    recent_mmse: float
    age: float

    def next_score(
        self,
        weeks: Floats,
        first_adl: Floats,
        recent_adl: Floats,
        first_mmse: Floats,
        recent_mmse: Floats,
        age: Floats,
        own: Floats,
    ) -> Floats:
        """ADCS-ADL (0 to 78, higher is better). The equation runs on 0 to 100, higher worse."""
        first, recent = _dependence(first_adl), _dependence(recent_adl)
        change_from_first = (
            self.intercept
            + self.weeks * weeks
            + self.first_adl * first
            + self.recent_adl * recent
            + self.first_mmse * first_mmse
            + self.recent_mmse * recent_mmse
            + self.age * age
            + own
        )
        return BEST_ADL * (1 - between(first + change_from_first, 0, 100) / 100)


def evenden_mmse(months: Floats, intercept: Floats, slope: Floats, quadratic: Floats) -> Floats:
    """MMSE after `months` of progression (Evenden 2020, appendix A.6, with both terms falls)."""
    return between(intercept - slope * months - quadratic * months**2, 0, BEST_MMSE)


def _dependence(adl: Floats) -> Floats:
    return 100 * (1 - adl / BEST_ADL)
