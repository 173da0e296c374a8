"""A unit in a replacement table is applied or questioned, wherever it stands."""

import pytest

from vivarium_alzheimers.data.economy import Economy, economy_table
from vivarium_alzheimers.data.own_tables import OwnTables
from vivarium_alzheimers.data.recipe import Recipe
from vivarium_alzheimers.errors import UserError

HOME = "kind,setting,stage,sex,age,{}\nsocial_care,residential,severe,both,0+,{}\n"
SMOKING = "interventions.risk_factors"
PER_USD = economy_table("countries").frame.groupby("currency").per_usd.median()
WEEKS = 365.25 / 7


@pytest.fixture
def build(tmp_path):
    def build(text, key="care.costs", location="United Kingdom", **options):
        (path := tmp_path / "mine.csv").write_text(text, encoding="utf-8")
        own = OwnTables(Recipe(location=location, tables={key: {"file": path, **options}}))
        return own.source_tables()[key].frame, own.warnings

    return build


def care_home(frame):
    rows = frame.query("kind == 'social_care' and setting == 'residential' and stage == 'severe'")
    return rows.value.unique().item()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Cost of care (£ thousands)\n" + HOME.format("value", 52), 52_000),
        (HOME.format("value", 52) + "Note: all figures are in thousands of pounds", 52_000),
        (HOME.format("value (£000)", 52), 52_000),
        (HOME.format("cost,comment", "52000,ours"), 52_000),
        (HOME.format("cost £k", 52), 52_000),
        (HOME.format("cost (£m)", 0.052), 52_000),
        (HOME.format("cost per week", 1000), 1000 * WEEKS),
        (HOME.format("£/week", 1000), 1000 * WEEKS),
        (HOME.format("cost per resident day", 150), 150 * 365.25),
        ("Monthly fees\n" + HOME.format("value", 4000), 48_000),
        ("Monthly fees, made yearly\n" + HOME.format("cost per year", 48_000), 48_000),
        (HOME.format("value,unit", "1000,GBP per week"), 1000 * WEEKS),
        (HOME.format("value,period", "1000,week"), 1000 * WEEKS),
        (HOME.format("value (EUR)", 52_000), 52_000 * PER_USD.GBP / PER_USD.EUR),
        (HOME.format("value", "€52000"), 52_000 * PER_USD.GBP / PER_USD.EUR),
        (HOME.format("value,currency", "52000,CHF"), 52_000 * PER_USD.GBP / PER_USD.CHF),
        (HOME.format("value", "$52000"), 52_000 * PER_USD.GBP),
        ("European costs, 2024 prices\n" + HOME.format("value", "£52000"), 52_000),
    ],
)
def test_a_cost_is_brought_to_the_countrys_money_a_year(build, text, expected):
    frame, warnings = build(text)
    assert care_home(frame) == pytest.approx(expected)
    assert not warnings


def test_a_dollar_sign_is_the_countrys_own_dollar(build):
    assert care_home(build(HOME.format("value", "$90000"), location="Canada")[0]) == 90_000
    converted = care_home(build(HOME.format("value (US$)", 90_000), location="Canada")[0])
    assert converted == pytest.approx(90_000 * PER_USD.CAD)


def test_a_stated_unit_is_not_applied_twice(build):
    assert care_home(build(HOME.format("cost per week", 1000), per=0.02)[0]) == 50_000


@pytest.mark.parametrize(
    "text",
    [
        "country,factor,Prevalence (%)\nUK,smoking,12.9",
        "country,factor,measure,value\nUK,smoking,Prevalence (%),12.9",
        "country,factor,measure,value,unit\nUK,smoking,prevalence,12.9,per cent",
        "Risk factors (%)\ncountry,factor,prevalence,age_start\nUK,smoking,12.9,65",
    ],
)
def test_a_share_in_per_cent_is_divided_and_an_age_is_not(build, text):
    rows = build(text, SMOKING)[0]
    values = (
        rows.query("country == 'United Kingdom' and factor == 'smoking'").set_index("measure").value
    )
    assert (values.prevalence, values.get("age_start", 65)) == pytest.approx((0.129, 65))


@pytest.mark.parametrize(
    ("text", "key", "message"),
    [
        (HOME.format("value (£000)", 52_000), "care.costs", "applied already"),
        (HOME.format("value (£)", "$52000"), "care.costs", "GBP or USD"),
        (HOME.format("cost per hour", 25), "care.costs", "for each hour"),
        (HOME.format("weekly or monthly cost", 900), "care.costs", "month or week"),
        (HOME.format("value", 4000) + "Note: fees are per month", "care.costs", "unit open"),
        (HOME.format("value", "¥52000"), "care.costs", "cannot be converted"),
        ("age,value (EUR)\n65+,9000", "fiscal.state_pension", "if your runs are in EUR"),
        ("country,factor,prevalence (%)\nUK,smoking,0.129", SMOKING, "times less"),
        ("A line of notes\n" * 205 + HOME.format("value", 52_000), "care.costs", "first 200 rows"),
    ],
)
def test_a_unit_that_cannot_be_settled_is_refused(build, text, key, message):
    with pytest.raises(UserError, match=message):
        build(text, key)


def test_what_is_ten_times_off_or_at_other_prices_is_warned_of(build):
    usual = care_home(Economy("United Kingdom").care_costs().frame)
    assert "12 times less" in build(HOME.format("value", usual / 12))[1][0]
    assert "times less" in build(HOME.format("value", 52))[1][0]
    assert "2015 prices" in build(HOME.format("value at 2015 prices", usual))[1][0]


def test_a_fiscal_table_is_judged_at_the_countrys_own_level(build):
    assert not build("age,value\n65+,1200000", "fiscal.state_pension", "Japan")[1]


@pytest.mark.parametrize("country", ["Bulgaria", "Costa Rica", "Russia"])
def test_a_country_that_the_world_bank_has_raised_is_of_high_income(country):
    assert Economy(country).metadata(1)["is_high_income"]
