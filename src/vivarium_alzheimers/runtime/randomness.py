"""Random numbers that depend on the simulant and the decision, never on who else is there."""

import hashlib

import numpy as np
from scipy import special

from vivarium_alzheimers.equations.arrays import Array, Floats, Ints
from vivarium_alzheimers.runtime.groups import Group

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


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
        keys = np.atleast_1d(key).astype(np.uint64)
        if group.occurrence is not None:
            keys = keys + (group.occurrence.astype(np.uint64) << np.uint64(32))
        start = _split_mix(keys * _GOLDEN + np.uint64(self._seed))
        bits = _split_mix(group["id"].view(np.uint64) * _GOLDEN + start)
        return ((bits >> np.uint64(12)).view(np.int64) + 0.5) * 2.0**-52

    def exponential(self, group: Group, key: Ints | int = 0) -> Floats:
        return -np.log(self.uniform(group, key))

    def normal(self, group: Group, key: Ints | int = 0) -> Floats:
        return special.ndtri(self.uniform(group, key))

    def generator(self, key: int = 0) -> np.random.Generator:
        """For draws that belong to no simulant, such as how many arrive in a year."""
        return np.random.default_rng([self._seed, key])


def _split_mix(state: Array) -> Array:
    """The output function of SplitMix64 (Steele, Lea and Flood 2014). Overwrites `state`."""
    state ^= state >> np.uint64(30)
    state *= np.uint64(0xBF58476D1CE4E5B9)
    state ^= state >> np.uint64(27)
    state *= np.uint64(0x94D049BB133111EB)
    state ^= state >> np.uint64(31)
    return state
