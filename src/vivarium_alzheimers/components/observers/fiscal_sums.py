"""Adding a spell's fiscal entries to their tables, all at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vivarium_alzheimers.components.economics.accounts import Entry
from vivarium_alzheimers.equations.arrays import Floats, Ints, positions
from vivarium_alzheimers.runtime.groups import Spell
from vivarium_alzheimers.runtime.tallies import Strata, Tally


class ByStratum:
    """Some of a spell's simulants, by stratum. Sorting once is quicker than many `bincount`s."""

    def __init__(
        self, strata: Strata, spell: Spell, chosen: Ints | slice, discount: Floats
    ) -> None:
        self._size = strata.size
        cells = strata.cells(spell)[chosen].astype(np.min_scalar_type(self._size))
        order = cells.argsort(kind="stable")
        self.places = order if isinstance(chosen, slice) else chosen.take(order)
        edges = cells.take(order).searchsorted(np.arange(self._size + 1, dtype=cells.dtype))
        self._filled = positions(edges[1:] > edges[:-1])
        self._starts, self._discount = edges[self._filled], discount.take(self.places)
        self._is_in_order = self._filled.size == 1 and cells.size == len(spell)

    def add_up(self, entries: list[Entry], weights: Floats) -> tuple[Floats, Floats]:
        """Plain and discounted sums by entry and cell, and each pair's discounted weighted sum."""
        amounts = np.empty((len(entries), self.places.size))
        for row, (_, _, each) in zip(amounts, entries, strict=True):
            if self._is_in_order:
                row[:] = each
            else:
                each.astype(float, copy=False).take(self.places, out=row, mode="clip")
        sums = np.zeros((2, len(entries), self._size))
        sums[0][:, self._filled] = np.add.reduceat(amounts, self._starts, axis=1)
        amounts *= self._discount
        sums[1][:, self._filled] = np.add.reduceat(amounts, self._starts, axis=1)
        return sums, np.einsum("i,ij", weights, amounts)


@dataclass(frozen=True)
class Posting:
    """How a list of entries bears on one table: each of its rows is a multiple of an entry."""

    tallies: tuple[Tally, Tally]
    entries: Ints
    multiples: Floats
    labels: dict[str, tuple[str, ...]]

    @classmethod
    def of(
        cls, tallies: tuple[Tally, Tally], rows: list[tuple[int, float, dict[str, str]]]
    ) -> "Posting":
        entries, multiples, labels = zip(*rows, strict=True)
        by_name = {name: tuple(row[name] for row in labels) for name in labels[0]}
        return cls(tallies, np.array(entries), np.array(multiples)[:, None], by_name)

    def post(self, sums: Floats, categories: tuple[Any, ...], **labels: str) -> None:
        rows = sums.take(self.entries, axis=1) * self.multiples
        for tally, own in zip(self.tallies, rows, strict=True):
            tally.add_sums(own, categories, **self.labels, **labels)
