"""Coverage over time, and how much of a hazard a treatment takes away."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.equations.arrays import Bools, Floats

_TINY = 1e-12
_SAME_TIME = 1e-9
Piece = tuple[Floats, Floats | float]
"""Some years, and the ratio that holds through them."""


@dataclass(frozen=True)
class Ramp:
    """A share that is 0 before its first point, linear between points and level after the last."""

    years: tuple[float, ...]
    shares: tuple[float, ...]
    """They never fall."""

    def at(self, time: Floats | float) -> Floats:
        return np.asarray(np.interp(time, self.years, self.shares, left=0.0))

    def passes(self, propensity: Floats | float) -> Floats:
        """When the share reaches each propensity; infinite if it never does."""
        return np.asarray(np.interp(propensity, self.shares, self.years, right=np.inf))


def full_effect_years(since_start: Floats, full: Floats, waning: Floats) -> Floats:
    """The integral of an effect that is 1 for `full` years, then fades linearly over `waning`."""
    fading = np.clip(since_start - full, 0, waning)
    return np.clip(since_start, 0, full) + fading - fading**2 / (2 * np.maximum(waning, _TINY))


def mean_multiplier(
    ratio: Floats | float, on: Floats, off: Floats, length: Floats, untreated_wait: Floats | float
) -> Floats:
    """One multiplier for a stretch of `length`, in which `ratio` holds only from `on` to `off`.

    It is the mean up to the event, which untreated would come after `untreated_wait`. So an event
    that comes before `on` is not moved at all, and one after it moves as it would at any step.
    """
    pieces = (on, 1.0), (off - on, ratio), (length - off, 1.0)
    return mean_up_to_event(pieces, untreated_wait)


def mean_up_to_event(pieces: Iterable[Piece], untreated_wait: Floats | float) -> Floats:
    """As `mean_multiplier`, for any run of pieces. With an endless wait it is their plain mean."""
    left = np.maximum(untreated_wait, _TINY)
    lived: Floats | float = 0.0
    spent: Floats | float = 0.0
    for length, ratio in pieces:
        years = np.clip(left / np.maximum(ratio, _TINY), 0, length)
        lived, spent, left = lived + years, spent + years * ratio, left - years * ratio
    return np.divide(spent, lived)


def years_to_dropout(allowance: Floats, first_year_rate: float, later_rate: float) -> Floats:
    """When an Exp(1) allowance is spent."""
    later = 1 + (allowance - first_year_rate) / max(later_rate, _TINY)
    return np.where(allowance < first_year_rate, allowance / max(first_year_rate, _TINY), later)


@dataclass(frozen=True)
class Effect:
    """In year k from the start of therapy, a ratio h is h ** (1 − waning) ** k (Handels 2024).

    What outlasts therapy is never more than going on with it would give.
    """

    ratio: float
    waning: float = 0.0
    lasting_ratio: float = 1.0
    """Once therapy has ended."""
    lasting_waning: float = 0.0

    def pieces(self, since_start: Floats, until_end: Floats, length: Floats) -> Iterator[Piece]:
        """A stretch of at most a year, cut at the end of therapy and at its anniversary."""
        end = np.clip(until_end, 0, length)
        if not (self.waning or self.lasting_waning):
            yield from ((end, self.ratio), (length - end, self._in_year(0.0, False)))
            return
        year = np.floor(np.maximum(since_start, 0) + _SAME_TIME)
        anniversary = np.minimum(year + 1 - since_start, length)
        first, second = np.minimum(end, anniversary), np.maximum(end, anniversary)
        yield first, self._in_year(year, True)
        yield second - first, self._in_year(year + (anniversary < end), anniversary < end)
        yield length - second, self._in_year(year + 1, False)

    def _in_year(self, year: Floats | float, is_taken: Bools | bool) -> Floats:
        taken = self.ratio ** ((1 - self.waning) ** year)
        lasting = self.lasting_ratio ** ((1 - self.lasting_waning) ** year)
        return np.where(is_taken, taken, np.maximum(lasting, np.minimum(taken, 1)))
