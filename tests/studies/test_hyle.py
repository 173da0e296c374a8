from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from tests import hyle_separately
from tests.support import total
from vivarium_alzheimers.analysis.curves import (
    cumulative_incidence,
    median_survival,
    survival_curve,
)
from vivarium_alzheimers.data.source_tables import shipped_tables
from vivarium_alzheimers.equations.timed_severity import phase_years, severity_at
from vivarium_alzheimers.errors import UserError

FIXED_LENGTHS = {
    "timed_severity.mild.mean_months": 14,
    "timed_severity.mild.sd_months": 0,
    "timed_severity.moderate.mean_months": 7,
    "timed_severity.moderate.sd_months": 0,
}
NO_DEATHS = {"mortality.multiplier": 0, "dementia_mortality.scale": 0}


def near_share(share, people):
    return pytest.approx(share, abs=4 * np.sqrt(share * (1 - share) / people))


@pytest.fixture(scope="module")
def act(model):
    return model.shipped("hyle").sized(500, last_year=1994)


@pytest.fixture(scope="module")
def diagnosed(model):
    from_mild = {f"timed_severity.starting_share.{name}": 0 for name in ("moderate", "severe")}
    return model.shipped("hyle_kpnc_diagnosed").set(from_mild).sized(200, last_year=2002)


@pytest.mark.parametrize(
    ("scenario", "reading"),
    [
        ("baseline", {}),
        ("as_printed", {"scale": 1}),
        ("mortality_in_every_stage", {"weights": (0.78, 0.96, 1.34)}),
    ],
)
def test_a_cohort_follows_a_separate_calculation_from_the_printed_tables(act, scenario, reading):
    aged_78 = {"cohort.age.minimum": 78.3, "cohort.age.maximum": 78.3, "cohort.female_share": 0.5}
    job = act.set(aged_78 | {"intervention.scenario": scenario}).sized(40_000, 2003).job()
    for sex in ("Female", "Male"):
        expected = hyle_separately.follow(sex, 78.3, 120, **reading)
        died = total(job.table("deaths"), sex=sex, entity="alzheimers") / 20_000
        assert died == near_share(expected["dementia deaths"], 20_000)
        assert survival_curve(job, sex=sex)[10] == near_share(expected["alive"], 20_000)
        for state in ("dementia", "severe"):
            found = cumulative_incidence(job, state, sex=sex)[10]
            assert found == near_share(expected[state], 20_000)
        # A person's QALYs over ten years have a standard deviation below 3.
        qalys = total(job.table("qalys"), sex=sex) / 20_000
        assert qalys == pytest.approx(expected["qalys"], abs=4 * 3 / np.sqrt(20_000))


@pytest.mark.parametrize(
    ("key", "sex", "age", "percent_a_month"),
    [
        ("mortality_us_2015", "Male", 55, 0.10),
        ("mortality_us_2015", "Male", 82, (0.43 * 0.60) ** 0.5),
        ("mortality_us_2015", "Female", 105, 2.27),
        ("mortality_us_1975", "Male", 69, 0.50),
        ("mortality_us_1975", "Female", 85, 0.66),
        ("mortality_us_2009", "Female", 90, 0.64 * (2.82 / 0.64) ** (1 / 3)),
        ("mortality_netherlands", "Male", 77, 0.54),
        ("mortality_netherlands", "Female", 92, (0.85 * 1.54) ** 0.5),
        ("dementia_mortality", "Female", 90, 0.35),
    ],
)
def test_yearly_rates_give_back_the_printed_monthly_percentages(key, sex, age, percent_a_month):
    table = shipped_tables()[f"hyle.{key}"].frame
    (rate,) = table.value[(table.sex == sex) & (table.age_start <= age) & (age < table.age_end)]
    assert -100 * np.expm1(-rate / 12) == pytest.approx(percent_a_month, rel=1e-5)


@pytest.mark.parametrize(("mean", "sd"), [(43.6, 37), (24, 16.7)])
def test_short_lengths_are_raised_to_a_month(mean, sd):
    quantiles = (np.arange(100_000) + 0.5) / 100_000
    expected = 1 + stats.norm.sf(np.arange(1.5, 500), mean, sd).sum()
    assert 12 * phase_years(quantiles, mean, sd).mean() == pytest.approx(expected, abs=0.01)


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.integers(1, 200), st.integers(1, 200))
def test_each_severity_lasts_exactly_its_months_despite_rounding(mild, moderate):
    years = np.cumsum([0, *[1 / 12] * 400])
    months = np.bincount(severity_at(years, mild / 12, moderate / 12))
    assert months[1:3].tolist() == [mild, moderate]


def test_fixed_lengths_give_exact_months_and_qalys_in_each_severity(diagnosed):
    results = diagnosed.set(FIXED_LENGTHS | NO_DEATHS | {"severity_utility.baseline": 0.8}).run()
    months = total(results["person_time"], by="severity") * 12 / 200
    assert months.to_dict() == pytest.approx({"mild": 14, "moderate": 7, "severe": 15})
    assert total(results["qalys"]) * 12 / 200 == pytest.approx(14 * 0.71 + 7 * 0.62 + 15 * 0.54)


def test_starting_cases_begin_their_severity_afresh_and_are_not_new_cases_of_it(diagnosed):
    shares = {"timed_severity.starting_share.moderate": 0.75}
    shares["timed_severity.starting_share.severe"] = 0.25
    job = diagnosed.set(FIXED_LENGTHS | NO_DEATHS | shares).sized(8000, 2000).job()
    severe = cumulative_incidence(job, "severe")
    assert (severe[0.5], severe[1]) == (0, near_share(0.75, 8000))
    assert not cumulative_incidence(job, "moderate").any()
    years = total(job.table("person_time"), severity="moderate") / 8000
    assert years == pytest.approx(severe[1] * 7 / 12)


def test_starting_prevalence_follows_its_table(act):
    rows = [{"sex": "Female", "value": 0.3}, {"sex": "Male", "value": 0.1}]
    simulation = act.set({"cohort.dementia_prevalence": rows}).sized(20_000).start()
    people = simulation.get_population(["sex", "stage"])
    shares = (people.stage == "dementia").groupby(people.sex, observed=True).mean()
    assert shares.to_list() == [near_share(0.3, 11_800), near_share(0.1, 8200)]


def test_relative_rates_multiply_each_sexs_background_mortality(model):
    rotterdam = model.shipped("hyle_rotterdam").sized(50).start()
    people = rotterdam.get_population(["sex", "mortality_rate"])
    rates = people.groupby("sex", observed=True).mortality_rate.mean()
    expected = [0.75 * -12 * np.log1p(-0.0007), 0.8 * -12 * np.log1p(-0.0013)]
    assert rates.to_list() == pytest.approx(expected, rel=1e-5)


def test_curves_work_for_a_cohort_of_the_core_model_in_continuous_time(model):
    constant = {"mortality.rates": 0.2, "mortality.remove_dementia_deaths": False}
    cohort = model.plus("ClosedCohort", "Stages", "Mortality", "CohortObserver").set(constant)
    job = cohort.set({"stages.mci.mean_years": 4, "cohort.people": 1e6}).sized(20_000).job()
    alive, cases = survival_curve(job), cumulative_incidence(job)
    assert (alive[0], cases[0]) == (1, 0)
    for years in (1, 2.5, 5):
        assert alive[years] == near_share(np.exp(-0.2 * years), 20_000)
        assert cases[years] == near_share(0.25 / 0.45 * -np.expm1(-0.45 * years), 20_000)
    assert median_survival(alive) == pytest.approx(np.log(2) / 0.2, abs=4 * 5 / np.sqrt(20_000))
    assert np.isnan(median_survival(alive.loc[:2]))


def test_a_cohort_that_dies_out_ends_at_zero(diagnosed):
    alive = survival_curve(diagnosed.set({"mortality.rates": 30}).job())
    assert (alive.index[-1], alive.iloc[-1]) == (3, 0)
    assert alive.is_monotonic_decreasing


def test_hyles_stage_lengths_drive_evendens_costs(diagnosed):
    results = diagnosed.plus("CareCost").set(FIXED_LENGTHS | NO_DEATHS).run()
    mmse = np.concatenate([26 - 5 * np.arange(14) / 14, 21 - 11 * np.arange(22) / 7]).clip(0)
    expected = (6568.4 - 187.85 * mmse).sum()
    assert total(results["care_cost"]) / 200 == pytest.approx(expected)


def test_the_national_projection_can_take_hyles_severity(projection):
    results = projection.without("GetsiosMmse").plus("TimedSeverity").sized(20_000, 2026).run()
    usual = projection.sized(20_000, 2026).run()
    years = [total(r["person_time"], sub_entity="dementia") for r in (results, usual)]
    # Severity decides who dies of dementia, and the calibration how many.
    assert years[0] == pytest.approx(years[1], rel=0.03)
    assert (total(results["person_time"], by="severity", sub_entity="dementia") > 0).sum() == 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cohort.stage": "mci"}, "Incidence.. needs people free of AD"),
        ({"cohort.dementia_prevalence": 12}, "proportion from 0 to 1"),
        ({"timed_severity.starting_share.severe": 0.5}, "has no effect unless"),
        ({"timed_severity.mmse_at_onset": 15}, "must not be below"),
        ({"timed_severity.mild.mean_months": 0}, "above 0"),
        ({"severity_utility.baseline": 87}, "at most 1"),
        ({"dementia_mortality.scale": -1}, "at least 0"),
        ({"incidence.rates": "hyle.incidence_atc"}, "hyle.incidence_act"),
    ],
)
def test_a_bad_setting_is_refused_before_the_first_step(act, changes, message):
    with pytest.raises(UserError, match=message):
        act.set(changes).start()


def test_settings_that_contradict_a_cohort_with_dementia_are_refused(diagnosed):
    with pytest.raises(UserError, match="no effect when"):
        diagnosed.set({"cohort.dementia_prevalence": 0.2}).start()
    too_many = {f"timed_severity.starting_share.{name}": 0.6 for name in ("moderate", "severe")}
    with pytest.raises(UserError, match="over 1"):
        diagnosed.set(too_many).start()


def test_curves_are_refused_for_a_population_that_people_join(projection):
    with pytest.raises(UserError, match="nobody joins"):
        projection.plus("CohortObserver").start()


def test_american_rates_are_flagged_in_another_country(act):
    notes = act.job().details["assumptions"]
    assert sum("another country (United States)" in note for note in notes) == 3


def test_costs_vary_by_age_sex_and_severity(model):
    cells = product(("Female", "Male"), (0, 75), ("mild", "moderate", "severe"))
    prices = {cell: 1000 * number for number, cell in enumerate(cells, 1)}
    amounts = [
        {"kind": "healthcare", "stage": severity, "sex": sex, "value": price}
        | {"age_start": age, "age_end": 125 if age else 75}
        for (sex, age, severity), price in prices.items()
    ]
    own = {"care_cost.amounts": amounts, "care_cost.keep_shipped": False}
    results = model.shipped("hyle_costs").set(own).sized(5000).run()

    def by_cell(table):
        is_older = table.age_group.astype(str).str[:2].astype(int) >= 75
        return total(table.assign(age=75 * is_older), ["sex", "age", "severity"])

    costs = by_cell(results["care_cost"].query("value > 0"))
    years = by_cell(results["person_time"].query("sub_entity == 'dementia' and value > 0"))
    assert (costs / years).to_dict() == pytest.approx(prices)
