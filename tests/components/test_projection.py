from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from vivarium.engine import Component

from tests.support import total
from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.artifact_format import open_artifact
from vivarium_alzheimers.running.simulation import world_of
from vivarium_alzheimers.runtime import attributes, world

STAGES = ("bbbm", "mci", "dementia")


def test_uk_dementia_in_2025_is_near_pooled_prevalence_times_people(projection, european_artifact):
    """Lobo 2000, from 65 to 94."""
    prevalence = np.repeat([0.007, 0.019, 0.032, 0.076, 0.122, 0.217], 5)
    people = open_artifact(european_artifact).load("population.structure").iloc[:, 0]
    by_age = people.xs(2025, level="year_start").groupby("age_start").sum().loc[65:94]
    heads = replace(projection, artifact=european_artifact).sized(50_000, 2025).job()
    heads = heads.scaled("headcount").query("sub_entity == 'dementia' and moment == 'start'")
    found = total(heads, "age_group", year=2025)[[f"{a}_to_{a + 4}" for a in range(65, 95, 5)]]
    assert found.sum() == pytest.approx(by_age @ prevalence, rel=0.1)


def test_monthly_and_half_year_steps_agree(projection):
    run = projection.sized(20_000, 2039)
    half_year, monthly = (
        job_measures(run.set({"time.step_size": d}).job()) for d in (182.625, 30.4375)
    )
    assert monthly["people"].to_numpy() == pytest.approx(half_year["people"].to_numpy(), rel=0.02)

    # One year's deaths in one stage are a few hundred simulants, too few to compare.
    def by_five_years(measures):
        return measures.groupby(lambda key: (*key[:2], key[2] // 5)).sum().to_numpy()

    assert by_five_years(monthly) == pytest.approx(by_five_years(half_year), rel=0.02)


@settings(max_examples=8, deadline=None, derandomize=True, database=None)
@given(
    step=st.floats(20, 800),
    seed=st.integers(0, 9999),
    month=st.integers(1, 12),
    timing=st.sampled_from(["continuous", "cycles"]),
)
def test_start_plus_entries_less_exits_and_deaths_is_the_end(projection, step, seed, month, timing):
    changes = {"time.step_size": step, "randomness.random_seed": seed, "time.start.month": month}
    if timing == "cycles":
        changes |= {"time.step_size": 365.25 / month, "time.start.month": 1}
    simulation = projection.set(changes | {"timing": timing}).finish()
    results = simulation.get_results()
    living = simulation.get_population("stage", query="is_alive").value_counts()
    years = sorted(results["headcount"].year.unique())
    for stage, later, earlier in zip(STAGES, (*STAGES[1:], ""), ("", *STAGES), strict=False):
        for year in years:

            def count(name, sub_entity=stage, year=year, **where):
                return total(results[name], sub_entity=sub_entity, year=year, **where)

            entries = count("entrants") + count("transitions", f"{earlier}_to_{stage}")
            exits = count("deaths") + count("transitions", f"{stage}_to_{later}")
            end = count("headcount", moment="end")
            assert count("headcount", moment="start") + entries - exits == end
        assert end == living[stage]


def test_one_seed_gives_one_result_in_any_order_of_components(projection):
    first = projection.run()
    backwards = projection.without(*projection.parts).plus(*reversed(projection.parts)).run()
    for name, table in first.items():
        pd.testing.assert_frame_equal(table, backwards[name])
    other = projection.set({"randomness.random_seed": 1}).run()
    assert total(other["person_time"]) != total(first["person_time"])


def test_results_do_not_depend_on_the_size_of_blocks(projection, monkeypatch):
    whole = job_measures(projection.job())
    monkeypatch.setattr(world, "BLOCK_ROWS", 300)
    assert job_measures(projection.job()).to_numpy() == pytest.approx(whole.to_numpy(), rel=1e-9)


def test_the_dead_are_forgotten_past_a_limit_but_stay_dead(projection, monkeypatch):
    remembered = projection.finish().get_population(["is_alive", "age", "stage"])
    monkeypatch.setattr(attributes, "REMEMBERED_DEAD", 200)
    people = projection.finish().get_population(["is_alive", "age", "stage"])
    known = people.age.notna()
    assert people.is_alive.equals(remembered.is_alive)
    assert 0 < (known & ~people.is_alive).sum() <= 200
    assert people[known].equals(remembered[known])


def test_tables_have_the_public_health_columns_with_value_last(projection):
    deaths = projection.run()["deaths"]
    labels = ["measure", "entity_type", "entity", "sub_entity"]
    assert list(deaths) == [*labels, "year", "sex", "age_group", "severity", "value"]


class Region(Component):
    def setup(self, builder):
        builder.population.register_initializer(self.start, "region", ["sex"])

    def start(self, new):
        sex = self.population_view.get(new.index, "sex").astype(str)
        self.population_view.initialize(
            sex.map({"Female": "north", "Male": "south"}).rename("region")
        )


def test_another_plugins_attribute_can_be_a_stratum_and_ours_can_be_dropped(projection):
    strata = {"observers.include": ["region"], "observers.exclude": ["sex", "age_group"]}
    results, plain = projection.plus(Region).set(strata).run(), projection.run()
    for name in ("person_time", "entrants", "deaths", "care_cost", "headcount"):
        assert {"sex", "age_group"}.isdisjoint(results[name])
        north = total(results[name], region="north")
        assert north == pytest.approx(total(plain[name], sex="Female"))


@pytest.mark.parametrize(
    "left_out", ["Entrance", "Stages", "Mortality", "ExcessMortality", "CareCost", "Utility"]
)
def test_a_component_can_be_left_out(projection, left_out):
    people = job_measures(projection.without(left_out).sized(2000, 2025).job())["people"]
    assert people["dementia", 2025] == pytest.approx(640_000, rel=0.2)


def test_a_component_can_remember_simulants_and_then_remove_them_itself(projection):
    simulation = projection.sized(50).start()
    world, ages = world_of(simulation), simulation.get_population("age")
    rows = np.array([3, 7])
    world.attributes.remember(rows)
    world.store.remove(rows)
    assert world.store.size == 48
    assert simulation.get_population("age").equals(ages)
