import numpy as np
import pandas as pd
import pytest
from vivarium_alzheimers.equations.natural_history import NaturalHistory

from vivarium_alzheimers.data.calibration import calibrate, level_log_excess
from vivarium_alzheimers.data.dementia import Targets
from vivarium_alzheimers.data.recipe import Calibration
from vivarium_alzheimers.equations.dwell import make_dwell
from vivarium_alzheimers.equations.mortality import background_mortality

AGES = np.arange(111)
PEOPLE = np.tile(np.exp(-((AGES / 88) ** 9)), (2, 1))
BANDS = [*((start, start + 5) for start in range(60, 95, 5)), (95, 125)]
STAY = make_dwell("stage", "exponential", {"mean_years": 4.0}, {})
HISTORY = NaturalHistory(STAY, STAY)
EXCESS = 0.12


def cohort():
    """Prevalence and incidence per head by age, from Euler steps apart from the model."""
    step, well, early, late, ill, found = 0.01, 1.0, 0.0, 0.0, 0.0, []
    for age in np.arange(0, 111, step):
        alive = well + early + late + ill
        found.append((ill / alive, late / 4 / alive))
        entering = well * (age >= 30) * 0.008 * np.exp(0.09 * (min(age, 90) - 70))
        well, early, late, ill = (
            well - step * entering,
            early + step * (entering - early / 4),
            late + step * (early - late) / 4,
            ill + step * (late / 4 - EXCESS * ill),
        )
    return np.array(found).reshape(111, -1, 2).mean(axis=1).T


PREVALENCE, INCIDENCE = cohort()


def targets(*measures, times=1.0, share=1.0):
    rows = []
    for start, end in BANDS:
        ill, new = (
            np.average(of[start:end], weights=PEOPLE[0, start:end])
            for of in (PREVALENCE, INCIDENCE)
        )
        values = {"prevalence": ill, "incidence": times * new}
        values["incidence_at_risk"] = new / (1 - ill / share)
        rows += [
            {"measure": m, "sex": sex, "age_start": start, "age_end": end, "value": values[m]}
            for m in measures
            for sex in ("Female", "Male")
        ]
    rows = pd.DataFrame(rows)
    rows = rows.assign(lower=rows.value / 1.1, upper=rows.value * 1.1, ad_share=share)
    return Targets(rows, PEOPLE, [], [])


def fit(given, draws=1, usual=None, **assumed):
    return calibrate(given, HISTORY, Calibration(**assumed), draws, 0, usual)


@pytest.mark.parametrize(
    ("incidence", "share"), [("incidence", 1), ("incidence_at_risk", 1), ("incidence_at_risk", 0.6)]
)
def test_either_kind_of_incidence_recovers_the_cohort_behind_it(incidence, share):
    found = fit(targets("prevalence", incidence, share=share))
    assert found.fit.ratio.between(0.97, 1.03).all()
    assert found.draws.dementia_incidence[0, 65:96, 0] == pytest.approx(INCIDENCE[65:96], rel=0.04)
    assert found.draws.excess_mortality[0, 70:96, 0] == pytest.approx(EXCESS, rel=0.1)
    assert not found.warnings


def test_one_measure_and_the_true_excess_mortality_give_the_other():
    usual = level_log_excess(EXCESS)
    from_incidence = fit(targets("incidence"), usual=usual).draws.dementia
    from_prevalence = fit(targets("prevalence"), usual=usual).draws.dementia_incidence
    assert from_incidence[0, 70:96, 0] == pytest.approx(PREVALENCE[70:96], rel=0.05)
    assert from_prevalence[0, 70:96, 0] == pytest.approx(INCIDENCE[70:96], rel=0.05)


def test_an_open_age_group_is_averaged_over_everyone_in_it():
    given = targets("prevalence", "incidence")
    found = fit(Targets(given.rows, np.ones((2, 111)), [], []))
    oldest = found.fit.query("age_start == 95 and measure == 'prevalence' and sex == 'Female'")
    assert oldest.fitted.item() == pytest.approx(found.draws.dementia[0, 95:, 0].mean())


@pytest.mark.parametrize("times", [0.2, 8])
def test_measures_that_cannot_both_be_true_are_warned_of(times):
    warnings = fit(targets("prevalence", "incidence", times=times)).warnings
    assert len(warnings) == 2 and all("cannot both be true" in warning for warning in warnings)


def test_the_entry_hazard_stays_under_its_cap():
    found = fit(targets("prevalence", "incidence", times=8), maximum_entry_hazard=0.2).draws
    susceptible = 1 - found.bbbm - found.mci - found.dementia
    assert 0.15 < (found.entrance_rate / susceptible)[:, :100].max() <= 0.2


def test_draws_carry_the_intervals_given_and_draw_0_is_the_best_fit():
    given = targets("prevalence", "incidence")
    drawn = fit(given, draws=250, error_correlation=1).draws.dementia[0, 82]
    assert drawn[0] == fit(given).draws.dementia[0, 82, 0]
    assert np.quantile(drawn / drawn[0], [0.025, 0.975]) == pytest.approx([1 / 1.1, 1.1], abs=0.03)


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
