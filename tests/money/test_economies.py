"""The table of countries, and the costs that are worked out from it."""

import math
import os
from dataclasses import replace
from io import StringIO
from pathlib import Path

import pandas as pd
import pytest

from vivarium_alzheimers.data import economy, un
from vivarium_alzheimers.data.build import artifact_contents
from vivarium_alzheimers.data.economy import Economy, economy_table
from vivarium_alzheimers.data.recipe import Recipe
from vivarium_alzheimers.data.source_tables import shipped_tables
from vivarium_alzheimers.equations.money import CARE_KINDS, CARE_SETTINGS

COUNTRIES = economy_table("countries").frame.set_index("country")
WORLD_BANK = Path(os.environ.get("ALZSIM_REAL_FILES", "nowhere"), "wdi_2024.csv")
FAR_FROM_THE_WORLD_BANK = """ALB AGO BLZ BDI CYP KIR LBN MDA NGA PSE SLB TGO TON TKM UKR VUT VEN"""


def costs(country):
    table = Economy(country).care_costs().frame
    return table[table.sex == "Female"].set_index(["kind", "setting", "stage"]).value


def test_every_country_has_an_economy_and_each_currency_one_rate():
    assert list(COUNTRIES.index) == un.countries()
    assert (COUNTRIES.value > 100).all()
    assert (COUNTRIES.groupby("currency").per_usd.nunique() == 1).all()
    named = ["Japan", "India", "Bhutan", "Lesotho", "Bulgaria", "Egypt", "Zimbabwe"]
    assert " ".join(COUNTRIES.currency[named]) == "JPY INR BTN LSL BGN USD USD"


@pytest.mark.skipif(not WORLD_BANK.is_file(), reason="needs ALZSIM_REAL_FILES")
def test_nine_countries_in_ten_are_within_a_tenth_of_the_world_bank():
    both = COUNTRIES.set_index("iso3").join(pd.read_csv(WORLD_BANK, index_col="iso3"))
    error = (both.value / both.gdp_per_head_usd - 1).dropna().abs()
    assert (error <= 0.1).mean() >= 0.9
    assert set(error.index[error > 0.1]) == set(FAR_FROM_THE_WORLD_BANK.split())
    rates = (both.per_usd / both.local_per_usd)[both.currency != "USD"].dropna()
    assert rates.between(0.99, 1.01).all()


def test_own_costs_grow_with_gdp_per_head_to_the_price_year():
    uk, usa = costs("United Kingdom"), costs("United States")
    assert uk["healthcare", "residential", "moderate"] == pytest.approx(10304 * 41735 / 31836)
    assert uk["social_care", "community", "none"] == pytest.approx(380 * 41735 / 31836, abs=0.01)
    assert uk["unpaid_care", "community", "severe"] == pytest.approx(34372 * 41735 / 40326)
    assert usa["unpaid_care", "community", "mild"] == pytest.approx(44340.92 * 86170 / 78009)
    assert usa["healthcare", "community", "none"] == pytest.approx(6042 * 86170 / 78009)


@pytest.mark.parametrize(
    ("country", "mild_social_care", "stand_in_gdp"),
    [
        ("Ireland", 5009, 40326),
        ("Finland", 10516, 51277),
        ("Latvia", 2976, 15756),
        ("France", 12548, 44261),
        ("Serbia", 2566, 26041),
    ],
)
def test_a_european_country_takes_its_regions_costs(country, mild_social_care, stand_in_gdp):
    mild = mild_social_care / stand_in_gdp * Economy(country).gdp_per_head
    found = costs(country)["social_care", "community"]
    assert found["mild"] == pytest.approx(mild, rel=1e-5)
    assert found["mci"] == pytest.approx(mild * 1105 / 2044, rel=1e-5)


@pytest.mark.parametrize(
    ("country", "multiple", "unpaid"), [("Japan", 1, 0.46), ("India", 1.5, 0.58)]
)
def test_elsewhere_the_mean_cost_is_a_multiple_of_gdp_per_head(country, multiple, unpaid):
    at_home, gdp = (
        costs(country).xs("community", level="setting").unstack(),
        Economy(country).gdp_per_head,
    )
    mean = at_home[["mild", "moderate", "severe"]] @ [0.44, 0.40, 0.16]
    assert mean.sum() == pytest.approx(multiple * gdp)
    assert mean["unpaid_care"] == pytest.approx(unpaid * multiple * gdp)
    assert at_home["none"].sum() == pytest.approx((2003 + 380) / 31836 * gdp, rel=1e-5)


def test_a_survey_is_added_as_rows_alone(monkeypatch):
    added = {
        "cost_surveys": "Kenya,KES,2019,Kenya,1.6,Kenya's own,An invented survey\n"
        "Japan,EUR,2024,Japan,1.25,Japan's own,Another",
        "cost_members": "Kenya,Uganda",
        "gdp_per_head": "Kenya,KES,2019,200000",
        "costs": "Kenya,healthcare,both,,,10000,20000,\nKenya,social_care,residential,,7000,,,9e4\n"
        "Japan,unpaid_care,both,,,924,,",
    }

    def with_rows(name):
        table = economy_table(name)
        if name not in added:
            return table
        rows = pd.read_csv(StringIO(added[name]), names=list(table.frame))
        return replace(table, frame=pd.concat([table.frame, rows], ignore_index=True))

    before, elsewhere = costs("Kenya"), costs("Ghana")
    monkeypatch.setattr(economy, "economy_table", with_rows)
    built = artifact_contents(Recipe(location="Kenya", draws=1))

    expected, growth = before.copy(), built["metadata.economy"]["gdp_per_head"] / 200_000
    for setting in CARE_SETTINGS:
        for stage, cost in {"mci": 10000 * 2560 / 3003, "mild": 10000, "moderate": 20000}.items():
            expected["healthcare", setting, stage] = cost * growth
    expected["social_care", "residential", "mci"] = 7000 * growth
    expected["social_care", "residential", "severe"] = 90000 * growth
    found = built["care.costs"].value.groupby(["kind", "setting", "stage"]).mean()
    assert found.to_dict() == pytest.approx(expected.to_dict(), abs=0.01)

    assert built["metadata.economy"]["cost_basis"] == "Kenya's own"
    (cited,) = (row["source"] for row in built["metadata.sources"] if row["key"] == "care.costs")
    assert cited.startswith("An invented survey; derived from Wimo 2023")
    upper = {row["name"]: row["upper"] for row in built["metadata.parameters"]}
    spread = math.hypot(math.log(upper["care_cost.borrowed_level"]), math.log(1.25))
    assert spread == pytest.approx(math.log(1.6))
    in_uganda = costs("Uganda")["healthcare", "community", "mild"]
    assert in_uganda == pytest.approx(Economy("Uganda").gdp_per_head / 20, abs=0.01)
    in_japan = costs("Japan")["unpaid_care", "community", "mild"]
    assert in_japan == pytest.approx(1000 * COUNTRIES.per_usd["Japan"])
    assert costs("Ghana").equals(elsewhere)


def test_every_row_of_the_cost_tables_is_used():
    names = ("cost_surveys", "costs", "cost_members", "gdp_per_head")
    surveys, rows, members, gdp = (economy_table(name).frame for name in names)
    assert surveys.place.is_unique
    assert surveys.notna().all(axis=None)
    assert (surveys.interval >= 1.25).all(), "care_cost.price_level alone is that wide"
    assert set(members.place) <= set(surveys.place) == set(rows.place)
    assert set(surveys.place) - set(members.place) | set(members.country) <= set(COUNTRIES.index)
    assert set(rows.kind) <= set(CARE_KINDS)
    assert set(rows.setting) <= {*CARE_SETTINGS, "both"}
    assert gdp[gdp.year == 2024].currency.is_unique, "a currency has one price index"
    for place in surveys.place:
        assert 0 < economy._survey(place).multiples.max().max() < 10, "is the currency right?"


def test_the_uk_has_the_same_costs_of_care_as_its_fiscal_account():
    fiscal = shipped_tables()["fiscal.care_with_ad"].indexed.value * 41735 / 31836
    assert costs("United Kingdom")[fiscal.index].tolist() == pytest.approx(list(fiscal), abs=0.01)
