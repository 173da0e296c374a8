"""Other dementias beside AD, and diagnosis."""

import numpy as np
import pandas as pd
import pytest

import vivarium_alzheimers as alz
from tests.support import total
from vivarium_alzheimers.analysis.all_dementia import all_dementia_measures
from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.errors import UserError

LAST = 2034


@pytest.fixture(scope="module")
def national(model):
    return model.shipped("model_spec").sized(20_000, LAST).set({"time.step_size": 365.25})


@pytest.fixture(scope="module")
def baseline(national):
    return national.job()


def tables(job, cause):
    job = job.of_cause(cause)
    return {name: job.scaled(name) for name in job.tables if name != "run"}


def assert_same(ours, theirs, names):
    for name in names:
        pd.testing.assert_frame_equal(ours[name], theirs[name], obj=name, check_categorical=False)


@pytest.mark.parametrize("draw", [0, 3])
def test_the_parts_add_up_to_all_dementia(national, draw):
    job = national.sized(3000).set({"input_data.input_draw_number": draw}).job()
    rows = all_dementia_measures(job).sort_index()
    for measure in ("cause", "diagnosis", "severity", "setting"):
        parts = rows[f"people_by_{measure}"].groupby("year").sum()
        assert parts.to_numpy() == pytest.approx(rows["people"]["dementia"].to_numpy())
    of_ad = job_measures(job).sort_index()["people"]["dementia"]
    assert rows["people_by_cause"]["ad"].to_numpy() == pytest.approx(of_ad.to_numpy())


@pytest.mark.parametrize("cause", ["ad", "other"])
@pytest.mark.parametrize("scenario", ["baseline", "prevention", "delay_5_years"])
def test_stocks_balance_for_each_cause(national, cause, scenario):
    found = tables(national.sized(2000).set({"intervention.scenario": scenario}).job(), cause)
    start, end = (total(found["headcount"], "year", moment=when) for when in ("start", "end"))
    came, left = (total(found["migrants"], "year", direction=way) for way in ("arrived", "left"))
    flows = [total(found["entrants"], "year"), came, -left, -total(found["deaths"], "year")]
    assert (end - start).to_numpy() == pytest.approx(pd.concat(flows, axis=1).sum(axis=1).values)


def test_other_dementias_are_the_cohort_models_and_have_no_early_stage(baseline):
    other = tables(baseline, "other")
    assert set(other["person_time"].sub_entity) == {"dementia"}
    assert set(other["deaths"].entity) == {"other_dementias", "other_causes"}
    for measure, table in {"people": "person_time", "deaths": "deaths"}.items():
        expected = total(other["expected"], measure=measure)
        assert total(other[table]) == pytest.approx(expected, rel=0.03)


def test_simulating_other_dementias_changes_nothing_for_ad(national, baseline):
    alone = tables(national.set({"population.other_dementias": False}).job(), "ad")
    beside = tables(baseline, "ad")
    assert alone.keys() == beside.keys()
    assert_same(alone, beside, alone)


@pytest.mark.parametrize("scenario", ["lecanemab", "bbbm_testing_and_treatment"])
def test_a_drug_changes_nothing_for_anyone_with_another_dementia(national, baseline, scenario):
    treated = national.set({"intervention.scenario": scenario}).job()
    assert total(treated.table("treatment_starts")) > 0
    before = tables(baseline, "other")
    assert_same(tables(treated, "other"), before, before)


def test_more_diagnosis_changes_no_death(national, baseline):
    sooner, before = (
        tables(national.set({"diagnosis.rate_multiplier": 3}).job(), "all"),
        tables(baseline, "all"),
    )
    assert total(sooner["diagnoses"]) > 1.2 * total(before["diagnoses"])
    assert_same(sooner, before, [name for name in before if not name.startswith("diagnos")])


def test_englands_share_is_diagnosed_from_the_start_and_more_so_when_severe(baseline):
    years = tables(baseline, "all")["diagnosis_time"]
    older = years[years.age_group.astype(str).str[:2].str.strip("_").astype(int) >= 65]
    by_year = total(older, "year", diagnosis="diagnosed") / total(older, "year")
    assert by_year.to_numpy() == pytest.approx(0.631, abs=0.02)
    by_severity = total(years, "severity", diagnosis="diagnosed") / total(years, "severity")
    assert by_severity["mild"] < by_severity["moderate"] < by_severity["severe"]


def test_a_share_is_reached_in_its_year_and_held(national):
    target = {"diagnosis.target_share": 0.8, "diagnosis.target_year": 2029}
    rows = all_dementia_measures(national.set(target).job()).sort_index()
    share = rows["people_by_diagnosis"]["diagnosed"] / rows["people"]["dementia"]
    assert share[2025] < 0.7 and share.loc[2029:].to_numpy() == pytest.approx(0.8, abs=0.015)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"target_share": 0.95, "target_year": 2025}, r"The most that can is 0\.[89]"),
        ({"target_share": 0.1, "target_year": 2026}, "Even with no new diagnoses"),
        ({"target_share": 1.2, "target_year": 2030}, "target_share"),
        ({"target_share": 0.8}, "Give both"),
        ({"target_share": 0.8, "target_year": 2090}, "within the run"),
        ({"target_share": 0.8, "target_year": 2030, "rate_multiplier": 2}, "not both"),
    ],
)
def test_a_target_that_cannot_be_met_is_refused(national, settings, message):
    with pytest.raises(UserError, match=message):
        national.sized(100).set({f"diagnosis.{n}": v for n, v in settings.items()}).start()


def test_a_trend_and_a_delay_act_on_other_dementias(national, baseline):
    def new_cases(job):
        return job_measures(job.of_cause("other")).sort_index()["new_cases"]["dementia"]

    usual = new_cases(baseline)
    falling = new_cases(national.set({"incidence_trend.annual_change": -0.05}).job())
    expected = (usual * 0.95 ** (np.arange(10) + 0.5)).sum()
    assert falling.sum() == pytest.approx(expected, rel=0.03)
    delayed = new_cases(national.set({"prevention.delay_years": 5}).job())
    assert not delayed.loc[:2029].any() and delayed.loc[2030:].all()


def test_each_cause_can_be_loaded_and_the_summary_stays_ads(artifact, tmp_path):
    small = {"population.population_size": 1000, "time.end.year": 2026}
    results = alz.run(artifact=artifact, settings=small, output=tmp_path / "run")
    written = pd.read_csv(tmp_path / "run" / "all_dementia.csv")
    assert list(written) == list(results.summary) == list(results.all_dementia)
    ad, other, both = (alz.load_results(tmp_path / "run", c) for c in ("ad", "other", "all"))
    assert not any(name.startswith("other_") for name in (*ad, *results.tables))
    assert total(both["deaths"]) == pytest.approx(total(ad["deaths"]) + total(other["deaths"]))
    assert "fiscal" in ad and "fiscal" not in both
    care = total(both["care_cost"])
    assert written["mean"][written.measure == "cost"].sum() == pytest.approx(care)
    assert repr(results).index("People with any dementia") < repr(results).index("Preclinical AD")


def test_asking_results_of_ad_alone_for_all_dementia_says_how_to_get_it(artifact, tmp_path):
    small = {
        "population": {"population_size": 100, "other_dementias": False},
        "time.end.year": 2025,
    }
    results = alz.run(artifact=artifact, settings=small, output=tmp_path / "run")
    for ask in (lambda: results.all_dementia, lambda: alz.load_results(tmp_path / "run", "all")):
        with pytest.raises(UserError, match=r"population\.other_dementias"):
            ask()


def test_prevention_is_judged_by_all_dementia_and_gives_each_cause(artifact):
    branches = {
        "input_draws": [0],
        "random_seeds": [0],
        "branches": [{"intervention": {"scenario": ["baseline", "delay_5_years"]}}],
    }
    small = {"population.population_size": 1000, "time.end.year": 2029}
    results = alz.sweep("model_spec", branches, artifact=artifact, settings=small, workers=1)
    of_ad, of_all = (
        results.comparisons[name].set_index("outcome")["mean"]["dementia_cases_averted"]
        for name in ("outcomes", "all_dementia_outcomes")
    )
    baseline = results.all_dementia.query("scenario == 'baseline' and measure == 'new_cases'")
    assert of_ad < of_all == pytest.approx(baseline["mean"].sum())
    assert "are other dementias" in " ".join(repr(results).split())
