"""MMSE by the slow, intermediate and fast trajectories of Evenden 2020."""

import numpy as np
from scipy import special

from vivarium_alzheimers.components.disease.mmse import MMSE_SETTINGS, QUANTILES, MmseModel
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.cognition import BEST_MMSE, evenden_mmse
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.settings import Parameter

CLASSES = ("none", "slow", "intermediate", "fast")
_TERMS = ("share", "intercept", "intercept_sd", "slope", "slope_sd", "quadratic")


class EvendenMmse(MmseModel):
    """Each case draws a class, then its own intercept and slope."""

    SETTINGS = {
        **MMSE_SETTINGS,
        "mmse.evenden.*.intercept": Parameter(minimum=0, maximum=BEST_MMSE),
        "mmse.evenden.*.?*": Parameter(minimum=0),
    }

    def declare(self) -> None:
        super().declare()
        self.world.store.add_column("progression_class", np.int8)
        self.world.store.add_column("mmse_intercept")
        self.world.store.add_column("mmse_slope")
        self.world.attributes.publish_categories("progression_class", CLASSES)
        self._by_class = {
            term: np.array([0, *(self.settings[f"mmse.evenden.{c}.{term}"] for c in CLASSES[1:])])
            for term in _TERMS
        }
        total = self._by_class["share"].sum()
        if abs(total - 1) > 1e-6:
            raise UserError(f"The three mmse.evenden.*.share settings sum to {total:g}, not to 1.")

    def begin(self, group: Group) -> None:
        which, *scores = (group[name] for name in QUANTILES)
        kind = np.searchsorted(np.cumsum(self._by_class["share"])[:-1], which)
        group["progression_class"] = kind
        for term, quantile in zip(("intercept", "slope"), scores, strict=True):
            spread = self._by_class[f"{term}_sd"][kind] * special.ndtri(quantile)
            group[f"mmse_{term}"] = self._by_class[term][kind] + spread

    def score(self, group: Group, progress: Floats) -> Floats:
        quadratic = self._by_class["quadratic"].take(group["progression_class"])
        return evenden_mmse(12 * progress, group["mmse_intercept"], group["mmse_slope"], quadratic)

    def points_lost_a_year(self, group: Group) -> Floats:
        progress = group["progress"]
        return 12 * (self.score(group, progress) - self.score(group, progress + 1 / 12))
