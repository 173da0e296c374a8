"""Evidence on survival, severity, causes, care homes and diagnosis: the shipped, and the user's."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from vivarium_alzheimers.data.calibration import Observation
from vivarium_alzheimers.data.course_keys import COURSE_YEAR, Share, Survival
from vivarium_alzheimers.data.demography import Demography, un_demography
from vivarium_alzheimers.data.economy import economy_table
from vivarium_alzheimers.data.reading.age_groups import span_name
from vivarium_alzheimers.data.recipe import Recipe
from vivarium_alzheimers.data.source_tables import SOURCES, SourceTable, read_source_table
from vivarium_alzheimers.equations import observing
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.cohort import Cohort
from vivarium_alzheimers.equations.observing import Followed, Place, Who
from vivarium_alzheimers.equations.tables import AGES
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import OPEN_AGE_END

SURVIVAL_INTERVAL, SHARE_INTERVAL = 1.1, 0.2
"""Where the user gives none: a factor each way, and a step each way in the logit. Assumptions."""
Limits = tuple[float, float, float]
_NEAREST_TO_ALL_OR_NONE = 1e-3
_SHARES: dict[str, tuple[Callable[[Who, Cohort], Floats], str]] = {
    "mild_share": (partial(observing.severity_share, 0), "Share who are mild"),
    "severe_share": (partial(observing.severity_share, 2), "Share who are severe"),
    "ad_share": (observing.ad_share, "Share who have AD"),
    "care_home_share": (observing.care_home_share, "Share in care homes"),
    "diagnosed_share": (observing.diagnosed_share, "Share who are diagnosed"),
}
_RATES: dict[str, tuple[Callable[[Who, Cohort], Floats], str]] = {
    "deaths_of_men": (partial(observing.death_ratio, "sexes"), "Men's death rate ÷ women's"),
    "deaths_of_others": (
        partial(observing.death_ratio, "causes"),
        "Death rate in other dementias ÷ in AD",
    ),
    "young_prevalence": (observing.prevalence, "Prevalence"),
    "excess_mortality": (observing.excess_mortality, "Excess deaths a year"),
}
_SURVIVAL = {"median_survival": observing.median_survival, "mean_survival": observing.mean_survival}
_WITH = {"dementia": "any dementia", "ad": "AD dementia", "other": "another dementia"}
_SEXES = {"Female": "women", "Male": "men", "Both": "people"}
_AGE_BANDS = ((0, 80), (80, 90), (90, OPEN_AGE_END))


def shipped_figures() -> SourceTable:
    return read_source_table(SOURCES / "dementia" / "course" / "figures.csv")


@dataclass(frozen=True)
class Places:
    """The run's own place, and those of studies done elsewhere."""

    country: str
    demography: Demography
    least_background_share: float

    def own(self, year: int = COURSE_YEAR) -> Place:
        years = self.demography.years
        if year not in years:
            raise UserError(f"The year of a figure is {year}, but can be {years[0]}–{years[-1]}.")
        return _place(self.demography, year, self.least_background_share)

    def of_study(self, country: str, year: int) -> Place:
        place = _place(un_demography(country), year, self.least_background_share)
        return replace(place, prevalence=_uk_prevalence())


def observed(measure: str, who: Who, interval: Limits, **about: Any) -> Observation:
    """A share, a rate or a ratio. `interval` is its value, then its lower and upper limits."""
    figure, name = (_SHARES | _RATES)[measure]
    ages = f" aged {span_name((who.age_start, who.age_end))}" if who.age_start else ""
    ages = ages or (f" under {who.age_end}" if who.age_end < OPEN_AGE_END else "")
    label = f"{name}, among {_SEXES[who.sex]}{ages} with {_WITH[who.counts]}"
    about |= {"label": label, "is_share": measure in _SHARES}
    return Observation(measure, who, partial(figure, who), *interval, **about)


def survival(measure: str, people: Followed, interval: Limits, **about: Any) -> Observation:
    who = people.who
    about["label"] = (
        f"{measure.partition('_')[0].capitalize()} years lived from {people.start} of "
        f"{_WITH[who.counts]}, by {_SEXES[who.sex]} aged {who.age_start}"
    )
    return Observation(measure, who, partial(_SURVIVAL[measure], people), *interval, **about)


def shipped_evidence(places: Places, *, for_pooled_curve: bool = False) -> list[Observation]:
    """A country's own figure takes the place of its income group's."""
    rows, country = shipped_figures().frame, places.country
    income = economy_table("countries").frame.set_index("country").income_group[country]
    is_own = rows.used_in == country
    is_of_group = rows.used_in.str.split("+").map(lambda groups: income in groups)
    is_of_group &= ~rows.measure.isin(rows.measure[is_own])
    is_used = (rows.used_in == "pooled") if for_pooled_curve else is_own | is_of_group
    rows = rows.assign(is_of_group=is_of_group)[is_used | (rows.used_in == "all")]
    ages = tuple(rows.age_start[rows.measure.isin(_SURVIVAL)])
    found = []
    for row in rows.itertuples():
        place = places.of_study(country if pd.isna(row.country) else row.country, row.year)
        who = Who(place, row.counts, row.sex, row.age_start, row.age_end)
        interval = row.value, row.lower, row.upper
        about = {"source": row.source, "is_borrowed": row.is_of_group}
        # One survey's shares of AD are high or low together.
        about["error"] = row.source if row.measure == "ad_share" else f"course {row.Index}"
        if row.measure in _SURVIVAL:
            found.append(survival(row.measure, Followed(who, "onset", ages), interval, **about))
        else:
            found.append(observed(row.measure, who, interval, **about))
    return found


def own_evidence(recipe: Recipe, places: Places) -> list[Observation]:
    found = [_own_survival(row, recipe, places) for row in recipe.survival]
    if mix := recipe.severity_mix:
        about = mix.model_dump(include={"year", "from_age", "counts", "source"})
        found += [
            _own_share(f"{name}_share", Share(value=share, **about), places)
            for name, share in mix.shares.items()
            if name != "moderate"
        ]
    for name in ("care_home_share", "diagnosed_share"):
        if (share := getattr(recipe, name)) is not None:
            found.append(_own_share(name, share, places))
    for row in recipe.admission:
        who = Who(places.own(row.year), row.counts, row.sex, row.age, row.age + 1)
        figure = partial(observing.admitted_share, row.years, Followed(who, row.start))
        label = (
            f"Share admitted within {row.years:g} years of {row.start} of {_WITH[row.counts]}, "
            f"among {_SEXES[row.sex]} aged {row.age}"
        )
        interval = _share_interval(row.share, row.lower, row.upper)
        found.append(Observation("admitted_share", who, figure, *interval, label, row.source, True))
    found += _level_evidence(recipe, places.own())
    return [replace(observation, is_own=True) for observation in found]


def _level_evidence(recipe: Recipe, place: Place) -> list[Observation]:
    """Figures that are given once, and hold at every age."""
    found, about = [], {"source": "the recipe", "is_exact": True}
    if (share := recipe.ad_share) is not None and share < 1:
        bands = [Who(place, "dementia", "Both", *band) for band in _AGE_BANDS]
        found += [observed("ad_share", who, (share, share, share), **about) for who in bands]
    if rate := recipe.calibration.excess_mortality:
        factor = recipe.calibration.excess_mortality_interval
        interval = rate, rate / factor, rate * factor
        about |= {"source": "calibration.excess_mortality", "error": "excess", "is_exact": False}
        found += [
            observed("excess_mortality", Who(place, "ad", sex, *band), interval, **about)
            for sex in ("Female", "Male")
            for band in _AGE_BANDS
        ]
    return found


def _own_survival(row: Survival, recipe: Recipe, places: Places) -> Observation:
    who = Who(places.own(row.year), row.counts, row.sex, row.age, row.age + 1)
    ages = tuple(sorted({other.age for other in recipe.survival if other.start == row.start}))
    years = row.value
    interval = years, row.lower or years / SURVIVAL_INTERVAL, row.upper or years * SURVIVAL_INTERVAL
    measure = "median_survival" if row.median_years else "mean_survival"
    return survival(measure, Followed(who, row.start, ages), interval, source=row.source)


def _own_share(measure: str, share: Share, places: Places) -> Observation:
    who = Who(places.own(share.year), share.counts, "Both", share.from_age)
    interval = _share_interval(share.value, share.lower, share.upper)
    return observed(measure, who, interval, source=share.source)


def _share_interval(value: float, lower: float | None, upper: float | None) -> Limits:
    inside = partial(np.clip, a_min=_NEAREST_TO_ALL_OR_NONE, a_max=1 - _NEAREST_TO_ALL_OR_NONE)
    if lower is not None and upper is not None:
        return float(inside(value)), float(inside(lower)), float(inside(upper))
    steps = np.array([-SHARE_INTERVAL, SHARE_INTERVAL])
    low, high = special.expit(special.logit(inside(value)) + steps).tolist()
    return float(inside(value)), low, high


def _place(demography: Demography, year: int, least_background_share: float) -> Place:
    later = demography.mortality[demography.years.index(year) :]
    return Place(demography.population_in(year), later, least_background_share)


@cache
def _uk_prevalence() -> Floats:
    """It takes dementia's own deaths out of the life table of a study done elsewhere."""
    rows = read_source_table(SOURCES / "dementia" / "uk_prevalence.csv").frame
    by_age = np.interp(AGES + 0.5, rows.age_start + 2.5, rows.value, left=rows.value[0] / 2)
    return np.tile(by_age, (2, 1))
