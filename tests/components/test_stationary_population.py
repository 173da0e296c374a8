"""In a population that never changes, nothing that was calibrated should drift."""

import pandas as pd
import pytest

from tests.support import by_age, total

YEARS = list(range(2025, 2065))


def rows(values):
    table = values.rename("value").reset_index()
    return table.assign(age_end=table.age_start + 1).to_dict("records")


@pytest.fixture(
    scope="module",
    params=[("GetsiosMmse", "bbbm", 400_000), ("EvendenMmse", "dementia", 150_000)],
    ids=lambda case: case[0],
)
def results(request, model, life_table):
    course, first_stage, size = request.param
    rates, people = life_table
    parts = ["InitialPopulation", "Entrance", "Stages", "Mortality", "ExcessMortality"]
    settings = {
        "population.structure": rows(people),
        "mortality.rates": rows(rates),
        "population.first_stage": first_stage,
        "observers.exclude": ["sex", "age_group"],
    }
    return model.plus(*parts, course, "StageObserver").set(settings).sized(size, YEARS[-1]).job()


def calibrated(artifact, life_table, key):
    return (by_age(artifact, f"cause.{key}") * life_table[1]).sum()


def assert_level(yearly, expected):
    assert list(yearly.index) == YEARS
    assert yearly.to_numpy() == pytest.approx(expected, rel=0.03)


def test_people_in_each_stage_stay_at_their_calibrated_number(results, artifact, life_table):
    people = total(results.table("person_time"), ["sub_entity", "year"])
    for stage in people.index.unique("sub_entity"):
        expected = calibrated(artifact, life_table, f"alzheimers_{stage}.prevalence")
        assert_level(people[stage], expected)


def test_dementia_incidence_stays_at_its_calibrated_number(results, artifact, life_table):
    flows = pd.concat([results.table("entrants"), results.table("transitions")])
    onsets = total(flows[flows.sub_entity.astype(str).str.endswith("dementia")], "year")
    assert_level(onsets, calibrated(artifact, life_table, "alzheimers_dementia.incidence_rate"))


def test_mean_excess_mortality_stays_at_its_calibrated_rate(results, artifact, life_table):
    deaths = total(results.table("deaths"), "year", entity="alzheimers")
    years = total(results.table("person_time"), "year", sub_entity="dementia")
    expected = calibrated(artifact, life_table, "alzheimers.cause_specific_mortality_rate")
    expected /= calibrated(artifact, life_table, "alzheimers_dementia.prevalence")
    decade = (deaths.index - YEARS[0]) // 10  # One year's deaths vary by 1.4% by chance.
    rates = deaths.groupby(decade).sum() / years.groupby(decade).sum()
    assert rates.to_numpy() == pytest.approx(expected, rel=0.02)


def test_the_severity_mix_has_no_dip_or_surge_in_the_first_years(results):
    people = total(results.table("person_time"), ["severity", "year"], sub_entity="dementia")
    for severity in ("mild", "moderate", "severe"):
        assert_level(people[severity], people[severity].iloc[20:].mean())
