import numpy as np
import pytest

from tests.support import by_age, modifier, total
from vivarium_alzheimers.artifact_format import open_artifact

SIZE = 20_000
CONSTANT = {"mortality.rates": 0.8, "mortality.remove_dementia_deaths": False}


@pytest.fixture(scope="module")
def cohort(model):
    return model.plus("ClosedCohort", "Mortality", "StageObserver").sized(SIZE)


@pytest.mark.parametrize("step", [30.4375, 365.25])
def test_a_high_rate_is_not_used_as_a_probability(cohort, step):
    results = cohort.set(CONSTANT | {"time.step_size": step}).sized(SIZE, 2025).run()
    deaths = total(results["deaths"])
    assert deaths / SIZE == pytest.approx(1 - np.exp(-0.8), abs=4 * 0.5 / np.sqrt(SIZE))
    assert deaths / total(results["person_time"]) == pytest.approx(0.8, rel=4 / np.sqrt(deaths))


def test_a_modifier_multiplies_the_mortality_rate(cohort):
    results = cohort.set(CONSTANT).plus(modifier("mortality_rate", lambda ids: 0.25)).run()
    deaths = total(results["deaths"])
    assert deaths / total(results["person_time"]) == pytest.approx(0.2, rel=4 / np.sqrt(deaths))


def test_nothing_is_counted_after_death(cohort):
    flat_cost = {"care_cost.monthly_at_mmse_0": 100, "care_cost.monthly_per_point": 0}
    dying = cohort.plus("Stages", "GetsiosMmse", "CareCost").set(CONSTANT | flat_cost).sized(3000)
    simulation = dying.finish()
    people, results = (
        simulation.get_population(["age", "stage", "years_in_stage"]),
        simulation.get_results(),
    )
    demented = people[people.stage == "dementia"]
    assert total(results["person_time"]) == pytest.approx((people.age - 70).sum())
    assert total(results["care_cost"]) == pytest.approx(1200 * demented.years_in_stage.sum())
    assert total(results["transitions"]) == len(demented)


def test_deaths_from_dementia_are_not_in_the_background_too(projection, artifact):
    simulation = projection.sized(5000).set({"excess_mortality.gives_way": False}).start()
    people = simulation.get_population(["sex", "age", "stage", "mortality_rate"])
    people = people[(people.stage != "dementia") & (people.age < 90)]
    all_cause = open_artifact(artifact).load("cause.all_causes.cause_specific_mortality_rate")
    all_cause = all_cause.reset_index().query("year_start == 2025").set_index(["sex", "age_start"])
    from_dementia = sum(
        by_age(artifact, f"cause.{cause}.excess_mortality_rate")
        * by_age(artifact, f"cause.{cause}.prevalence")
        for cause in ("alzheimers_dementia", "other_dementias")
    )
    cells = list(zip(people.sex, np.floor(people.age), strict=True))
    expected = (all_cause.value - from_dementia).loc[cells]
    assert people.mortality_rate.to_numpy() == pytest.approx(expected.to_numpy())


def test_background_mortality_stays_well_above_zero_as_all_causes_fall(cohort):
    falling = cohort.sized(1).set({"mortality.rates": 0.001, "cohort.age.mean": 90})
    assert falling.start().get_population("mortality_rate").item() == pytest.approx(0.3 * 0.001)


def test_excess_mortality_is_shared_by_hazard_ratio_less_one(projection):
    simulation = projection.without("Mortality").sized(30_000).start()
    people = simulation.get_population(["sex", "age", "severity", "mortality_rate"])
    peers = people[(people.sex == "Female") & (np.floor(people.age) == 84)]
    rates = peers.groupby("severity", observed=True).mortality_rate.mean()
    assert (rates / rates["mild"]).tolist() == pytest.approx([0, 1, 2.85 / 1.92, 8.52 / 1.92])


def test_slowing_decline_saves_lives_and_changes_nobody_else(projection):
    plain = projection.sized(20_000).set({"population.first_stage": "dementia"})
    slowed = plain.plus(modifier("mmse.decline_rate", lambda ids: np.where(ids % 2, 0.3, 1)))
    before, after = (run.finish().get_population(["age", "mmse"]) for run in (plain, slowed))
    assert after[::2].equals(before[::2])
    gained = (after.age - before.age)[1::2]
    assert gained.min() >= 0
    assert gained.sum() > 100


def test_years_of_life_lost_come_from_the_given_table(projection):
    results = projection.set({"life_expectancy": 7}).run()
    by_cause = [total(results[name], "entity") for name in ("ylls", "deaths")]
    assert by_cause[0].to_numpy() == pytest.approx(7 * by_cause[1].to_numpy())
