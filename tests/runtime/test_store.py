import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.randomness import Stream
from vivarium_alzheimers.runtime.store import Store


def crowd(count):
    store = Store()
    store.add_column("score")
    return Group(store, store.append(count), 2025.0)


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.lists(st.tuples(st.integers(0, 30), st.sets(st.integers(0, 60))), max_size=8))
def test_each_simulant_keeps_its_values_as_others_come_and_go(changes):
    store, present = crowd(0).store, set()
    for arrivals, leavers in changes:
        new = Group(store, store.append(arrivals), 0.0)
        new["score"] = new["id"] * 2.0
        present = (present | set(new["id"])) - leavers
        leaving = np.flatnonzero(np.isin(store["id"], list(leavers)))
        ids = store["id"][leaving]
        assert np.array_equal(store.remove(leaving, keep=["score"])["score"], ids * 2.0)
        assert sorted(store["id"]) == sorted(present)
        assert np.array_equal(store["score"], store["id"] * 2.0)
        assert np.array_equal(store.rows_of(pd.Index(store["id"])), np.arange(len(present)))


def test_reserved_room_keeps_values_and_gives_defaults_to_later_columns_and_simulants():
    everyone = crowd(3)
    everyone["score"], store = np.array([1.0, 2.0, 3.0]), everyone.store
    store.reserve(100)
    store.add_column("later", float, 7.0)
    store.reserve(2)
    store.append(2)
    assert store["score"].tolist() == [1, 2, 3, 0, 0]
    assert store["later"].tolist() == [7] * 5


def test_a_group_sees_what_another_group_writes():
    everyone = crowd(3)
    assert everyone["score"].tolist() == [0, 0, 0]
    everyone.where(np.array([False, True, False]))["score"] = 5
    assert everyone["score"].tolist() == [0, 5, 0]


def test_a_simulants_number_does_not_depend_on_who_else_is_there():
    everyone, stream = crowd(100), Stream(1, "death")
    some = np.array([77, 3, 40])
    assert np.array_equal(stream.uniform(everyone.where(some)), stream.uniform(everyone)[some])


def test_numbers_are_uniform_and_independent_across_simulants_keys_decisions_and_seeds():
    everyone = crowd(50_001)
    numbers = Stream(1, "death").uniform(everyone)
    assert stats.kstest(numbers, "uniform").pvalue > 0.001
    others = [
        np.roll(numbers, 1),
        Stream(1, "death").uniform(everyone, 1),
        np.roll(Stream(1, "death").uniform(everyone, 1), 1),
        Stream(1, "stay").uniform(everyone),
        Stream(2, "death").uniform(everyone),
    ]
    for other in others:
        assert np.corrcoef(numbers, other)[0, 1] == pytest.approx(0, abs=4 / np.sqrt(50_001))
