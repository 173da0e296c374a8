"""The national projection, beside surveys, cohorts and other forecasts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.analysis.validation import course
from vivarium_alzheimers.analysis.validation.studies import Run
from vivarium_alzheimers.equations.borrowing import borrowed_factor
from vivarium_alzheimers.equations.money import UK, USA
from vivarium_alzheimers.vocabulary import AD, COURSE_FIT_KEY, DEMENTIA_KEYS, SEX_ROWS

SUMMARY = """
Survival from diagnosis agrees, except for the oldest men. So do the UK's cases and its cost for
each person, and growth in three of four countries. New cases are too few in the UK and at old
ages, and care homes come too late. The world's total is too high, and the stages before dementia
too short.
"""
ABOUT = """
These rows test `model_spec.yaml` itself, with [each country's evidence](countries.md). What is
[fitted](model.md#calibration) was decided before the independent rows were worked out.

| Rows | Our figure |
|---|---|
| Marked "calibrated" | The artifact's prevalence × the UN's population. The world is the sum of \
187 countries. Nothing is simulated, so `--set` does not reach these |
| Brück, Larson, Wolters, Fang, and shares | The [cohort model](model.md#the-cohort-model), which \
`--set` does not reach either. Brück is set against the UK in 2005, Larson \
against the USA in 1992, \
Fang against the USA in 2015, and Wolters against the mean of the UK, Germany and the USA. Where \
a study gives no age, diagnosis is at 80. Admissions are of those at home when diagnosed |
| Other national counts, and costs | A projection from 2015. The UK's new cases are the mean of \
2015–17, and its costs are at 2015's prices |
| Preclinical at 70 | A closed cohort in the UK from 2019 |
| Leave one out | Each place that lends its factor is tried against the 95% interval that the \
others would give it |

These rows differ from the last release's, so as to compare like with like:

| Rows | Why |
|---|---|
| All dementia | Both causes are counted. It was AD divided by a fixed share |
| The world's totals, and the USA with MCI | `fitted`, since we knew them when the USA's \
national surveys were chosen over the Chicago study |
| Brück's survival | Medians from diagnosis, for any dementia. They were means from onset |
| Brück's admissions | Shares admitted, in place of a median that its own shares contradict |
| Vermunt's years | Means over everyone, as the source's seem to be. They were among those who \
reach each stage |
| Cost at the source's mix of severity | Added, since its groups of severity are not ours |
"""

SIMULANTS = 30_000
_PROJECTED = {UK: "UK", "Germany": "Germany", "Japan": "Japan", "India": "India", USA: "USA"}
_AS_A_COHORT = {"InitialPopulation": "ClosedCohort", "Entrance": None, "Migration": None}
_IN_PERCENT = (
    ("Bangladesh", 60, 2019),
    ("India", 60, 2018),
    ("Singapore", 60, 2023),
    ("South Africa", 65, 2021),
    (USA, 65, 2016),
)
_ENGLISH_MIX = {"mild": 19, "moderate": 36, "severe": 44}
"""Per cent: each severity's total cost over its cost for one person (Wittenberg 2019)."""
_XIE = {83: "men at 83", 84: "women at 84", 67: "at 65-69", 75: "at 70-79", 85: "at 80-89"}
_FITTED_SHARES = {
    "mild_share": "Mild, of AD dementia (%; Framingham)",
    "severe_share": "Severe, of AD dementia (%; Framingham)",
    "care_home_share": "UK: share living in care homes (%)",
    "diagnosed_share": "England: share diagnosed at 65+ (%)",
}


def obtain(run: Run, full: bool) -> dict[str, float]:
    countries = {name: Calibrated(run.artifact(_recipe(name))) for name in run.countries()}
    found = _world(countries) | _surveys(countries) | _borrowing(countries)
    found |= _fitted_course(countries[UK]) | _years_in_stages(run) | studies_of_the_course(run)
    for country in _PROJECTED:
        found |= projection(run, country)
    return found


def studies_of_the_course(run: Run) -> dict[str, float]:
    uk, germany, usa = (run.course(_recipe(name)) for name in (UK, "Germany", USA))
    found = course.from_diagnosis(uk, usa) | course.lifetime_risk(usa)
    return found | course.incidence([uk, germany, usa])


class Calibrated:
    """Dementia as an artifact's prevalence × its population."""

    def __init__(self, artifact: Mapping[str, Any]) -> None:
        self.evidence, self.course_fit = artifact["metadata.evidence"], artifact[COURSE_FIT_KEY]
        people = artifact["population.structure"].value
        by_cause = [
            artifact[k.prevalence].draw_0.to_numpy()
            for k in DEMENTIA_KEYS
            if k.prevalence in artifact
        ]
        self._years = people.index.unique("year_start")
        self._people = people.to_numpy().reshape(len(self._years), 2, -1)
        self._prevalence = np.reshape(by_cause, (len(by_cause), 2, -1))
        self._fit = pd.DataFrame(artifact["metadata.fit"])

    def cases(self, year: int, from_age: int = 0, *, of_ad: bool = False) -> float:
        prevalence = self._prevalence[AD] if of_ad else self._prevalence.sum(axis=0)
        return float((self._in(year) * prevalence)[:, from_age:].sum())

    def percent(self, year: int, from_age: int) -> float:
        return 100 * self.cases(year, from_age) / float(self._in(year)[:, from_age:].sum())

    def against_table(self) -> float:
        """Cases ÷ those that the source's table by age gives, in its year and ages."""
        year = self.evidence["year"]
        given = sum(
            row.value * self._in(year)[SEX_ROWS[row.sex], row.age_start : row.age_end].sum()
            for row in self._fit.itertuples()
        )
        return float(self.cases(year, self._fit.age_start.min()) / given)

    def _in(self, year: int) -> np.ndarray:
        return self._people[self._years.get_loc(year)]


def projection(run: Run, country: str) -> dict[str, float]:
    last = 2060 if country == USA else 2050
    span = {"time.start.year": 2015, "time.end.year": last, "population.population_size": SIMULANTS}
    prices = {"currency": "GBP", "price_year": 2015} if country == UK else {}
    job = run("model_spec", span | prices, recipe=_recipe(country))
    measures, name = job_measures(job.of_cause("all")).sort_index(), _PROJECTED[country]
    dementia = measures["people"]["dementia"]
    calibrated = Calibrated(run.artifact(_recipe(country))).cases(2050)
    found = {
        f"{name}: simulated ÷ calibrated in 2050": dementia[2050] / calibrated,
        f"{name}: growth 2019-50 (%)": 100 * (dementia[2050] / dementia[2019] - 1),
    }
    if country == UK:
        onsets = measures["new_cases"]["dementia"][[2015, 2016, 2017]].mean()
        found["UK: all dementia in 2019"] = dementia[2019]
        found["UK: new cases of all dementia a year"] = onsets
        found |= _english_costs(measures.xs(2015, level="year"))
    if country == "Japan" and (gdp := job.details["economy"].get("gdp_per_head")):
        each = measures["care_cost"].groupby("year").sum()[2015] / dementia[2015]
        found["Japan: cost of each person with dementia ÷ GDP per head"] = each / gdp
    if country == USA:
        for year in (2017, 2060):
            ill = measures["people_by_cause"]["ad"][year] + measures["people"]["mci"][year]
            found[f"USA: AD dementia and MCI in {year} (millions)"] = ill / 1e6
    return found


def _english_costs(year: pd.Series) -> dict[str, float]:
    kinds = year["dementia_cost"]
    by_kind = {"all kinds": kinds.sum(), **kinds.rename(lambda kind: kind.replace("_", " "))}
    each = {name: cost / year["people"]["dementia"] for name, cost in by_kind.items()}
    each |= dict(year["care_cost"] / year["people_by_severity"])
    at_its_mix = np.average([each[name] for name in _ENGLISH_MIX], weights=[*_ENGLISH_MIX.values()])
    each["at the source's mix of severity"] = at_its_mix
    return {f"UK: cost of each person with dementia, {name} (£)": v for name, v in each.items()}


def _fitted_course(uk: Calibrated) -> dict[str, float]:
    found = {}
    for row in uk.course_fit:
        if row["measure"] == "median_survival":
            found[f"Median years from onset, {_XIE[row['age_start']]} (Xie)"] = row["fitted"]
        elif row["measure"] in _FITTED_SHARES:
            found[_FITTED_SHARES[row["measure"]]] = 100 * row["fitted"]
    return found


def _years_in_stages(run: Run) -> dict[str, float]:
    """A cohort is followed until hardly anyone is left."""
    settings = {
        "cohort": {"stage": "bbbm", "age": {"mean": 70}},
        "population.population_size": 10_000,
        "time": {"start": {"year": 2019}, "end": {"year": 2059}},
    }
    job = run("model_spec", settings, recipe=_recipe(UK), swap=_AS_A_COHORT)
    years = job.scaled("person_time").groupby("sub_entity", observed=True).value.sum()
    return {
        f"Preclinical at 70: years in {name}": years[stage] / job.people_at_start
        for stage, name in {"bbbm": "preclinical", "mci": "MCI", "dementia": "dementia"}.items()
    }


def _world(countries: Mapping[str, Calibrated]) -> dict[str, float]:
    def millions(year: int, of_ad: bool = False) -> float:
        return sum(country.cases(year, of_ad=of_ad) for country in countries.values()) / 1e6

    return {
        "World: all dementia in 2019 (millions; calibrated)": millions(2019),
        "World: all dementia in 2050 (millions; calibrated)": millions(2050),
        "World: AD dementia in 2020 (millions; calibrated)": millions(2020, of_ad=True),
    }


def _surveys(countries: Mapping[str, Calibrated]) -> dict[str, float]:
    union = [found for found in countries.values() if found.evidence["kind"] == "group_total"]
    found = {
        "Australia: all dementia in 2022": countries["Australia"].cases(2022),
        "Brazil: all dementia at 60+ in 2019": countries["Brazil"].cases(2019, 60),
        "China: all dementia at 60+ in 2018": countries["China"].cases(2018, 60),
        "China: AD dementia at 60+ in 2018": countries["China"].cases(2018, 60, of_ad=True),
        "EU: all dementia in 2025": sum(member.cases(2025) for member in union),
        "Japan: all dementia at 65+ in 2022": countries["Japan"].cases(2022, 65),
        "Nigeria: all dementia at 60+ in 2015": countries["Nigeria"].cases(2015, 60),
        "South Korea: all dementia at 65+ in 2025": countries["South Korea"].cases(2025, 65),
        "Taiwan: cases ÷ its table's": countries["Taiwan"].against_table(),
        "UK: cases ÷ its table's": countries[UK].against_table(),
    }
    for name, age, year in _IN_PERCENT:
        label = f"{_PROJECTED.get(name, name)}: all dementia at {age}+ in {year}, %"
        found[label] = countries[name].percent(year, age)
    return {f"{name} (calibrated)": value for name, value in found.items()}


def _borrowing(countries: Mapping[str, Calibrated]) -> dict[str, float]:
    borrower = next(found for found in countries.values() if found.evidence["factors"])
    factors = np.array([*borrower.evidence["factors"].values()])
    intervals = np.array([borrowed_factor(np.delete(factors, n)) for n in range(factors.size)])
    is_inside = (intervals[:, 1] <= factors) & (factors <= intervals[:, 2])
    return {"Leave one out: places inside the borrowed interval (%)": 100 * is_inside.mean()}


def _recipe(country: str) -> dict[str, Any]:
    return {"location": country, "draws": 1}
