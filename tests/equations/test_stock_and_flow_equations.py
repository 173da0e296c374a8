import numpy as np
import pytest
from scipy.linalg import expm

from vivarium_alzheimers.equations.mortality import years_survived
from vivarium_alzheimers.equations.stock_and_flow import (
    dementia_stock,
    first_in_each_pool,
    mortality_at_ratio,
    mortality_without_dementia,
    removal_weights,
    whole_people,
)


def random_rates():
    generator = np.random.default_rng(1)
    awkward = [(0.02, 0.03, 0.05), (0.02, 0.03, 0.05 + 1e-13), (0, 0, 0), (0.1, 0, 0), (1, 2, 900)]
    return [*awkward, *generator.uniform(0, 0.6, (10, 3))]


@pytest.mark.parametrize(("incidence", "mortality", "dying"), random_rates())
def test_closed_forms_solve_the_differential_equations(incidence, mortality, dying):
    # Appendix A.3, for those without dementia, those with it, and the deaths of the first.
    flows = [[-incidence - mortality, 0, 0], [incidence, -dying, 0], [mortality, 0, 0]]
    _, ill, dead = expm(5.0 * np.array(flows, float)) @ [1000, 40, 0]
    assert dementia_stock(5, 1000, 40, incidence, mortality, dying) == pytest.approx(ill)
    assert 1000 * mortality * years_survived(incidence + mortality, 5) == pytest.approx(dead)


def test_corrected_mortality_adds_back_up_to_that_of_everyone():
    # 0.1 / 0.8 − 0.25 × 0.2 / 0.8, as appendix A.5 writes it.
    assert mortality_without_dementia(0.1, 0.2, 0.25) == pytest.approx(0.0625)
    without = mortality_at_ratio(0.1, 0.2, 1.5)
    assert 0.8 * without + 0.2 * 1.5 * without == pytest.approx(0.1)


def test_removal_weights_are_the_chances_of_the_papers_rule():
    generator = np.random.default_rng(2)
    pool = generator.choice([0, 2, 3], 40)
    mmse = generator.uniform(-5, 35, 40).clip(0, 30)
    weights = removal_weights(pool, mmse)
    thresholds = (np.arange(30_000) + 0.5) / 1000
    for members in (pool == number for number in (0, 2, 3)):
        qualifies = mmse[members] < thresholds[:, None]
        qualifies = qualifies[qualifies.any(axis=1)]
        chances = (qualifies / qualifies.sum(axis=1, keepdims=True)).mean(axis=0)
        assert weights[members] / weights[members].sum() == pytest.approx(chances, abs=1e-4)


@pytest.mark.parametrize("guess", [1e-9, 0.3, 1e9])
def test_the_shortest_waits_are_found_whatever_the_guess(guess):
    generator = np.random.default_rng(3)
    pool, waits = generator.integers(0, 4, 200), generator.exponential(size=200)
    counts = np.array([3, 0, (pool == 2).sum(), 1, 0])
    expected = [wait for p, n in enumerate(counts) for wait in sorted(waits[pool == p])[:n]]
    assert list(waits[first_in_each_pool(pool, waits, counts, np.full(5, guess))]) == expected


def test_a_person_comes_as_each_whole_number_is_passed():
    which, through = whole_people(np.array([0.5, 3.1, 7.9]), np.array([2.5, 3.9, 8.3]))
    assert list(which) == [0, 0, 2]
    assert through == pytest.approx([0.25, 0.75, 0.25])
