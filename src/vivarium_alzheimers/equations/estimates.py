"""Distributions given by a best estimate and a 95% interval."""

from typing import Literal, get_args

import numpy as np
from scipy import special

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.sampling import Z_95
from vivarium_alzheimers.vocabulary import GRADES

Distribution = Literal["normal", "lognormal", "logitnormal", "uniform", "gamma", "beta"]
DISTRIBUTIONS: tuple[str, ...] = get_args(Distribution)
_SCALES = {
    "normal": (np.asarray, np.asarray),
    "lognormal": (np.log, np.exp),
    "logitnormal": (special.logit, special.expit),
}


def from_interval(
    normal_score: Floats, value: float, lower: float, upper: float, distribution: str
) -> Floats:
    """The normal kinds have `value` as their median, and each limit as a percentile.

    A gamma or a beta has it as its mean, and the SD of a normal with as wide an interval. A uniform
    lies wholly between the limits.
    """
    if distribution == "uniform" or lower == upper:
        return lower + (upper - lower) * special.ndtr(normal_score)
    if distribution in _SCALES:
        to_normal, from_normal = _SCALES[distribution]
        low, centre, high = to_normal([lower, value, upper])
        spread = np.where(normal_score < 0, centre - low, high - centre) / Z_95
        return from_normal(centre + normal_score * spread)
    quantile, variance = special.ndtr(normal_score), _variance(lower, upper)
    if distribution == "gamma":
        return special.gammaincinv(value**2 / variance, quantile) * variance / value
    size = value * (1 - value) / variance - 1
    return special.betaincinv(value * size, (1 - value) * size, quantile)


def interval_fault(value: float, lower: float, upper: float, distribution: str) -> str:
    """Why these make no distribution, or nothing if they do."""
    if not lower <= value <= upper:
        return "give both lower and upper, with the value between them."
    if distribution in ("lognormal", "logitnormal") and lower <= 0:
        return f"a {distribution} distribution needs lower above 0."
    if distribution == "logitnormal" and upper >= 1:
        return "a logitnormal distribution needs upper below 1."
    if distribution in ("gamma", "beta") and (lower < 0 or value <= 0):
        return f"a {distribution} distribution needs a value above 0, and lower at least 0."
    if distribution == "beta" and (upper > 1 or _variance(lower, upper) >= value * (1 - value)):
        return "a beta distribution needs a narrower interval, within 0 to 1."
    return ""


def family_of(parameter: str) -> str:
    """Values for the several severities share a name, so as to move together and keep in order."""
    family, _, leaf = parameter.rpartition(".")
    return family if leaf in GRADES else parameter


def _variance(lower: float, upper: float) -> float:
    return ((upper - lower) / (2 * Z_95)) ** 2
