"""Legitimate settings that could give a misleading figure are either handled or pointed out."""

import shutil
from dataclasses import replace

import pandas as pd
import pytest
from vivarium.artifact import Artifact

from tests.support import alzsim, total
from vivarium_alzheimers import UserError
from vivarium_alzheimers.analysis.fiscal import describe_inc, net_present_values
from vivarium_alzheimers.analysis.headline import rounded
from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.analysis.sensitivity.outcome import Outcome


@pytest.fixture(scope="module")
def national(model):
    return model.shipped("model_spec").sized(2000, 2026)


def in_scenario(run, settings):
    changes = {f"intervention.scenarios.mine.{name}": value for name, value in settings.items()}
    return run.set(changes | {"intervention.scenario": "mine"})


def test_a_scenario_of_fewer_admissions_starts_with_the_same_residents(national):
    chances = {f"residential_care.six_month_probability.{s}": 0 for s in ("mild", "moderate")}
    fewer = in_scenario(national, chances)
    before = national.start().get_population("setting")
    assert fewer.start().get_population("setting").equals(before)
    years = [total(run.run()["setting_time"], setting="residential") for run in (fewer, national)]
    assert years[0] < 0.9 * years[1]


def test_a_scenario_of_lower_hazard_ratios_lowers_excess_mortality(national):
    halved = {"mild": 1.96, "moderate": 2.425, "severe": 5.26}
    ratios = {f"excess_mortality.hazard_ratio.{name}": ratio for name, ratio in halved.items()}
    run = national.set({"mortality.multiplier": 0})
    usual, lower = (
        r.start().get_population("mortality_rate") for r in (run, in_scenario(run, ratios))
    )
    assert lower.to_numpy() == pytest.approx(usual.to_numpy() / 2)


@pytest.mark.parametrize(
    ("change", "sentence"),
    [
        (lambda run: run.without("ExcessMortality"), "nobody dies of dementia"),
        (lambda run: run.without("PublicCare"), "leaves out health and social care"),
        (lambda run: run.without("Entrance"), "nobody new gets AD"),
        (lambda run: in_scenario(run, {"mmse.getsios.onset.mean": 25}), "not a treatment"),
        (lambda run: run.set({"fiscal.price_year": 2025, "fiscal.conversion": 1}), "unconverted"),
        (lambda run: run.set({"care_cost.model": "mmse_line"}), "includes unpaid care"),
        (lambda run: run.without("ResidentialCare", "PublicCare"), "all care is priced at home"),
        (lambda run: run.set({"benefits.state_pension": True}), "cancels"),
    ],
)
def test_the_assumptions_say_so(national, change, sentence):
    assert sentence in " ".join(change(national).job().details["assumptions"])


def test_a_conversion_multiplies_all_money_and_is_stated(national):
    job = national.set({"care_cost.conversion": 1.5, "fiscal.conversion": 1.5}).job()
    pounds = national.set({"care_cost.conversion": 1, "fiscal.conversion": 1}).job()
    ratio = job_measures(job) / job_measures(pounds)
    assert ratio[["care_cost", "fiscal"]].to_numpy() == pytest.approx(1.5)
    assert sum("multiplied by 1.5" in note for note in job.details["assumptions"]) == 2


def test_scaling_one_stages_prevalence_leaves_the_others(national):
    def at_start(run):
        return total(run.sized(20_000, 2025).job().table("headcount"), "sub_entity", moment="start")

    more = national.set({"table_scale.cause.alzheimers_dementia.prevalence": 1.5})
    ratio = (at_start(more) / at_start(national)).to_dict()
    assert ratio == pytest.approx({"bbbm": 1, "mci": 1, "dementia": 1.5}, rel=0.01)


def test_part_of_a_year_is_never_quoted_as_a_year(artifact, tmp_path):
    dates = ["start.month=4", "end.year=2027", "end.month=3"]
    settings = ["--set=population.population_size=500", *(f"--set=time.{date}" for date in dates)]
    printed = alzsim("run", "-i", artifact, *settings, "-o", tmp_path).stdout
    assert "only 500 simulants" in printed
    costs = pd.read_csv(tmp_path / "summary.csv").query("category == 'unpaid_care'")
    costs = costs.groupby("year")["mean"].sum().map(rounded)
    for text in (printed, (tmp_path / "report.html").read_text("utf-8").partition("</header>")[0]):
        assert [year for year, cost in costs.items() if cost in text] == [2026]


def test_a_sensitivity_outcome_in_person_years_does_not_depend_on_the_strata(national):
    job = national.set({"observers.exclude": ["year"]}).job()
    expected = total(job.table("person_time"), sub_entity="dementia")
    assert Outcome("people.dementia").of(job) == pytest.approx(expected)


def test_a_cohorts_inc_is_for_one_pair_and_pools_its_seeds(model):
    cohort = model.shipped("paquete").sized(100).set({"cohort.people": 5000})
    jobs = [cohort.set({"randomness.random_seed": seed}).job() for seed in (0, 1)]
    each = sum(net_present_values(job)["inc"] for job in jobs) / 2 / 5000
    assert f"is {each:,.0f}," in describe_inc(jobs)


def test_uniform_ages_refuse_a_mean_and_need_limits(model):
    uniform = model.plus("ClosedCohort").set({"cohort.age.distribution": "uniform"})
    with pytest.raises(UserError, match=r"need cohort\.age\.minimum"):
        uniform.start()
    limits = {"cohort.age.minimum": 60, "cohort.age.maximum": 70}
    with pytest.raises(UserError, match=r"cohort\.age\.mean has no effect"):
        uniform.set(limits | {"cohort.age.mean": 75}).start()


def test_figures_that_imply_a_long_course_are_pointed_out(national, artifact, tmp_path):
    def is_pointed_out(run):
        return any("may be overstated" in note for note in run.job().details["assumptions"])

    copy, key = (
        Artifact(shutil.copy(artifact, tmp_path)),
        "cause.alzheimers_dementia.incidence_rate",
    )
    copy.replace(key, copy.load(key) / 2)
    unfitted = national.set({"mmse.getsios.fitted_pace": False})
    assert is_pointed_out(replace(unfitted, artifact=copy.path))
    assert not is_pointed_out(unfitted)
