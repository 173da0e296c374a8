"""A disease with known rates, followed by Euler steps apart from the model, and its evidence."""

from functools import partial

import numpy as np
import pandas as pd

from vivarium_alzheimers.data import course_evidence
from vivarium_alzheimers.data.calibration import Observation, Problem
from vivarium_alzheimers.data.parameters import shipped_parameters
from vivarium_alzheimers.data.priors import priors
from vivarium_alzheimers.data.unknowns import Model
from vivarium_alzheimers.equations import observing
from vivarium_alzheimers.equations.observing import Followed, Place, Who

AGES = np.arange(111)
PEOPLE = np.tile(np.exp(-((AGES / 88) ** 9)), (2, 1))
BANDS = [*((start, start + 5) for start in range(60, 95, 5)), (95, 125)]
EXCESS, BACKGROUND = 0.12, 0.08
MEDIAN_YEARS = np.log(2) / (EXCESS + BACKGROUND)


def _cohort():
    """Prevalence and incidence per head, by age."""
    step, well, early, late, ill, found = 0.01, 1.0, 0.0, 0.0, 0.0, []
    for age in np.arange(0, 111, step):
        alive = well + early + late + ill
        found.append((ill / alive, late / 4 / alive))
        entering = well * (age >= 30) * 0.008 * np.exp(0.09 * (min(age, 90) - 70))
        well, early, late, ill = (
            well - step * entering,
            early + step * (entering - early / 4),
            late + step * (early - late) / 4,
            ill + step * (late / 4 - EXCESS * ill),
        )
    return np.array(found).reshape(111, -1, 2).mean(axis=1).T


PREVALENCE, INCIDENCE = _cohort()
PLACE = Place(PEOPLE, np.tile(BACKGROUND + EXCESS * PREVALENCE, (1, 2, 1)))


def model(draws=1, **options):
    """Both stages last four years, and severity does not decide who dies."""
    values = shipped_parameters().value.copy()
    values["stages.bbbm.mean_years"] = values["stages.mci.mean_years"] = 4.0
    values[values.index.str.startswith("excess_mortality.hazard_ratio")] = 2.0
    stages = dict.fromkeys(("bbbm", "mci"), "exponential")
    return Model(pd.concat([values] * draws, axis=1), stages, **options).with_ad_alone()


def table(*measures, times=1.0, place=PLACE):
    """Each figure's interval is a tenth either way."""
    rows = []
    for start, end in BANDS:
        ill, new = (
            np.average(of[start:end], weights=PEOPLE[0, start:end])
            for of in (PREVALENCE, INCIDENCE)
        )
        values = {"prevalence": ill, "incidence": times * new, "incidence_at_risk": new / (1 - ill)}
        for measure in measures:
            for sex in ("Female", "Male"):
                who, value = Who(place, "dementia", sex, start, end), values[measure]
                figure = partial(getattr(observing, measure), who)
                interval = value, value / 1.1, value * 1.1
                rows.append(Observation(measure, who, figure, *interval, is_in_table=True))
    return rows


def followed(age=80, sex="Both"):
    return Followed(Who(PLACE, "dementia", sex, age, age + 1))


def survival(*people):
    interval = MEDIAN_YEARS, MEDIAN_YEARS / 1.1, MEDIAN_YEARS * 1.1
    return [course_evidence.survival("median_survival", each, interval) for each in people]


def problem(observations, draws=1, error_correlation=0.5, seed=0, **options):
    made = model(draws, **options)
    return Problem(made, observations, priors(), error_correlation=error_correlation, seed=seed)
