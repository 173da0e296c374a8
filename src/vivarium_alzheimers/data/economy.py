"""A country's money: its currency and GDP, what care costs there, and how it appraises health."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import pandas as pd

from vivarium_alzheimers.data.source_tables import SOURCES, SourceTable, read_source_table
from vivarium_alzheimers.equations.money import (
    CARE_KINDS,
    CARE_SETTINGS,
    COST_STAGES,
    PRICE_YEAR,
    UK,
)
from vivarium_alzheimers.vocabulary import CARE_COSTS_KEY, OPEN_AGE_END, SEXES

_CELLS = pd.MultiIndex.from_product([CARE_KINDS, CARE_SETTINGS], names=["kind", "setting"])


@dataclass(frozen=True)
class _Costs:
    multiples: pd.DataFrame
    """Of GDP per head, by kind and setting, with a column for each stage. NaN where unknown."""
    interval: float
    basis: str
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
        self._is_high_income = self._about.income_group == "high"
        rules = economy_table("appraisal").frame.set_index("country")
        self._rule = rules.loc[country if country in rules.index else "elsewhere"]
        self._worth = self._rule if pd.notna(self._rule.threshold) else rules.loc["elsewhere"]
        self._costs = _costs_in(country, self._is_high_income)

    def care_costs(self) -> SourceTable:
        """By sex and age too, so that a user's table can replace any part."""
        costs = (self._costs.multiples * self.gdp_per_head).round(2)
        cells = costs.rename_axis(columns="stage").stack().rename("value").reset_index()
        cells = cells.merge(pd.DataFrame({"sex": SEXES}), how="cross")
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
        rate = [self._rule.discount_rate, self._rule.name == "elsewhere", self._rule.source]
        table.loc["discounting.annual_rate", ["value", "is_assumed", "source"]] = rate
        whole = self._costs.interval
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
        deflators = economy_table("deflators").frame.set_index("currency")
        threshold = self._worth.threshold
        if pd.isna(threshold):
            threshold = self._worth.threshold_in_gdp * self.gdp_per_head
        return {
            "country": self.country,
            "is_high_income": self._is_high_income,
            "currency": self.currency,
            "gdp_per_head": self.gdp_per_head,
            "population": float(population),
            "per_usd": countries.groupby("currency").per_usd.median().to_dict(),
            "price_indexes": {
                currency: rows[["year", "value"]].to_numpy().tolist()
                for currency, rows in history.merge(latest).groupby("currency")
            },
            "deflators": {
                currency: [[int(year), float(level)] for year, level in levels.items()]
                for currency, levels in deflators.iterrows()
            },
            "deflators_are": "GDP deflator (World Bank)",
            "threshold": float(threshold),
            "threshold_is_cash": bool(pd.notna(self._rule.threshold)),
            "threshold_source": self._worth.source,
            "cost_basis": self._costs.basis,
        }


def _costs_in(country: str, is_high_income: bool) -> _Costs:
    """Each cell comes from the first that has it: the country, its groups, its income group."""
    members = economy_table("cost_members").frame
    places = [country, *members.place[members.country == country]]
    surveyed = set(economy_table("cost_surveys").frame.place)
    first, *others = *(_survey(p) for p in places if p in surveyed), _by_income(is_high_income)
    multiples, sources = first.multiples, [first.source]
    for other in others:
        filled = multiples.fillna(other.multiples)
        if not filled.equals(multiples):
            multiples, sources = filled, [*sources, other.source]
    return _Costs(_with_early_stages(multiples), first.interval, first.basis, "; ".join(sources))


def _survey(place: str) -> _Costs:
    about = economy_table("cost_surveys").frame.set_index("place").loc[place]
    rows = economy_table("costs").frame
    rows = rows[rows.place == place]
    settings = [CARE_SETTINGS if setting == "both" else setting for setting in rows.setting]
    costs = rows.assign(setting=settings).explode("setting").set_index(["kind", "setting"])
    multiples = costs[list(COST_STAGES)] / _gdp(about.gdp_of, about.currency, about.price_year)
    return _Costs(multiples.reindex(_CELLS), about.interval, about.basis, about.source)


def _gdp(country: str, currency: str, year: int) -> float:
    if year == PRICE_YEAR:
        table = economy_table("countries").frame.set_index("country")
        return float(table.value[country] * table.per_usd[table.currency == currency].median())
    history = economy_table("gdp_per_head").frame.set_index(["country", "currency", "year"])
    return float(history.value[country, currency, year])


def _by_income(is_high: bool) -> _Costs:
    table, mix = economy_table("cost_multiples"), economy_table("cost_by_severity")
    row = table.frame.set_index("income_group").loc["high" if is_high else "other"]
    ratio, share = (mix.frame.set_index("stage")[name] for name in ("ratio", "share"))
    by_stage = row.multiple * ratio / (ratio @ share)
    costs = pd.DataFrame([row[kind] * by_stage for kind, _ in _CELLS], _CELLS, list(COST_STAGES))
    basis = (
        f"borrowed: about {row.multiple:g} times GDP per head for each person with dementia, "
        f"as in {'high' if is_high else 'low- and middle'}-income countries (Wimo 2023)"
    )
    return _Costs(costs, row.interval, basis, f"{table.source}; {mix.source}")


def _with_early_stages(multiples: pd.DataFrame) -> pd.DataFrame:
    """Few surveys have ordinary care or MCI, so the UK's level and ratio to mild stand in."""
    uk = _survey(UK).multiples
    at_home = uk.xs("community", level="setting")
    ratios = (at_home.mci / at_home.mild).fillna(at_home.mci.sum() / at_home.mild.sum())
    early = {"none": uk["none"].fillna(0), "mci": multiples.mild.mul(ratios, level="kind")}
    return multiples.fillna(pd.DataFrame(early))
