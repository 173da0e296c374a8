"""Moves between states, as probabilities over a period or as yearly rates."""

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats, Ints


def competing_rates(probabilities: Floats, period_years: float) -> Floats:
    """Rates that keep each state's chance of being left, and each destination's share of it."""
    moves = probabilities * (1 - np.eye(len(probabilities)))
    leaving = moves.sum(axis=1, keepdims=True)
    return -np.log1p(-leaving) / period_years * moves / np.maximum(leaving, 1e-300)


def with_hazard_ratio(probability: float, ratio: Floats | float) -> Floats | float:
    """A chance, once the hazard behind it is multiplied (Handels 2024)."""
    return 1 - (1 - probability) ** ratio


def chosen_by_weight(weights: Floats, uniform: Floats) -> Ints:
    """A row for each column. Neighbouring rows take over from each other as weights change."""
    limits = np.cumsum(weights, axis=0)
    return (uniform * limits[-1] > limits).sum(axis=0)


def yearly_rate(probability: Floats, years: float) -> Floats:
    """The constant hazard that gives `probability` over `years`."""
    return -np.log1p(-np.minimum(probability, 1 - 1e-15)) / years
