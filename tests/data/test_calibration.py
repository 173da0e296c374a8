import numpy as np
import pandas as pd
import pytest

from benchmarks.coverage import holds_the_truth
from tests.data import known_cohort as known
from tests.data.known_cohort import EXCESS, INCIDENCE, PREVALENCE, table
from vivarium_alzheimers.data.calibration import best_fit, with_draws
from vivarium_alzheimers.data.conflicts import conflicts
from vivarium_alzheimers.data.fitted_tables import fitted_tables
from vivarium_alzheimers.equations.mortality import background_mortality
from vivarium_alzheimers.equations.observing import Place


def fit(given, **options):
    return with_draws(best_fit(known.problem(given, **options)))


def of_women(found, name, draw=0):
    return fitted_tables(found).rates[f"cause.alzheimers{name}"][:111, draw]


@pytest.mark.parametrize("incidence", ["incidence", "incidence_at_risk"])
def test_either_kind_of_incidence_recovers_the_cohort_behind_it(incidence):
    found = fit(table("prevalence", incidence))
    assert all(0.97 < fitted / given.value < 1.03 for given, fitted in found.fitted.items())
    onsets, excess = (
        of_women(found, f"_dementia.{name}_rate") for name in ("incidence", "excess_mortality")
    )
    assert onsets[65:96] == pytest.approx(INCIDENCE[65:96], rel=0.04)
    assert excess[70:96] == pytest.approx(EXCESS, rel=0.1)
    assert not conflicts(found, "")


def test_one_measure_and_the_true_survival_give_the_other():
    people = [known.followed(age, sex) for age in (65, 80, 90) for sex in ("Female", "Male")]
    survival = known.survival(*people)
    from_incidence = of_women(fit(table("incidence") + survival), "_dementia.prevalence")
    from_prevalence = of_women(fit(table("prevalence") + survival), "_dementia.incidence_rate")
    assert from_incidence[70:96] == pytest.approx(PREVALENCE[70:96], rel=0.05)
    assert from_prevalence[70:96] == pytest.approx(INCIDENCE[70:96], rel=0.05)


def test_an_open_age_group_is_averaged_over_everyone_in_it():
    given = table("prevalence", "incidence", place=Place(np.ones((2, 111))))
    found = fit(given)
    assert found.fitted[given[-4]] == pytest.approx(
        of_women(found, "_dementia.prevalence")[95:].mean()
    )


@pytest.mark.parametrize("times", [0.2, 8])
def test_measures_that_cannot_both_be_true_are_warned_of(times):
    warnings = conflicts(fit(table("prevalence", "incidence", times=times)), "")
    assert len(warnings) == 2 and all("cannot both be true" in warning for warning in warnings)


def test_the_entry_hazard_stays_under_its_cap():
    found = fit(table("prevalence", "incidence", times=8), maximum_entry_hazard=0.2)
    hazard = of_women(found, ".entrance_rate") / (1 - of_women(found, ".prevalence"))
    assert 0.15 < hazard[:100].max() <= 0.2 * 1.01  # Person-years are summed in steps.


def test_draws_carry_the_intervals_given_and_draw_0_is_the_best_fit():
    given, key = table("prevalence", "incidence"), "_dementia.prevalence"
    drawn = of_women(fit(given, draws=250, error_correlation=1), key, slice(None))[82]
    assert drawn[0] == pytest.approx(of_women(fit(given), key)[82], rel=1e-9)
    assert np.quantile(drawn / drawn[0], [0.025, 0.975]) == pytest.approx([1 / 1.1, 1.1], abs=0.03)


def test_intervals_hold_the_true_survival():
    # At 95%, more than two misses in eight has a chance of 0.6%. benchmarks/coverage.py runs 200.
    assert sum(holds_the_truth(trial, draws=40) for trial in range(8)) >= 6


def test_the_european_rates_are_reproduced_within_their_assumed_intervals(european):
    found = pd.DataFrame(european["metadata.fit"])
    assert len(found) == 2 * (6 + 5)
    assert found.fitted.between(found.lower, found.upper).all()
    assert european["metadata.warnings"] == []


def test_background_mortality_is_never_near_zero(default):
    all_cause = default["cause.all_causes.cause_specific_mortality_rate"].value.to_numpy()
    all_cause = all_cause.reshape(-1, 222)
    dementia = default["cause.alzheimers.cause_specific_mortality_rate"].draw_0.to_numpy()
    floor = default["parameters.values"].draw_0["mortality.minimum_background_share"]
    assert (background_mortality(all_cause, dementia, floor) / all_cause).min() > 0.25
    assert (dementia / all_cause[2025 - 1950]).max() < 0.5
