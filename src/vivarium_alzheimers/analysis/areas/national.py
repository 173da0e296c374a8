"""A national run's results by sex and age, in the form that areas' populations weight."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.all_dementia import in_dementia
from vivarium_alzheimers.analysis.measures import (
    MEASURES,
    Measure,
    column_of,
    stratified_measures,
)
from vivarium_alzheimers.analysis.results import Job, first_age
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.vocabulary import SEXES

AD, ALL = "ad", "all"
_NATIONAL_ONLY = ("net_migrants", "fiscal", "fiscal_years_lost")
"""An area's migrants are not a share of the country's, and taxes are not kept by age."""
_OF_A_PROGRAMME = {
    "people_eligible": Measure(column_of("eligible_time", "sub_entity"), is_average=True),
    "people_treated": Measure(column_of("treatment_time", "sub_entity"), is_average=True),
    "starts": Measure(column_of("treatment_starts", "sub_entity")),
    **{
        name: Measure(column_of(name, "sub_entity"))
        for name in ("specialist_visits", "tests", "infusions", "mri_scans", "aria_cases")
    },
}


class Row(NamedTuple):
    cause: str
    measure: str
    category: str


def by_sex_and_age(job: Job) -> pd.Series:
    """Indexed by `Row`, year, sex and age group."""
    measures = {name: each for name, each in MEASURES.items() if name not in _NATIONAL_ONLY}
    of_ad = measures | (_OF_A_PROGRAMME if job.details.get("interventions") else {})
    causes = {AD: stratified_measures(job, measures=of_ad)}
    if job.has_all_dementia:
        causes[ALL] = in_dementia(stratified_measures(job.of_cause(ALL), measures=measures))
    return pd.concat(causes, names=["cause"])


def rows_in(national: pd.Series) -> list[Row]:
    """In the summary's order. Those that are not kept by sex and age cannot be shared out."""
    labels = national.index.to_frame(index=False).astype(str)
    is_whole = (labels.sex == "all") | (labels.age_group == "all")
    unshared = set(labels.measure[is_whole])
    found = [Row(*row) for row in labels[list(Row._fields)].drop_duplicates().to_numpy()]
    rows = []
    for cause, measure in dict.fromkeys(row[:2] for row in found if row.measure not in unshared):
        own = [row.category for row in found if row[:2] == (cause, measure)]
        usual = MEASURES[measure].categories if measure in MEASURES else ()
        ordered = dict.fromkeys([*(category for category in usual if category in own), *own])
        rows += [Row(cause, measure, category) for category in ordered]
    return rows


def as_array(
    national: pd.DataFrame, rows: Sequence[Row], years: range, starts: Sequence[int]
) -> Floats:
    """By row, year, cell (sex, then age group) and column."""
    labels = national.index.to_frame(index=False)
    row = pd.MultiIndex.from_tuples(rows).get_indexer(
        pd.MultiIndex.from_frame(labels[list(Row._fields)].astype(str))
    )
    year = labels.year.to_numpy() - years.start
    ages = labels.age_group.astype(str)
    group = np.searchsorted(starts, ages.map({a: first_age(a) for a in ages.unique()}), "right") - 1
    cell = (labels.sex == SEXES[1]).to_numpy() * len(starts) + group
    kept = (row >= 0) & (year >= 0) & (year < len(years))
    array = np.zeros((len(rows), len(years), len(SEXES) * len(starts), national.shape[1]))
    np.add.at(array, (row[kept], year[kept], cell[kept]), national.to_numpy()[kept])
    return array
