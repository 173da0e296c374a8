"""Later onset, fewer risk factors and falling incidence, beside other models' projections."""

from typing import Any

import pandas as pd

from vivarium_alzheimers.analysis.results import first_age
from vivarium_alzheimers.analysis.validation.studies import Run
from vivarium_alzheimers.equations.money import UK, USA
from vivarium_alzheimers.equations.risk_factors import RiskFactor, shares_of_dementia

SUMMARY = """
A five-year delay agrees for the UK and Australia, as does the effect of falling incidence. For the
USA, whose fitted prevalence rises slowly with age, a delay does too little. It gains too few years
of life.
"""
ABOUT = """
These rows run `model_spec.yaml` with [prevention](prevention.md), without its money. The USA's
falls are `fitted`, since we knew them when we chose its surveys. All compare models with
models, since no such change has been observed.

A fall is that in the number with AD dementia, against a baseline with the same people, over the
five years around the one named. Where a study gives no start, its year of publication is taken.
The row "with European rates" was added to explain the USA's miss, and does not replace it.
The UK stands in for England and Wales. The years gained are those of people aged 70–74 in 2014,
for each who gets dementia after that in the baseline.
"""

_DEMENTIA_ONLY = dict.fromkeys(
    (
        *("CareCost", "Utility", "Carers", "ResidentialCare", "Employment", "Benefits", "Taxes"),
        *("PublicCare", "MatchedPair", "FiscalObserver", "BurdenObserver", "DiagnosticTesting"),
        *("BloodTesting", "PreclinicalTreatment", "EarlyTherapy", "Diagnosis"),
    )
)


class _Country:
    """A baseline, and changes to it."""

    def __init__(
        self, run: Run, name: str, first_year: int, last_year: int, size: int, **recipe: str
    ) -> None:
        self._run, self._recipe = run, {"location": name, "draws": 1, **recipe}
        self._settings = {
            "time.start.year": first_year,
            "time.end.year": last_year + 2,
            "population.population_size": size,
            "observers.age_groups": list(range(65, 111)),
            "population.other_dementias": False,
            "observers.exclude": ["sex", "severity"],
        }
        self.baseline = self.changed({})

    def changed(self, settings: dict[str, Any]) -> dict[str, pd.DataFrame]:
        job = self._run("model_spec", self._settings | settings, self._recipe, _DEMENTIA_ONLY)
        tables = {name: job.scaled(name) for name in ("person_time", "transitions")}
        return {
            name: table.assign(age=table.age_group.map(first_age).astype(int))
            for name, table in tables.items()
        }

    def delayed(self, years: float, start: int, until: int) -> dict[str, pd.DataFrame]:
        delay = {"prevention.delay_years": years, "prevention.start_year": start}
        return self.changed(delay | {"time.end.year": until + 2})

    def fall(self, changed: dict[str, pd.DataFrame], year: int, from_age: int = 0) -> float:
        """Per cent."""
        return 100 * (1 - _ill(changed, year, from_age) / _ill(self.baseline, year, from_age))


def obtain(run: Run, full: bool) -> dict[str, float]:
    size = 40_000 if full else 10_000
    return _usa(run, size) | _uk(run, size) | _australia(run, size) | _fractions(run)


def _usa(run: Run, size: int) -> dict[str, float]:
    usa = _Country(run, USA, 1998, 2065, size // 2)
    european = _Country(run, USA, 2025, 2065, size, dementia_preset="european")
    from_2014 = usa.delayed(5, 2014, 2050)

    def of_cohort(table: pd.DataFrame) -> float:
        born = table.year - table.age
        return table.value[
            born.between(2014 - 74, 2014 - 70) & table.year.between(2014, 2052)
        ].sum()

    moves = usa.baseline["transitions"]
    gained = of_cohort(from_2014["person_time"]) - of_cohort(usa.baseline["person_time"])
    return {
        "USA: 5 years later from 2025, fall in 2065 (%)": usa.fall(
            usa.delayed(5, 2025, 2065), 2065
        ),
        "USA with European rates: 5 years later from 2025, fall in 2065 (%)": european.fall(
            european.delayed(5, 2025, 2065), 2065
        ),
        "USA: 5 years later from 2015, fall at 65+ in 2050 (%)": usa.fall(
            usa.delayed(5, 2015, 2050), 2050, 65
        ),
        "USA: 5 years later from 2014, fall at 70+ in 2050 (%)": usa.fall(from_2014, 2050, 70),
        "USA: 5 years later from 2014, years gained": gained
        / of_cohort(moves[moves.sub_entity == "mci_to_dementia"]),
        "USA: 1 year later from 1998, fall in 2048 (%)": usa.fall(usa.delayed(1, 1998, 2048), 2048),
    }


def _uk(run: Run, size: int) -> dict[str, float]:
    uk, recent = _Country(run, UK, 2010, 2065, size), _Country(run, UK, 2016, 2040, size)
    fewer_risks = uk.changed({"prevention.risk_factors.all": -0.1, "time.end.year": 2052})
    trend = {"annual_change": -0.027, "among": "without_dementia"}
    falling = recent.changed({"incidence_trend": trend})
    growth = _ill(falling, 2040) / _ill(falling, 2016, years_around=0)
    return {
        "UK: 5 years later from 2025, fall in 2065 (%)": uk.fall(uk.delayed(5, 2025, 2065), 2065),
        "UK: incidence down 2.7% a year from 2016, fall in 2040 (%)": recent.fall(falling, 2040),
        "UK: incidence down 2.7% a year, 2040 ÷ 2016": growth,
        "UK: every factor down 10% a decade from 2010, fall in 2050 (%)": uk.fall(
            fewer_risks, 2050
        ),
    }


def _australia(run: Run, size: int) -> dict[str, float]:
    australia = _Country(run, "Australia", 2005, 2050, size)
    return {
        f"Australia: {name} later from 2005, fall in 2050 (%)": australia.fall(
            australia.delayed(years, 2005, 2050), 2050
        )
        for name, years in (("5 years", 5), ("6 months", 0.5))
    }


def _fractions(run: Run) -> dict[str, float]:
    """From the artifact's evidence for the world, with no lag."""
    artifact = run.artifact({"location": UK, "draws": 1})
    risks = artifact["parameters.values"].draw_0
    table = artifact["interventions.risk_factors"].value["elsewhere"].unstack()
    shares = shares_of_dementia(
        {
            str(name): RiskFactor(risks[f"prevention.evidence.{name}.relative_risk"], **row)
            for name, row in table.iterrows()
        }
    )
    labels = {
        "World: share of dementia due to the twelve factors (%)": 1.0,
        "Twelve factors down 10% once, eventual fall (%)": 0.1,
        "Twelve factors down 20% once, eventual fall (%)": 0.2,
    }
    return {label: 100 * removed * sum(shares.values()) for label, removed in labels.items()}


def _ill(
    tables: dict[str, pd.DataFrame], year: int, from_age: int = 0, years_around: int = 2
) -> float:
    """The mean number with dementia."""
    rows = tables["person_time"]
    is_chosen = ((rows.year - year).abs() <= years_around) & (rows.age >= from_age)
    return rows.value[is_chosen & (rows.sub_entity == "dementia")].sum() / (2 * years_around + 1)
