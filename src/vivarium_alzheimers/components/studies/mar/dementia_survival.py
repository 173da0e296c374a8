"""Death from dementia after an exponential time, whose median depends on age at onset."""

import numpy as np

from vivarium_alzheimers.components.disease.dementia_deaths import DementiaDeaths
from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.equations.backdating import median_survival_years
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.settings import Parameter
from vivarium_alzheimers.vocabulary import OPEN_AGE_END, SEXES


class DementiaSurvival(DementiaDeaths):
    """Median survival in years is b0 + b1 × age + b2 × age² at onset, by sex (Mar 2015)."""

    SETTINGS = {"dementia_survival.*": Parameter()}

    def declare(self) -> None:
        super().declare()
        terms = self.settings.under("dementia_survival")
        self._terms = np.array([[terms[f"{s.lower()}.b{k}"] for s in SEXES] for k in range(3)])
        ages = np.linspace(0, OPEN_AGE_END, 1001)
        for sex, polynomial in zip(SEXES, self._terms.T, strict=True):
            for age in ages[median_survival_years(ages, *polynomial) <= 0][:1]:
                raise UserError(
                    f"dementia_survival.{sex.lower()}.b0, b1 and b2 give no survival after onset "
                    f"at {age:.0f}. The median must be above 0 at every age up to {OPEN_AGE_END}."
                )

    def rate_after_onset(self, sex: Ints | int, onset_age: Floats) -> Floats:
        age = np.clip(onset_age, 0, OPEN_AGE_END)
        return np.log(2) / median_survival_years(age, *self._terms.take(sex, axis=1))

    def rate_in_dementia(self, group: Group) -> Floats:
        return self.rate_after_onset(group["sex"], group["stage_entry"] - group["birth"])
