import numpy as np
import pytest
from scipy import stats

from tests.support import total
from vivarium_alzheimers.artifact_format import open_artifact

CELL = ["sex", "age_start"]


def real_people(artifact, key, year):
    """Rate or prevalence × population, by sex and age, straight from the artifact's tables."""
    tables = open_artifact(artifact)
    people = tables.load("population.structure").reset_index().query("year_start == @year")
    share = tables.load(key).reset_index().set_index(CELL).draw_0
    return people.set_index(CELL).value * share


def by_age_group(cells):
    sex, age = (cells.index.get_level_values(name) for name in CELL)
    start = np.clip(age // 5 * 5, 35, 95).astype(int)
    names = [{35: "0_to_39", 95: "95_plus"}.get(s, f"{s}_to_{s + 4}") for s in start]
    return cells.groupby([sex, names]).sum()


@pytest.fixture(scope="module")
def arrivals(model):
    return model.plus("InitialPopulation", "Entrance", "StageObserver")


@pytest.mark.parametrize(
    ("stage", "prevalence"),
    [("bbbm", "cause.alzheimers.prevalence"), ("dementia", "cause.alzheimers_dementia.prevalence")],
)
def test_initial_counts_and_model_scale_follow_the_documents_equations(
    arrivals, artifact, stage, prevalence
):
    simulation = arrivals.sized(30_000).set({"population.first_stage": stage}).start()
    people = simulation.get_population(["sex", "age"])
    counts = people.groupby([people.sex.astype(str), np.floor(people.age)]).size()
    cases = real_people(artifact, prevalence, 2025)
    scale = 30_000 / cases.sum()
    assert simulation.get_results()["run"].value.item() == pytest.approx(scale)
    assert np.abs(counts.reindex(cases.index, fill_value=0) - scale * cases).max() < 1


def test_the_stage_mix_is_conditional_on_having_ad(arrivals, artifact):
    stages = arrivals.sized(30_000).start().get_population("stage").value_counts(normalize=True)
    everyone = real_people(artifact, "cause.alzheimers.prevalence", 2025).sum()
    for stage in ("bbbm", "mci", "dementia"):
        expected = real_people(artifact, f"cause.alzheimers_{stage}.prevalence", 2025).sum()
        assert stages[stage] == pytest.approx(expected / everyone, abs=0.002)
    assert stages["susceptible"] == 0


@pytest.mark.parametrize(
    ("stage", "rate"),
    [
        ("bbbm", "cause.alzheimers.entrance_rate"),
        ("dementia", "cause.alzheimers_dementia.incidence_rate"),
    ],
)
def test_entrants_are_poisson_in_mean_and_variance(arrivals, artifact, stage, rate):
    results = arrivals.sized(5000, 2064).set({"population.first_stage": stage}).run()
    assert set(results["entrants"].sub_entity) == {stage}
    scores = []
    for year in range(2025, 2065):
        expected = results["run"].value.item() * by_age_group(real_people(artifact, rate, year))
        counts = total(results["entrants"], ["sex", "age_group"], year=year)
        counts = counts.reindex(expected.index, fill_value=0)
        scores += list(((counts - expected) / np.sqrt(expected))[expected > 5])
    assert abs(np.mean(scores)) < 3.5 / np.sqrt(len(scores))
    lowest, highest = stats.chi2.interval(0.999, len(scores))
    assert lowest < np.sum(np.square(scores)) < highest


def test_nobody_enters_at_ages_where_nobody_lives(arrivals):
    rows = [
        {"age_start": 0, "age_end": 97, "value": 1000},
        {"age_start": 97, "age_end": 125, "value": 0},
    ]
    simulation = arrivals.sized(20_000).set({"population.structure": rows}).start()
    simulation.step()
    assert 97 < simulation.get_population("age").max() < 97.5


def test_the_same_people_arrive_at_any_step(arrivals):
    monthly = arrivals.set({"time.step_size": 30.4375}).finish()
    columns = ["sex", "age", "entrance_time"]
    assert monthly.get_population(columns).equals(arrivals.finish().get_population(columns))
