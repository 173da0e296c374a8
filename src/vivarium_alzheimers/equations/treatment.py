"""Coverage over time, and how much of a hazard a treatment takes away."""

from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats

_TINY = 1e-12


@dataclass(frozen=True)
class Ramp:
    """A share that is 0 before its first point, linear between points and level after the last."""

    years: tuple[float, ...]
    shares: tuple[float, ...]
    """They never fall."""

    def at(self, time: Floats | float) -> Floats:
        return np.asarray(np.interp(time, self.years, self.shares, left=0.0))

    def passes(self, propensity: Floats) -> Floats:
        """When the share reaches each propensity; infinite if it never does."""
        return np.interp(propensity, self.shares, self.years, right=np.inf)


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
    ratio, treated = np.maximum(ratio, _TINY), off - on
    left = np.maximum(untreated_wait - on, 0)
    wait = untreated_wait + (1 - ratio) * np.minimum(left / ratio, treated)
    lived = np.clip(wait, _TINY, length)
    return 1 - (1 - ratio) * np.clip(lived - on, 0, treated) / lived
