"""People without AD who are counted in expectation, and not simulated."""

from dataclasses import dataclass

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group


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
