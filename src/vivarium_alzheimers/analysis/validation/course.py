"""Survival, admission and incidence in the cohort model, as the studies that check them count."""

import numpy as np

from vivarium_alzheimers.analysis.validation.studies import FittedCourse
from vivarium_alzheimers.equations import observing
from vivarium_alzheimers.equations.course import FIRST_AGE
from vivarium_alzheimers.equations.mortality import mid_year_survival
from vivarium_alzheimers.equations.observing import Counts, Followed, Who
from vivarium_alzheimers.vocabulary import SEXES

WHO = {"women": "Female", "men": "Male"}
AGE_AT_DIAGNOSIS = 80
"""Where a study's figure is for all its ages. An assumption, like the years below."""
BRUECK_YEAR, LARSON_YEAR, WOLTERS_YEAR, FANG_YEAR = 2005, 1992, 2005, 2015


def _diagnosed(
    fitted: FittedCourse, year: int, counts: Counts, sex: str = "Both", age: int = AGE_AT_DIAGNOSIS
) -> Followed:
    return Followed(Who(fitted.place(year), counts, sex, age, age + 1), "diagnosis")


def from_diagnosis(uk: FittedCourse, usa: FittedCourse) -> dict[str, float]:
    def median(fitted: FittedCourse, people: Followed) -> float:
        return float(observing.median_survival(people, fitted.cohort)[0])

    found = {}
    for who, sex in WHO.items():
        for age in (60, 65, 85):
            people = _diagnosed(uk, BRUECK_YEAR, "dementia", sex, age)
            found[f"Median years from diagnosis at {age}: {who} (Brück)"] = median(uk, people)
        people = _diagnosed(usa, LARSON_YEAR, "ad", sex)
        found[f"Median years from diagnosis of AD: {who} (Larson)"] = median(usa, people)
    of_ad, of_others = _diagnosed(uk, BRUECK_YEAR, "ad"), _diagnosed(uk, BRUECK_YEAR, "other")
    gap = median(uk, of_ad) - median(uk, of_others)
    found["Median years from diagnosis: AD less other dementias (Brück)"] = gap
    for years, span in {1: "1 year", 3: "3 years", 5: "5 years"}.items():
        share = observing.admitted_share(years, _diagnosed(uk, BRUECK_YEAR, "dementia"), uk.cohort)
        found[f"Admitted within {span} of diagnosis (%; Brück)"] = 100 * float(share[0])
    in_homes = observing.care_home_share(Who(usa.place(2015)), usa.cohort)
    return found | {"USA: share living in care homes (%)": 100 * float(in_homes[0])}


def incidence(countries: list[FittedCourse]) -> dict[str, float]:
    """The mean of some countries'."""
    found = {}
    for age in (65, 85):
        rates = [
            observing.incidence_at_risk(
                Who(fitted.place(WOLTERS_YEAR), age_start=age, age_end=age + 5), fitted.cohort
            )
            for fitted in countries
        ]
        label = f"New cases of all dementia per 1,000 at risk, {age}-{age + 4} (Wolters)"
        found[label] = 1000 * float(np.mean(rates))
    return found


def lifetime_risk(usa: FittedCourse) -> dict[str, float]:
    """From 55 to 95, for those free of dementia at 55, with death competing."""
    place, ages = usa.place(FANG_YEAR), slice(55, 95)
    assert place.mortality is not None
    onsets, ill = (
        of.sum(axis=1)[0, :, 55 - FIRST_AGE : 95 - FIRST_AGE]
        for of in (usa.cohort.incidence, usa.cohort.prevalence)
    )
    risks = (onsets * mid_year_survival(place.mortality[0, :, ages])).sum(axis=1) / (1 - ill[:, 0])
    new_cases = Who(usa.place(2020)).total(usa.cohort.incidence)
    return {
        f"USA: risk of dementia from 55 to 95, {who} (%; Fang)": 100
        * float(risks[SEXES.index(sex)])
        for who, sex in WHO.items()
    } | {"USA: new cases of all dementia in 2020 (Fang)": float(new_cases[0])}
