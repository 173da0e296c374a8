import numpy as np
import pytest
from scipy.linalg import expm

from tests.support import modifier, total
from vivarium_alzheimers.equations.transitions import competing_rates
from vivarium_alzheimers.errors import UserError

STATES = ("mci", "mild", "moderate", "severe")
CHANCES = np.array(
    [[0.6, 0.3, 0.1, 0], [0.2, 0.4, 0.3, 0.1], [0.05, 0.1, 0.45, 0.4], [0, 0, 0.1, 0.9]]
)
RATES = np.array([[0, 0.5, 0.1, 0], [0.4, 0, 0.9, 0.1], [0, 0.3, 0, 2.0], [0, 0, 0.2, 0]])
DEATHS = 0.05 * np.array([1.5, 2, 4, 9])
ADMISSION = np.array([0.1, 0.15, 0.3, 0.5])
PEOPLE, YEARS = 20_000, 4
ERROR = 4 * 1.3 / np.sqrt(PEOPLE)
"""Four standard errors of the mean years in a state, whose spread is at most 1.3."""


def rows(kind, matrix):
    return {
        f"transition_matrix.{kind}.{STATES[old]}.{STATES[new]}": float(matrix[old, new])
        for old, new in np.argwhere(matrix)
    }


YEARLY = rows("probabilities", CHANCES) | {"transition_matrix.period_years": 1}


@pytest.fixture(scope="module")
def cohort(model):
    parts = ("ClosedCohort", "TransitionMatrix", "Mortality", "StageMortality", "ResidentialCare")
    settings = {
        "cohort.people": 1,
        "mortality.rates": 0.05,
        "mortality.remove_dementia_deaths": False,
        "stage_mortality.mci_hazard_ratio": 1.5,
        **{f"excess_mortality.hazard_ratio.{STATES[s]}": DEATHS[s] / 0.05 for s in (1, 2, 3)},
        **{f"residential_care.annual_probability.{STATES[s]}": ADMISSION[s] for s in range(4)},
    }
    return model.plus(*parts, "StageObserver").sized(PEOPLE, 2024 + YEARS).set(settings)


def years_by_state(results):
    """At home, and then in a care home."""
    years = total(results["setting_time"], ["setting", "severity"]) / PEOPLE
    severities = ("none", *STATES[1:])
    return [years.get((at, s), 0) for at in ("community", "residential") for s in severities]


def markov_years(period, at_start, chances=CHANCES):
    """`at_start` is the weight of a period's opening shares, against its closing ones."""
    moves = np.exp(-DEATHS * period)[:, None] * chances
    stays = (1 - ADMISSION[:, None]) ** period
    step = np.block([[moves * stays, moves * (1 - stays)], [0 * moves, moves]])
    shares = [np.linalg.matrix_power(step, k)[0] for k in range(round(YEARS / period) + 1)]
    return period * (at_start * np.sum(shares[:-1], 0) + (1 - at_start) * np.sum(shares[1:], 0))


def exact_years(rates):
    admission, moves = np.diag(-np.log1p(-ADMISSION)), rates - np.diag(rates.sum(1) + DEATHS)
    flows = np.block([[moves - admission, admission], [0 * moves, moves]])
    return np.linalg.solve(flows, expm(flows * YEARS) - np.eye(8))[0]


@pytest.mark.parametrize(("period", "days"), [(1, 365.25), (1, 100), (0.25, 182.625), (2, 365.25)])
def test_probabilities_give_the_half_cycle_result_at_any_step(cohort, period, days):
    chosen = {"transition_matrix.period_years": period, "time.step_size": days}
    years = years_by_state(cohort.set(YEARLY | chosen).run())
    assert years == pytest.approx(markov_years(period, 0.5), abs=ERROR)


def test_cycles_count_each_period_at_its_start(cohort):
    years = years_by_state(cohort.set(YEARLY | {"timing": "cycles"}).run())
    assert years == pytest.approx(markov_years(1, 1.0), abs=ERROR)


def test_rates_give_the_matrix_exponential(cohort):
    years = years_by_state(cohort.set(rows("rates", RATES)).run())
    assert years == pytest.approx(exact_years(RATES), abs=ERROR)


def test_a_modifier_changes_one_probability_as_a_hazard_ratio(cohort):
    changed = CHANCES.copy()
    changed[1, 2] = 1 - 0.7**0.2
    changed[1, 1] += 1 - changed[1].sum()
    slowed = cohort.set(YEARLY).plus(modifier("mild_to_moderate.transition_rate", lambda _: 0.2))
    assert years_by_state(slowed.run()) == pytest.approx(markov_years(1, 0.5, changed), abs=ERROR)


@pytest.mark.parametrize("seed", range(3))
def test_competing_rates_keep_the_chance_of_staying_and_the_destinations_shares(seed):
    chances = np.random.default_rng(seed).dirichlet(np.ones(4), 4)
    rates, moves = competing_rates(chances, 0.5), chances - np.diag(np.diag(chances))
    assert np.exp(-0.5 * rates.sum(1)) == pytest.approx(np.diag(chances))
    assert rates / rates.sum(1)[:, None] == pytest.approx(moves / moves.sum(1)[:, None])


def test_a_cohort_leaves_alive_on_the_birthday_that_it_is_followed_to(cohort):
    chosen = {"mortality.rates": 0, "cohort.followed_to_age": 72.3}
    results = cohort.set(YEARLY | chosen).sized(100).run()
    assert total(results["person_time"]) == pytest.approx(230)
    assert total(results["deaths"]) == 0


def test_pooled_sexes_die_at_one_blended_rate(cohort):
    rates = [{"sex": "Female", "value": 0.1}, {"sex": "Male", "value": 0.5}]
    chosen = {"mortality.rates": rates, "mortality.pool_sexes": True, "cohort.female_share": 0.25}
    simulation = cohort.set(YEARLY | chosen).sized(50).start()
    assert simulation.get_population("mortality_rate").to_numpy() == pytest.approx(1.5 * 0.4)


def test_the_matrix_can_take_over_from_mci_in_the_national_model(projection):
    nation = projection.without("GetsiosMmse", "CareCost", "Utility").plus("TransitionMatrix")
    results = nation.set(YEARLY | {"transition_matrix.starting_share.severe": 1}).run()
    moves = total(results["transitions"], "sub_entity")
    assert set(moves.index) == {"bbbm_to_mci", "mci_to_dementia", "dementia_to_mci"}
    first = total(results["headcount"], "severity", year=2025, moment="start")
    assert set(first.index) == {"none", "severe"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            YEARLY | {"transition_matrix.probabilities.mild.mci": 0.3},
            r"probabilities\.mild .* 1\.1",
        ),
        (rows("probabilities", CHANCES), r"probabilities\.mci .* no period"),
        (rows("probabilities", CHANCES[:3]), r"probabilities\.severe .* sums to 0"),
        ({"transition_matrix.rates.mild.severe": -0.1}, r"rates\.mild\.severe is -0\.1"),
        (YEARLY | rows("rates", RATES), "Choose with transition_matrix.use"),
        ({}, "needs its rows"),
        (YEARLY | {"timing": "cycles", "transition_matrix.period_years": 0.3}, "whole number"),
        (YEARLY | {"cohort.stage": "bbbm"}, r"needs the component .*Stages\(\)"),
        (YEARLY | {"cohort.followed_to_age": 70}, "at or past"),
    ],
)
def test_a_bad_matrix_is_refused_with_its_row(cohort, settings, message):
    with pytest.raises(UserError, match=message):
        cohort.set(settings).sized(10).start()
