import numpy as np
import pandas as pd
import pytest
from scipy import integrate

from tests.support import total
from vivarium_alzheimers.errors import UserError

HEALTH = ("person_time", "transitions", "deaths", "qalys", "ylds", "ylls", "care_cost", "fiscal")
PEOPLE = 40_000


def assert_share(shares, expected, trials=PEOPLE):
    assert np.mean(shares) == pytest.approx(
        expected, abs=4 * np.sqrt(expected * (1 - expected) / trials)
    )


def column(simulation, name):
    store = simulation.get_component("simulants").world.store
    return store[name][np.argsort(store["id"])]


@pytest.fixture(scope="module")
def nation(model):
    wide = {
        f"intervention.scenarios.{scenario}.{setting}": 0.7
        for scenario, setting in [
            ("bbbm_testing_and_treatment", "blood_testing.coverage"),
            ("bbbm_testing_and_treatment", "preclinical_treatment.uptake"),
            ("early_therapy", "early_therapy.coverage"),
        ]
    }
    return model.shipped("model_spec").sized(2000, 2036).set(wide)


@pytest.fixture(scope="module")
def baseline(nation):
    return nation.finish()


@pytest.fixture(scope="module")
def preclinical(model):
    """Everyone starts BBBM, tests positive at once and is treated. Nobody dies."""
    parts = ("ClosedCohort", "Stages", "BloodTesting", "PreclinicalTreatment")
    chosen = {
        "cohort.stage": "bbbm",
        "blood_testing": {"enabled": True, "coverage": 1, "sensitivity": 1},
        "preclinical_treatment.enabled": True,
        "preclinical_treatment.uptake": 1,
        "preclinical_treatment.early_stop_share": 0,
    }
    return model.plus(*parts, "InterventionObserver", "StageObserver").sized(PEOPLE).set(chosen)


@pytest.fixture(scope="module")
def therapy(model):
    parts = ("ClosedCohort", "Stages", "GetsiosMmse", "EarlyTherapy", "InterventionObserver")
    chosen = {
        "early_therapy.enabled": True,
        "early_therapy.coverage": 1,
        "early_therapy.dropout_rate": 0,
        "early_therapy.stop_at": "never",
    }
    return model.plus(*parts, "StageObserver").sized(PEOPLE).set(chosen)


@pytest.mark.parametrize(
    ("scenario", "no_effect"),
    [
        ("bbbm_testing", {}),
        ("bbbm_testing_and_treatment", {"preclinical_treatment.hazard_ratio": 1}),
        ("early_therapy", {"early_therapy.hazard_ratio": 1, "early_therapy.mmse_slowing": 0}),
    ],
)
def test_no_effect_gives_exactly_the_baselines_health(nation, baseline, scenario, no_effect):
    results = nation.set({"intervention.scenario": scenario, **no_effect}).run()
    used = results.get("treatment_starts", results["tests"].query("sub_entity == 'blood_test'"))
    assert total(used, entity="alzheimers") > 100
    expected = baseline.get_results()
    for name in HEALTH:
        pd.testing.assert_frame_equal(results[name], expected[name], check_exact=True)


@pytest.mark.parametrize(
    ("scenario", "treatment"),
    [("bbbm_testing_and_treatment", "preclinical_treatment"), ("early_therapy", "early_therapy")],
)
def test_the_untreated_keep_their_histories(nation, baseline, scenario, treatment):
    history = ["stage", "years_in_stage", "mmse", "severity", "exit_time", "cause_of_death"]
    after = nation.set({"intervention.scenario": scenario}).finish()
    is_untreated = after.get_population([treatment]).squeeze() == "untreated"
    before, after = baseline.get_population(history), after.get_population(history)
    pd.testing.assert_frame_equal(after[is_untreated], before[is_untreated], check_exact=True)
    assert (after.years_in_stage != before.years_in_stage)[~is_untreated].mean() > 0.5


def test_a_programme_that_is_off_holds_no_column_unless_it_is_a_stratum(nation, baseline):
    store = baseline.get_component("simulants").world.store
    assert not [name for name in store.columns if "blood" in name or "therapy" in name]
    results = nation.sized(200, 2025).set({"observers.include": ["early_therapy"]}).run()
    assert set(results["person_time"].early_therapy) == {"untreated"}


def still_preclinical(years, course_share=1.0):
    """Weibull survival under a ratio of 0.5 from 0.5 years, full for 6 and fading over 11."""
    corners = 0.5 + course_share * np.array([0, 6, 17])

    def hazard(t):
        ratio = np.interp(t, corners, [0.5, 0.5, 1], left=1)
        return ratio * 1.22 / 6.76 * (t / 6.76) ** 0.22

    return np.exp(-integrate.quad(hazard, 0, years, points=corners[corners < years])[0])


def test_the_hazard_ratio_holds_and_then_wanes(preclinical):
    counts = preclinical.sized(PEOPLE, 2046).run()["headcount"]
    left = total(counts, "year", sub_entity="bbbm", moment="end")
    for start, end in [(1, 6), (7, 10), (10, 14), (14, 18), (18, 22)]:
        expected = still_preclinical(end) / still_preclinical(start)
        assert_share(left[2024 + end] / left[2024 + start], expected, left[2024 + start])


def test_stopping_early_shrinks_both_periods_in_proportion(preclinical):
    stopping = preclinical.set({"preclinical_treatment.early_stop_share": 0.6})
    simulation = stopping.sized(PEOPLE, 2034).finish()
    months = np.rint(9 * column(simulation, "course_share"))
    for taken in range(1, 9):
        assert_share(months == taken, 0.6 / 8)
    stopped = np.mean([still_preclinical(10, taken / 9) for taken in range(1, 9)])
    expected = 0.6 * stopped + 0.4 * still_preclinical(10)
    assert_share(simulation.get_population("stage") == "bbbm", expected)


def test_those_who_accept_and_are_still_preclinical_start_and_pay_once(preclinical):
    priced = {"preclinical_treatment.uptake": 0.3, "preclinical_treatment.course_cost": 1000}
    results = preclinical.set(priced).run()
    starts = total(results["treatment_starts"], "year")
    assert_share(starts[2025] / PEOPLE, 0.3 * still_preclinical(0.5))
    assert total(results["intervention_cost"], "year").to_dict() == {2025: 1000 * starts[2025]}


def test_the_onset_of_mci_under_treatment_does_not_depend_on_the_step(preclinical):
    late = preclinical.set({"preclinical_treatment.delay_years": 0.7, "stages.mci.mean_years": 1e9})
    half_yearly, monthly = (
        column(late.set({"time.step_size": days}).sized(2000, 2035).finish(), "stage_entry")
        for days in (182.625, 30)
    )
    assert np.percentile(np.abs(monthly - half_yearly), 99) < 0.02


def test_false_positives_are_treated_needlessly_six_months_later(nation):
    chosen = {
        "intervention.scenario": "bbbm_testing_and_treatment",
        "intervention.scenarios.bbbm_testing_and_treatment.blood_testing.coverage": None,
    }
    results = nation.set(chosen).sized(200).run()
    false = total(results["tests"], "year", entity="no_alzheimers", result="positive")
    needless = total(results["treatment_starts"], "year", entity="no_alzheimers")
    tested_earlier = false.loc[:2035].sum() + false[2036] / 2
    # Fewer people are alive and free of AD half a year on.
    assert 0.96 < needless.sum() / (0.7 * tested_earlier) < 1


@pytest.mark.parametrize("days", [182.625, 61])
def test_therapy_lowers_the_hazard_of_dementia_for_as_long_as_it_is_taken(therapy, days):
    chosen = {"early_therapy.longest_years": 2.2, "time.step_size": days}
    stages = therapy.set(chosen).finish().get_population("stage")
    assert_share(stages == "mci", np.exp(-(0.7 * 2.2 + 2.8) / 3.85))


def test_therapy_is_paid_for_by_the_start_and_by_the_year(therapy):
    chosen = {
        "early_therapy.coverage": 0.4,
        "early_therapy.dropout_rate": 0.3,
        "early_therapy.longest_years": 3,
        "early_therapy.start_cost": 700,
        "early_therapy.annual_cost": 50,
    }
    results = therapy.set(chosen).run()
    starts, years = total(results["treatment_starts"]), total(results["treatment_time"])
    assert_share(starts / PEOPLE, 0.4)
    assert years / starts == pytest.approx(-np.expm1(-0.9) / 0.3, abs=4 * 1.1 / np.sqrt(starts))
    assert total(results["intervention_cost"]) == pytest.approx(700 * starts + 50 * years)


def test_therapy_reaches_more_people_as_coverage_rises(therapy):
    slow = {"early_therapy.coverage": None, "stages.mci.mean_years": 1e9}
    starts = total(therapy.set(slow).sized(PEOPLE, 2036).run()["treatment_starts"], "year")
    assert starts.index[0] == 2027
    assert_share(starts.loc[:2030].sum() / PEOPLE, 0.2 * 3.5 / 8)
    assert_share(starts.sum() / PEOPLE, 0.2)


@pytest.mark.parametrize("days", [182.625, 30])
def test_decline_is_slowed_only_on_therapy_which_stops_at_moderate_dementia(therapy, days):
    chosen = {
        "cohort.stage": "dementia",
        "early_therapy.stop_at": "moderate",
        "early_therapy.longest_years": 50,
        "time.step_size": days,
    }
    simulation = therapy.set(chosen).sized(2000, 2032).finish()
    results = simulation.get_results()
    years = total(results["treatment_time"])
    assert years == pytest.approx(total(results["person_time"], severity="mild"), rel=0.01)
    assert column(simulation, "progress").sum() == pytest.approx(2000 * 8 - 0.3 * years)


def test_treatment_without_testing_is_refused(preclinical):
    with pytest.raises(UserError, match="follows a positive blood test"):
        preclinical.set({"blood_testing": {"enabled": False}}).sized(10).start()


def test_a_hazard_ratio_is_refused_where_there_is_no_mci(therapy):
    with pytest.raises(UserError, match="without MCI"):
        therapy.set({"cohort.stage": "dementia", "early_therapy.hazard_ratio": 0.5}).start()
