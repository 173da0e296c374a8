"""Waits for a specialist, with and without a blood test, beside other models' projections."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from vivarium_alzheimers.analysis.validation.studies import Run
from vivarium_alzheimers.equations.money import UK, USA

SUMMARY = """
A blood test shortens the wait in the USA as another model has it. In England it does far too
little.
"""
ABOUT = """
These rows run `drugs.yaml` with [limits on capacity](drugs.md#limits-and-queues). None of the
published models' inputs was seen, so none can be replicated. In each country a fifth of eligible
people come forward from 2023, those who are already ill at once. Specialists' capacity is level,
and is fitted to one published wait without a blood test. The other waits are predictions. A wait
is for a specialist, by the year of joining the queue. The UK stands in for England.

The path of uptake `observed` is fitted to the two counts of patients, with a launch in 2023.
"""
_START, _YEARS = 2023, 20
_LECANEMAB = "intervention.scenarios.lecanemab."
_WITHOUT_MONEY = dict.fromkeys(("CareCost", "Utility"))


class _Country:
    def __init__(self, run: Run, name: str, size: int) -> None:
        self._run, self._recipe, self._size = run, {"location": name, "draws": 1}, size

    def queues(self, last_year: int, tests: list[str], settings: dict[str, Any]) -> pd.Series:
        """By measure, step, limit and year."""
        usual = {
            "intervention.scenario": "lecanemab",
            f"{_LECANEMAB}diagnostic_testing.work_up.tests": tests,
            "population.population_size": self._size,
            "time.start.year": _START,
            "time.end.year": last_year,
        }
        job = self._run("drugs", usual | settings, self._recipe, _WITHOUT_MONEY)
        table = job.scaled("queues")
        return table.set_index(["measure", "step", "limit", "year"]).value.sort_index()

    def waits(self, visits: float, tests: list[str], months: float) -> pd.Series:
        """In months, by the year of joining. The run goes on for some `months` more, and a year."""
        given = {"early_therapy.coverage": 0.2, "capacity.specialist_visits": visits}
        rows = self.queues(_START + _YEARS + 1 + math.ceil(months / 12), tests, given)
        served = rows["served", "specialist", ""]
        wait = rows["years_waited", "specialist", ""] / served
        joined = (wait.index + 0.5 - wait).clip(lower=_START)
        years = np.arange(_START, _START + _YEARS + 1)
        waits = pd.Series(np.interp(years + 0.5, joined.cummax(), wait), years)
        is_first = joined < _START + 1
        waits[_START] = np.average(wait[is_first], weights=served[is_first])
        return 12 * waits

    def fitted(self, months: float, year: int | None) -> tuple[pd.Series, pd.Series]:
        """The waits without a blood test and with one. With no `year`, the longest is fitted."""

        def miss(log_visits: float) -> float:
            waits = self.waits(math.exp(log_visits), ["pet"], months)
            return (waits.max() if year is None else waits[year]) - months

        demand = self.queues(_START + 1, ["pet"], {"early_therapy.coverage": 0.2})
        steady = math.log(demand["joined", "specialist", "", _START + 1])
        visits = math.exp(brentq(miss, steady - 3, steady + 2, xtol=0.02))
        return self.waits(visits, ["pet"], months), self.waits(visits, ["blood", "pet"], months)


def obtain(run: Run, full: bool) -> dict[str, float]:
    size = 20_000 if full else 4000
    usa, england = _Country(run, USA, size), _Country(run, UK, size)
    us_without, us_with = usa.fitted(50, None)
    without, with_blood = england.fitted(129, 2029)
    return {
        "USA: longest wait without a blood test (months)": us_without.max(),
        "USA: longest wait with a blood test (months)": us_with.max(),
        "England: wait in 2029 without a blood test (months)": without[2029],
        "England: mean wait with a blood test (months)": with_blood.mean(),
        "England: wait in 2023 without a blood test (months)": without[_START],
        "England: wait in 2043 without a blood test (months)": without[2043],
        **_funnel(usa),
        "USA: people on lecanemab in January 2024": _on_therapy(usa, 2024, 1, 31),
        "USA: people on lecanemab in February 2025": _on_therapy(usa, 2025, 2, 28),
    }


def _funnel(usa: _Country) -> dict[str, float]:
    none_known = {f"diagnostic_testing.{test}.coverage": 0 for test in ("csf", "pet")}
    rows = usa.queues(_START, ["pet"], {"early_therapy.coverage": 0.8, **none_known})
    seen, scanned, found = (rows["served", s].sum() for s in ("specialist", "pet", "treatment"))
    return {
        "USA: those seen who reach an amyloid test (%)": 100 * scanned / seen,
        "USA: those tested who have amyloid (%)": 100 * found / scanned,
        "USA: people who would see a specialist if 80% were screened (millions)": seen / 1e6,
    }


def _on_therapy(usa: _Country, year: int, month: int, day: int) -> float:
    """From the expected infusions, fortnightly, in the part of the year up to that day."""
    given = {
        "early_therapy.uptake": "observed",
        "early_therapy.launch_year": _START,
        f"{_LECANEMAB}early_therapy.maintenance": "none",
        "time.end.month": month,
        "time.end.day": day,
        "population.population_size": 40_000,
    }
    infusions = usa.queues(year, ["blood", "pet"], given)["used", "treatment", "infusions", year]
    return infusions / 26 / ((pd.Timestamp(year, month, day).day_of_year - 1) / 365)
