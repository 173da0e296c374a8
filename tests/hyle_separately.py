"""Hyle's monthly model as expected shares, from the printed tables. It shares no code with ours."""

import numpy as np
from scipy.stats import norm

INCIDENCE_PER_1000 = {
    "Male": [4.5, 7.4, 11.4, 21.1, 49.2, 80.8],
    "Female": [3.2, 3.8, 7.9, 18.1, 44.7, 94.1],
}
DEMENTIA_DEATHS_PERCENT = {
    "Male": [0.0017, 0.0044, 0.013, 0.036, 0.092, 0.28],
    "Female": [0.0013, 0.0036, 0.011, 0.034, 0.093, 0.35],
}
OTHER_DEATHS_PERCENT = {
    "Male": [0.10, 0.12, 0.13, 0.18, 0.18, 0.26, 0.28, 0.38, 0.43, 0.60, 0.66, 3.04],
    "Female": [0.06, 0.07, 0.08, 0.11, 0.12, 0.17, 0.19, 0.26, 0.29, 0.41, 0.45, 2.27],
}
PRINTED_AGES = [60, 64, 65, 69, 70, 74, 75, 79, 80, 84, 85, 100]
UTILITY = {"Male": [0.89, 0.86], "Female": [0.87, 0.84]}


def chances_of_each_length(mean, sd):
    """Of 1, 2, 3... months."""
    return np.diff(norm.cdf(np.arange(1.5, 400), mean, sd), prepend=0)


def follow(sex, age, months, scale=10, weights=(0, 0, 1)):
    """Shares of a cohort that starts free of dementia, and its QALYs a person."""
    lengths = chances_of_each_length(43.6, 37.0), chances_of_each_length(24.0, 16.7)
    free, severe, (mild, moderate) = 1.0, 0.0, np.zeros((2, lengths[0].size))
    totals = dict.fromkeys(["dementia", "severe", "dementia deaths", "qalys"], 0.0)
    for month in range(months):
        whole_age = int(age + month / 12)
        band = min((whole_age - 60) // 5, 5)
        ill = np.array([mild.sum(), moderate.sum(), severe])
        baseline = np.interp(whole_age, [60, 100], UTILITY[sex])
        totals["qalys"] += (baseline * (free + ill.sum()) - ill @ [0.09, 0.18, 0.26]) / 12

        percent = np.exp(np.interp(whole_age, PRINTED_AGES, np.log(OTHER_DEATHS_PERCENT[sex])))
        other = -np.log1p(-percent / 100)
        excess = -np.log1p(-DEMENTIA_DEATHS_PERCENT[sex][band] / 100) * scale * np.array(weights)
        lives = np.exp(-other - excess)
        totals["dementia deaths"] += (ill * (1 - lives) * excess / (other + excess)).sum()
        free, mild, moderate = free * np.exp(-other), mild * lives[0], moderate * lives[1]

        new = free * -np.expm1(-INCIDENCE_PER_1000[sex][band] / 12_000)
        totals["dementia"] += new
        totals["severe"] += moderate[0]
        free, severe = free - new, severe * lives[2] + moderate[0]
        moderate = np.append(moderate[1:], 0) + mild[0] * lengths[1]
        mild = np.append(mild[1:], 0) + new * lengths[0]
    return totals | {"alive": free + mild.sum() + moderate.sum() + severe}
