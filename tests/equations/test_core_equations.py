import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from vivarium_alzheimers.equations import dwell, sampling
from vivarium_alzheimers.equations.cohort import CELL_AGES, onsets_of, staying_in
from vivarium_alzheimers.equations.dementia_mix import DURATIONS, ONSET_AGES, dementia_mix
from vivarium_alzheimers.equations.economics import discount_factor
from vivarium_alzheimers.equations.mortality import life_expectancy

DWELLS = [
    (dwell.Exponential(3.85), stats.expon(scale=3.85)),
    (dwell.Weibull(1.22, 6.76), stats.weibull_min(1.22, scale=6.76)),
    (dwell.Gamma(6, 3), stats.gamma(4, scale=1.5)),
    (dwell.Normal(10, 2), stats.norm(10, 2)),
]


@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(st.sampled_from(DWELLS), st.floats(0.01, 12), st.floats(0.01, 8))
def test_a_stay_is_drawn_conditional_on_the_time_already_spent(pair, so_far, exponential):
    ours, reference = pair
    stay = ours.draw(np.array([exponential]), np.array([so_far])).item()
    assert reference.sf(stay) / reference.sf(so_far) == pytest.approx(np.exp(-exponential))


def test_life_expectancy_at_a_constant_rate_is_its_inverse():
    assert life_expectancy(np.full(111, 0.04)) == pytest.approx(25)


def test_discounting_is_by_the_year():
    assert 1000 * discount_factor(np.array(10.0), 0.03) == pytest.approx(744.09, abs=0.005)


def test_sampled_distributions_have_their_stated_moments():
    scores = special.ndtri((np.arange(200_000) + 0.5) / 200_000)
    for sample in (sampling.gamma, sampling.lognormal):
        values = sample(scores, 1.8, 1.1)
        assert (values.mean(), values.std()) == pytest.approx((1.8, 1.1), rel=0.002)


def test_natural_history_matches_the_closed_form_for_constant_rates():
    entry, leave = 0.01, 0.2
    stays = (staying_in(dwell.Exponential(years))[None] for years in (1 / leave, 3.0))
    found = onsets_of(np.full((1, 1, CELL_AGES.size), entry), np.ones((1, CELL_AGES.size)), *stays)
    years = 30.5
    in_bbbm = entry / (leave - entry) * (np.exp(-entry * years) - np.exp(-leave * years))
    assert found.years_in_bbbm[0, 0, 0, 30] == pytest.approx(in_bbbm, rel=1e-3)
    assert found.entering[0, 0, 0, 30] == pytest.approx(entry * np.exp(-entry * years), rel=1e-3)


def test_survivors_mean_weight_matches_the_closed_form_for_two_lifelong_classes():
    # With steady onsets, a class's stock is inversely as its rate: the mean is harmonic.
    weights = np.broadcast_to([1.0, 3.0], (ONSET_AGES.size, DURATIONS.size, 2))
    mix = dementia_mix(np.ones((2, 111)), np.full((2, 111), 0.3), weights)
    assert mix.mean_weight[:, 80] == pytest.approx(1.5, rel=0.01)
