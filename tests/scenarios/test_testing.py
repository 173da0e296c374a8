import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from tests.support import total
from vivarium_alzheimers.artifact_format import open_artifact
from vivarium_alzheimers.equations.screening import STEPS_PER_YEAR, Screening
from vivarium_alzheimers.equations.treatment import Ramp
from vivarium_alzheimers.errors import UserError

TESTING = ("DiagnosticTesting", "BloodTesting", "InterventionObserver")
PEOPLE = 20_000


def assert_binomial(count, trials, share):
    assert abs(count - trials * share) < 4 * np.sqrt(trials * share * (1 - share))


@pytest.fixture(scope="module")
def cohort(model):
    """Aged 65, preclinical for ever, and all covered."""
    chosen = {
        "cohort.stage": "bbbm",
        "cohort.age.mean": 65,
        "blood_testing.enabled": True,
        "blood_testing.coverage": 1,
    }
    return model.plus("ClosedCohort", *TESTING).sized(PEOPLE).set(chosen)


@pytest.fixture(scope="module")
def nation(model):
    parts = ("InitialPopulation", "Entrance", "Stages", "Mortality", "StageObserver", *TESTING)
    return model.plus(*parts).sized(PEOPLE, 2040)


def test_first_tests_follow_the_shipped_coverage_ramp(cohort):
    ramp = {"blood_testing.coverage": None, "blood_testing.sensitivity": 1, "cohort.age.mean": 59}
    tests = total(cohort.set(ramp).sized(PEOPLE, 2050).run()["tests"], "year")
    # They turn 65 in 2031 and 80 in 2046.
    assert list(tests.index[[0, -1]]) == [2031, 2045]
    assert_binomial(tests[2031], PEOPLE, 0.1 + 0.4 * 1.5 / 14.5)
    assert_binomial(tests.loc[:2044].sum(), PEOPLE, 0.5)


def test_retests_come_uniformly_three_to_five_years_apart(cohort):
    simulation = cohort.set({"blood_testing.sensitivity": 0}).sized(PEOPLE, 2025).finish()
    waits = simulation.get_component("simulants").world.store["next_blood_test"] - 2025
    assert stats.kstest(waits, stats.uniform(3, 2).cdf).pvalue > 0.001


def test_a_positive_test_is_the_last(cohort):
    every_four = {"blood_testing.shortest_wait_years": 4, "blood_testing.longest_wait_years": 4}
    tests = total(cohort.set(every_four).sized(PEOPLE, 2045).run()["tests"], ["year", "result"])
    assert list(tests.index.unique("year")) == [2025, 2029, 2033, 2037]
    for turn, year in enumerate(tests.index.unique("year"), 1):
        assert_binomial(tests[year, "positive"], PEOPLE, 0.5**turn)
        assert tests[year].sum() == (tests[year - 4, "negative"] if turn > 1 else PEOPLE)


def test_simulated_people_without_ad_test_positive_by_the_specificity(cohort):
    well = {"cohort.stage": "susceptible", "blood_testing.specificity": 0.9}
    tests = cohort.set(well).sized(PEOPLE, 2025).run()["tests"]
    assert_binomial(total(tests, entity="no_alzheimers", result="positive"), PEOPLE, 0.1)


def test_expected_tests_match_a_simulation_of_single_people():
    coverage = Ramp((2027.0, 2040.0), (0.0, 0.6))
    expected = Screening(coverage, 65, 80, 3, 5, 0.9).tests_per_head(2025, 2060)
    random, size = np.random.default_rng(0), 1_000_000
    birth, propensity = random.uniform(1940, 2000, size), random.random(size)
    time = np.maximum(birth + 65, np.where(propensity < 0.6, 2027 + propensity / 0.6 * 13, np.inf))
    counts = np.zeros(7)
    for _ in range(5):
        counts += np.histogram(time[time - birth < 80], np.arange(2025, 2061, 5))[0]
        time = np.where(random.random(size) < 0.9, time + random.uniform(3, 5, size), np.inf)
    per_step_of_age = size / 60 / STEPS_PER_YEAR
    obtained = expected.reshape(7, -1).sum(axis=1) * per_step_of_age
    assert (np.abs(obtained - counts) < 4 * np.sqrt(2 * counts)).all()


def test_people_without_ad_are_counted_from_the_population(nation, artifact):
    once = {
        "blood_testing.enabled": True,
        "blood_testing.coverage": 0.4,
        "blood_testing.shortest_wait_years": 50,
        "blood_testing.longest_wait_years": 50,
    }
    tests = nation.set(once).sized(500, 2026).job().table("tests").query("entity != 'alzheimers'")
    tables, cell = open_artifact(artifact), ["sex", "age_start"]
    people = tables.load("population.structure").reset_index().set_index(cell)
    with_ad = tables.load("cause.alzheimers.prevalence").reset_index().set_index(cell).draw_0

    def well(year, first, last):
        by_age = (people[people.year_start == year].value * (1 - with_ad)).groupby("age_start")
        return by_age.sum().loc[first:last].sum()

    first_year = well(2025, 65, 79) + well(2025, 65, 65)
    assert total(tests, year=2025) == pytest.approx(0.4 * first_year, rel=0.005)
    assert total(tests, year=2026) == pytest.approx(0.4 * well(2026, 65, 65))
    assert total(tests, result="positive") == pytest.approx(0.002 * total(tests))


def test_entrants_join_part_way_through_the_wait(nation):
    """Long after the first test, renewal theory gives one test for each mean wait."""
    blind = {
        "blood_testing.enabled": True,
        "blood_testing.coverage": 1,
        "blood_testing.sensitivity": 0,
        "blood_testing.specificity": 1,
        "blood_testing.shortest_wait_years": 0.5,
        "blood_testing.longest_wait_years": 5.5,
    }
    results = nation.set(blind).sized(2 * PEOPLE).run()
    late = "year >= 2034 and age_group == '75_to_79'"
    tests = total(results["tests"].query(late), sub_entity="blood_test", entity="alzheimers")
    years = total(results["person_time"].query(late), sub_entity="bbbm")
    assert tests / years == pytest.approx(1 / 3, rel=3 / np.sqrt(tests))


def test_tests_do_not_depend_on_the_step(nation):
    tested = nation.set({"blood_testing.enabled": True}).without("Mortality").sized(3000, 2032)
    half_yearly, odd = (
        total(tested.set({"time.step_size": days}).run()["tests"], ["sub_entity", "entity", "year"])
        for days in (182.625, 100)
    )
    assert odd.to_dict() == pytest.approx(half_yearly.to_dict())


def test_csf_and_pet_reach_the_countrys_share_of_new_mci(nation):
    results = nation.run()
    cases = total(results["transitions"], sub_entity="bbbm_to_mci")
    assert_binomial(total(results["tests"], sub_entity="csf_test"), cases, 0.095)
    assert_binomial(total(results["tests"], sub_entity="pet_scan"), cases, 0.107)


def test_the_blood_positive_have_no_csf_or_pet(cohort):
    chosen = {"diagnostic_testing.csf.coverage": 0.5, "diagnostic_testing.pet.coverage": 0.5}
    simulation = cohort.plus("Stages").set(chosen).sized(2000, 2034).finish()
    people = simulation.get_population(["stage", "blood_testing"]).query("stage != 'bbbm'")
    tests = simulation.get_results()["tests"].query("sub_entity != 'blood_test'")
    assert 0 < total(tests) == (people.blood_testing != "positive").sum() < len(people)


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 10), min_size=1, max_size=5), st.integers(0, 9))
def test_a_person_takes_part_from_when_coverage_passes_their_propensity(tenths, below):
    ramp = Ramp(tuple(2030.0 + 5 * np.arange(len(tenths))), tuple(np.sort(tenths) / 10))
    propensity, times = below / 10 + 0.0137, np.arange(2020.05, 2070, 0.1)
    assert ((ramp.at(times) > propensity) == (times > ramp.passes(propensity))).all()


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"blood_testing.coverage": 60}, "at most 1"),
        ({"blood_testing.coverage": [{"value": 0.5}]}, "a year and a value"),
        ({"blood_testing.coverage": "interventions.diagnostic_testing"}, "a year and a value"),
        (
            {"blood_testing.coverage": [{"year": 2030, "value": 1}, {"year": 2040, "value": 0}]},
            "never fall",
        ),
        ({"blood_testing.age_start": 80}, "age_end must be above"),
        ({"blood_testing.shortest_wait_years": 6}, "longest_wait_years must be at least"),
        ({"cohort.stage": "mci"}, "before MCI"),
        ({"diagnostic_testing.csf.coverage": 0.95}, "nobody has both"),
        (
            {
                "intervention.scenario": "mine",
                "intervention.scenarios.mine.blood_testing.enabled": False,
                "intervention.scenarios.mine.blood_testing.sensitivity": 0.9,
            },
            "no effect while blood_testing.enabled is false",
        ),
    ],
)
def test_mistakes_are_named_before_the_first_step(cohort, mistake, message):
    with pytest.raises(UserError, match=message):
        cohort.sized(10).set(mistake).start()
