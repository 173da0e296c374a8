"""The national projection, beside surveys, cohorts and other forecasts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.curves import median_survival
from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.validation.studies import Run
from vivarium_alzheimers.equations.borrowing import borrowed_factor
from vivarium_alzheimers.equations.money import UK, USA
from vivarium_alzheimers.vocabulary import CARE_COST

SUMMARY = """
The UK's cases and new cases, growth in three of four countries and women's survival agree. Totals
for the world and the USA are too high, as is Japan's growth. Men live too long with dementia, care
homes come too late, and the preclinical stage is too short.
The UK's cost for each person agrees but rises too steeply with severity, and Japan's is too low.
"""
ABOUT = """
These rows test `model_spec.yaml` itself, with [each country's evidence](countries.md). No parameter
was chosen with an independent row in view. Where a source counts all dementia, our figure is AD
dementia ÷ 0.62.

| Rows | Our figure |
|---|---|
| Marked "calibrated" | The artifact's prevalence × the UN's population, for speed. The world is \
the sum of 187 countries. Nothing is simulated, so `--set` does not reach these |
| Other national counts | A projection from 2015. The UK's new cases are the mean of 2015–17 |
| Years lived, and in each stage | The same components, following a closed cohort in the UK from \
2019. Years in a stage are the mean among those who reach it, and end at death |
| Years to a care home | Until half of those alive are in one, after an assumed onset at 80 |
| Cost of each person | A year of [care](money.md) in AD dementia in 2015: the UK's at that year's \
prices, beside England's for all dementia. Our sources may draw on some of the same data |
| Leave one out | Each place that lends its factor is tried against the 95% interval that the \
others would give it |
| Simulated ÷ calibrated | Whether a projection keeps to the prevalence that it was fitted to |

The UK's new cases come from the same survey as its fitted prevalence, but were not fitted. Other
forecasts share some surveys, and the UN's populations, with ours.
"""

AD_SHARE = 0.62
"""Of all dementia (Paquete 2022)."""
SIMULANTS = 30_000
_PROJECTED = {UK: "UK", "Germany": "Germany", "Japan": "Japan", "India": "India", USA: "USA"}
_AS_A_COHORT = {"InitialPopulation": "ClosedCohort", "Entrance": None, "Migration": None}


def obtain(run: Run, full: bool) -> dict[str, float]:
    countries = {name: Calibrated(run.artifact(_recipe(name))) for name in run.countries()}
    found = _world(countries) | _surveys(countries) | _borrowing(countries) | _courses(run)
    for country in _PROJECTED:
        found |= projection(run, country)
    return found


class Calibrated:
    """AD dementia as an artifact's prevalence × its population."""

    def __init__(self, artifact: Mapping[str, Any]) -> None:
        self.evidence = artifact["metadata.evidence"]
        people = artifact["population.structure"].value
        prevalence = artifact["cause.alzheimers_dementia.prevalence"].draw_0.to_numpy()
        self._years = people.index.unique("year_start")
        self._people = people.to_numpy().reshape(len(self._years), 2, -1)
        self._prevalence = prevalence.reshape(2, -1)
        self._fit = pd.DataFrame(artifact["metadata.fit"])

    def cases(self, year: int, from_age: int = 0) -> float:
        return float((self._in(year) * self._prevalence)[:, from_age:].sum())

    def percent(self, year: int, from_age: int) -> float:
        return 100 * self.cases(year, from_age) / float(self._in(year)[:, from_age:].sum())

    def against_table(self) -> float:
        """Cases ÷ those that the source's table by age gives, in its year and ages."""
        year, rows = self.evidence["year"], {"Female": [0], "Male": [1]}
        given = sum(
            row.value * self._in(year)[rows[row.sex], row.age_start : row.age_end].sum()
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
    measures = job_measures(job).sort_index()
    people, name = measures["people"], _PROJECTED[country]
    dementia = people["dementia"]
    calibrated = Calibrated(run.artifact(_recipe(country))).cases(2050)
    found = {
        f"{name}: simulated ÷ calibrated in 2050": dementia[2050] / calibrated,
        f"{name}: growth 2019-50 (%)": 100 * (dementia[2050] / dementia[2019] - 1),
    }
    if country == UK:
        onsets = measures["new_cases"]["dementia"][[2015, 2016, 2017]].mean()
        found["UK: all dementia in 2019"] = dementia[2019] / AD_SHARE
        found["UK: new cases of all dementia a year"] = onsets / AD_SHARE
        found |= _english_costs(job, measures)
    if country == "Japan" and (gdp := job.details["economy"].get("gdp_per_head")):
        each = measures["care_cost"].groupby("year").sum()[2015] / dementia[2015]
        found["Japan: cost of each person with dementia ÷ GDP per head"] = each / gdp
    if country == USA:
        for year in (2017, 2060):
            ill = dementia[year] + people["mci"][year]
            found[f"USA: AD dementia and MCI in {year} (millions)"] = ill / 1e6
    return found


def _english_costs(job: Job, measures: pd.Series) -> dict[str, float]:
    year, rows = measures.xs(2015, level="year"), job.scaled("ledger")
    kinds = _by(rows[(rows["item"] == CARE_COST) & (rows.year == 2015)], "kind")
    by_kind = {"all kinds": kinds.sum(), **kinds.rename(lambda kind: kind.replace("_", " "))}
    each = {name: cost / year["people"]["dementia"] for name, cost in by_kind.items()}
    each |= dict(year["care_cost"] / year["people_by_severity"])
    return {f"UK: cost of each person with dementia, {name} (£)": v for name, v in each.items()}


def years_with_dementia(run: Run, age: int) -> dict[str, float]:
    years, ends = (_by(table, "sex") for table in _stays(_cohort(run, "dementia", age)))
    return {
        f"Years lived with dementia from {age}: {who}": years[sex] / ends[sex]
        for who, sex in {"women": "Female", "men": "Male"}.items()
    }


def _courses(run: Run) -> dict[str, float]:
    found = years_with_dementia(run, 60) | years_with_dementia(run, 85)

    homes = _cohort(run, "dementia", 80).scaled("setting_time")
    at_home = _by(homes[homes.setting == "community"], "year") / _by(homes, "year")
    at_home.index = at_home.index - at_home.index[0] + 0.5
    found["Median years to a care home"] = median_survival(at_home.fillna(0))

    years, ends = (_by(table, "sub_entity") for table in _stays(_cohort(run, "bbbm", 70)))
    for stage, name in {"bbbm": "preclinical", "mci": "MCI", "dementia": "dementia"}.items():
        found[f"Preclinical at 70: years in {name}"] = years[stage] / ends[stage]
    return found


def _world(countries: Mapping[str, Calibrated]) -> dict[str, float]:
    def millions(year: int) -> float:
        return sum(country.cases(year) for country in countries.values()) / 1e6

    return {
        "World: all dementia in 2019 (millions; calibrated)": millions(2019) / AD_SHARE,
        "World: all dementia in 2050 (millions; calibrated)": millions(2050) / AD_SHARE,
        "World: AD dementia in 2020 (millions; calibrated)": millions(2020),
    }


def _surveys(countries: Mapping[str, Calibrated]) -> dict[str, float]:
    union = [found for found in countries.values() if found.evidence["kind"] == "group_total"]
    all_dementia = {
        "Australia: all dementia in 2022": countries["Australia"].cases(2022),
        "Brazil: all dementia at 60+ in 2019": countries["Brazil"].cases(2019, 60),
        "EU: all dementia in 2025": sum(member.cases(2025) for member in union),
        "India: all dementia at 60+ in 2018, %": countries["India"].percent(2018, 60),
        "Japan: all dementia at 65+ in 2022": countries["Japan"].cases(2022, 65),
        "Nigeria: all dementia at 60+ in 2015": countries["Nigeria"].cases(2015, 60),
        "South Korea: all dementia at 65+ in 2025": countries["South Korea"].cases(2025, 65),
    }
    found = {name: cases / AD_SHARE for name, cases in all_dementia.items()} | {
        "China: AD dementia at 60+ in 2018": countries["China"].cases(2018, 60),
        "USA: AD dementia at 65+ in 2020": countries[USA].cases(2020, 65),
        "Taiwan: cases ÷ its table's": countries["Taiwan"].against_table(),
        "UK: cases ÷ its table's": countries[UK].against_table(),
    }
    return {f"{name} (calibrated)": value for name, value in found.items()}


def _borrowing(countries: Mapping[str, Calibrated]) -> dict[str, float]:
    borrower = next(found for found in countries.values() if found.evidence["factors"])
    factors = np.array([*borrower.evidence["factors"].values()])
    intervals = np.array([borrowed_factor(np.delete(factors, n)) for n in range(factors.size)])
    is_inside = (intervals[:, 1] <= factors) & (factors <= intervals[:, 2])
    return {"Leave one out: places inside the borrowed interval (%)": 100 * is_inside.mean()}


def _recipe(country: str) -> dict[str, Any]:
    return {"location": country, "draws": 1}


def _cohort(run: Run, stage: str, age: int) -> Job:
    """Followed until hardly anyone is left."""
    settings = {
        "cohort": {"stage": stage, "age": {"mean": age}},
        "population.population_size": 10_000,
        "time": {"start": {"year": 2019}, "end": {"year": 2019 + 110 - age}},
    }
    return run("model_spec", settings, recipe=_recipe(UK), swap=_AS_A_COHORT)


def _stays(job: Job) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The years spent in each stage, and the stays in it that ended."""
    moves = job.scaled("transitions")
    moves["sub_entity"] = [name.partition("_to_")[0] for name in moves.sub_entity]
    return job.scaled("person_time"), pd.concat([job.scaled("deaths"), moves])


def _by(table: pd.DataFrame, column: str) -> pd.Series:
    return table.groupby(column, observed=True).value.sum()
