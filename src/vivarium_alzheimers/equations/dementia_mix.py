"""Who is alive with dementia at each age: how long they have had it, and on which path.

Severity decides who dies, but the mean excess mortality at each age and sex is given. One pass
over age, with a few hundred weighted paths, gives both the survivors and the mean weight that
turns a severity's weight into a rate.
"""

from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.course import STEP_YEARS
from vivarium_alzheimers.vocabulary import AGE_COUNT, MILD

DURATIONS = np.arange(80) * STEP_YEARS
"""Years since onset that the pass follows. Hardly anyone outlives them."""
ONSET_AGES = np.arange(1.0, AGE_COUNT + 1, 2.0)
"""The ages at onset for which paths are worked out; each serves a two-year band."""


@dataclass(frozen=True)
class DementiaMix:
    mean_weight: Floats
    """By sex and single year of age."""
    survivors: dict[int, Floats]
    """For each half year of age that has any: unscaled, by sex, duration and path."""


def equal_weights() -> Floats:
    """For `dementia_mix`, where severity does not decide who dies."""
    return np.ones((ONSET_AGES.size, DURATIONS.size, 1))


def weights_of_paths(by_severity: Floats, crossings: Floats) -> Floats:
    """For `dementia_mix`, from the years to moderate and to severe dementia on each path."""
    is_moderate, is_severe = crossings[:, :, None] <= DURATIONS[:, None]
    return by_severity.astype(np.float32).take(np.int8(MILD) + is_moderate + is_severe)


def dementia_mix(onsets: Floats, excess_mortality: Floats, weights: Floats) -> DementiaMix:
    """Follow everyone from onset.

    `onsets` (in a birth cohort) and `excess_mortality` are by sex and single year of age;
    `weights` is by `ONSET_AGES`, `DURATIONS` and path.
    """
    steps = 2 * AGE_COUNT
    since_onset = np.arange(DURATIONS.size)
    alive = np.zeros((2, *weights.shape[1:]), np.float32)
    mean_weight = np.full((2, steps), weights[:, 0].mean())
    survivors: dict[int, Floats] = {}
    single = weights.astype(np.float32, copy=False)
    first_age = int(np.argmax(onsets.sum(axis=0) > 0))
    for step in range(2 * first_age, steps):
        age = step // 2
        weight = single[np.maximum(step - since_onset, 0) // 4, since_onset]
        excess = excess_mortality[:, age]
        alive *= _half_step_survival(excess / mean_weight[:, max(step - 1, 0)], weight)
        alive[:, 0] = onsets[:, age, None]

        # At the middle of a step, only half of that step's onsets have happened.
        present = survivors[step] = alive.copy()
        present[:, 0] /= 2
        total = present.sum(axis=(1, 2))
        some = total > 0
        mean_weight[some, step] = (present * weight).sum(axis=(1, 2))[some] / total[some]

        alive *= _half_step_survival(excess / mean_weight[:, step], weight)
        alive[:, 1:] = alive[:, :-1]
    return DementiaMix(mean_weight.reshape(2, AGE_COUNT, 2).mean(axis=2), survivors)


def _half_step_survival(rate_per_weight: Floats, weight: Floats) -> Floats:
    exponent = (-rate_per_weight * STEP_YEARS / 2).astype(np.float32)[:, None, None] * weight
    return np.exp(exponent, out=exponent)
