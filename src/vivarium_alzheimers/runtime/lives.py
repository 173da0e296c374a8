"""People without AD who are counted in expectation, and not simulated."""

from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.store import Store
from vivarium_alzheimers.vocabulary import AGE_COUNT


@dataclass(frozen=True)
class LivesWithoutAd:
    """One interval's changes from the baseline, in simulants. A higher rate of onset makes them
    negative, since its extra cases are missing from the people without AD.
    """

    cells: Group
    """Stand-ins with an age and a sex, one for each entry of the arrays."""
    entrants: Floats
    years: Floats
    deaths: Floats
    emigrants: Floats
    at_end: Floats


def stand_ins(store: Store) -> Group:
    """One for each sex and age, to find the strata of people who are not simulated."""
    scratch = store.empty_copy()
    cells = Group(scratch, scratch.append(2 * AGE_COUNT), 0.0)
    cells["sex"] = np.repeat([0, 1], AGE_COUNT)
    cells["birth"] = -np.tile(np.arange(AGE_COUNT) + 0.5, 2)
    return cells
