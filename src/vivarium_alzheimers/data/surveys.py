"""Countries' own counts of dementia, from the three tables in `sources/dementia/national/`.

`surveys.csv` describes each place's source. `figures.csv` holds its prevalence by age, its
total, or both. `members.csv` lists the countries of a place that is a group.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np
import pandas as pd

from vivarium_alzheimers.data.demography import un_demography
from vivarium_alzheimers.data.recipe import DementiaTotal
from vivarium_alzheimers.data.source_tables import SOURCES
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.observing import Place, Who
from vivarium_alzheimers.files import checksum

FOLDER = SOURCES / "dementia" / "national"


@dataclass(frozen=True, eq=False)
class Survey:
    place: str
    year: int
    counts: Literal["dementia", "ad"]
    ad_share: float | None
    """Of its dementia, if the survey says."""
    is_lent: bool
    """Whether it counts towards the factor that other countries borrow."""
    source: str
    reference: str
    caution: str
    countries: tuple[str, ...]
    figures: pd.DataFrame
    """A total is the one row that has a year."""

    @property
    def is_by_age(self) -> bool:
        return bool(self.figures.year.isna().any())

    def population(self, year: int | None = None) -> Floats:
        """The UN's, in the survey's year or another, by sex and single year of age."""
        return _population(self.countries, year or self.year)

    def total(self) -> DementiaTotal | None:
        for row in self.figures.dropna(subset="year").itertuples():
            interval = {} if np.isnan(row.lower) else {"lower": row.lower, "upper": row.upper}
            about = {"year": int(row.year), "counts": self.counts, "source": self.source}
            return DementiaTotal.model_validate(
                {row.unit: row.value, "from_age": row.age_start, **interval, **about}
            )
        return None

    def prevalence(self) -> pd.DataFrame:
        """The figures by age, as proportions of people."""
        rows = self.figures[self.figures.year.isna()]
        whole = [self._whole(row.unit, self._who(row)) for row in rows.itertuples()]
        scaled = {name: rows[name] / whole for name in ("value", "lower", "upper")}
        return rows.assign(**scaled, measure="prevalence")

    def groups(self) -> list[tuple[Who, float]]:
        """The total's people, or else each age group's, with the proportion who are ill."""
        totals = self.figures.dropna(subset="year")
        rows = (totals if len(totals) else self.figures).itertuples()
        return [(who := self._who(row), row.value / self._whole(row.unit, who)) for row in rows]

    def _who(self, row: Any) -> Who:
        place = Place(self.population(None if np.isnan(row.year) else int(row.year)))
        return Who(place, self.counts, row.sex, row.age_start, row.age_end)

    @staticmethod
    def _whole(unit: str, who: Who) -> float:
        return 100 if unit == "percent" else who.size

    def citation(self) -> dict[str, str]:
        return {
            "key": "dementia.national",
            "title": f"Prevalence of dementia: {self.place}, {self.year}",
            "unit": self.figures.unit.iloc[0],
            "source": f"{self.source} ({self.reference})",
            "checksum": checksum(FOLDER / "figures.csv"),
        }


@cache
def surveys() -> tuple[Survey, ...]:
    about = pd.read_csv(FOLDER / "surveys.csv", dtype={"caution": str}).fillna({"caution": ""})
    figures, members = (pd.read_csv(FOLDER / f"{name}.csv") for name in ("figures", "members"))
    return tuple(
        Survey(
            place=row.place,
            year=row.year,
            counts=row.counts,
            ad_share=None if np.isnan(row.ad_share) else row.ad_share,
            is_lent=row.is_lent == "yes",
            source=row.source,
            reference=row.reference,
            caution=row.caution,
            countries=tuple(members.country[members.place == row.place]) or (row.place,),
            figures=figures[figures.place == row.place].reset_index(drop=True),
        )
        for row in about.itertuples()
    )


def survey_named(place: str) -> Survey:
    return next(survey for survey in surveys() if survey.place == place)


def survey_of(country: str) -> Survey | None:
    """The country's own, or else that of the smallest group that it belongs to."""
    covering = [survey for survey in surveys() if country in survey.countries]
    return min(
        covering, key=lambda survey: (survey.place != country, len(survey.countries)), default=None
    )


@cache
def _population(countries: tuple[str, ...], year: int) -> Floats:
    return np.sum([un_demography(country).population_in(year) for country in countries], axis=0)
