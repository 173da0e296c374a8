from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.support import by_age, modifier, total
from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.artifact_format import open_artifact
from vivarium_alzheimers.data.artifact import ensure_artifact
from vivarium_alzheimers.data.recipe import Recipe
from vivarium_alzheimers.equations.migration import net_migration_rate

STAGES = ("bbbm", "mci", "dementia")


@pytest.fixture(scope="module")
def qatar(projection, artifact_folder):
    recipe = Recipe(location="Qatar", dementia_preset="european", draws=1)
    path = ensure_artifact(artifact_folder / "qatar.hdf", lambda message: None, recipe)
    return replace(projection, artifact=path)


@pytest.fixture(scope="module")
def busy(projection):
    """The UK, which gains people with AD, at ten times its rates."""
    moving = projection.plus("Migration", "Carers", "ResidentialCare")
    return moving.set({"migration.multiplier": 10}).sized(10_000, 2027)


def test_the_rate_behind_a_population_is_recovered():
    year, _, age = np.indices((4, 2, 111))
    population = 1e6 * np.exp((0.03 - 0.01) * year - 0.05 * (age - year))
    assert net_migration_rate(population, np.full(year.shape, 0.01)) == pytest.approx(0.03, 1e-3)


def test_a_region_whose_oldest_people_double_keeps_to_its_own_projection(projection, tmp_path):
    rows = ["year,sex,age,population"]
    for year, oldest in ((2025, 30_000), (2029, 60_000), (2031, 65_000)):
        rows += [f"{year},both,0-84,900000", f"{year},both,85+,{oldest}"]
    (tmp_path / "coast.csv").write_text("\n".join(rows))
    recipe = Recipe(location="Coast", country="UK", population=tmp_path / "coast.csv", draws=1)
    path = ensure_artifact(tmp_path / "coast.hdf", lambda message: None, recipe)
    people = open_artifact(path).load("population.structure").xs(2030, level="year_start")
    expected = people.value.to_numpy() @ by_age(path, "cause.alzheimers_dementia.prevalence")
    job = replace(projection, artifact=path).plus("Migration").sized(10_000, 2030).job()
    assert job_measures(job)["people", "dementia", 2030] == pytest.approx(expected, rel=0.07)


def test_a_country_that_people_leave_keeps_to_its_prevalence(qatar):
    people = open_artifact(qatar.artifact).load("population.structure").xs(2040, level="year_start")
    expected = people.value.to_numpy() @ by_age(
        qatar.artifact, "cause.alzheimers_dementia.prevalence"
    )
    moving, staying = (model.sized(6000, 2040).job() for model in (qatar.plus("Migration"), qatar))
    assert job_measures(moving)["people", "dementia", 2040] == pytest.approx(expected, rel=0.12)
    assert job_measures(staying)["people", "dementia", 2040] > 1.7 * expected
    assert "later numbers are overstated" in " ".join(staying.details["assumptions"])
    assert "migrat" not in " ".join(moving.details["assumptions"])


def test_a_users_life_table_brings_no_migrants_to_make_up_for_it(busy, tmp_path):
    (table := tmp_path / "high.csv").write_text("sex,year,age,mx\nboth,2025,70-84,0.05\n")
    recipe = Recipe(location="United Kingdom", mortality=table, draws=1)
    own = replace(busy, artifact=ensure_artifact(tmp_path / "own.hdf", print, recipe))
    usual, found = (model.run() for model in (busy, own))
    assert total(found["deaths"]) > total(usual["deaths"])
    arrived = [total(results["migrants"], direction="arrived") for results in (usual, found)]
    assert arrived[0] == arrived[1] > 0


def test_little_migration_is_not_warned_of(projection):
    assert "migrat" not in " ".join(projection.sized(200).job().details["assumptions"])


@pytest.mark.parametrize("timing", ["continuous", "cycles"])
def test_migrants_close_each_years_account(qatar, busy, timing):
    for model, direction in ((qatar.plus("Migration"), "left"), (busy, "arrived")):
        job = model.set({"timing": timing}).job()
        flows, heads = job_measures(job).sort_index(), job.table("headcount")
        assert total(job.table("migrants"), direction=direction, sub_entity="dementia") > 0
        for stage, later in zip(STAGES, (*STAGES[1:], None), strict=True):
            start, end = (
                total(heads, "year", sub_entity=stage, moment=m) for m in ("start", "end")
            )
            change = (
                flows["new_cases", stage] + flows["net_migrants", stage] - flows["deaths", stage]
            )
            change -= flows["new_cases", later] if later else 0
            assert (start + change).to_numpy() == pytest.approx(end.to_numpy())


def test_arrivals_are_not_new_cases_and_bring_a_past_that_is_not_counted(busy):
    simulation = busy.sized(40_000, 2026).finish()
    results = simulation.get_results()
    staying = busy.set({"migration.multiplier": 0}).sized(40_000, 2026).run()
    assert total(results["entrants"]) == total(staying["entrants"])
    ill = total(results["person_time"], sub_entity="dementia")
    assert total(results["setting_time"]) == pytest.approx(ill)

    people = simulation.get_population(["entrance_time", "stage", "years_in_stage", "severity"])
    arrived = people[people.entrance_time >= pd.Timestamp("2025-12-31")]
    long_ill = arrived.query("stage == 'dementia' and years_in_stage > 6")
    assert len(long_ill) > 5 and (long_ill.severity != "mild").mean() > 0.5


def test_the_same_people_come_and_go_at_any_step_and_in_any_scenario(busy):
    def everyone(model):
        return model.finish().get_population(["sex", "entrance_time"])

    usual = everyone(busy)
    pd.testing.assert_frame_equal(usual, everyone(busy.set({"time.step_size": 73.05})))
    treated = busy.plus(modifier("mortality_rate", lambda index: 0.5))
    pd.testing.assert_frame_equal(usual, everyone(treated))


def test_those_who_leave_have_no_time_of_death(qatar):
    simulation = qatar.plus("Migration").sized(2000, 2025).finish()
    gone = simulation.get_population(["is_alive", "exit_time"]).query("not is_alive")
    assert gone.exit_time.notna().sum() == total(simulation.get_results()["deaths"]) < len(gone)
