"""Countries' own counts of dementia, from the three tables in `sources/dementia/national/`.

`surveys.csv` describes each place's source. `figures.csv` holds its total, in one row, or its
prevalence by age, in several. `members.csv` lists the countries of a place that is a group.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from vivarium_alzheimers.data.demography import un_demography
from vivarium_alzheimers.data.recipe import DementiaTotal
from vivarium_alzheimers.data.source_tables import SOURCES
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.files import checksum
from vivarium_alzheimers.vocabulary import SEX_ROWS

FOLDER = SOURCES / "dementia" / "national"


@dataclass(frozen=True, eq=False)
class Survey:
    place: str
    year: int
    counts: str
    """`dementia` of any cause, or `ad`."""
    ad_share: float | None
    """Of its dementia, if the survey says."""
    is_lent: bool
    """Whether it counts towards the factor that other countries borrow."""
    source: str
    reference: str
    caution: str
    countries: tuple[str, ...]
    figures: pd.DataFrame

    @property
    def is_by_age(self) -> bool:
        return len(self.figures) > 1

    def population(self) -> Floats:
        """The UN's, in the survey's year, by sex and single year of age."""
        return _population(self.countries, self.year)

    def total(self) -> DementiaTotal:
        (row,) = self.figures.itertuples()
        interval = {} if np.isnan(row.lower) else {"lower": row.lower, "upper": row.upper}
        about = {"year": self.year, "counts": self.counts, "source": self.source}
        return DementiaTotal.model_validate(
            {row.unit: row.value, "from_age": row.age_start, **interval, **about}
        )

    def prevalence(self) -> pd.DataFrame:
        """The figures as proportions of people."""
        whole = np.where(self.figures.unit == "percent", 100, self.in_each_row(1.0))
        scaled = {name: self.figures[name] / whole for name in ("value", "lower", "upper")}
        return self.figures.assign(**scaled, measure="prevalence")

    def in_each_row(self, proportion: Floats | float) -> Floats:
        """How many people a proportion, by sex and age, comes to in each row's sex and ages."""
        people = self.population() * proportion
        rows = self.figures.itertuples()
        return np.array([people[SEX_ROWS[r.sex], r.age_start : r.age_end].sum() for r in rows])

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


def survey_of(country: str) -> Survey | None:
    """The country's own, or else that of the smallest group that it belongs to."""
    covering = [survey for survey in surveys() if country in survey.countries]
    return min(covering, key=lambda survey: len(survey.countries), default=None)


@cache
def _population(countries: tuple[str, ...], year: int) -> Floats:
    return np.sum([un_demography(country).population_in(year) for country in countries], axis=0)
