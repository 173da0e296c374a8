"""Properties of the accounts as a whole, in the projection and in Paquete's cohort."""

from math import exp

import numpy as np
import pytest
from pytest import approx

from tests.support import total
from vivarium_alzheimers.analysis.fiscal import net_present_values
from vivarium_alzheimers.analysis.measures import FISCAL_LINES, job_measures

GRADES = ("mild", "moderate", "severe")
SHARES = ("benefits.disability_share", "benefits.attendance_share", "benefits.carers.share")
TERMS = ("main_carer", "over_10_hours", "over_15_hours", "over_20_hours")
NO_EFFECTS = {
    **{f"{name}.{grade}": 0 for name in SHARES for grade in GRADES},
    **{f"residential_care.six_month_probability.{grade}": 0 for grade in GRADES},
    **{f"employment.carers.{sex}.{term}": 0 for sex in ("male", "female") for term in TERMS},
    "residential_care.without_carer_below_mmse": 0,
    "employment.mci_disability_ratio": 1,
    "employment.dementia_hazard_ratio": 1,
    "employment.stops_below_mmse": 0,
    "employment.carers.hazard_ratio": 1,
    "employment.carers.pay_cut": 0,
    "benefits.carers.keep_general": True,
    "public_care.with_ad": "fiscal.care_without_ad",
    "public_care.residents_without_ad": 0,
}
NO_DEATHS = {
    "intervention.scenario": "as_written",
    "stage_mortality.mci_hazard_ratio": 1,
    **{f"excess_mortality.hazard_ratio.{grade}": 1 for grade in GRADES},
}
CARE = ["fiscal", "people_by_setting", "informal_care_hours"]


@pytest.fixture(scope="module")
def job(national):
    return national.sized(60_000, 2030).job()


@pytest.fixture(scope="module")
def measures(job):
    return job_measures(job).sort_index()


@pytest.mark.parametrize("timing", ["cycles", "continuous"])
def test_a_cohort_with_no_effects_of_ad_has_an_inc_of_exactly_zero(paquete, timing):
    values = net_present_values(paquete.set(NO_EFFECTS | NO_DEATHS | {"timing": timing}).job())
    assert abs(values["with_ad"]) > 1000
    assert values["inc"] == values["inc_lower"] == values["inc_upper"] == 0


def test_a_projection_with_no_effects_of_ad_has_every_line_exactly_zero(national):
    job = national.set(NO_EFFECTS).job()
    assert total(job.table("fiscal"), line="healthcare") < 0
    assert (job_measures(job)["fiscal"] == 0).all()


def test_lines_sum_to_the_net_and_to_the_npv(job, measures):
    lines = measures["fiscal"].unstack("category")
    assert lines[list(FISCAL_LINES)].sum(axis=1).tolist() == approx(lines.net.tolist(), rel=1e-14)
    assert (lines[["direct_tax", "benefits", "social_care", "healthcare"]] < 0).all(axis=None)
    arms, values = total(job.table("fiscal_discounted"), "arm"), net_present_values(job)
    assert values["inc"] == approx(arms.with_ad - arms.without_ad, rel=1e-12)


def test_everyone_with_dementia_is_in_one_setting(measures):
    settings = measures["people_by_setting"].groupby("year").sum()
    assert settings.tolist() == approx(measures["people", "dementia"].tolist())


def test_the_first_years_have_no_ramp(job, measures):
    """Starting everyone at home would put the share in residential care at a third of this."""
    people = measures["people", "dementia"]
    taxes = total(job.table("fiscal"), ["arm", "year"], role="carer", line="direct_tax")
    for series in (
        measures["people_by_setting", "residential"],
        measures["informal_care_hours"].groupby("year").sum(),
        measures["fiscal", "social_care"],
        taxes.without_ad - taxes.with_ad,
    ):
        each = series / people
        assert each[2025] == approx(each[2030], rel=0.05)


def test_monthly_steps_give_the_same_years(national):
    model = national.sized(10_000, 2028)
    usual, monthly = (
        job_measures(model.set({"time.step_size": days}).job())[CARE] for days in (182.625, 30.4375)
    )
    # Indirect tax is a small difference between tax lost on earnings and tax gained on benefits.
    small = usual.index.get_level_values("category") == "indirect_tax"
    assert monthly[~small].tolist() == approx(usual[~small].tolist(), rel=0.03)
    assert monthly[small].tolist() == approx(usual[small].tolist(), abs=-1e-3 * usual.min())


@pytest.mark.parametrize("days", [30.4375, 365.25])
def test_admission_is_per_six_months_at_any_step(one_year, days):
    settings = {"time.step_size": days, "residential_care.six_month_probability.mild": 0.08}
    time = one_year.set(settings).sized(20_000, 2026).job().table("setting_time")
    rate = -2 * np.log(0.92)
    assert total(time, setting="community") == approx((1 - 0.92**4) / rate, abs=0.012)


@pytest.mark.parametrize(("mmse", "is_admitted"), [(19, True), (21, False)])
def test_a_carers_death_ends_care_and_admits_those_below_mmse_20(one_year, mmse, is_admitted):
    rates = [
        {"age_start": 0, "age_end": 60, "value": 1},
        {"age_start": 60, "age_end": 125, "value": 0},
    ]
    settings = {
        "mortality.multiplier": 1,
        "mortality.rates": rates,
        "mortality.remove_dementia_deaths": False,
        "mmse.getsios.onset.mean": mmse,
        "carers.hours.most": 100,
    }
    job = one_year.set(settings).sized(10_000).job()
    caring = total(job.table("informal_care_hours")) / 1200
    assert caring == approx(1 - exp(-1), abs=0.012)
    at_home = total(job.table("setting_time"), setting="community")
    assert at_home == approx(caring if is_admitted else 1)


def test_a_hazard_ratio_shortens_the_persons_life_and_not_the_comparators(one_year):
    settings = {
        "mortality.multiplier": 1,
        "mortality.rates": 0.2,
        "mortality.remove_dementia_deaths": False,
        "matched_pair.horizon": "lifetime",
    }
    job = one_year.plus("StageMortality").set(settings).sized(10_000, 2029).job()
    years = total(job.table("pair_years"), ["arm", "role"])
    assert years["with_ad", "person"] == approx((1 - exp(-2.92)) / (0.2 * 2.92), abs=0.05)
    assert years["without_ad"].tolist() == approx([(1 - exp(-1)) / 0.2] * 2, abs=0.06)
    assert years["with_ad", "carer"] == years["without_ad", "carer"]


def test_the_cohorts_pairs_are_those_of_table_1(paquete):
    columns = ["carer_relation", "carer_sex", "carer_age", "age"]
    people = paquete.sized(20_000).start().get_population(columns)
    assert (people.carer_relation == "spouse").mean() == approx(0.72, abs=0.012)
    assert (people.carer_sex == "Female").mean() == approx(0.645, abs=0.012)
    assert [people.age.mean(), people.carer_age.mean()] == approx([70, 60.5], abs=0.15)


def test_the_departures_stop_early_deaths_and_admissions(paquete):
    for scenario, happens in (("baseline", False), ("as_written", True)):
        results = paquete.set({"intervention.scenario": scenario}).sized(500, 2030).run()
        deaths = total(results["deaths"]) - total(results["deaths"], dementia_phase="decline")
        early = total(results["setting_time"], setting="residential", dementia_phase="plateau")
        assert (deaths > 0, early > 0) == (happens, happens)


def test_the_interval_is_that_of_the_pairs_own_differences(one_year):
    """Half are men and half women, so the difference has two values."""
    model = one_year.set({"discounting.annual_rate": 0})
    men, women = (
        net_present_values(model.set({"cohort.female_share": share}).job())["inc"]
        for share in (0, 1)
    )
    values = net_present_values(model.set({"cohort.female_share": 0.5}).sized(100).job())
    margin = 1.95996 * abs(men - women) / 2 / 10
    assert values["inc_upper"] - values["inc"] == approx(margin, rel=1e-4)


def test_strata_change_no_total(national):
    plain = national.job()
    split = national.set({"observers.include": ["sex", "age_group", "setting"]}).job()
    assert {"sex", "age_group", "setting"} <= set(split.table("fiscal"))
    assert job_measures(split)[CARE].to_dict() == approx(job_measures(plain)[CARE].to_dict())


def test_the_fiscal_components_leave_the_disease_alone(projection, national):
    assert projection.run()["person_time"].equals(national.run()["person_time"])


def test_another_mmse_model_says_where_daily_function_comes_from(national):
    job = national.without("GetsiosMmse").plus("EvendenMmse").job()
    assert total(job.table("informal_care_hours")) > 0
    assert any("2.53 times MMSE" in note for note in job.details["assumptions"])
