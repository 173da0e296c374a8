"""A country's money: its currency and GDP, what care costs there, and how it appraises health."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import pandas as pd

from vivarium_alzheimers.data.source_tables import SOURCES, SourceTable, read_source_table
from vivarium_alzheimers.equations.money import (
    CARE_KINDS,
    CARE_SETTINGS,
    COST_STAGES,
    PRICE_YEAR,
    UK,
    USA,
)
from vivarium_alzheimers.vocabulary import CARE_COSTS_KEY, OPEN_AGE_END, SEXES

_NORTHERN_EUROPE = {
    **dict.fromkeys([UK, "Ireland"], "the British Isles"),
    **dict.fromkeys(["Estonia", "Latvia", "Lithuania"], "Eastern Europe"),
}
"""The UN's subregion of that name holds these, as well as the Nordic countries."""
_CELLS = pd.MultiIndex.from_product([CARE_KINDS, CARE_SETTINGS], names=["kind", "setting"])


@dataclass(frozen=True)
class _Costs:
    multiples: pd.DataFrame
    """Of GDP per head, by kind and setting, with a column for each stage that the source has."""
    basis: str
    """A row of cost_intervals.csv."""
    in_brief: str
    source: str


@cache
def economy_table(name: str) -> SourceTable:
    return read_source_table(SOURCES / "economy" / f"{name}.csv")


class Economy:
    def __init__(self, country: str) -> None:
        self.country = country
        self._about = economy_table("countries").frame.set_index("country").loc[country]
        self.currency: str = self._about.currency
        self.gdp_per_head = round(float(self._about.value * self._about.per_usd), 1)
        """In `currency`, in the price year."""
        rules = economy_table("appraisal").frame.set_index("country")
        self._rule = rules.loc[country if country in rules.index else "elsewhere"]
        self._costs = self._find_costs()

    def care_costs(self) -> SourceTable:
        """By sex and age too, so that a user's table can replace any part."""
        cells = self._cells.merge(pd.DataFrame({"sex": SEXES}), how="cross")
        frame = cells.assign(age_start=0, age_end=OPEN_AGE_END, value=cells.pop("value"))
        countries = economy_table("countries")
        return SourceTable(
            key=CARE_COSTS_KEY,
            title="Cost of care, by kind, stage and setting",
            unit=f"{self.currency} a year, at {PRICE_YEAR} prices",
            source=f"{self._costs.source}. {countries.source}",
            checksum=countries.checksum,
            frame=frame,
        )

    def parameters(self, shipped: pd.DataFrame) -> pd.DataFrame:
        """The shipped parameters, with those that depend on the country changed."""
        table = shipped.copy()
        rate = [self._rule.discount_rate, self._rule.source]
        table.loc["discounting.annual_rate", ["value", "source"]] = rate
        whole = economy_table("cost_intervals").frame.set_index("basis").factor[self._costs.basis]
        # It multiplies the price level, and the variances of their logarithms add up.
        variance = math.log(whole) ** 2 - math.log(table.upper["care_cost.price_level"]) ** 2
        if variance > 0:
            factor = math.exp(math.sqrt(variance))
            interval = [1 / factor, factor, "lognormal"]
            table.loc["care_cost.borrowed_level", ["lower", "upper", "distribution"]] = interval
        return table

    def metadata(self, population: float) -> dict[str, Any]:
        """`population` is the location's in the price year, which for a region is its own."""
        countries, history = (economy_table(name).frame for name in ("countries", "gdp_per_head"))
        latest = history[history.year == PRICE_YEAR][["country", "currency"]]
        threshold = self._rule.threshold
        if pd.isna(threshold):
            threshold = self._rule.threshold_in_gdp * self.gdp_per_head
        return {
            "country": self.country,
            "is_high_income": self._about.income_group == "high",
            "currency": self.currency,
            "gdp_per_head": self.gdp_per_head,
            "population": float(population),
            "per_usd": countries.groupby("currency").per_usd.median().to_dict(),
            "price_indexes": {
                currency: rows[["year", "value"]].to_numpy().tolist()
                for currency, rows in history.merge(latest).groupby("currency")
            },
            "threshold": float(threshold),
            "threshold_source": self._rule.source,
            "cost_basis": self._costs.in_brief,
        }

    @cached_property
    def _cells(self) -> pd.DataFrame:
        """A stage that the source lacks is filled in from the UK's."""
        multiples, uk = self._costs.multiples.copy(), _uk_paid_care()
        at_home = uk.xs("community", level="setting")
        if "mci" not in multiples:
            ratios = (at_home.mci / at_home.mild).reindex(CARE_KINDS)
            ratios = ratios.fillna(at_home.mci.sum() / at_home.mild.sum())
            multiples["mci"] = multiples.mild.mul(ratios, level="kind")
        if "none" not in multiples:
            multiples["none"] = uk["none"].reindex(_CELLS, fill_value=0.0)
        costs = (multiples[list(COST_STAGES)] * self.gdp_per_head).round(2)
        return costs.rename_axis(columns="stage").stack().rename("value").reset_index()

    def _find_costs(self) -> _Costs:
        if self.country == USA:
            table = economy_table("us_costs")
            costs = table.frame.set_index(["kind", "setting"]) / _gdp(USA, "USD", 2022)
            brief = "the USA's own (Institute for Clinical and Economic Review 2023)"
            return _Costs(costs, "national", brief, table.source)
        if self._about.subregion.endswith("Europe"):
            return self._european_costs()
        table, mix = economy_table("cost_multiples"), economy_table("cost_by_severity")
        is_high = self._about.income_group == "high"
        row = table.frame.set_index("income_group").loc["high" if is_high else "other"]
        ratio, share = (mix.frame.set_index("stage")[name] for name in ("ratio", "share"))
        by_stage = row.multiple * ratio / (ratio @ share)
        costs = pd.DataFrame([row[kind] * by_stage for kind, _ in _CELLS], _CELLS)
        brief = (
            f"borrowed: about {row.multiple:g} times GDP per head for each person with dementia, "
            f"as in {'high' if is_high else 'low- and middle'}-income countries (Wimo 2023)"
        )
        return _Costs(costs, "income", brief, f"{table.source}; {mix.source}")

    def _european_costs(self) -> _Costs:
        table, region = economy_table("european_costs"), self._about.subregion
        if region == "Northern Europe":
            region = _NORTHERN_EUROPE.get(self.country, "the Nordic countries")
        rows = table.frame[table.frame.region == region].set_index("kind")
        costs = rows[list(COST_STAGES[2:])] / _gdp(rows.stand_in.iloc[0], "EUR", 2021)
        costs = costs.reindex(_CELLS, level="kind")
        if self.country != UK:
            brief = f"those of {region} (Jönsson 2023), scaled by GDP per head"
            return _Costs(costs, "regional", brief, table.source)
        paid = _uk_paid_care().drop(columns="none")
        at_home = paid.xs("community", level="setting").sum()
        costs["mci"] = costs.mild * at_home.mci / at_home.mild
        costs.update(paid)
        brief = "the UK's own (Paquete 2022; unpaid care from Jönsson 2023)"
        return _Costs(costs, "national", brief, f"Paquete 2022, Table 4; {table.source}")


@cache
def _gdp(country: str, currency: str, year: int) -> float:
    history = economy_table("gdp_per_head").frame.set_index(["country", "currency", "year"])
    return float(history.value[country, currency, year])


@cache
def _uk_paid_care() -> pd.DataFrame:
    """Paquete's Table 4, in multiples of GDP per head. `none` is its comparator at MCI."""

    def read(name: str) -> pd.DataFrame:
        table = read_source_table(SOURCES / "fiscal" / f"{name}.csv").frame
        wide = table.pivot(index=["service", "setting"], columns="stage", values="value")
        return wide.rename_axis(index=_CELLS.names)

    costs = read("care_with_ad").assign(none=read("care_without_ad").mci.ffill())
    costs["mci"] = costs.mci.fillna(costs.mild)  # The paper has no MCI in care homes.
    return costs / _gdp(UK, "GBP", 2020)
