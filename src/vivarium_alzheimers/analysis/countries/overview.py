"""Countries' results in one table, with their total and a row of headline figures for each."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.countries.result import CountryResult
from vivarium_alzheimers.analysis.headline import money_unit, whole_years
from vivarium_alzheimers.analysis.intervals import steady_limits
from vivarium_alzheimers.analysis.report.places import TOTAL
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import UNPAID_CARE

HORIZON = 2050
"""Growth is given to this year, if the run reaches it, since most published forecasts end there."""
EVIDENCE_NAMES = {
    "national_by_age": "Own, by age",
    "national_total": "Own total",
    "group_total": "Its group's total",
    "borrowed": "Borrowed",
    "user_by_age": "Your table",
    "user_total": "Your total",
    "preset": "Preset",
}


class Overview:
    def __init__(
        self, results: Sequence[CountryResult], failures: Mapping[str, str], command: str
    ) -> None:
        self.failures, self.command = dict(failures), command
        if not results:
            raise UserError(self.about_failures("No country finished."))
        usual = Counter(map(_money, results)).most_common(1)[0][0]
        for result in (result for result in results if _money(result) != usual):
            self.failures[result.location] = (
                f"Its money ({_money(result)}) cannot be added to the others' ({usual}). Set "
                "price_year, or take it out of the country's recipe."
            )
        self.results = {r.location: r for r in results if r.location not in self.failures}
        self.details = next(iter(self.results.values())).details
        """One country's, for what all of them share."""
        self.draw_count = results[0].draws.shape[1]
        self.unit = money_unit(self.details, "cost")

    @cached_property
    def table(self) -> pd.DataFrame:
        """`location`, then the summary's columns. Every measure is a sum, so it can be added."""
        rows = pd.concat({name: r.summary for name, r in self.results.items()}, names=["location"])
        rows = rows.reset_index("location")
        keys = ["scenario", "measure", "category", "year"]
        alike = rows.groupby(keys, sort=False, dropna=False)
        total = alike["mean"].sum().reset_index()
        if self.draw_count:
            draws = np.concatenate([result.draws for result in self.results.values()])
            # What is too rare in a country to have an interval counts there at its mean.
            draws = np.where(np.isnan(draws), rows[["mean"]].to_numpy(np.float32), draws)
            sums = pd.DataFrame(draws).groupby(alike.ngroup().to_numpy()).sum()
            total["lower"], total["upper"] = steady_limits(sums.to_numpy(float))
        return pd.concat([rows, total.assign(location=TOTAL)], ignore_index=True)

    @cached_property
    def all_dementia(self) -> "Overview | None":
        """The same for dementia of any cause, if every country has that. This one is AD's."""
        held = [result.all_dementia for result in self.results.values() if result.all_dementia]
        is_whole = len(held) == len(self.results)
        return Overview(held, self.failures, self.command) if is_whole else None

    @property
    def leading(self) -> "Overview":
        return self.all_dementia or self

    @cached_property
    def years(self) -> list[int]:
        return whole_years(self.details, self.table.year.dropna().unique().tolist())

    @property
    def span(self) -> tuple[int, int]:
        """The years of the headline figures."""
        return self.years[0], HORIZON if HORIZON in self.years[1:] else self.years[-1]

    def yearly(self, measure: str, statistic: str = "mean") -> pd.DataFrame:
        """By location and whole year, with a column for each category."""
        rows = self.table[(self.table.measure == measure) & self.table.year.isin(self.years)]
        by_category = rows.set_index(["location", "year", "category"])[statistic].unstack(
            fill_value=0
        )
        return by_category[rows.category.unique()]

    @cached_property
    def headlines(self) -> pd.DataFrame:
        """By location, with the total last. A figure that the run lacks is NaN."""
        locations = pd.Index([*self.results, TOTAL], name="location")
        first, last = self.span

        def in_year(table: pd.DataFrame, year: int) -> pd.Series:
            rows = table[table.index.get_level_values("year") == year].droplevel("year")
            return rows.sum(axis=1, min_count=1).reindex(locations).astype(float)

        dementia, cost = self.yearly("people").filter(["dementia"]), self.yearly("cost")
        people, later = in_year(dementia, first), in_year(dementia, last)
        # One cost that is not split by kind holds unpaid care too.
        spent = cost.drop(columns=UNPAID_CARE) if UNPAID_CARE in cost else cost[[]]
        about = {name: result.details for name, result in self.results.items()}
        gdp = pd.Series({name: _gdp(result) for name, result in self.results.items()})
        gdp[TOTAL] = gdp.sum(skipna=False)
        kinds = {name: (about[name].get("evidence") or {}).get("kind") for name in about}
        columns = {
            "first_year": first,
            "last_year": last,
            "dementia_first_year": people,
            "dementia_last_year": later,
            "growth": later / people.where(people > 0) - 1,
            "cost_first_year": in_year(cost, first),
            "cost_share_of_gdp": in_year(cost, first) / gdp,
            "spending_share_of_gdp": in_year(spent, first) / gdp,
            "money": self.unit,
            "evidence": pd.Series(kinds, dtype=object),
        }
        for limit in ("lower", "upper") if self.draw_count else ():
            limits = self.yearly("people", limit).filter(["dementia"])
            columns[f"dementia_first_year_{limit}"] = in_year(limits, first)
            columns[f"dementia_last_year_{limit}"] = in_year(limits, last)
        return pd.DataFrame(columns, locations)

    @property
    def what_total_lacks(self) -> str:
        if not self.failures:
            return ""
        planned = len(self.failures) + len(self.results)
        return (
            f"The total lacks {len(self.failures)} of {planned} countries, which failed: "
            f"{', '.join(self.failures)}."
        )

    def about_failures(self, lead: str, most: int = 10) -> str:
        lines = [f"\n  {country}: {why}" for country, why in self.failures.items()]
        return lead + "".join(lines[:most])


def _money(result: CountryResult) -> str:
    units = (money_unit(result.details, measure) for measure in result.details.get("money", ()))
    return "; ".join(dict.fromkeys(filter(None, units)))


def _gdp(result: CountryResult) -> float:
    return result.details.get("economy", {}).get("gdp") or math.nan
