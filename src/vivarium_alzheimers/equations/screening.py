"""How often a screening programme tests the people who do not have the disease."""

import math
from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.treatment import Ramp

STEPS_PER_YEAR = 24


@dataclass(frozen=True)
class Screening:
    """A person is first tested on being both old enough and covered, then until a positive."""

    coverage: Ramp
    age_start: int
    age_end: int
    shortest_wait_years: float
    longest_wait_years: float
    specificity: float

    def tests_per_head(self, start: float, end: float) -> Floats:
        """By step of time from `start` and step of age from `age_start`: the chance of a test.

        A renewal equation along each birth cohort. Nobody was tested before `start`.
        """
        steps = math.ceil((end - start) * STEPS_PER_YEAR)
        ages = (self.age_end - self.age_start) * STEPS_PER_YEAR
        covered = self.coverage.at(start + (np.arange(steps) + 1) / STEPS_PER_YEAR)
        tests = np.tile(np.diff(covered, prepend=0.0), (ages, 1))
        tests[0] = self.coverage.at(start + (np.arange(steps) + 0.5) / STEPS_PER_YEAR)
        waits = self._waits()
        for age in range(1, ages):
            for wait, chance in waits:
                if wait <= age and wait < steps:
                    tests[age, wait:] += chance * tests[age - wait, :-wait]
        return tests.T

    def _waits(self) -> list[tuple[int, float]]:
        """Each wait in whole steps, with the chance that it follows a test."""
        spread = (np.arange(960) + 0.5) / 960 * (self.longest_wait_years - self.shortest_wait_years)
        waits = np.rint((self.shortest_wait_years + spread) * STEPS_PER_YEAR).astype(int)
        steps, counts = np.unique(waits, return_counts=True)
        return list(zip(steps.tolist(), self.specificity * counts / waits.size, strict=True))
