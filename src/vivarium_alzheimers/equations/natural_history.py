"""A birth cohort's passage through the stages, by age.

Background mortality is the same in every state, so it cancels from the proportions and is left out.
"""

from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.dwell import Dwell
from vivarium_alzheimers.vocabulary import AGE_COUNT

CELLS_PER_YEAR = 4
CELL_YEARS = 1 / CELLS_PER_YEAR
CELL_AGES = (np.arange(AGE_COUNT * CELLS_PER_YEAR) + 0.5) * CELL_YEARS


@dataclass(frozen=True)
class AgeProfile:
    """By single year of age: shares of the living, and flows per person-year of the living."""

    bbbm: Floats
    mci: Floats
    dementia: Floats
    entrance_rate: Floats
    mci_incidence: Floats
    dementia_incidence: Floats
    excess_mortality: Floats


class NaturalHistory:
    def __init__(self, bbbm: Dwell, mci: Dwell) -> None:
        self._bbbm = bbbm.share_staying(CELL_AGES.size, CELL_YEARS)
        self._mci = mci.share_staying(CELL_AGES.size, CELL_YEARS)

    def profile(self, entry_hazard: Floats, excess_mortality: Floats) -> AgeProfile:
        """Both hazards are per year, at `CELL_AGES`."""
        susceptible = np.exp(-np.cumsum(entry_hazard) * CELL_YEARS)
        entering = -np.diff(susceptible, prepend=1.0)
        bbbm, reaching_mci = _pass_through(entering, self._bbbm)
        mci, reaching_dementia = _pass_through(reaching_mci, self._mci)
        excess = np.cumsum(excess_mortality) * CELL_YEARS
        at_onset = excess - excess_mortality * CELL_YEARS / 2
        dementia = np.exp(-excess) * np.cumsum(reaching_dementia * np.exp(at_onset))

        years = [_person_years(stock, 0.0) for stock in (bbbm, mci, dementia)]
        living = _person_years(susceptible, 1.0) + years[0] + years[1] + years[2]
        flows = [_by_year(flow) for flow in (entering, reaching_mci, reaching_dementia)]
        shares = [amount / living for amount in (*years, *flows)]
        return AgeProfile(*shares, excess_mortality=_by_year(excess_mortality) * CELL_YEARS)  # type: ignore[misc]


def _pass_through(entering: Floats, staying: Floats) -> tuple[Floats, Floats]:
    """The stock at each cell's end, and the flow out during it."""
    leaving = -np.diff(staying, prepend=1.0)
    cells = entering.size
    return np.convolve(entering, staying)[:cells], np.convolve(entering, leaving)[:cells]


def _person_years(stock: Floats, at_birth: float) -> Floats:
    return _by_year(stock + np.concatenate([[at_birth], stock[:-1]])) * CELL_YEARS / 2


def _by_year(cells: Floats) -> Floats:
    return cells.reshape(-1, CELLS_PER_YEAR).sum(axis=1)
