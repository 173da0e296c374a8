"""The prevalence and incidence of AD dementia that the calibration is asked to reproduce."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from vivarium_alzheimers.data.demography import un_demography
from vivarium_alzheimers.data.recipe import Calibration
from vivarium_alzheimers.data.source_tables import SourceTable
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.mortality import gompertz_hazard
from vivarium_alzheimers.equations.tables import AGES
from vivarium_alzheimers.vocabulary import SEXES

EUROPEAN_POPULATION = ("United Kingdom", 2000)
"""Stands in for the pooled cohorts' mix of ages and sexes, which is not given. An assumption."""


@dataclass(frozen=True)
class Targets:
    rows: pd.DataFrame
    """measure, sex, age_start, age_end, value, lower, upper.

    The measure is `prevalence`, `incidence` (per person-year of the whole population) or
    `incidence_at_risk` (per person-year free of dementia).
    """
    population: Floats
    """By sex and single year of age: the weights of the ages within a row."""
    assumptions: list[str]


def european_targets(tables: Mapping[str, SourceTable], assumed: Calibration) -> Targets:
    """The pooled studies, split by sex in the ratio of Mar's onset curves with the mean kept."""
    country, year = EUROPEAN_POPULATION
    population = un_demography(country).population_in(year)
    curves = tables["dementia.onset_gompertz"].frame.set_index(["sex", "parameter"]).value
    onset = [gompertz_hazard(AGES + 0.5, curves[s, "log_alpha"], curves[s, "beta"]) for s in SEXES]

    rows = []
    for measure, key, interval in (
        ("prevalence", "dementia.european_prevalence", assumed.prevalence_interval),
        ("incidence_at_risk", "dementia.european_incidence", assumed.incidence_interval),
    ):
        for band in tables[key].frame.itertuples():
            ages = slice(band.age_start, band.age_end)
            people = population[:, ages].sum(axis=1)
            cases = (population * onset)[:, ages].sum(axis=1)
            by_sex = band.value * (cases / people) / (cases.sum() / people.sum())
            rows += [
                (measure, sex, band.age_start, band.age_end, v, v / interval, v * interval)
                for sex, v in zip(SEXES, by_sex, strict=True)
            ]
    columns = ["measure", "sex", "age_start", "age_end", "value", "lower", "upper"]
    assumptions = [
        "Dementia prevalence and incidence are pooled European rates (Lobo 2000, Fratiglioni "
        "2000), not local data, and their intervals are assumed."
    ]
    return Targets(pd.DataFrame(rows, columns=columns), population, assumptions)
