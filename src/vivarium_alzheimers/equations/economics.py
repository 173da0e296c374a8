"""What time with dementia costs and is worth."""

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats


def monthly_care_cost(mmse: Floats, intercept: float, per_point: float) -> Floats:
    """Cost of a month's care, rising as cognition falls (Evenden 2020, appendix A.7)."""
    return intercept - per_point * mmse


def utility(mmse: Floats, intercept: float, per_point: float) -> Floats:
    """Health utility, where 1 is full health (Evenden 2020, appendix A.7)."""
    return intercept + per_point * mmse


def discount_factor(years: Floats, annual_rate: Floats | float) -> Floats:
    """What 1, due after `years`, is worth now (Paquete 2022, equation 2)."""
    return np.exp(-np.log1p(annual_rate) * years)


def mean_discount_factor(start: Floats, years: Floats | float, annual_rate: float) -> Floats:
    """The mean of `discount_factor` over a short stretch: its middle value × sinh(x) / x."""
    x = np.log1p(annual_rate) * years / 2
    return discount_factor(start + years / 2, annual_rate) * (1 + x * x / 6)


def population_utility(
    age: Floats, is_male: Floats, *, intercept: float, male: float, per_year: float, squared: float
) -> Floats:
    """The general population's utility (Ara and Brazier 2010)."""
    return intercept + male * is_male + per_year * age + squared * age**2
