"""95% intervals from draws of the uncertain inputs, given only where they do cover 95%.

Of N random draws, the k-th smallest has on average k / (N + 1) of the distribution below it,
whatever the distribution. So the limits are read at ranks (N + 1)p, which is definition 6 of
Hyndman and Fan (1996). The usual percentiles, at 1 + (N - 1)p, cover only 88% with 25 draws.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy import special

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.sampling import Z_95

INTERVAL_PERCENTILES = (2.5, 97.5)
FEWEST_DRAWS = 39
"""With fewer, even the smallest and the largest enclose under 95%: (N - 1) / (N + 1)."""
CENTRAL_DRAW = 0
"""It holds every input's best estimate. It is not random, so it is no part of an interval."""
MAIN_RUN = -1
"""Stands for a large run's number among its small runs' draws. It alone gives the mean."""
_WIDEST_RATIO = 10
_REACH = 1.5
"""In normal scores. With this, 60 draws cover 94–96% even of a wide lognormal."""


def limits(random_draws: Floats) -> Floats:
    """The lower and the upper limit, over the last axis. They are NaN with too few draws."""
    if random_draws.shape[-1] < FEWEST_DRAWS or not random_draws.size:
        return np.full((2, *random_draws.shape[:-1]), np.nan)
    return np.percentile(random_draws, INTERVAL_PERCENTILES, axis=-1, method="weibull")


def steady_limits(random_draws: Floats) -> Floats:
    """Like `limits`, but resting on many draws and not on the two most extreme.

    Each is read from a line through the sorted draws against their normal scores, fitted most
    closely on its own side. It never lies beyond the draws themselves. Figures that stay well
    above zero are fitted as logarithms, since their errors multiply.
    """
    count = random_draws.shape[-1]
    if count < FEWEST_DRAWS or not random_draws.size:
        return limits(random_draws)
    beyond = special.ndtri((np.arange(count) + 0.625) / (count + 0.25)) - Z_95  # Blom's scores.
    line = np.column_stack([np.ones(count), beyond])
    weighted = line.T * np.exp(-0.5 * (beyond / _REACH) ** 2)
    upper = np.linalg.solve(weighted @ line, weighted)[0]
    ordered = np.sort(random_draws, axis=-1)
    least, most = ordered[..., :1].copy(), ordered[..., -1:].copy()
    is_logged = least > most / _WIDEST_RATIO
    np.log(ordered, out=ordered, where=is_logged)
    found = ordered @ np.column_stack([upper[::-1], upper])
    np.exp(found, out=found, where=is_logged)
    return np.moveaxis(found.clip(least, most), -1, 0)


def with_interval(draws: pd.DataFrame) -> pd.DataFrame:
    """The `mean`, `lower` and `upper` of each row. Columns are named by their draws' numbers."""
    estimator = steady_limits if MAIN_RUN in draws else limits
    lower, upper = estimator(
        draws.to_numpy(float)[:, ~draws.columns.isin([CENTRAL_DRAW, MAIN_RUN])]
    )
    mean = draws[MAIN_RUN] if MAIN_RUN in draws else draws.mean(axis=1)
    return pd.DataFrame({"mean": mean, "lower": lower, "upper": upper})


def mean_and_limits(by_draw: pd.Series) -> Floats:
    return with_interval(by_draw.to_frame().T).to_numpy(copy=True)[0]


def mean_of(by_draw: pd.Series) -> float:
    return float(mean_and_limits(by_draw)[0])


def why_no_interval(draw_numbers: Iterable[int]) -> str:
    """A sentence that says how many draws are needed, or nothing if these are enough."""
    numbers = set(draw_numbers)
    random = len(numbers - {CENTRAL_DRAW, MAIN_RUN})
    if random >= FEWEST_DRAWS:
        return ""
    beside = " beside draw 0, the central estimate" if CENTRAL_DRAW in numbers else ""
    there = f"there {'is' if random == 1 else 'are'} {random or 'none'}{beside}"
    return f"No interval is given: one of 95% needs {FEWEST_DRAWS} random draws, and {there}."
