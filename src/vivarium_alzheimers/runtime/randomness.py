"""Random numbers that depend on the simulant and the decision, never on who else is there."""

import hashlib
from functools import lru_cache

import numpy as np
from scipy import special

from vivarium_alzheimers.equations.arrays import Array, Floats, Ints
from vivarium_alzheimers.runtime.groups import Group

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER, _SECOND_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_12, _27, _30, _31 = map(np.uint64, (12, 27, 30, 31))


class Stream:
    """One decision's numbers. The same simulant and `key` give the same number in any scenario.

    `key` tells repeats of a decision apart: the number of a test, say. In a `Hazard`'s event,
    each occurrence has its own numbers as well.
    """

    def __init__(self, seed: int, decision: str) -> None:
        digest = hashlib.blake2b(f"{seed} {decision}".encode(), digest_size=8).digest()
        self._seed = int.from_bytes(digest, "little")

    def uniform(self, group: Group, key: Ints | int = 0) -> Floats:
        """Strictly between 0 and 1."""
        if group.occurrence is not None:
            key = key + (group.occurrence.astype(np.int64) << 32)
        return self.of_luck(group["luck"], key)

    def of_luck(self, luck: Ints, key: Ints | int = 0) -> Floats:
        """`uniform`, for people who are not yet simulants."""
        start = _start_of(self._seed, key) if isinstance(key, int) else _starts(self._seed, key)
        bits = _split_mix(luck.view(np.uint64) * _GOLDEN + start)
        return ((bits >> _12).view(np.int64) + 0.5) * 2.0**-52

    def exponential(self, group: Group, key: Ints | int = 0) -> Floats:
        return -np.log(self.uniform(group, key))

    def normal(self, group: Group, key: Ints | int = 0) -> Floats:
        return special.ndtri(self.uniform(group, key))

    def generator(self, key: int = 0) -> np.random.Generator:
        """For draws that belong to no simulant, such as how many arrive in a year."""
        return np.random.default_rng([self._seed, key])


def _starts(seed: int, keys: Ints | int) -> Array:
    return _split_mix(np.atleast_1d(keys).astype(np.uint64) * _GOLDEN + np.uint64(seed))


_start_of = lru_cache(maxsize=256)(_starts)


def _split_mix(state: Array) -> Array:
    """The output function of SplitMix64 (Steele, Lea and Flood 2014). Overwrites `state`."""
    state ^= state >> _30
    state *= _FIRST_MULTIPLIER
    state ^= state >> _27
    state *= _SECOND_MULTIPLIER
    state ^= state >> _31
    return state
