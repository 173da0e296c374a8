import numpy as np
import pandas as pd
import pytest

from tests.support import total
from vivarium_alzheimers.errors import UserError

HISTORY = ["stage", "years_in_stage", "mmse", "severity", "is_alive", "exit_time"]
MONTHLY = {"time.step_size": 30.4375}


def everyone(name):
    return {f"{name}.coverage": 1, f"{name}.response_share": 1}


def states(model, *more):
    return model.finish().get_population([*HISTORY, *more])


@pytest.fixture(scope="module")
def stocks(model):
    rates = {"incidence": 0.1, "mortality": 0.02, "dementia_mortality": 0.2}
    parts = ("StockAndFlow", "EvendenMmse", "Lifestyle", "CareCost", "Utility", "StageObserver")
    return model.plus(*parts).set({f"stock_and_flow.{name}": r for name, r in rates.items()})


@pytest.mark.parametrize("course", ["GetsiosMmse", "EvendenMmse"])
@pytest.mark.parametrize("name", ["medication", "lifestyle"])
def test_in_the_projection_only_responders_histories_change(projection, name, course):
    usual = projection.without("GetsiosMmse").plus(course)
    flag = f"responds_to_{name}"
    before = states(usual)
    after = states(usual.plus(name.capitalize()).set({f"{name}.coverage": 0.5}), flag)
    responds = after.pop(flag) == "yes"
    pd.testing.assert_frame_equal(after[~responds], before[~responds])
    assert after.mmse[responds].mean() > before.mmse[responds].mean()
    entrants = responds[2000:]
    assert entrants.mean() == pytest.approx(0.15, abs=4 * np.sqrt(0.15 * 0.85 / len(entrants)))


def test_with_no_coverage_nothing_changes(projection):
    with_both = states(projection.plus("Medication", "Lifestyle"))
    pd.testing.assert_frame_equal(with_both, states(projection))


@pytest.mark.parametrize(("last_year", "months"), [(2025, 11.5), (2026, 12), (2028, 35.5)])
def test_medication_stops_the_clock_from_month_12_to_month_24(model, last_year, months):
    one_course = {"slow.share": 0, "intermediate.share": 1, "fast.share": 0}
    one_course |= {"intermediate.intercept_sd": 0, "intermediate.slope_sd": 0}
    settings = {f"mmse.evenden.{name}": value for name, value in one_course.items()}
    settings |= {"cohort.stage": "dementia", **everyone("medication"), **MONTHLY}
    cohort = model.plus("ClosedCohort", "EvendenMmse", "Medication").sized(3, last_year)
    # The score is that of the last month's middle.
    expected = 25.2 - 0.14 * months - 0.00047 * months**2
    assert states(cohort.set(settings)).mmse.to_numpy() == pytest.approx(expected)


def test_medication_does_not_reach_into_the_past(projection):
    treated = projection.plus("Medication").set(everyone("medication"))
    before, after = (m.start().get_population(["mmse"]) for m in (projection, treated))
    pd.testing.assert_frame_equal(after, before)


def test_lifestyle_lengthens_mci_by_two_years(model):
    cohort = model.plus("ClosedCohort", "Stages", "Lifestyle", "GetsiosMmse").sized(300, 2036)
    before, after = states(cohort), states(cohort.set(everyone("lifestyle")))
    reached = after.stage == "dementia"
    assert reached.sum() > 200
    assert (before.years_in_stage - after.years_in_stage)[reached].to_numpy() == pytest.approx(2)


@pytest.mark.parametrize("stages", [(), ("Stages",)])
def test_those_who_would_arrive_with_dementia_wait_at_their_first_score(projection, stages):
    steady = {"mmse.getsios.onset.sd": 0, "mmse.getsios.plateau.mean_years": 0}
    settings = {"population.first_stage": "dementia", **everyone("lifestyle"), **steady}
    model = projection.without("Stages").plus("Lifestyle", *stages).set(settings)
    people = states(model, "entrance_time")[2000:].query("is_alive")
    since_arrival = (pd.Timestamp("2030-01-01") - people.entrance_time).dt.days / 365.25
    waiting = people.stage == "mci"
    assert waiting.any()
    assert (since_arrival[waiting] < 2.01).all()
    assert people.mmse[waiting].to_numpy() == pytest.approx(23.1)
    assert (since_arrival - people.years_in_stage)[~waiting].to_numpy() == pytest.approx(
        2, abs=0.01
    )


def test_in_a_stock_each_responder_dies_a_year_later(stocks):
    even = stocks.set({"stock_and_flow.removal": "even"})
    before, after = states(even), states(even.set(everyone("lifestyle")))
    died = ~after.is_alive & (after.stage != "susceptible")
    assert died.sum() > 100
    delay = (after.exit_time - before.exit_time)[died] / pd.Timedelta(days=365.25)
    assert delay.to_numpy() == pytest.approx(1)


def test_the_delay_brings_qalys_but_no_costs_or_years_with_dementia(stocks):
    results = stocks.sized(20_000, 2026).set(everyone("lifestyle")).run()
    assert total(results["care_cost"]) == total(results["person_time"], sub_entity="dementia") == 0
    mean_intercept = 0.6 * 26.9 + 0.3 * 25.2 + 0.1 * 22.5
    utility = total(results["qalys"]) / total(results["person_time"])
    assert utility == pytest.approx(0.408 + 0.01 * mean_intercept, abs=0.003)


def test_lifestyle_settings_that_could_do_nothing_are_refused(model, projection):
    with pytest.raises(UserError, match="only where StockAndFlow"):
        projection.plus("Lifestyle").set({"lifestyle.death_delay_months": 6}).start()
    ill = {"cohort.stage": "dementia", "lifestyle.coverage": 1}
    with pytest.raises(UserError, match="no onset to put off"):
        model.plus("ClosedCohort", "Lifestyle").set(ill).start()
    skips_mci = model.plus("WholePopulation", "Incidence", "Stages", "Lifestyle")
    with pytest.raises(UserError, match="no onset to put off"):
        skips_mci.set({"lifestyle.coverage": 1}).start()
