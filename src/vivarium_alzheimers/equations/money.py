"""The names that amounts of money are filed under, and prices over time."""

from collections.abc import Mapping

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats

PRICE_YEAR = 2024
"""Of the shipped GDP and exchange rates."""
UK, USA, POUNDS = "United Kingdom", "United States", "GBP"

CARE_KINDS = ("healthcare", "social_care", "unpaid_care")
CARE_SETTINGS = ("community", "residential")
COST_STAGES = ("none", "mci", "mild", "moderate", "severe")
"""`none` is a year without MCI or dementia."""


def index_at(index: Mapping[int, float], year: int) -> float:
    """A price index, at a steady rate of growth between its years. NaN outside them."""
    years = sorted(index)
    logs = np.log([index[known] for known in years])
    return float(np.exp(np.interp(year, years, logs, left=np.nan, right=np.nan)))


def real_growth(years: range, base_year: int, annual_rate: float) -> Floats:
    """Each year's costs, as a ratio to those of the base year, with inflation left out."""
    return (1 + annual_rate) ** (np.array(years, float) - base_year)
