"""Model time: calendar years as decimals, each 365.25 days long."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import DAYS_PER_YEAR

INSTANT = 1e-9
"""Times closer than this many years are the same time."""
_LEEWAY = 1.02
"""So that a step of 183 days is still one half year."""
_YEAR = pd.Timedelta(days=DAYS_PER_YEAR)


@dataclass(frozen=True)
class Interval:
    """A step, or a piece of one that lies within one calendar year."""

    start: float
    end: float

    @property
    def years(self) -> float:
        return self.end - self.start

    @cached_property
    def year(self) -> int:
        return math.floor(self.start + INSTANT)


class Timeline:
    def __init__(
        self,
        start_date: pd.Timestamp,
        end_date: pd.Timestamp,
        cycles: bool,
        longest_years: float = 0.5,
    ) -> None:
        self._longest = longest_years * _LEEWAY
        self._start_date, self._end_date = start_date, end_date
        self.cycles = cycles
        """Whether flows are counted at each step's start and events happen at its end."""
        self.start = _decimal_year(start_date)
        self.end = end_date.year + 1.0 if end_date.is_year_end else _decimal_year(end_date)
        self.years = range(start_date.year, math.ceil(self.end))

    def check_step(self, days: float) -> None:
        """A cycle cannot be cut, and one that spanned a new year would all go to the old year."""
        steps = (np.array(self.years[1:]) - self.start) * DAYS_PER_YEAR / days
        if self.cycles and np.any(np.abs(steps - np.round(steps)) > 1e-6):
            raise UserError(
                "With timing: cycles, a step must end at each new year. Start on 1 January, with a "
                "time.step_size that divides 365.25 days, such as 30.4375 or 182.625."
            )

    def time_at(self, date: pd.Timestamp) -> float:
        if date >= self._end_date:
            return self.end
        return min(self.start + (date - self._start_date) / _YEAR, self.end)

    def dates(self, times: Floats) -> pd.DatetimeIndex:
        return self._start_date + pd.to_timedelta((times - self.start) * DAYS_PER_YEAR, unit="D")

    def years_of(self, interval: Interval) -> range:
        """The calendar years that it touches."""
        return range(interval.year, min(math.ceil(interval.end), self.years.stop))

    def intervals(self, start: float, end: float) -> list[Interval]:
        """Cut at each new year, so that every year gets exactly its own time at any step."""
        if end - start < INSTANT:
            return []
        if self.cycles:
            return [Interval(start, end)]
        new_years = range(math.floor(start + INSTANT) + 1, math.ceil(end - INSTANT))
        pieces = []
        for first, last in pairwise([start, *new_years, end]):
            edges = np.linspace(first, last, math.ceil((last - first) / self._longest) + 1)
            pieces += [Interval(*pair) for pair in pairwise(edges.tolist())]
        return pieces


def _decimal_year(date: pd.Timestamp) -> float:
    return date.year + (date.day_of_year - 1) / (365 + date.is_leap_year)
