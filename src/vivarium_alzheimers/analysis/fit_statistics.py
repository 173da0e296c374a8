"""How well modelled values fit observed ones. Pairs with a missing value are left out."""

import numpy as np
from numpy.typing import ArrayLike

from vivarium_alzheimers.equations.arrays import Floats


def mape(observed: ArrayLike, modelled: ArrayLike) -> float:
    """Mean absolute percentage error (Hyle 2022)."""
    o, m = _complete_pairs(observed, modelled)
    return float(100 * np.mean(np.abs((m - o) / o)))


def rmse(observed: ArrayLike, modelled: ArrayLike) -> float:
    """Root mean square error, in the values' own unit."""
    o, m = _complete_pairs(observed, modelled)
    return float(np.sqrt(np.mean((m - o) ** 2)))


def cv_rmse(observed: ArrayLike, modelled: ArrayLike) -> float:
    """RMSE as a percentage of the observed mean (Hyle 2022)."""
    o, m = _complete_pairs(observed, modelled)
    return float(100 * rmse(o, m) / o.mean())


def agreement(observed: ArrayLike, modelled: ArrayLike) -> dict[str, float]:
    """The five statistics of Mar 2015, which names them but gives no formulas.

    Correlation, normalised mean square error, fractional bias, fractional variance, and the share
    of modelled values within a factor of two.
    """
    o, m = _complete_pairs(observed, modelled)
    return {
        "R": float(np.corrcoef(o, m)[0, 1]),
        "NMSE": float(np.mean((o - m) ** 2) / (o.mean() * m.mean())),
        "FB": float(2 * (o.mean() - m.mean()) / (o.mean() + m.mean())),
        "FV": float(2 * (o.std() - m.std()) / (o.std() + m.std())),
        "FAC2": float(np.mean((o / 2 <= m) & (m <= 2 * o))),
    }


def _complete_pairs(observed: ArrayLike, modelled: ArrayLike) -> tuple[Floats, Floats]:
    pairs = np.array([np.ravel(observed), np.ravel(modelled)], float)
    o, m = pairs[:, ~np.isnan(pairs).any(axis=0)]
    return o, m
