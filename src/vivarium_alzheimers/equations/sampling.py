"""Distributions given by their mean and standard deviation, as papers give them."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import special

from vivarium_alzheimers.equations.arrays import Floats, between

Z_95 = float(special.ndtri(0.975))
EVEN_SET = 60
_WEIGHT_OF_SKEW = 0.15
_NORMAL_SCORES = np.linspace(-6, 6, 2049)


def even_scores(generator: np.random.Generator, apart_from: Sequence[Floats], tries: int) -> Floats:
    """One normal score from each of `EVEN_SET` equally likely slices, as in a Latin hypercube.

    Of `tries` random orders, they take the one that least widens or skews a sum with the scores in
    `apart_from`.
    """
    scores = special.ndtri((np.arange(EVEN_SET) + generator.random(EVEN_SET)) / EVEN_SET)
    orders = generator.permuted(np.tile(scores, (tries, 1)), axis=1)
    others = np.reshape(apart_from, (-1, EVEN_SET)).T
    skew = ((orders**2 - 1) @ others) ** 2 + (orders @ (others**2 - 1)) ** 2
    return orders[((orders @ others) ** 2 + _WEIGHT_OF_SKEW * skew).sum(axis=1).argmin()]


def lognormal(normal_score: Floats, mean: float, sd: float) -> Floats:
    variance = np.log1p((sd / mean) ** 2)
    return mean * np.exp(np.sqrt(variance) * normal_score - variance / 2)


def gamma(normal_score: Floats, mean: float, sd: float) -> Floats:
    """Read from a table, since the exact quantile takes microseconds a person."""
    if mean == 0 or sd == 0:
        return np.full(np.shape(normal_score), mean)
    # The scores are evenly spaced, which saves the search that `np.interp` would make.
    quantiles, last = _gamma_quantiles(mean, sd), _NORMAL_SCORES.size - 1
    first, step = _NORMAL_SCORES[0], _NORMAL_SCORES[1] - _NORMAL_SCORES[0]
    place = between((normal_score - first) / step, 0, last)
    below = np.minimum(place.astype(np.intp), last - 1)
    lower = quantiles.take(below)
    return lower + (place - below) * (quantiles.take(below + 1) - lower)


@lru_cache(maxsize=16)
def _gamma_quantiles(mean: float, sd: float) -> Floats:
    shape = (mean / sd) ** 2
    return special.gammaincinv(shape, special.ndtr(_NORMAL_SCORES)) * mean / shape
