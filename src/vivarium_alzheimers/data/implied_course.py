"""The course of dementia that an artifact's rates imply, as a table."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from vivarium_alzheimers.artifact_format import Artifact
from vivarium_alzheimers.data import unknowns
from vivarium_alzheimers.data.course_keys import COURSE_YEAR
from vivarium_alzheimers.equations import observing
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.cohort import Cohort, Start
from vivarium_alzheimers.equations.course import FIRST_AGE
from vivarium_alzheimers.equations.mortality import mid_year_survival
from vivarium_alzheimers.equations.observing import Counts, Followed, Place, Who
from vivarium_alzheimers.equations.tables import by_year_sex_and_age
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import (
    AGE_COUNT,
    DEMENTIA_KEYS,
    FITTED_KEY,
    MORTALITY_KEY,
    OTHER,
    SEXES,
)

AGES = tuple(range(60, 100, 5))
_CAUSES: dict[str, Counts] = {"ad": "ad", "other": "other", "all": "dementia"}
_STARTS: tuple[Start, ...] = ("onset", "diagnosis")
_ROUNDS = 12
_FIGURES = {
    "median_years": observing.median_survival,
    "mean_years": observing.mean_survival,
    "years_in_care_home": observing.years_in_care_home,
}


class ImpliedCourse:
    def __init__(self, artifact: Artifact, draw: int = 0) -> None:
        if not 0 <= draw < (count := artifact.load("metadata.draw_count")):
            raise UserError(f"--draw is {draw}, but the artifact holds draws 0 to {count - 1}.")
        self._artifact, self._column = artifact, f"draw_{draw}"
        self._parameters = artifact.load("parameters.values")[self._column]
        self.is_fitted = FITTED_KEY in artifact
        self.has_other_dementias = DEMENTIA_KEYS[OTHER].prevalence in artifact
        self.cohort = self._cohort()

    def place(self, year: int = COURSE_YEAR) -> Place:
        people, mortality = (
            self._artifact.load(key).query(f"year_start >= {year}").value.to_numpy()
            for key in ("population.structure", MORTALITY_KEY)
        )
        floor = self._parameters["mortality.minimum_background_share"]
        shape = -1, 2, AGE_COUNT
        return Place(people.reshape(shape)[0], mortality.reshape(shape), floor)

    def table(self) -> pd.DataFrame:
        causes = list(_CAUSES)[: None if self.has_other_dementias else 1]
        place, rows = self.place(), []
        for cause, start, sex, age in product(causes, _STARTS[: 1 + self.is_fitted], SEXES, AGES):
            people = Followed(Who(place, _CAUSES[cause], sex, age, age + 1), start, AGES)
            figures = [figure(people, self.cohort)[0] for figure in _FIGURES.values()]
            rows.append((cause, start, sex, age, *figures))
        return pd.DataFrame(rows, columns=["cause", "start", "sex", "age", *_FIGURES])

    def _cohort(self) -> Cohort:
        """An artifact holds the mean excess at each age, so that of each severity is solved for."""
        recipe = self._artifact.load("metadata.build")["recipe"]
        parameters = pd.Series(1.0, unknowns.RELATIVE_DIAGNOSIS)
        parameters = self._parameters.combine_first(parameters).to_frame()
        stages = self._artifact.load("metadata.stages")
        own = unknowns.own_admission(recipe.get("parameters", {}))
        model = unknowns.Model(parameters, stages, own_admission=own)
        numbers = unknowns.single_numbers(np.zeros((1, unknowns.COUNT)))
        if self.is_fitted:
            fitted = self._artifact.load(FITTED_KEY)[self._column]
            numbers = {name: np.array([value]) for name, value in fitted.items()}

        mean_excess = self._by_cause("excess_mortality") + 1e-9
        onsets = self._by_cause("incidence") * mid_year_survival(self._by_cause("deaths").sum(1))
        course = model.course(mean_excess / 3, numbers, np.zeros(1, int))
        for _ in range(_ROUNDS):
            found = Cohort(onsets, course).excess_mortality
            course = replace(course, excess=course.excess * mean_excess / found)
        return Cohort(onsets, course)

    def _by_cause(self, measure: str) -> Floats:
        """By set, cause, sex and age, with zeros for a cause that the artifact lacks."""
        values = np.zeros((1, 2, 2, AGE_COUNT))
        for cause, key in enumerate(getattr(keys, measure) for keys in DEMENTIA_KEYS):
            if key in self._artifact:
                table = self._artifact.load(key)
                column = table["value" if "value" in table else self._column]
                values[0, cause] = _in_course_year(column)
        return values[..., FIRST_AGE:]


def _in_course_year(column: pd.Series) -> Floats:
    rows = column.rename("value").reset_index()
    return by_year_sex_and_age(rows, range(COURSE_YEAR, COURSE_YEAR + 1))[0][0]
