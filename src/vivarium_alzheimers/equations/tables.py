"""Between tidy tables and arrays by year, sex and single year of age."""

import numpy as np
import pandas as pd

from vivarium_alzheimers.equations.arrays import Floats, places_in_runs
from vivarium_alzheimers.vocabulary import AGE_COUNT, OPEN_AGE_END, SEXES

AGES = np.arange(AGE_COUNT)
AGE_ENDS = np.append(AGES[1:], OPEN_AGE_END)


def by_year_sex_and_age(table: pd.DataFrame, years: range = range(1)) -> tuple[Floats, Floats]:
    """Each row's `value` in every cell that it covers, and how many rows cover each cell.

    A table without `sex`, ages or years, or a row whose sex is `Both`, covers them all.
    """

    def span(name: str, first: int, count: int) -> tuple[np.ndarray, np.ndarray]:
        if f"{name}_start" not in table:
            return np.zeros(len(table), int), np.full(len(table), count)
        start, end = (table[f"{name}_{edge}"].to_numpy(float) - first for edge in ("start", "end"))
        return np.ceil(start).clip(0, count).astype(int), np.ceil(end).clip(0, count).astype(int)

    year_start, year_end = span("year", years.start, len(years))
    age_start, age_end = span("age", 0, AGE_COUNT)
    sex = table["sex"] if "sex" in table else pd.Series("Both", table.index)
    sex_start = (sex == SEXES[1]).to_numpy().astype(int)
    sex_end = 2 - (sex == SEXES[0]).to_numpy().astype(int)

    ages, sexes = np.maximum(age_end - age_start, 0), sex_end - sex_start
    sizes = np.maximum(year_end - year_start, 0) * sexes * ages
    row = np.repeat(np.arange(len(table)), sizes)
    rest, age = np.divmod(places_in_runs(sizes), ages[row])
    year, sex_offset = np.divmod(rest, sexes[row])
    shape = (len(years), 2, AGE_COUNT)
    cell = np.ravel_multi_index(
        (year_start[row] + year, sex_start[row] + sex_offset, age_start[row] + age), shape
    )
    size = int(np.prod(shape))
    values = np.bincount(cell, table["value"].to_numpy(float)[row], size).astype(float)
    return values.reshape(shape), np.bincount(cell, minlength=size).reshape(shape).astype(float)
