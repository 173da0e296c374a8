"""Evenly spread draws, smoothing over years, and limits that rest on many draws."""

import numpy as np
import pytest
from scipy import special

from vivarium_alzheimers.analysis.intervals import steady_limits
from vivarium_alzheimers.analysis.small_runs import around_main
from vivarium_alzheimers.data.parameters import normal_scores


def test_each_sixty_draws_have_one_in_each_slice_and_more_draws_change_none():
    scores = normal_scores("anything", 250, seed=3)
    for draws in (scores[1:61], scores[61:121]):
        assert sorted((60 * special.ndtr(draws)).astype(int)) == list(range(60))
    assert list(normal_scores("anything", 40, seed=3)) == list(scores[:40])
    assert scores[0] == 0


@pytest.mark.parametrize("sd", [0.15, 0.5, 1.0])
@pytest.mark.parametrize("count", [39, 60, 120])
def test_steady_limits_cover_95_per_cent_of_a_sum_of_inputs(sd, count):
    """A set's coverage has an SD of at most 0.035, so the mean of 50 has one of 0.005."""
    weights = {"table": 0.8, "one": 0.48, "another": 0.36}
    scores = [
        sum(weight * normal_scores(name, count + 1, seed)[1:] for name, weight in weights.items())
        for seed in range(50)
    ]
    lower, upper = special.ndtr(np.log(steady_limits(np.exp(sd * np.array(scores)))) / sd)
    assert 0.93 < (upper - lower).mean() < 0.97


@pytest.mark.parametrize("mean", [0, 3, 5])
def test_steady_limits_cover_95_per_cent_of_a_normal_figure(mean):
    scores = np.array([normal_scores("anything", 61, seed)[1:] for seed in range(30)])
    lower, upper = special.ndtr(steady_limits(mean + scores) - mean)
    assert 0.93 < (upper - lower).mean() < 0.97


def test_chance_is_smoothed_away_and_a_trend_is_kept():
    years = np.arange(50)
    main, truth = 1000 * 1.02**years, 1.1 + 0.004 * years
    noise = np.random.default_rng(0).normal(0, 0.08, (50, 200))
    small = main[:, None] * np.column_stack([np.ones(50), truth[:, None] + noise])
    ratios = around_main(main[None], small[None])[0] / main[:, None]
    assert np.abs(np.diff(ratios, axis=0)).mean() < 0.012
    assert ratios.mean(axis=1) == pytest.approx(truth, abs=0.015)


@pytest.mark.parametrize("before", [0, 100])
def test_a_launch_keeps_its_step(before):
    main = np.repeat([before, 400.0], 10)
    drawn = np.repeat([before, 600.0], 10)
    moved = around_main(main[None], np.column_stack([main, drawn])[None])
    assert moved.ravel() == pytest.approx(drawn)
