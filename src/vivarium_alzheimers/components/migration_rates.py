"""The net rates of migration that an artifact's population and mortality imply."""

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.migration import net_migration_rate
from vivarium_alzheimers.equations.tables import by_year_sex_and_age
from vivarium_alzheimers.runtime.inputs import Inputs
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import (
    AGE_COUNT,
    MORTALITY_KEY,
    OWN_PROJECTION_KEY,
    PROJECTED_MORTALITY_KEY,
)

NO_MIGRATION_FROM_AGE = 85
"""Among older people, what deaths leave unexplained is mostly error of interpolation."""
_IN_A_PROJECTED_REGION = 100
"""Its own projection has moves to and from care homes, and death rates other than the UN's."""
_POPULATION = "population.structure"
_MORTALITY = (PROJECTED_MORTALITY_KEY, MORTALITY_KEY)
"""The first is stored only if the user's own life table has replaced the UN's in the second."""


def net_migration_rates(world: World) -> Floats:
    """By the run's year and cell. Years beyond the artifact's take its nearest."""
    inputs, years = world.inputs, world.timeline.years
    return inputs.remember((_implied, years), lambda: _implied(inputs, years))


def _implied(inputs: Inputs, run_years: range) -> Floats:
    tables = [inputs.load(key) for key in (_POPULATION, next(filter(inputs.has, _MORTALITY)))]
    stored = tables[0].index.unique("year_start")
    years = np.clip(run_years, stored.min(), stored.max() - 1)
    needed = range(years[0], years[-1] + 2)
    # As stored: a run that scales mortality must not get migrants to make up for it.
    rates = net_migration_rate(*(by_year_sex_and_age(t.reset_index(), needed)[0] for t in tables))
    by_age = np.zeros((len(years), 2, AGE_COUNT))
    is_projected = inputs.has(OWN_PROJECTION_KEY) and inputs.load(OWN_PROJECTION_KEY)
    end = _IN_A_PROJECTED_REGION if is_projected else NO_MIGRATION_FROM_AGE
    by_age[..., :end] = rates[years - years[0], :, :end]
    return by_age.reshape(len(years), -1)
