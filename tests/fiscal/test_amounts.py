"""Each amount against arithmetic on the tables of Paquete 2022."""

from math import exp, log, sinh

import numpy as np
import pytest
from pytest import approx

from tests.support import total
from vivarium_alzheimers.equations.caring import CareHoursEquation, care_band
from vivarium_alzheimers.equations.transitions import yearly_rate
from vivarium_alzheimers.runtime.inputs import Inputs

HOURS = exp(7.0706 + 0.5438 - 0.1411 + 0.0029 * 62.5 - 0.0403 * 50)
GENERAL_ESA = 2 * (0.0006 * 2362 + 0.0049 * 3546)
GENERAL_PIP = 2 * (0.0012 * 3871 + 0.0001 * 2451 + 0.0011 * 3934 + 0.0001 * 2637)


def amounts(model):
    job = model.job()
    earned = total(job.table("earnings").assign(line="earnings"), ["arm", "role", "line"])
    return {**total(job.table("fiscal"), ["arm", "role", "line"]), **earned}


def test_a_year_of_mild_dementia_at_home(one_year):
    earned = 0.6**2.26 * 31715
    paid = 0.286 * 2 * (2614 + (3812 + 3284) / 2)
    carer_earned = 0.79**1.19 * 26137 * exp(-0.037 + 0.023 - 0.022 - 0.018)
    allowance = (1 - 0.79**1.19) * 0.298 * 2 * 1754
    general = GENERAL_ESA + GENERAL_PIP
    expected = {
        ("with_ad", "person", "healthcare"): -3003,
        ("with_ad", "person", "social_care"): -2044,
        ("without_ad", "person", "healthcare"): -2350,
        ("without_ad", "person", "social_care"): -422,
    }
    for who, (earnings, benefits) in {
        ("with_ad", "person"): (earned, paid),
        ("with_ad", "carer"): (carer_earned, allowance),
        ("without_ad", "person"): (0.6 * 31715, general),
        ("without_ad", "carer"): (0.79 * 26137, 0.0359 * 2 * 1754),
    }.items():
        expected[*who, "earnings"], expected[*who, "benefits"] = earnings, -benefits
        expected[*who, "direct_tax"] = 0.308 * earnings
        expected[*who, "indirect_tax"] = 0.124 * (earnings + benefits)
    assert amounts(one_year) == approx(expected, rel=1e-5)


def test_a_year_of_mci(one_year):
    found = amounts(one_year.set({"cohort.stage": "mci"}))
    assert found["with_ad", "person", "earnings"] == approx(0.6 * (1 - 0.3) * 31715)
    assert found["with_ad", "person", "benefits"] == approx(-GENERAL_ESA - GENERAL_PIP)
    assert found["with_ad", "person", "healthcare"] == approx(-2560)
    assert found["without_ad", "person", "social_care"] == approx(-228, rel=1e-5)


def test_a_year_of_severe_dementia_in_a_care_home(one_year):
    settings = {
        "timing": "cycles",
        "time.end.year": 2026,
        "time.step_size": 365.25,
        "cohort.age.mean": 86,
        "mmse.getsios.onset.mean": 5,
        "residential_care.six_month_probability.severe": 1,
        "benefits.state_pension": True,
    }
    found = total(one_year.set(settings).job().table("fiscal"), ["arm", "role", "line"], year=2026)
    assert found["with_ad", "person", "healthcare"] == approx(-9486)
    assert found["with_ad", "person", "social_care"] == approx(-9886, rel=1e-5)
    assert found["with_ad", "person", "benefits"] == approx(-0.2 * 2 * 2079 - 52 * 164)
    assert found["with_ad", "person", "indirect_tax"] == approx(0.124 * 0.2 * 2 * 2079)
    assert found["without_ad", "person", "healthcare"] == approx(-0.864 * 5719 - 0.136 * 4414)
    assert found["with_ad", "carer"].to_dict() == found["without_ad", "carer"].to_dict()


@pytest.mark.parametrize(("years", "share"), [(1, 0.928), (1.5, 1)])
def test_a_carer_goes_back_to_lower_pay_only_after_long_enough(one_year, years, share):
    settings = {
        "timing": "cycles",
        "time.end.year": 2026,
        "time.step_size": 365.25,
        "residential_care.six_month_probability.mild": 1,
        "employment.carers.pay_cut_after_years": years,
    }
    earnings = one_year.set(settings).job().table("earnings")
    assert total(earnings, arm="with_ad", role="carer", year=2026) == approx(share * 0.79 * 26137)


def test_a_son_who_gives_few_hours_works_less_and_gets_no_allowance(one_year):
    # 17 hours a week passes two of equation A.10's thresholds.
    settings = {"carers.female_share": 0, "carers.hours.most": 17 * 365.25 / 84}
    found = amounts(one_year.set(settings | {"mmse.getsios.onset.mean": 24}))
    earned = 0.86**1.19 * 42305 * exp(-0.045 - 0.032 - 0.089)
    assert found["with_ad", "carer", "earnings"] == approx(earned)
    assert found["with_ad", "carer", "benefits"] == approx(-0.0152 * 2 * 1754)
    assert ("with_ad", "person", "earnings") not in found


@pytest.mark.parametrize(("gap", "factor"), [(5, 1), (11, exp(-0.36))])
def test_hours_of_care_follow_equation_a7(one_year, gap, factor):
    hours = one_year.set({"carers.spouse_age_gap": gap}).job().table("informal_care_hours")
    assert total(hours) == approx(12 * HOURS * factor, rel=1e-5)


def test_hours_by_severity_never_exceed_the_month():
    equation = CareHoursEquation(7.0706, 0.5438, -0.1411, 0.0168, 0.0029, -0.36, -0.0403, 730.5)
    hours = equation.hours_a_month(
        np.array([1, 2, 3, 3]), np.full(4, 75.2), np.ones(4, bool), np.array([58.5, 58.5, 58.5, 0])
    )
    assert hours == approx([144.6, 144.6 * exp(0.1579), 144.6 * exp(0.1411), 730.5], rel=1e-3)


def test_bands_of_hours_and_six_month_probabilities():
    assert care_band(np.array([10, 10.1, 15.1, 20.1])).tolist() == [0, 1, 2, 3]
    assert np.exp(-yearly_rate(np.array([0.08]), 0.5)) == approx(0.92**2)


@pytest.mark.parametrize("days", [30.4375, 182.625, 365.25])
def test_1000_at_year_10_and_3_percent_is_worth_744_09(one_year, days):
    """It is earned evenly through the year that has year 10 as its middle."""
    settings = {
        "time.step_size": days,
        "discounting.annual_rate": 0.03,
        "cohort.age.mean": 60.5,
        "employment.rate": [{"age_start": 70, "age_end": 71, "value": 1}],
        "employment.earnings": 1000,
    }
    model = one_year.without("Benefits", "Taxes", "PublicCare").set(settings).sized(1, 2036)
    job = model.job()
    plain, discounted = (
        total(job.table(name), arm="without_ad") for name in ("earnings", "earnings_discounted")
    )
    half = log(1.03) / 2
    assert plain == approx(1000)
    assert discounted == approx(744.094 * sinh(half) / half, abs=0.01)


@pytest.mark.parametrize("days", [30.4375, 182.625, 365.25])
def test_a_flow_in_cycles_is_discounted_from_each_cycles_start(one_year, days):
    settings = {"timing": "cycles", "time.step_size": days, "discounting.annual_rate": 0.03}
    job = one_year.set(settings).sized(1, 2035).job()
    cycles = round(365.25 / days)
    expected = sum(0.74409 * 1.03 ** (-n / cycles) for n in range(cycles)) / cycles
    years = total(job.table("pair_years_discounted"), arm="with_ad", role="person", year=2035)
    assert years == approx(expected, abs=1e-5)


def test_table_a14_gives_the_papers_people_with_mci(artifact):
    inputs = Inputs(artifact, 0)
    prevalence = inputs.by_cell("fiscal.mci_prevalence", 2021, gaps=0).reshape(2, -1)
    people = inputs.by_cell("population.structure", 2021).reshape(2, -1)
    assert 0.75 * (prevalence * people)[:, 52:].sum() == approx(1.79e6, rel=0.05)
