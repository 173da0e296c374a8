"""Names for the arrays that equations take and return, and quick work on them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Array = NDArray[Any]


def places_in_runs(lengths: Ints) -> Ints:
    """0, 1, 2… within each of a row of runs."""
    return np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)


def between(values: Floats | float, low: float = -np.inf, high: float = np.inf) -> Floats:
    """Against one number, `np.maximum` and `np.minimum` take three times as long as this."""
    return np.asarray(values).clip(low, high)


def positions(mask: Array) -> Ints:
    """`np.flatnonzero`, whose wrappers take longer than its work on a small group."""
    return mask.nonzero()[0]
