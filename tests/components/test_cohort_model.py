"""The simulation, held to the cohort model that it was fitted with."""

import re

import numpy as np
import pytest

import vivarium_alzheimers as alz
from tests.support import Model, total
from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.artifact_format import open_artifact
from vivarium_alzheimers.data.implied_course import ImpliedCourse
from vivarium_alzheimers.running.simulation import world_of

DISEASE = ("Stages", "GetsiosMmse", "Mortality", "ExcessMortality", "StageObserver")
RECIPES = {"Mexico": {"calibration": {"excess_mortality": 0.2}}}


@pytest.fixture(scope="module")
def country(tmp_path_factory):
    folder, made = tmp_path_factory.mktemp("countries"), {}

    def model(name):
        if name not in made:
            made[name] = alz.make_artifact(name, output=folder, draws=1, **RECIPES.get(name, {}))
        return Model(made[name]).plus("InitialPopulation", "Entrance", "Migration", *DISEASE)

    return model


@pytest.mark.parametrize("name", ["UK", "Japan", "India", "Qatar"])
def test_people_new_cases_and_deaths_are_those_of_the_cohort_model(country, name):
    job = country(name).sized(10_000 if name == "Qatar" else 30_000, 2054).job()
    expected = job.table("expected").set_index(["measure", "sub_entity", "year"]).value
    both = expected.to_frame("expected").assign(found=job_measures(job).loc[expected.index].values)
    decades = both.groupby([*expected.index.names[:2], lambda row: (row[2] - 2025) // 10]).sum()
    assert decades.found.to_numpy() == pytest.approx(decades.expected.to_numpy(), rel=0.03)


@pytest.mark.parametrize("name", ["UK", "Japan", "India", "Qatar"])
def test_survival_and_years_in_a_care_home_are_those_of_the_cohort_model(country, name):
    path = country(name).artifact
    cohort = {"cohort.stage": "dementia", "cohort.age.mean": 80, "cohort.female_share": 1}
    model = Model(path).plus("ClosedCohort", *DISEASE[1:], "ResidentialCare").set(cohort)
    results = model.sized(10_000, 2054).run()
    course = ImpliedCourse(open_artifact(path)).table()
    expected = course.set_index(["cause", "start", "sex", "age"]).loc["ad", "onset", "Female", 80]
    assert total(results["person_time"]) / 10_000 == pytest.approx(expected.mean_years, rel=0.03)
    in_a_home = total(results["setting_time"], setting="residential") / 10_000
    assert in_a_home == pytest.approx(expected.years_in_care_home, rel=0.03, abs=0.05)


@pytest.mark.parametrize("name", ["Japan", "United States", "Mexico"])
def test_deaths_from_all_causes_are_the_life_tables_to_2100(country, name):
    model = country(name).set({"population.other_dementias": True, "time.step_size": 365.25})
    simulation = model.sized(20_000, 2100).finish()
    world, results = world_of(simulation), simulation.get_results()
    people, life_table = (
        world.inputs.by_year_and_cell(key, world.timeline.years)
        for key in ("population.structure", "cause.all_causes.cause_specific_mortality_rate")
    )
    from_dementia = sum(
        total(table[table.entity != "other_causes"], "year").to_numpy() / world.model_scale
        for table in (results["deaths"], results["other_deaths"])
    )
    deaths = (people * world.roster.find("Mortality").rates).sum(axis=1) + from_dementia
    ratios = (deaths / (people * life_table).sum(axis=1))[1:].reshape(-1, 5).mean(axis=1)
    assert ratios == pytest.approx(1, abs=0.02)


def expected_in_2100(model):
    job = model.sized(100, 2100).set({"time.step_size": 3652.5}).job()
    people = total(job.table("expected"), measure="people", sub_entity="dementia", year=2100)
    return people, " ".join(job.details["assumptions"])


def test_the_run_says_how_far_giving_way_moves_prevalence(country):
    giving_way, said = expected_in_2100(country("Japan"))
    never = {"excess_mortality.gives_way": False, "excess_mortality.follows_life_table": 1e-9}
    never["mortality.minimum_background_share"] = 0
    in_full, _ = expected_in_2100(country("Japan").set(never))
    stated = int(re.search(r"raises their number by (\d+)% in 2100", said)[1])
    assert stated == pytest.approx(100 * (giving_way / in_full - 1), abs=3)


def test_people_with_dementia_can_share_in_longer_lives(country):
    model = country("UK").set({"excess_mortality.follows_life_table": 1}).sized(20_000, 2064)
    results, key = model.run(), "cause.all_causes.cause_specific_mortality_rate"
    late = {"sub_entity": "dementia", "age_group": "85_to_89", "sex": "Female"}
    years = total(results["person_time"], "year", **late)
    deaths = total(results["deaths"], "year", entity="alzheimers", **late)
    first, last = (deaths.loc[y : y + 9].sum() / years.loc[y : y + 9].sum() for y in (2025, 2055))
    rates = open_artifact(model.artifact).load(key).value["Female", 87.0, 88.0].to_numpy()
    assert last / first == pytest.approx(rates[110] / rates[80], rel=4 * np.sqrt(2 / 400))
    assert expected_in_2100(model)[0] > 1.1 * expected_in_2100(country("UK"))[0]
