"""Death from dementia: severity decides who dies, and the calibration how many."""

import numpy as np

from vivarium_alzheimers.components.disease.dementia_deaths import DementiaDeaths
from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.components.disease.prevalent_cases import (
    EXCESS_MORTALITY_KEY,
    PrevalentCases,
)
from vivarium_alzheimers.equations.arrays import Array, Floats
from vivarium_alzheimers.equations.dementia_mix import (
    DementiaMix,
    equal_weights,
)
from vivarium_alzheimers.runtime.configuration import Settings
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.settings import Parameter


class ExcessMortality(DementiaDeaths):
    """Shares the calibrated excess rate out in proportion to each severity's hazard ratio − 1.

    The share is worked out before the run, so no simulant's fate depends on another's, and a
    treatment that slows decline saves lives.
    """

    SETTINGS = {"excess_mortality.hazard_ratio.*": Parameter(above=1)}

    def link(self) -> None:
        world, self._weights = self.world, _weights(self.settings)
        weights: Array
        if course := world.roster.find(MmseModel):
            calibrated = _weights(self.settings.before_scenario)
            weights = calibrated.astype(np.float32)[course.path_values("severity")]
        else:
            weights = equal_weights()
            self._weights[:] = 1
        self._mix = PrevalentCases(world).mix(weights)
        mean_rate = world.inputs.by_cell(EXCESS_MORTALITY_KEY, world.timeline.years.start)
        self._rate_per_weight = mean_rate / self._mix.mean_weight.ravel()

    def survivors(self) -> DementiaMix:
        return self._mix

    def rate_in_dementia(self, group: Group) -> Floats:
        return self._rate_per_weight.take(group.cell) * self._weights.take(group["severity"])


def _weights(settings: Settings) -> Floats:
    return settings.by_severity("excess_mortality.hazard_ratio", without_dementia=1) - 1
