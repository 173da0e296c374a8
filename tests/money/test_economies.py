"""The table of countries, and the costs that are worked out from it."""

import os
from pathlib import Path

import pandas as pd
import pytest

from vivarium_alzheimers.data import un
from vivarium_alzheimers.data.economy import Economy, economy_table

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
