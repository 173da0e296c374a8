"""The course of dementia from its onset: severity, death, admission to a care home and diagnosis.

People are followed in half-year steps, each lived at the severity of its middle, as simulants are.
The first axis of every rate is the set of parameters, so that many draws are followed at once.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from vivarium_alzheimers.equations.arrays import Floats, Ints, between
from vivarium_alzheimers.equations.cognition import BEST_MMSE, GetsiosMmseEquation
from vivarium_alzheimers.equations.mortality import years_survived
from vivarium_alzheimers.equations.sampling import gamma
from vivarium_alzheimers.vocabulary import AGE_COUNT

STEP_YEARS = 0.5
STEPS = 60
"""Since onset. Hardly anyone outlives them."""
FIRST_AGE = 30
"""Nobody has AD before it. An assumption."""
AGES = np.arange(FIRST_AGE, AGE_COUNT)
PATHS = 256
PATH_AGES = np.arange(31.0, AGE_COUNT + 1, 10.0)
"""The ages at onset for which paths are worked out. Those between are interpolated."""
HIGHEST_DIAGNOSIS_RATE = 4.0
"""A year, in mild dementia: a mean wait of three months. An assumption."""
NEVER_YEARS = 1000.0


@cache
def path_quantiles() -> Floats:
    """Three uniform numbers for each path. Sobol points cover the courses evenly."""
    from scipy.stats import qmc

    return qmc.Sobol(3, seed=0).random(PATHS)


def getsios_crossings(given: Mapping[str, float]) -> Floats:
    """Years to moderate and to severe dementia, by `PATH_AGES` and path, from `mmse.*` numbers."""
    start = "getsios.change."
    terms = {name.removeprefix(start): given[name] for name in given if name.startswith(start)}
    plateau, first, own = special.ndtri(path_quantiles().T)
    plateau = gamma(plateau, given["getsios.plateau.mean_years"], given["getsios.plateau.sd_years"])
    own = own * terms.pop("sd")
    equation = GetsiosMmseEquation(**terms)
    first = (given["getsios.onset.mean"] + given["getsios.onset.sd"] * first).clip(0, BEST_MMSE)
    mmse = last = np.tile(first, (PATH_AGES.size, 1))
    cut_offs = np.array([given["moderate_below"], given["severe_below"]])[:, None, None]
    years = np.where(mmse < cut_offs, 0.0, NEVER_YEARS)
    for cycle in range(STEPS):
        age = PATH_AGES[:, None] + plateau + (cycle + 1) * STEP_YEARS
        last, mmse = mmse, equation.next_score(mmse, mmse - last, age, own)
        share = (last - cut_offs) / between(last - mmse, 1e-9)
        is_new = (mmse < cut_offs) & (years == NEVER_YEARS)
        years = np.where(is_new, plateau + (cycle + share) * STEP_YEARS, years)
    return years


def at_pace(crossings: Floats, mild_pace: Floats | float, later_pace: Floats | float) -> Floats:
    """Years to moderate and to severe dementia, if each stretch is covered so much faster."""
    to_moderate = crossings[0] / mild_pace
    return np.array([to_moderate, to_moderate + (crossings[1] - crossings[0]) / later_pace])


def worsening(crossings: Floats, path_ages: Floats = PATH_AGES) -> Floats:
    """The chance of leaving mild, and then moderate, dementia as each step begins.

    `crossings` is by those two moves, set, `path_ages` and path. The result is by step, move, set
    and age at onset.
    """
    # A path that crosses within a step counts in part, so that the fit has a slope to follow.
    whole, part = np.divmod(between(crossings / STEP_YEARS, high=STEPS), 1)
    rows = np.arange(whole[..., 0].size).reshape(*whole.shape[:-1], 1)
    bins = (rows * (STEPS + 2) + whole.astype(np.intp)).ravel()
    size = rows.size * (STEPS + 2)
    counts = np.bincount(bins, 1 - part.ravel(), size) + np.bincount(bins + 1, part.ravel(), size)
    counts = counts.reshape(*whole.shape[:-1], -1)[..., :STEPS] / whole.shape[-1]
    to_ages = np.array([np.interp(AGES + 0.5, path_ages, unit) for unit in np.eye(path_ages.size)])
    moving = np.moveaxis(counts, -1, 0) @ to_ages
    past = moving.cumsum(axis=0)
    before = past - moving
    at_risk = np.stack([1 - before[:, 0], past[:, 0] - before[:, 1]], axis=1)
    return between(moving / between(at_risk, 1e-9), 0, 1)


def worsen(people: Floats, chances: Floats) -> None:
    """In place. The first axis of `people` is severity, and that of `chances` the move."""
    for severity in (0, 1):
        moving = people[severity] * chances[severity]
        people[severity] -= moving
        people[severity + 1] += moving


@dataclass(frozen=True, eq=False)
class Course:
    """Rates are per year."""

    worsening: Floats
    excess: Floats
    """Deaths beyond the background's, by severity, set, cause, sex and `AGES`."""
    admission: Floats
    """By severity and set, like `diagnosis`."""
    diagnosis: Floats

    def leaving(self, *others: Floats | None) -> Floats:
        """By severity, layer and then as `excess`: each layer is left by death or one other way."""
        rates = [0 if other is None else other[..., None, None, None] for other in others]
        return np.stack([self.excess + rate for rate in rates], axis=1)

    def follow(self, onsets: Floats, leaving: Floats) -> Iterator[tuple[slice, Floats]]:
        """Those who fall ill in the middle of each year of age, as each step begins.

        With them come the ages that they have reached. Their array is reused for the next step.
        """
        staying = np.exp(-leaving * STEP_YEARS)
        people = np.zeros(leaving.shape)
        people[0] = onsets
        for step in range(STEPS):
            older = (step + 1) // 2
            if step % 2:
                people = people[..., :-1].copy()
            worsen(people, self.worsening[step, :, :, None, None, : AGES.size - older])
            yield slice(older, None), people
            people *= staying[..., older:]

    def years_lived(self, onsets: Floats, leaving: Floats) -> Floats:
        """At each age, in the shape of `leaving`, if nobody dies of other causes."""
        steps_begun = np.zeros(leaving.shape)
        for ages, people in self.follow(onsets, leaving):
            steps_begun[..., ages] += people
        return steps_begun * years_survived(leaving, STEP_YEARS)


@dataclass(frozen=True, eq=False)
class Outlook:
    """What becomes of people from one moment on, if nobody dies of other causes.

    Each is a share of them, by step, set, cause, sex and the age at that moment.
    """

    alive: Floats
    at_home: Floats
    admissions: Floats
    """A year."""
    weights: Floats
    """How many they are, in proportion, with no axis of steps."""


def from_onset(course: Course, onsets: Floats, ages: Sequence[int]) -> Outlook:
    """`onsets` is by set, cause, sex and `AGES`. The `ages` are exact: 80 is the birthday."""
    places = np.array(ages)[:, None] - FIRST_AGE
    people = np.zeros((3, 2, *onsets.shape[:-1], *places.shape))
    people[0] = onsets[..., places]
    worsen(people, course.worsening[0][:, :, None, None, places])
    return _outlook(course, people, places, places, np.zeros(1, int))


def from_diagnosis(course: Course, onsets: Floats, ages: Sequence[int]) -> Outlook:
    """The diagnosed are a mix of those who fell ill in each earlier year."""
    places, years_ill = np.array(ages)[:, None] - FIRST_AGE, np.arange(STEPS // 2)
    onset_places = places - 1 - years_ill
    leaving = course.leaving(course.diagnosis, course.diagnosis + course.admission)
    undiagnosed = [
        people[..., np.maximum(onset_places[:, step // 2], 0)]
        for step, (_, people) in enumerate(course.follow(onsets, leaving))
        if step % 2
    ]
    people = np.stack(undiagnosed, axis=-1) * course.diagnosis[:, None, :, None, None, None, None]
    return _outlook(course, people, places, np.maximum(onset_places, 0), 2 * years_ill + 1)


def _outlook(course: Course, people: Floats, now: Ints, at_onset: Ints, steps: Ints) -> Outlook:
    """`people` is by severity, layer (all, at home), set, cause, sex, age and group."""
    weights = people[:, 0].sum(axis=(0, -1))
    people = people / (weights[..., None] + 1e-300)
    staying = np.exp(-course.leaving(None, course.admission) * STEP_YEARS)
    later = np.arange(STEPS)[:, None, None]
    chances = course.worsening[np.minimum(steps + later + 1, STEPS - 1), :, :, at_onset]
    chances = np.moveaxis(chances, (3, 4), (1, 2))[:, :, :, None, None]
    history = np.empty((STEPS, *people.shape[:-1]))
    for step, ages in enumerate(np.minimum(now + later // 2, AGES.size - 1)):
        people.sum(axis=-1, out=history[step])
        people *= staying[..., ages]
        worsen(people, chances[step])
    alive, at_home = history.sum(axis=1).swapaxes(0, 1)
    admissions = (history[:, :, 1] * course.admission[..., None, None, None]).sum(axis=1)
    return Outlook(alive, at_home, admissions, weights)


def median_years(alive: Floats) -> Floats:
    """Until half are left. The first axis is the step."""
    logs = np.log(between(alive, 1e-300) * 2)
    falls = between(logs[:-1] - logs[1:], 1e-12)
    return STEP_YEARS * between(logs[:-1] / falls, 0, 1).sum(axis=0)


def mean_years(present: Floats) -> Floats:
    """The area under a curve by step."""
    return (present[:-1] + present[1:]).sum(axis=0) * STEP_YEARS / 2
