import numpy as np
import pandas as pd
import pytest
from scipy import special

from vivarium_alzheimers.analysis.intervals import limits, why_no_interval, with_interval
from vivarium_alzheimers.analysis.report import charts


@pytest.mark.parametrize("shape, back", [(np.asarray, np.asarray), (np.exp, np.log)])
def test_intervals_cover_95_per_cent_for_every_number_of_draws_that_gives_one(shape, back):
    """A set's coverage has an SD of at most 0.035, so the mean of 1,000 has one of 0.001."""
    scores = np.random.default_rng(1).standard_normal((1000, 249))
    for count in range(39, 250):
        lower, upper = special.ndtr(back(limits(shape(scores[:, :count]))))
        assert 0.945 < (upper - lower).mean() < 0.96, count


@pytest.mark.parametrize("count", [1, 2, 4, 25, 38])
def test_too_few_draws_give_no_interval_and_say_how_many_are_needed(count):
    draws = pd.DataFrame([np.arange(count)], columns=range(1, count + 1))
    assert with_interval(draws)[["lower", "upper"]].isna().all(axis=None)
    assert "needs 39 random draws" in why_no_interval(draws.columns)


def test_the_central_draw_is_no_part_of_an_interval():
    draws = pd.DataFrame([[1000, *range(1, 40)]])
    assert with_interval(draws).iloc[0].tolist() == pytest.approx([44.5, 1, 39])
    assert not why_no_interval(draws.columns)
    assert with_interval(draws.iloc[:, :39]).lower.isna().all()
    assert "38 beside draw 0" in why_no_interval(range(39))


def test_a_chart_draws_the_interval_as_a_band():
    draws = pd.DataFrame([np.arange(40), 2 * np.arange(40)], index=[2030, 2031])
    band, _ = charts.lines("", "", {"People": draws}).traces
    assert (band["x"], band["y"]) == ([2030, 2031, 2031, 2030], [39, 78, 2, 1])
