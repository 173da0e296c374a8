"""Choosing new simulants from the expected number in each cell of a table."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats, Ints, places_in_runs
from vivarium_alzheimers.runtime.randomness import Stream
from vivarium_alzheimers.vocabulary import AD


@dataclass(frozen=True)
class Sample:
    places: Ints
    """Each person's position in the flattened table."""
    uniform: Callable[[], Floats]
    """Each call gives everyone a new random number."""
    columns: dict[str, Ints] = field(default_factory=dict)

    @classmethod
    def at(cls, places: Ints, generator: np.random.Generator, cause: int = AD) -> "Sample":
        """People with another dementia bring their own luck, so that they move nobody else's."""
        columns: dict[str, Ints] = {}
        if cause != AD:
            columns["luck"] = generator.integers(2**62, size=places.size)
        return cls(places, lambda: generator.random(places.size), columns)


def systematic_sample(weights: Floats, count: int, generator: np.random.Generator) -> Ints:
    """Positions in random order. Each comes its expected number of times, to within one."""
    points = (np.arange(count) + generator.random()) * (weights.sum() / count)
    chosen = np.searchsorted(np.cumsum(weights), points, side="right")
    return generator.permutation(np.minimum(chosen, np.flatnonzero(weights)[-1]))


def matched_sample(expected: Floats, stream: Stream, key: int, size: int | None = None) -> Sample:
    """The k-th person of a cell has the same luck, whatever is expected there or elsewhere.

    So two draws of the inputs simulate the same people, but for the few that one has more of.
    Each cell gets its expected number, rounded at random. `size` fixes the total.
    """
    expected, generator = expected.ravel(), stream.generator(key)
    rounding = generator.random(expected.size)
    first_luck = generator.integers(2**62, size=expected.size)

    reach = 1.0
    while (counts := np.ceil(reach * expected - rounding).astype(int)).sum() < (size or 0):
        reach *= 1.1
    places = np.repeat(np.arange(expected.size), counts)
    ranks = places_in_runs(counts)
    if size is not None:
        likeliest = np.argsort((ranks + rounding[places]) / expected[places])[:size]
        places, ranks = places[likeliest], ranks[likeliest]
    luck, calls = first_luck[places] + ranks, count()
    return Sample(places, lambda: stream.of_luck(luck, next(calls)), {"luck": luck})
