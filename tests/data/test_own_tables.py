"""A user's table replaces only what it covers, and the rest is stated."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from vivarium_alzheimers.errors import UserError

POPULATION = "population.structure"
MORTALITY = "cause.all_causes.cause_specific_mortality_rate"
BANDS = {"65-69": 2, "70-74": 4, "75-79": 7, "80-84": 13, "85+": 28}
PREVALENCE = ["sex,age,prevalence (%)", *(f"{s},{a},{v}" for s in "FM" for a, v in BANDS.items())]


def grid(contents, key, year):
    """By sex and single year of age."""
    return contents[key].value.to_numpy().reshape(-1, 2, 111)[year - 1950]


def stated(contents):
    return " ".join(contents["metadata.assumptions"])


def given(contents, measure, age):
    fit = pd.DataFrame(contents["metadata.fit"])
    return fit[(fit.measure == measure) & (fit.age_start == age)].sort_values("sex").value.tolist()


def test_one_years_life_table_follows_the_un_trend(contents_of, default, write):
    table = write("women.csv", "year,age,mx", "2019,80,0.05", "2019,81,0.06")
    found = contents_of(mortality=table)
    trend = grid(default, MORTALITY, 2060)[0, 80] / grid(default, MORTALITY, 2019)[0, 80]
    assert grid(found, MORTALITY, 2019)[0, 80:82] == pytest.approx([0.05, 0.06])
    assert grid(found, MORTALITY, 2060)[0, 80] == pytest.approx(0.05 * trend)
    assert (grid(found, MORTALITY, 2019)[1] == grid(default, MORTALITY, 2019)[1]).all()
    assert "females aged 0-79, 82+ and males is not given" in stated(found)


def test_a_rate_for_a_group_of_both_sexes_keeps_its_deaths(contents_of, write):
    found = contents_of(mortality=write("m.csv", "sex,year,age,mx", "both,2021,85+,0.2"))
    rates, people = (grid(found, key, 2021)[:, 85:] for key in (MORTALITY, POPULATION))
    assert np.average(rates, weights=people) == pytest.approx(0.2)
    assert (rates[1, :10] > rates[0, :10]).all()
    assert "COVID" in found["metadata.warnings"][0]


def test_a_population_keeps_its_totals_and_ages_with_its_cohorts(contents_of, default, write):
    usual = grid(default, POPULATION, 2020)[:, 60:65].sum(axis=1)
    files = [
        write(f"{name}.csv", "year,age,population", f"2020,60-64,{1.1 * people:.1f}")
        for name, people in zip(("female", "male"), usual, strict=True)
    ]
    found = contents_of(population=files)
    assert grid(found, POPULATION, 2020)[:, 60:65].sum(axis=1) == pytest.approx(1.1 * usual)
    later = grid(found, POPULATION, 2040) / grid(default, POPULATION, 2040)
    assert later[:, 80:85] == pytest.approx(1.1)
    assert later[:, 60:65] == pytest.approx(1)


def test_a_region_borrows_its_countrys_mortality(contents_of, default, write):
    rows = [
        "region,year,age,male,female",
        "Kent,2020,0-64,700000,710000",
        "Kent,2020,65+,150000,180000",
    ]
    table = write("regions.csv", *rows, "Avon,2020,0+,1,1")
    national = write("survey.csv", f"country,{PREVALENCE[0]}", *(f"UK,{r}" for r in PREVALENCE[1:]))
    found = contents_of("Kent", country="UK", population=table, dementia=national)
    assert "The figures for United Kingdom in survey.csv stand for Kent" in stated(found)
    assert found["population.location"] == "Kent"
    assert grid(found, POPULATION, 2020).sum() == pytest.approx(1_740_000)
    assert 1.5e6 < grid(found, POPULATION, 2100).sum() < 2.5e6
    assert found[MORTALITY].equals(default[MORTALITY])
    assert "Kent borrows the UN's mortality for United Kingdom" in stated(found)


def test_own_prevalence_is_of_all_dementia_and_is_not_called_european(contents_of, european, write):
    found = contents_of(dementia=write("survey.csv", *PREVALENCE), ad_share=0.8)
    assert given(found, "prevalence", 80) == pytest.approx([0.13] * 2)
    ad, other = (
        grid(found, POPULATION, 2025).ravel() @ found[f"cause.{cause}.prevalence"].draw_0
        for cause in ("alzheimers_dementia", "other_dementias")
    )
    assert ad / (ad + other) == pytest.approx(0.8, abs=0.002)
    assert "European" in stated(european) and "European" not in stated(found)
    assert "Survival: Xie 2008" in stated(found)


def test_a_sex_without_figures_keeps_the_european_rates_and_says_so(contents_of, european, write):
    found = contents_of(dementia=write("survey.csv", *PREVALENCE[:6]))
    pooled = given(european, "prevalence", 80)[1]
    assert given(found, "prevalence", 80) == pytest.approx([0.13, pooled])
    assert "no figures for males, whose rates are pooled European" in stated(found)


def test_only_the_latest_year_of_dementia_is_fitted(contents_of, write):
    rows = [f"{row},2021" for row in PREVALENCE[1:]] + ["F,80-84,9,1990", "M,80-84,9,1990"]
    found = contents_of(dementia=write("survey.csv", f"{PREVALENCE[0]},year", *rows), ad_share=1)
    assert given(found, "prevalence", 80) == pytest.approx([0.13, 0.13])


def test_the_presets_are_the_papers_figures(contents_of):
    uk, us = contents_of(dementia="uk"), contents_of("United States", dementia="us")
    women, men = given(uk, "prevalence", 80)
    assert men < 0.112 < women
    assert given(us, "incidence_at_risk", 80) == pytest.approx([0.0447, 0.0492])
    cited = [source["key"] for source in uk["metadata.sources"]]
    assert "dementia.uk_incidence" in cited and "dementia.european_incidence" not in cited
    assert "European" not in stated(uk) + stated(us)


def test_a_fiscal_table_is_replaced_in_part_and_cited(contents_of, write):
    table = write("pay.csv", "age,women", '50-59,"£30,000"')
    found = contents_of(tables={"fiscal.earnings": {"file": table, "source": "Payroll"}})
    assert found["fiscal.earnings"].value["Female", 50, 60] == 30_000
    (cited,) = (
        source for source in found["metadata.sources"] if source["key"] == "fiscal.earnings"
    )
    assert cited["source"].startswith("Payroll (pay.csv); the rest from")
    assert "pay.csv replaces part of fiscal.earnings" in stated(found)


def test_a_reference_life_expectancy_serves_every_year(contents_of, write):
    rows = [f"{age},{88 - 0.8 * age:.1f}" for age in range(0, 100, 5)]
    found = contents_of(life_expectancy=write("reference.csv", "Age,Life Expectancy", *rows))
    years_left = grid(found, "population.theoretical_minimum_risk_life_expectancy", 2070)
    assert years_left[:, 82] == pytest.approx(88 - 0.8 * 82.5)


@pytest.mark.parametrize(
    ("kind", "rows", "message"),
    [
        ("mortality", ["sex,age,mx", "F,80,0.05"], "--set mortality.year=YEAR"),
        ("mortality", ["year,age,male", "2019,80,0.05"], "--set mortality.values=rate"),
        ("mortality", ["year,sex,age,mx", "1900,F,80,0.1"], "covers 1950 to 2100"),
        ("population", ["year,sex,age,population", "2020,both,0+,67000"], "population.per=1000"),
        ("population", ["country,year,age,male", "Chad,2020,0+,5"], "no rows for 'United Kingdom'"),
        ("dementia", ["sex,age,prevalence", "F,65+,0.07"], "one age group"),
        ("dementia", ["Alzheimer's disease", *PREVALENCE], "--ad-share 1"),
        ("dementia", ["cause,sex,age,death rate", "Dementia,F,80,0.004"], "underlying cause"),
    ],
)
def test_a_table_that_cannot_serve_is_refused(contents_of, write, kind, rows, message):
    with pytest.raises(UserError, match=message):
        contents_of(**{kind: write("table.csv", *rows)})


def test_two_files_for_the_same_people_are_refused(contents_of, write):
    files = [write(f"{name}.csv", "year,age,male", "2020,0+,33000000") for name in ("one", "two")]
    with pytest.raises(UserError, match=r"one\.csv and two\.csv both give population"):
        contents_of(population=files)


@pytest.mark.skipif(not os.environ.get("ALZSIM_REAL_FILES"), reason="ALZSIM_REAL_FILES is not set")
def test_canadas_gbd_export_gives_gbds_count_of_people_with_dementia(contents_of):
    export = Path(os.environ["ALZSIM_REAL_FILES"], "gbd2019_canada_names.csv")
    found = contents_of("Canada", dementia=export, ad_share=1)
    prevalence = found["cause.alzheimers_dementia.prevalence"].draw_0.to_numpy()
    assert grid(found, POPULATION, 2019).ravel() @ prevalence == pytest.approx(532_689, rel=0.05)
