"""Death rates and life tables. Rates are per person-year, with age on the last axis."""

import numpy as np
from scipy import special

from vivarium_alzheimers.equations.arrays import Floats


def background_mortality(all_cause: Floats, from_dementia: Floats, minimum_share: float) -> Floats:
    """All-cause mortality less dementia's excess deaths, which stay level as all causes fall."""
    return np.maximum(all_cause - from_dementia, minimum_share * all_cause)


def room_left(all_cause: Floats, from_dementia: Floats, minimum_share: float) -> Floats:
    """The share of dementia's deaths that fit, if other causes keep their share of all deaths."""
    return np.minimum((1 - minimum_share) * all_cause / np.maximum(from_dementia, 1e-30), 1)


def life_expectancy(rates: Floats) -> Floats:
    """Years left at the middle of each single year of age; the last age is an open group."""
    rates = np.maximum(rates, 1e-9)
    at_next_birthday = 1 / rates[..., -1]
    years_left = np.empty_like(rates)
    for age in reversed(range(rates.shape[-1])):
        rate = rates[..., age]
        survives_half = np.exp(-rate / 2)
        lived_in_half = -np.expm1(-rate / 2) / rate
        years_left[..., age] = lived_in_half + survives_half * at_next_birthday
        at_next_birthday = lived_in_half + survives_half * years_left[..., age]
    return years_left


def years_survived(rate: Floats, years: Floats | float) -> Floats:
    """The mean time lived within `years`, at a steady rate of leaving, which can be 0."""
    return years * special.exprel(-rate * years)


def mid_year_survival(rates: Floats, axis: int = -1) -> Floats:
    """The share left at the middle of each year along an axis, at these yearly rates."""
    return np.exp(rates / 2 - np.cumsum(rates, axis=axis))


def missing_per_survivor(rates: Floats) -> Floats:
    """At the middle of each age: how many more would be alive, but for deaths at these rates."""
    return np.expm1(np.cumsum(rates, axis=-1) - rates / 2)


def gompertz_hazard(age: Floats, log_alpha: Floats | float, beta: Floats | float) -> Floats:
    """The rate whose logarithm is a straight line in age (Mar 2015, equations 2 to 4)."""
    return np.exp(log_alpha + beta * age)


def gompertz_cumulative_hazard(
    age: Floats | float, years: Floats, log_alpha: Floats | float, beta: Floats | float
) -> Floats:
    """Over the `years` that follow `age`."""
    return np.exp(log_alpha + beta * age) * np.expm1(beta * years) / beta


def gompertz_years(
    exponential: Floats, age: Floats, log_alpha: Floats | float, beta: Floats | float
) -> Floats:
    """Years from `age` to the event, from an Exp(1) number, −ln(1 − u).

    Mar 2015, equation 1, with the age factor inside the logarithm, where it belongs.
    """
    return np.log1p(beta * exponential * np.exp(-log_alpha - beta * age)) / beta


def fit_gompertz(ages: Floats, rates: Floats) -> tuple[float, float]:
    """ln α and β, by least squares on the logarithms of the rates (Mar 2015, equations 2 to 4)."""
    beta, log_alpha = np.polyfit(ages, np.log(rates), 1)
    return float(log_alpha), float(beta)
