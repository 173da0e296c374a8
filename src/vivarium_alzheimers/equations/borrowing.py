"""What other places' results say of a place that has none."""

import numpy as np
from scipy import special

from vivarium_alzheimers.equations.arrays import Floats


def borrowed_factor(factors: Floats) -> tuple[float, float, float]:
    """Their median, and the 95% prediction interval for one more, from the spread of their logs."""
    count = len(factors)
    spread = np.log(factors).std(ddof=1) * np.sqrt(1 + 1 / count)
    width = float(np.exp(special.stdtrit(count - 1, 0.975) * spread))
    median = float(np.median(factors))
    return median, median / width, median * width
