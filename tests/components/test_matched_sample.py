"""A matched sample is fair, and keeps its people when the expected numbers change."""

import numpy as np
import pytest

from tests.support import total
from vivarium_alzheimers.components.population.samples import matched_sample
from vivarium_alzheimers.runtime.randomness import Stream

EXPECTED = np.tile([0, 0.02, 0.4, 1, 2.5, 16.08], 25)
STREAM = Stream(0, "test")


@pytest.mark.parametrize("size", [None, 500])
def test_each_cell_gets_its_expected_number_on_average(size):
    samples = [matched_sample(EXPECTED, STREAM, key, size).places for key in range(400)]
    mean = np.bincount(np.concatenate(samples) % 6) / (400 * 25)
    # Rounding at random has a standard deviation of at most a half.
    assert mean == pytest.approx(EXPECTED[:6], abs=4 * 0.5 / np.sqrt(400 * 25))
    assert size is None or {places.size for places in samples} == {size}


def test_expecting_more_adds_people_and_changes_nobody():
    fewer, more = (matched_sample(EXPECTED * factor, STREAM, 0) for factor in (1, 1.2))
    before, after = (
        set(zip(sample.places, sample.columns["luck"], sample.uniform(), strict=True))
        for sample in (fewer, more)
    )
    assert before < after
    assert len({luck for _, luck, _ in after}) == len(after)


def test_more_entrants_leave_every_other_life_as_it_was(projection):
    """With fresh luck for everyone, about four years in ten would lose cases."""
    model = projection.plus("Migration").sized(500, 2044).set({"population.matched_sample": True})
    usual, more = (
        total(run["person_time"], "year", sub_entity="dementia")
        for factor in (1, 1.03)
        for run in [model.set({"table_scale.cause.alzheimers.entrance_rate": factor}).run()]
    )
    assert (more >= usual - 1e-9).all() and more.sum() > usual.sum()


def test_the_same_people_start_at_much_the_same_severity_in_every_draw(projection):
    same = {"population.matched_sample": True, "randomness.additional_seed": 0}

    def severities(draw):
        model = projection.set(same | {"input_data.input_draw_number": draw}).sized(5000)
        people = model.start().get_population(["person", "severity"])
        return people[people.severity != "none"].set_index("person").severity

    both = severities(0).to_frame("central").join(severities(1), how="inner")
    # If each draw chose afresh, shares of 0.5, 0.3 and 0.2 would agree 38% of the time.
    assert (both.central == both.severity).mean() > 0.75
