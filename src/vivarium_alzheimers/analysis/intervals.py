"""95% intervals from draws of the uncertain inputs, given only where they do cover 95%.

Of N random draws, the k-th smallest has on average k / (N + 1) of the distribution below it,
whatever the distribution. So the limits are read at ranks (N + 1)p, which is definition 6 of
Hyndman and Fan (1996). The usual percentiles, at 1 + (N - 1)p, cover only 88% with 25 draws.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from vivarium_alzheimers.equations.arrays import Floats

INTERVAL_PERCENTILES = (2.5, 97.5)
FEWEST_DRAWS = 39
"""With fewer, even the smallest and the largest enclose under 95%: (N - 1) / (N + 1)."""
CENTRAL_DRAW = 0
"""It holds every input's best estimate. It is not random, so it is no part of an interval."""
MAIN_RUN = -1
"""Stands for a large run's number among its small runs' draws. It alone gives the mean."""


def limits(random_draws: Floats) -> Floats:
    """The lower and the upper limit, over the last axis. They are NaN with too few draws."""
    if random_draws.shape[-1] < FEWEST_DRAWS or not random_draws.size:
        return np.full((2, *random_draws.shape[:-1]), np.nan)
    return np.percentile(random_draws, INTERVAL_PERCENTILES, axis=-1, method="weibull")


def with_interval(draws: pd.DataFrame) -> pd.DataFrame:
    """The `mean`, `lower` and `upper` of each row. Columns are named by their draws' numbers."""
    lower, upper = limits(draws.to_numpy(float)[:, ~draws.columns.isin([CENTRAL_DRAW, MAIN_RUN])])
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
