"""What it would be worth to know the uncertain inputs before choosing.

Net benefit has a row for each draw and a column for each scenario. The value for some of the inputs
is found by regression on the draws (Strong, Oakley and Brennan 2014).

The smoother is a ridge regression, on straight lines or cubic splines, and for up to four inputs on
the products of pairs too. Whichever best predicts each draw from the others is used. The numbers of
draws that it asks for are rules of thumb.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.intervals import FEWEST_DRAWS
from vivarium_alzheimers.equations.arrays import Floats

DRAWS_AN_INPUT = 10
"""A rule of thumb for regression, and so an assumption."""
_MOST_INTERACTING = 4
_PENALTIES = np.logspace(-3, 6, 19)
_RESAMPLES = 200


class Value(NamedTuple):
    value: float
    standard_error: float


def perfect_information(net_benefit: Floats) -> Value:
    """The mean loss from choosing what is best on average, and not what is best in each draw."""
    losses = _losses(net_benefit)
    return Value(losses.mean(), losses.std(ddof=1) / np.sqrt(len(losses)))


def partial_information(net_benefit: Floats, inputs: Floats) -> Value:
    """The same, for the part of net benefit that `inputs` predict. They have a row for each draw.

    The standard error comes from resampling the regression's residuals, and then the draws.
    """
    count, generator = len(net_benefit), np.random.default_rng(0)
    shuffles, picks = generator.integers(count, size=(2, _RESAMPLES, count))
    designs = list(_designs(inputs))
    fitted = np.zeros((1 + _RESAMPLES, *net_benefit.shape))
    # Against the first scenario, since only differences matter and they are far less noisy.
    for place, gain in enumerate((net_benefit - net_benefit[:, :1]).T):
        fitted[..., place] = _smoothed(gain, designs, shuffles) if np.ptp(gain) else gain
    again = [_losses(fit[rows]).mean() for fit, rows in zip(fitted[1:], picks, strict=True)]
    return Value(_losses(fitted[0]).mean(), float(np.std(again, ddof=1)))


def distinct(inputs: pd.DataFrame) -> pd.DataFrame:
    """Without those that only move in step with an earlier one."""
    return inputs.loc[:, ~inputs.rank().T.duplicated()]


def draws_needed(input_count: int) -> int:
    return max(FEWEST_DRAWS, DRAWS_AN_INPUT * input_count)


def _losses(net_benefit: Floats) -> Floats:
    return net_benefit.max(axis=1) - net_benefit[:, net_benefit.mean(axis=0).argmax()]


def _designs(inputs: Floats) -> Iterator[Floats]:
    """Straight lines; with a spline for each input; and with the products of pairs as well."""
    from sklearn.preprocessing import PolynomialFeatures, SplineTransformer, scale

    lines = scale(inputs)
    curves = np.hstack([lines, SplineTransformer(n_knots=5).fit_transform(lines)])
    yield from (lines, curves)
    if 1 < lines.shape[1] <= _MOST_INTERACTING:
        products = PolynomialFeatures(interaction_only=True, include_bias=False).fit_transform(
            lines
        )
        yield from (products, np.hstack([curves, products[:, lines.shape[1] :]]))


def _smoothed(gain: Floats, designs: list[Floats], shuffles: np.ndarray) -> Floats:
    """The fit that best predicts each draw from the others, then a fit to each resample."""
    from sklearn.linear_model import Ridge, RidgeCV

    fits = [(RidgeCV(_PENALTIES).fit(design, gain), design) for design in designs]
    model, design = max(fits, key=lambda fit: fit[0].best_score_)
    fitted = model.predict(design)
    # A heavy penalty, chosen by these same draws, would hide how far the fit could have moved.
    noise = Ridge(min(model.alpha_, 1.0)).fit(design, (gain - fitted)[shuffles].T).predict(design)
    return np.vstack([fitted, fitted + noise.T])
