"""Migration, as what deaths leave unexplained in a birth cohort's change of size."""

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats

_HARDLY_ANYONE = 1e-3


def cohort_mortality(mortality: Floats) -> Floats:
    """From one mid-year to the next, a cohort spends half its time at each of two ages."""
    return (mortality[:-1, :, :-1] + mortality[1:, :, 1:]) / 2


def net_migration_rate(population: Floats, mortality: Floats) -> Floats:
    """Arrivals less departures per person-year. All are by year, sex and age; the result lacks
    the last year and the last age.
    """
    log_size = np.log(population + _HARDLY_ANYONE)
    return log_size[1:, :, 1:] - log_size[:-1, :, :-1] + cohort_mortality(mortality)
