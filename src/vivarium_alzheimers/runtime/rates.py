"""Yearly rates that any component can multiply, ours by array and others by pipeline."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell

PerSimulant = Callable[[Group], Floats | float]
Modifier = Callable[[pd.Index], Any]


class _ByPipeline(Sequence[Modifier]):
    """One release offered a rate's modifiers as a sequence, and the next by pipeline's name."""

    def __init__(self, lists: Mapping[str, Sequence[Modifier]]) -> None:
        self.lists = lists
        self.get, self.keys, self.values, self.items = (
            lists.get,
            lists.keys,
            lists.values,
            lists.items,
        )

    def __len__(self) -> int:
        return sum(map(len, self.values()))

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return self.lists[key]
        return [modifier for each in self.values() for modifier in each][key]


class Rate:
    def __init__(self, name: str) -> None:
        self.name = name
        self.names = (name,) if "." in name else (name, f"all_causes.{name}")
        """Of its pipelines. A stock `RiskEffect` can name only one that has a dot."""
        self.terms: list[PerSimulant] = []
        """Added up to give the pipeline's source."""
        self.factors: list[PerSimulant] = []
        self.modifiers: Sequence[Modifier] = _ByPipeline({})
        """Those that other plugins have put on the pipelines."""

    def attach(self, by_pipeline: Mapping[str, Sequence[Modifier]]) -> None:
        self.modifiers = _ByPipeline(by_pipeline)

    @property
    def is_modified(self) -> bool:
        return bool(self.factors) or bool(self.modifiers)

    def multiplier(self, group: Group) -> Floats | float:
        """Every factor and modifier together. Exactly 1.0, a plain number, if there is none.

        Modifiers act within the run, so they leave a newcomer's past alone.
        """
        if not self.is_modified:
            return 1.0
        is_history = isinstance(group, Spell) and group.is_history
        return group.remember(self, lambda: self._product(group, () if is_history else self.names))

    def source(self, group: Group, pipeline: str | None = None) -> Floats:
        """The rate before that pipeline's own modifiers, or else before any."""
        total = sum((term(group) for term in self.terms), np.zeros(len(group)))
        others = [name for name in self.names if pipeline not in (None, name)]
        return np.multiply(total, self._product(group, others))

    def _product(self, group: Group, pipelines: Sequence[str]) -> Floats | float:
        product: Floats | float = 1.0
        for factor in self.factors:
            product = product * factor(group)
        given = self.modifiers
        by_name = given.lists if isinstance(given, _ByPipeline) else {self.name: given}
        for modifier in (m for name in pipelines for m in by_name.get(name, ())):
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
