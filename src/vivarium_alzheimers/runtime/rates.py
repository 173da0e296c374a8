"""Yearly rates that any component can multiply, ours by array and others by pipeline."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group

PerSimulant = Callable[[Group], Floats | float]


class Rate:
    def __init__(self, name: str) -> None:
        self.name = name
        self.terms: list[PerSimulant] = []
        """Added up to give the pipeline's source."""
        self.factors: list[PerSimulant] = []
        self.modifiers: Sequence[Callable[[pd.Index], Any]] = ()
        """Those that other plugins have put on the pipeline."""

    def multiplier(self, group: Group) -> Floats | float:
        """Every factor and modifier together. Exactly 1.0, a plain number, if there is none."""
        if not self.factors and not self.modifiers:
            return 1.0
        return group.remember(self, lambda: self._checked_multiplier(group))

    def source(self, group: Group) -> Floats:
        total = sum((term(group) for term in self.terms), np.zeros(len(group)))
        return np.multiply(total, self._own_multiplier(group))

    def _own_multiplier(self, group: Group) -> Floats | float:
        product: Floats | float = 1.0
        for factor in self.factors:
            product = product * factor(group)
        return product

    def _checked_multiplier(self, group: Group) -> Floats | float:
        product = self._own_multiplier(group)
        for modifier in self.modifiers:
            factor = modifier(group.index)
            if isinstance(factor, pd.Series):
                factor = factor.reindex(group.index).to_numpy(float)
            with np.errstate(invalid="ignore"):
                if not np.all(np.isfinite(factor) & (np.asarray(factor) >= 0)):
                    raise UserError(
                        f"A modifier of {self.name} must give every simulant a factor of 0 or "
                        f"more, but {getattr(modifier, 'name', modifier)} did not."
                    )
            product = product * factor
        return product
