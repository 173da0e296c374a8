"""The cohort model: everyone born in one year, by sex, age, stage and time in the stage.

Background mortality is the same in every state, so it cancels from the shares of the living, and
enters only where a study counts the years that people live.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import fft

from vivarium_alzheimers.equations.arrays import Floats, between
from vivarium_alzheimers.equations.course import (
    AGES,
    FIRST_AGE,
    Course,
    Outlook,
    from_diagnosis,
    from_onset,
)
from vivarium_alzheimers.equations.dwell import Dwell

CELLS_PER_YEAR = 4
CELL_YEARS = 1 / CELLS_PER_YEAR
CELL_AGES = FIRST_AGE + (np.arange(AGES.size * CELLS_PER_YEAR) + 0.5) * CELL_YEARS
Start = Literal["onset", "diagnosis"]
_PADDED_CELLS = fft.next_fast_len(2 * CELL_AGES.size, real=True)
_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class Onsets:
    """Shares of those born, by set, cause (AD, other), sex and `AGES`."""

    entering: Floats
    reaching_mci: Floats
    reaching_dementia: Floats
    years_in_bbbm: Floats
    years_in_mci: Floats


def staying_in(dwell: Dwell) -> Floats:
    return dwell.share_staying(CELL_AGES.size, CELL_YEARS)


def onsets_of(entry_hazard: Floats, ad_share: Floats, bbbm: Floats, mci: Floats) -> Onsets:
    """All are by set, then any sex, then `CELL_AGES`; the last two are from `staying_in`.

    One hazard sets people on the way to dementia, and `ad_share` of them have AD. The others take
    as long to reach dementia, so that one curve serves both causes, but are in no stage until then.
    """
    entering = -np.diff(np.exp(-np.cumsum(entry_hazard, axis=-1) * CELL_YEARS), prepend=1.0)
    entering = np.stack([ad_share, 1 - ad_share], axis=1)[:, :, None] * entering[:, None]
    return _from_entry(entering, bbbm, mci)


def after_entry(bbbm: Dwell, mci: Dwell) -> Onsets:
    """Of people who enter evenly through the first of `AGES`."""
    in_first_year = CELL_AGES < FIRST_AGE + 1
    return _from_entry(
        in_first_year[None, None, None] * CELL_YEARS, staying_in(bbbm)[None], staying_in(mci)[None]
    )


def _from_entry(entering: Floats, bbbm: Floats, mci: Floats) -> Onsets:
    in_bbbm, reaching_mci = _pass_through(entering, bbbm)
    in_mci, reaching_dementia = _pass_through(reaching_mci, mci)
    return Onsets(
        _by_year(entering),
        _by_year(reaching_mci),
        _by_year(reaching_dementia),
        _person_years(in_bbbm),
        _person_years(in_mci),
    )


def _pass_through(entering: Floats, staying: Floats) -> tuple[Floats, Floats]:
    """The stock at each cell's end, and the flow out during it."""
    spectrum = fft.rfft(entering, _PADDED_CELLS) * fft.rfft(staying, _PADDED_CELLS)[:, None, None]
    stock = between(fft.irfft(spectrum, _PADDED_CELLS)[..., : CELL_AGES.size], 0)
    return stock, between(entering - np.diff(stock, prepend=0.0), 0)


def _person_years(stock: Floats) -> Floats:
    return _by_year(stock - np.diff(stock, prepend=0.0) / 2) * CELL_YEARS


def _by_year(cells: Floats) -> Floats:
    return cells.reshape(*cells.shape[:-1], -1, CELLS_PER_YEAR) @ np.ones(CELLS_PER_YEAR)


@dataclass(eq=False)
class Cohort:
    """Shares of the living, and flows per person-year of the living.

    Each is by set of parameters, cause (AD, other), sex and `AGES`.
    """

    onsets: Floats
    """Of dementia, as shares of those born."""
    course: Course
    _outlooks: dict[tuple[Start, tuple[int, ...]], Outlook] = field(default_factory=dict)

    @cached_property
    def _years(self) -> Floats:
        """By severity and layer: everyone with dementia, those at home, and the undiagnosed."""
        course = self.course
        leaving = course.leaving(None, course.admission, course.diagnosis)
        return course.years_lived(self.onsets + _TINY, leaving)

    @cached_property
    def living(self) -> Floats:
        """The person-years at each age, for each one born."""
        without = 1 - self.onsets.sum(axis=1).cumsum(axis=-1) + self.onsets.sum(axis=1) / 2
        return (between(without, 0) + self._years[:, 0].sum(axis=(0, 2)))[:, None]

    @cached_property
    def by_severity(self) -> Floats:
        """With severity as a first axis."""
        return self._years[:, 0] / self.living

    @cached_property
    def prevalence(self) -> Floats:
        return self.by_severity.sum(axis=0)

    @cached_property
    def incidence(self) -> Floats:
        return self.onsets / self.living

    @cached_property
    def excess_deaths(self) -> Floats:
        return (self.by_severity * self.course.excess).sum(axis=0)

    @property
    def excess_mortality(self) -> Floats:
        """Per person-year with dementia."""
        return self.excess_deaths / self.prevalence

    @property
    def in_care_home(self) -> Floats:
        return self.prevalence - self._years[:, 1].sum(axis=0) / self.living

    @property
    def diagnosed(self) -> Floats:
        return self.prevalence - self._years[:, 2].sum(axis=0) / self.living

    def outlook(self, start: Start, ages: Sequence[int]) -> Outlook:
        key = start, tuple(ages)
        if key not in self._outlooks:
            follow = from_onset if start == "onset" else from_diagnosis
            self._outlooks[key] = follow(self.course, self.onsets + _TINY, ages)
        return self._outlooks[key]
