"""Death rates and life tables. Rates are per person-year, with age on the last axis."""

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats


def background_mortality(all_cause: Floats, from_dementia: Floats, minimum_share: float) -> Floats:
    """All-cause mortality less dementia's excess deaths, which stay level as all causes fall."""
    return np.maximum(all_cause - from_dementia, minimum_share * all_cause)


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


def gompertz_hazard(age: Floats, log_alpha: float, beta: float) -> Floats:
    """The rate whose logarithm is a straight line in age (Mar 2015, equations 2 to 4)."""
    return np.exp(log_alpha + beta * age)
