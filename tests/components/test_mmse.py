import numpy as np
import pytest
from scipy import stats

from tests.support import modifier, total
from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.running.simulation import world_of
from vivarium_alzheimers.vocabulary import SEVERE

ALIKE = {
    "mmse.getsios.onset.sd": 0,
    "mmse.getsios.change.sd": 0,
    "mmse.getsios.adl_onset.sd": 0,
    "mmse.getsios.adl_change.sd": 0,
    "mmse.getsios.plateau.mean_years": 1,
    "mmse.getsios.plateau.sd_years": 0,
}


@pytest.fixture(scope="module")
def cases(model):
    return model.plus("ClosedCohort", "StageObserver").set({"cohort.stage": "dementia"})


def scores(run, steps, name="mmse"):
    """One person's score at the start of each cycle."""
    simulation, seen = run.set({"timing": "cycles"}).sized(1, 2060).start(), []
    for _ in range(steps):
        simulation.step()
        seen.append(simulation.get_population(name).item())
    return seen


def test_getsios_scores_match_the_equations_worked_separately(cases):
    run = cases.plus("GetsiosMmse").set(ALIKE)
    first = (-5.4663 - 0.429 * 9 - 0.004 * 9 + 0.1415 * 5.1 + 0.0747 * 71.5) / 2
    second = (-5.4663 - 3.897 + 0.1415 * (5.1 + first) - 0.079 * first + 0.0747 * 72) / 2
    assert scores(run, 5) == pytest.approx([23.1] * 3 + [23.1 + first, 23.1 + first + second])

    dependence = 25 + 1.35 + 0.06 * 26.09 - 0.08 * 25 + (0.12 - 0.49) * 23.1 + 0.09 * 71.5
    assert scores(run, 4, "adl") == pytest.approx([58.5] * 3 + [78 * (1 - dependence / 100)], 1e-4)


def test_halving_the_decline_rate_takes_twice_as_long(cases):
    run = cases.plus("GetsiosMmse").set(ALIKE)
    slowed = run.plus(modifier("mmse.decline_rate", lambda ids: 0.5))
    assert scores(slowed, 20)[::2] == pytest.approx(scores(run, 10))


def test_the_plateau_has_the_papers_gamma_distribution(cases):
    simulation = cases.plus("GetsiosMmse").set({"timing": "cycles"}).sized(20_000).start()
    first = simulation.get_population("mmse")
    simulation.take_steps(5, with_logging=False)
    level = (simulation.get_population("mmse") == first).mean()
    assert level == pytest.approx(
        stats.gamma((1.8 / 2.1) ** 2, scale=2.1**2 / 1.8).sf(2), abs=0.013
    )
    assert (first.mean(), first.std()) == pytest.approx((23.1, 1.6), abs=0.045)


def test_evenden_classes_have_their_shares_and_mean_courses(cases):
    simulation = cases.plus("EvendenMmse").set({"timing": "cycles"}).sized(30_000).start()
    simulation.take_steps(3, with_logging=False)
    people = simulation.get_population(["progression_class", "mmse"])
    by_class = people.groupby("progression_class", observed=True).mmse
    assert (by_class.size() / 30_000).tolist() == pytest.approx([0.6, 0.3, 0.1], abs=0.012)
    expected = [26.9 - 0.36 - 0.0749, 25.2 - 1.68 - 0.0677, 22.5 - 4.56 - 0.2376]
    assert np.all(np.abs(by_class.mean() - expected) < 4 * by_class.sem())


@pytest.mark.parametrize("course", ["GetsiosMmse", "EvendenMmse"])
def test_severity_follows_the_lowest_score_so_far(cases, course):
    simulation = cases.plus(course).sized(500, 2040).start()
    lowest = simulation.get_population("mmse")
    for _ in range(24):
        simulation.step()
        people = simulation.get_population(["mmse", "severity"])
        lowest = np.minimum(lowest, people.mmse)
        expected = np.select([lowest < 10, lowest < 21], ["severe", "moderate"], "mild")
        assert people.mmse.between(0, 30).all()
        assert (people.severity == expected).all()


def test_cost_utility_and_disability_of_a_year_at_mmse_17(cases):
    level = ALIKE | {"mmse.getsios.onset.mean": 17, "mmse.getsios.plateau.mean_years": 5}
    run = cases.plus("GetsiosMmse", "CareCost", "Utility", "BurdenObserver")
    results = run.set(level).sized(1, 2025).run()
    assert total(results["care_cost"], severity="moderate") == pytest.approx(12 * 3374.95)
    assert total(results["qalys"]) == pytest.approx(0.578)
    assert total(results["ylds"]) == pytest.approx(0.377)


def test_paths_that_runs_share_follow_each_runs_own_settings(cases):
    def share_severe(below):
        run = cases.plus("GetsiosMmse").set({"mmse.severe_below": below}).sized(1)
        course = world_of(run.start()).roster.find(MmseModel)
        scores, severities = (course.path_values(name) for name in ("mmse", "severity"))
        ever_below = np.minimum.accumulate(scores, axis=1) < below
        assert np.array_equal(severities == SEVERE, ever_below)
        return ever_below.mean()

    assert share_severe(10) > share_severe(5)
