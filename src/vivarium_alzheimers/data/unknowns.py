"""What the fit looks for, and the cohort that each set of those unknowns gives."""

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import special
from scipy.interpolate import CubicSpline

from vivarium_alzheimers.equations import course
from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.equations.cohort import CELL_AGES, Cohort, Onsets, onsets_of, staying_in
from vivarium_alzheimers.equations.course import Course
from vivarium_alzheimers.equations.dwell import make_dwell
from vivarium_alzheimers.equations.transitions import yearly_rate
from vivarium_alzheimers.vocabulary import (
    ADMISSION_FACTOR,
    DIAGNOSIS_RATE,
    LATER_PACE,
    MILD,
    MILD_PACE,
    SEVERITIES,
)

# The curves' shapes are assumptions. Each is a spline, and is level outside its knots.
ENTRY_KNOTS = np.arange(30.0, 91.0, 10.0)
EXCESS_KNOTS = np.array([65.0, 80.0, 95.0])
SHARE_KNOTS = np.array([65.0, 75.0, 85.0])
"""Ages at entry, which is about ten years before dementia."""
ENTRY, EXCESS = np.arange(14).reshape(2, -1), np.arange(14, 20).reshape(2, -1)
"""Places of the log rates, by sex and knot. Excess is for each unit of hazard ratio above 1."""
AD_SHARE = np.arange(20, 23)
"""Places of the logits."""
OTHER_EXCESS, TABLE_LEVEL = 23, 24
"""Places of log factors: of other dementias' excess, and of a table whose level a total sets."""
OF_COURSE = {MILD_PACE: 25, LATER_PACE: 26, ADMISSION_FACTOR: 27, DIAGNOSIS_RATE: 28}
"""Places of the logarithms of the single numbers that a run reads."""
COUNT = 29

HIGHEST_EXCESS = 1.0
_WIDEST_LOG = 7.0
_ADMISSION = "residential_care.six_month_probability"
RELATIVE_DIAGNOSIS = [f"diagnosis.relative_rate.{name}" for name in SEVERITIES[MILD:]]


class Model:
    """The cohort model at each draw of the parameters that are not fitted."""

    def __init__(
        self,
        parameters: pd.DataFrame,
        distributions: Mapping[str, str],
        maximum_entry_hazard: float = 0.25,
        own_admission: Sequence[bool] = (False, False, False),
    ) -> None:
        """`parameters` is by name and draw, and `distributions` by stage. A severity's rate of
        admission stands as it is if it is the recipe's own."""
        self.parameters, self.maximum_entry_hazard = parameters, maximum_entry_hazard
        self.draws = parameters.shape[1]
        self.has_other_dementias = True
        self.own_admission = np.array(own_admission)
        self._stays = np.array(
            [
                [
                    staying_in(make_dwell(f"stages.{stage}", distributions[stage], {}, numbers))
                    for numbers in self._under(f"stages.{stage}.")
                ]
                for stage in ("bbbm", "mci")
            ]
        )
        self._crossings = [_crossings(tuple(given.items())) for given in self._under("mmse.")]
        self._weights = np.maximum(self._by_severity("excess_mortality.hazard_ratio") - 1, 1e-3)
        self._admission = yearly_rate(self._by_severity(_ADMISSION).clip(0, 0.999), years=0.5)
        self._diagnosis = parameters.loc[RELATIVE_DIAGNOSIS].to_numpy()

    def with_ad_alone(self) -> "Model":
        alone = copy(self)
        alone.has_other_dementias = False
        return alone

    def onsets(self, unknowns: Floats, draws: Ints) -> Onsets:
        """`unknowns` has a row for each of `draws`."""
        hazard = _capped(unknowns[:, ENTRY] @ _ENTRY_BASIS, self.maximum_entry_hazard)
        share = special.expit(unknowns[:, AD_SHARE] @ _SHARE_BASIS)
        if not self.has_other_dementias:
            share = np.ones_like(share)
        return onsets_of(hazard, share, *self._stays[:, draws])

    def cohort(self, unknowns: Floats, draws: Ints) -> Cohort:
        log_excess = unknowns[:, EXCESS] @ _EXCESS_BASIS
        by_cause = np.stack([log_excess, log_excess + unknowns[:, OTHER_EXCESS, None, None]], 1)
        rates = self.course(_capped(by_cause, HIGHEST_EXCESS), single_numbers(unknowns), draws)
        return Cohort(self.onsets(unknowns, draws).reaching_dementia, rates)

    def course(self, excess: Floats, numbers: Mapping[str, Floats], draws: Ints) -> Course:
        """`excess` is for each unit of hazard ratio above 1, by set, cause, sex and age."""
        crossings = np.stack([self._crossings[draw] for draw in draws], axis=1)
        paces = (numbers[name][:, None, None] for name in (MILD_PACE, LATER_PACE))
        factor = np.where(self.own_admission[:, None], 1.0, numbers[ADMISSION_FACTOR])
        return Course(
            course.worsening(course.at_pace(crossings, *paces)),
            self._weights[:, draws, None, None, None] * excess,
            self._admission[:, draws] * factor,
            self._diagnosis[:, draws] * numbers[DIAGNOSIS_RATE],
        )

    def _by_severity(self, group: str) -> Floats:
        return self.parameters.loc[[f"{group}.{name}" for name in SEVERITIES[MILD:]]].to_numpy()

    def _under(self, start: str) -> list[dict[str, float]]:
        """For each draw."""
        chosen = self.parameters[self.parameters.index.str.startswith(start)]
        names = [name.removeprefix(start) for name in chosen.index]
        return [dict(zip(names, draw, strict=True)) for draw in chosen.to_numpy().T.tolist()]


def own_admission(replaced: Collection[str]) -> list[bool]:
    """By severity: whether its rate is among the parameters that a recipe replaces."""
    return [f"{_ADMISSION}.{name}" in replaced for name in SEVERITIES[MILD:]]


def single_numbers(unknowns: Floats) -> dict[str, Floats]:
    bounded = unknowns.clip(-_WIDEST_LOG, _WIDEST_LOG)
    numbers = {name: np.exp(bounded[:, place]) for name, place in OF_COURSE.items()}
    diagnosis = _capped(bounded[:, OF_COURSE[DIAGNOSIS_RATE]], course.HIGHEST_DIAGNOSIS_RATE)
    return numbers | {DIAGNOSIS_RATE: diagnosis}


def first_guess() -> Floats:
    guess = np.zeros(COUNT)
    guess[ENTRY], guess[EXCESS] = np.log(0.015) + 0.1 * (ENTRY_KNOTS - 70), np.log(0.03)
    guess[OF_COURSE[DIAGNOSIS_RATE]] = np.log(0.1)
    return guess


@lru_cache(maxsize=4)
def _crossings(numbers: tuple[tuple[str, float], ...]) -> Floats:
    return course.getsios_crossings(dict(numbers))


def _basis(knots: Floats, ages: Floats) -> Floats:
    spline = CubicSpline(knots, np.eye(knots.size), bc_type="natural")
    return spline(np.clip(ages, knots[0], knots[-1])).T


_ENTRY_BASIS, _SHARE_BASIS = _basis(ENTRY_KNOTS, CELL_AGES), _basis(SHARE_KNOTS, CELL_AGES)
_EXCESS_BASIS = _basis(EXCESS_KNOTS, course.AGES + 0.5)


def _capped(log_rate: Floats, cap: float) -> Floats:
    """The rate, bent smoothly under `cap` so that the fit keeps a slope to follow."""
    return cap * np.tanh(np.exp(np.clip(log_rate, -50, 10)) / cap)
