"""The joint fit: the cohort model's unknowns, from every piece of evidence at once.

Draw 0 is the best fit. Each other draw is a fit too, at its own parameters, to evidence and priors
that have been moved by their errors (randomised maximum likelihood).
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import special
from scipy.optimize import least_squares

from vivarium_alzheimers.data.parameters import normal_scores
from vivarium_alzheimers.data.unknowns import COUNT, TABLE_LEVEL, Model
from vivarium_alzheimers.equations import observing
from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.equations.cohort import Cohort
from vivarium_alzheimers.equations.course import FIRST_AGE
from vivarium_alzheimers.equations.estimates import from_interval
from vivarium_alzheimers.equations.observing import Place, Who
from vivarium_alzheimers.equations.sampling import Z_95

EXACT_SD = 0.002
ROOM_AGES = np.arange(67, 100, 5) - FIRST_AGE
_ROOM_SD, _ROOM_SOFTNESS = 0.03, 0.02
_NUDGE = 1e-5
_SETS_AT_ONCE = 16
"""More would not stay in the processor's cache."""
_MOST_ROUNDS, _LONGEST_STEP, _NEAR_ENOUGH_SDS = 12, 1.0, 0.3


@dataclass(frozen=True, eq=False)
class Observation:
    """One figure, with its 95% interval and the function that gives the model's."""

    measure: str
    who: Who
    figure: Callable[[Cohort], Floats]
    value: float
    lower: float
    upper: float
    label: str = ""
    """What it is, in words."""
    source: str = ""
    is_share: bool = False
    """Whether its errors are normal on the logit scale, and not on the log scale."""
    is_own: bool = False
    """Whether the recipe gives it."""
    is_borrowed: bool = False
    is_exact: bool = False
    """Whether other evidence gives way to it. Its interval still moves it between draws."""
    is_in_table: bool = False
    """Of figures by age, which share part of their error, and a level if a total sets that."""
    error: str = ""
    """Figures that name the same error move together between draws."""

    def scaled(self, values: Floats) -> Floats:
        if self.is_share:
            return special.logit(np.clip(values, 1e-12, 1 - 1e-12))
        return np.log(np.maximum(values, 1e-30))

    @property
    def sd(self) -> float:
        stated = np.ptp(self.scaled(np.array([self.lower, self.upper]))) / (2 * Z_95)
        return max(float(stated), EXACT_SD)


@dataclass(frozen=True, eq=False)
class Priors:
    """Each row of `matrix`, times the unknowns, is normal about its `centre` with an SD of 1."""

    matrix: Floats
    centre: Floats
    start: Floats
    """Where the search begins."""


@dataclass(eq=False)
class Problem:
    model: Model
    observations: Sequence[Observation]
    priors: Priors
    room_in: Place | None = None
    """Whose life table must hold dementia's deaths, with room left for other causes."""
    shapes: Sequence[Callable[[Cohort], Floats]] = field(default_factory=tuple)
    """Further residuals, by set and row."""
    error_correlation: float = 0.5
    seed: int = 0

    def __post_init__(self) -> None:
        self._sds = np.array([EXACT_SD if o.is_exact else o.sd for o in self.observations])
        self._is_in_table = np.array([o.is_in_table for o in self.observations])

    def figures(self, cohort: Cohort) -> Floats:
        """By set and observation."""
        return np.column_stack([observation.figure(cohort) for observation in self.observations])

    def crowding(self, cohort: Cohort) -> Floats:
        """By set, sex and `ROOM_AGES`: above 0 where the life table lacks room."""
        assert self.room_in is not None
        share = observing.share_of_all_deaths(self.room_in, cohort)[..., ROOM_AGES]
        return np.log(share / max(1 - self.room_in.least_background_share, 0.01))

    def outputs(self, unknowns: Floats, draws: Ints) -> Floats:
        """By set: all that is compared with `aims`, in units of its SD."""
        rows = []
        for sets in _batches(len(draws)):
            cohort = self.model.cohort(unknowns[sets], draws[sets])
            figures = self.figures(cohort).T
            scaled = np.array(list(map(Observation.scaled, self.observations, figures))).T
            scaled -= unknowns[sets, TABLE_LEVEL, None] * self._is_in_table
            parts = [scaled / self._sds, unknowns[sets] @ self.priors.matrix.T]
            parts += [shape(cohort) for shape in self.shapes]
            if self.room_in:
                over = np.logaddexp(0, self.crowding(cohort) / _ROOM_SOFTNESS) * _ROOM_SOFTNESS
                parts.append(over.reshape(len(over), -1) / _ROOM_SD)
            rows.append(np.hstack(parts))
        return np.vstack(rows)

    def aims(self, count: int) -> Floats:
        """By draw, for `count` outputs."""
        draws, aims = self.model.draws, np.zeros((self.model.draws, count))
        # Independent errors in a table's figures would cancel from national totals.
        shared = np.sqrt(self.error_correlation) * normal_scores("table", draws, self.seed)
        for place, given in enumerate(self.observations):
            scores = normal_scores(given.error or f"{given.measure} {place}", draws, self.seed)
            if given.is_in_table:
                scores = np.sqrt(1 - self.error_correlation) * scores + shared
            kind = "logitnormal" if given.is_share else "lognormal"
            drawn = from_interval(scores, given.value, given.lower, given.upper, kind)
            aims[:, place] = given.scaled(drawn) / self._sds[place]
        for row, centre in enumerate(self.priors.centre):
            scores = normal_scores(f"prior {row}", draws, self.seed)
            aims[:, len(self.observations) + row] = centre + scores
        return aims

    def slopes(self, unknowns: Floats, draw: int = 0) -> Floats:
        """Of each output, by each unknown."""
        nudged = unknowns + _NUDGE * np.eye(COUNT + 1, COUNT, k=-1)
        outputs = self.outputs(nudged, np.full(COUNT + 1, draw))
        return (outputs[1:] - outputs[0]).T / _NUDGE


@dataclass(frozen=True, eq=False)
class Calibrated:
    problem: Problem
    unknowns: Floats
    """By draw."""

    def cohorts(self) -> Iterator[tuple[Floats, Ints, Cohort]]:
        """A few draws at a time: their unknowns, their numbers and their cohort."""
        for sets in _batches(len(self.unknowns)):
            unknowns, draws = self.unknowns[sets], np.arange(len(self.unknowns))[sets]
            yield unknowns, draws, self.problem.model.cohort(unknowns, draws)

    @cached_property
    def best(self) -> Cohort:
        return self.problem.model.cohort(self.unknowns[:1], np.zeros(1, int))

    @cached_property
    def fitted(self) -> dict[Observation, float]:
        figures = self.problem.figures(self.best)[0].tolist()
        return dict(zip(self.problem.observations, figures, strict=True))

    def misfit_sds(self, given: Observation) -> float:
        """How far the best fit is above a figure."""
        level = self.unknowns[0, TABLE_LEVEL] * given.is_in_table
        fitted, value = given.scaled(np.array([self.fitted[given], given.value]))
        return float(fitted - level - value) / given.sd


def best_fit(problem: Problem) -> Calibrated:
    central = np.zeros(1, int)
    aim = problem.aims(problem.outputs(problem.priors.start[None], central).size)[0]
    found = least_squares(
        lambda unknowns: problem.outputs(unknowns[None], central)[0] - aim,
        problem.priors.start,
        problem.slopes,
        method="lm",
        ftol=1e-4,
        x_scale=1.0,
        max_nfev=60,
    )
    return Calibrated(problem, found.x[None])


def with_draws(best: Calibrated) -> Calibrated:
    """Gauss–Newton steps from the best fit, for all draws at once.

    Each draw starts with the best fit's slopes, and corrects them by Broyden's rule as it goes.
    """
    problem, count = best.problem, best.problem.model.draws
    if count == 1:
        return best
    unknowns = np.repeat(best.unknowns, count, axis=0)
    slopes = np.repeat(problem.slopes(unknowns[0])[None], count, axis=0)
    aims, reach = problem.aims(slopes.shape[1]), np.full(count, _LONGEST_STEP)
    misses = problem.outputs(unknowns, np.arange(count)) - aims
    draws = np.arange(1, count)
    for _ in range(_MOST_ROUNDS):
        steps = _steps(slopes[draws], misses[draws])
        is_far = np.abs(slopes[draws] @ steps[..., None]).max(axis=(1, 2)) > _NEAR_ENOUGH_SDS
        draws, steps = draws[is_far], steps[is_far]
        if not draws.size:
            break
        steps *= np.minimum(1, reach[draws] / np.abs(steps).max(axis=1))[:, None]
        after = problem.outputs(unknowns[draws] + steps, draws) - aims[draws]
        surprise = after - misses[draws] - (slopes[draws] @ steps[..., None])[..., 0]
        slopes[draws] += surprise[..., None] * (steps / (steps**2).sum(1, keepdims=True))[:, None]
        is_better = (after**2).sum(axis=1) < (misses[draws] ** 2).sum(axis=1)
        unknowns[draws[is_better]] += steps[is_better]
        misses[draws[is_better]] = after[is_better]
        reach[draws] = np.where(is_better, _LONGEST_STEP, np.abs(steps).max(axis=1) / 2)
    return Calibrated(problem, unknowns)


def _steps(slopes: Floats, misses: Floats) -> Floats:
    transposed = slopes.swapaxes(1, 2)
    return -np.linalg.solve(transposed @ slopes, transposed @ misses[..., None])[..., 0]


def _batches(count: int) -> Iterator[slice]:
    return (slice(first, first + _SETS_AT_ONCE) for first in range(0, count, _SETS_AT_ONCE))
