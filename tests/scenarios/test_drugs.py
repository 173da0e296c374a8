"""The terms of a real drug, the tests that come before it, and its roll-out."""

import numpy as np
import pandas as pd
import pytest

import vivarium_alzheimers as alz
from tests.support import total
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.data import un
from vivarium_alzheimers.data.artifact import ensure_artifact
from vivarium_alzheimers.data.parameters import shipped_parameters
from vivarium_alzheimers.data.recipe import Recipe
from vivarium_alzheimers.equations.treatment import Effect, mean_up_to_event
from vivarium_alzheimers.errors import UserError

PEOPLE = 10_000
SHARE_ERROR = 4 * 0.5 / np.sqrt(PEOPLE)
PARAMETERS = shipped_parameters().value


def therapy(**terms):
    return {f"early_therapy.{name.replace('__', '.')}": value for name, value in terms.items()}


@pytest.fixture(scope="module")
def cohort(model):
    """In MCI, never dying, and all offered therapy at the start. Results are for one year."""
    parts = ("ClosedCohort", "Stages", "GetsiosMmse", "DiagnosticTesting", "EarlyTherapy")
    usual = {f"diagnostic_testing.{test}.coverage": 0 for test in ("csf", "pet")}
    return (
        model.plus(*parts, "StageObserver", "InterventionObserver")
        .sized(PEOPLE, 2025)
        .set({"stages.mci.mean_years": 1e9, **usual, **therapy(enabled=True, coverage=1)})
    )


@pytest.fixture(scope="module")
def nation(model):
    return model.shipped("model_spec").sized(3000, 2031)


@pytest.fixture(scope="module")
def us_artifact(artifact_folder):
    recipe = Recipe(location="United States", draws=1)
    return ensure_artifact(artifact_folder / "usa.hdf", lambda message: None, recipe)


def share(results, table, **where):
    return total(results[table], **where) / PEOPLE


def test_only_eligible_ages_and_genotypes_start(cohort):
    ages = {
        "cohort.age.distribution": "uniform",
        "cohort.age.minimum": 50,
        "cohort.age.maximum": 90,
    }
    chosen = therapy(age_start=60, age_end=80, e4_copies=[0, 1]) | {"observers.include": ["apoe"]}
    results = cohort.set(ages | chosen).run()
    starts = results["treatment_starts"]
    assert set(starts.age_group) == {"60_to_64", "65_to_69", "70_to_74", "75_to_79"}
    assert set(starts.apoe) == {"no_e4", "one_e4"}
    assert share(results, "treatment_starts") == pytest.approx(0.5 * 0.84, abs=SHARE_ERROR)
    assert share(results, "eligible_time") == pytest.approx(0.5 * 0.84, abs=SHARE_ERROR)


def test_a_therapy_for_mild_dementia_starts_at_its_onset(cohort):
    results = cohort.set({"stages.mci.mean_years": 1} | therapy(stages=["mild"])).run()
    assert total(results["treatment_starts"]) == total(results["transitions"], severity="mild") > 0


@pytest.mark.parametrize("days", [30.4375, 182.625])
def test_years_on_therapy_follow_giving_up_and_the_planned_ends(cohort, days):
    chosen = therapy(
        giving_up__first_year=0.4,
        giving_up__later_years=0.1,
        completed_by__month_6=0.2,
        completed_by__month_18=0.7,
        longest_years=2.2,
    )
    results = cohort.set(chosen | {"time.step_size": days}).sized(PEOPLE, 2027).run()
    years = (np.arange(2200) + 0.5) / 1000
    stays = np.where(years < 1, 0.6**years, 0.6 * 0.9 ** (years - 1))
    expected = (stays * np.select([years < 0.5, years < 1.5], [1, 0.8], 0.3)).sum() / 1000
    assert share(results, "treatment_time") == pytest.approx(expected, abs=2 * SHARE_ERROR)


@pytest.mark.parametrize("days", [100, 182.625])
def test_the_effect_wanes_each_year_and_outlasts_therapy(cohort, days):
    chosen = therapy(
        hazard_ratio=0.2,
        waning=0.5,
        lasting_share=0.5,
        lasting_waning=0.1,
        longest_years=1.3,
        dropout_rate=0,
    )
    stays = {"stages.mci.mean_years": 2.5, "time.step_size": days}
    stages = cohort.set(chosen | stays).sized(PEOPLE, 2027).finish().get_population("stage")
    exposure = 0.2 + 0.3 * 0.2**0.5 + 0.7 * 0.2 ** (0.5 * 0.9) + 0.2**0.25
    assert (stages == "mci").mean() == pytest.approx(np.exp(-exposure / 2.5), abs=SHARE_ERROR)


@pytest.mark.parametrize("seed", range(3))
def test_an_effects_pieces_average_to_its_integral(seed):
    random = np.random.default_rng(seed)
    effect, (since, left) = Effect(*random.random(4)), random.uniform([0, -0.5], [3, 1], (50, 2)).T
    times = (np.arange(5000)[:, None] + 0.5) / 1e4
    on, years = times < left, np.floor(since + times)
    taken = effect.ratio ** (1 - effect.waning) ** years
    lasting = effect.lasting_ratio ** (1 - effect.lasting_waning) ** years
    ratios = np.where(on, taken, np.maximum(taken, lasting))
    mean = mean_up_to_event(effect.pieces(since, left, np.full(50, 0.5)), np.inf)
    assert mean == pytest.approx(ratios.mean(axis=0), abs=1e-3)


def test_therapy_ends_at_the_moment_of_admission(cohort):
    chosen = therapy(stop_on_admission=True, dropout_rate=0)
    admission = {"residential_care.annual_probability.mci": 0.5}
    results = cohort.plus("ResidentialCare").set(chosen | admission).run()
    at_home = share(results, "setting_time", setting="community")
    assert share(results, "treatment_time") == pytest.approx(at_home)
    assert at_home == pytest.approx(0.5 / np.log(2), abs=SHARE_ERROR)


def test_a_lasting_effect_slows_mild_dementia_after_therapy(cohort):
    def progress(**terms):
        chosen = therapy(mmse_slowing=0.4, longest_years=0.25, dropout_rate=0, **terms)
        simulation = cohort.set(
            chosen | {"cohort.stage": "dementia", "stages.mci.mean_years": None}
        )
        store = simulation.sized(200).finish().get_component("simulants").world.store
        return store["progress"][store["severity"] == 1]

    assert progress() == pytest.approx(0.25 * 0.6 + 0.75)
    assert progress(lasting_share=1) == pytest.approx(0.6)


def test_aria_follows_genotype_and_brings_its_scans_cost_and_loss(cohort):
    prices = therapy(drug="lecanemab", mri_cost=100, aria__cost=900, infusion_cost=10)
    results = cohort.set(prices | {"observers.include": ["apoe"]}).run()
    starts = total(results["treatment_starts"], "apoe")[["no_e4", "one_e4", "two_e4"]].to_numpy()
    assert starts / PEOPLE == pytest.approx([0.31, 0.53, 0.16], abs=SHARE_ERROR)
    cases, felt = starts @ [0.054, 0.109, 0.326], starts @ [0.014, 0.017, 0.092]
    posted = total(results["ledger"], "item")
    assert total(results["aria_cases"]) == pytest.approx(cases)
    assert posted["mri_scan"] == pytest.approx(100 * (4 * PEOPLE + 3 * cases))
    assert posted["symptomatic_aria"] == pytest.approx(900 * felt)
    assert posted["aria"] == pytest.approx(-felt * 0.14 * 12 / 52)
    assert posted["infusion"] == pytest.approx(10 * 26 * total(results["treatment_time"]))


def test_the_work_up_tests_everyone_and_confirms_the_positives(cohort):
    chosen = {
        "diagnostic_testing.work_up.tests": ["blood", "pet"],
        "diagnostic_testing.work_up.without_amyloid_per_case": 3,
    }
    results = cohort.set(chosen).run()
    tests = total(results["tests"], ["sub_entity", "entity"]) / PEOPLE
    assert tests["work_up_blood_test"].to_dict() == {
        "alzheimers": 1,
        "no_alzheimers": pytest.approx(3),
    }
    assert tests["work_up_pet_scan", "no_alzheimers"] == pytest.approx(3 * 0.14)
    assert tests["work_up_pet_scan", "alzheimers"] == share(results, "treatment_starts")
    assert share(results, "treatment_starts") == pytest.approx(0.82, abs=SHARE_ERROR)


def test_a_blood_test_alone_treats_its_false_positives(cohort):
    results = cohort.set({"diagnostic_testing.work_up.tests": ["blood"]}).run()
    for table in ("treatment_starts", "treatment_time"):
        by_entity = total(results[table], "entity")
        assert by_entity["no_alzheimers"] == pytest.approx(by_entity["alzheimers"] * 0.14 / 0.82)


def test_a_cohort_that_starts_in_mci_has_the_usual_tests_and_needs_no_more(cohort):
    chosen = {"diagnostic_testing.pet.coverage": 0.3, "diagnostic_testing.work_up.tests": ["csf"]}
    tests = total(cohort.set(chosen).run()["tests"], "sub_entity", entity="alzheimers")
    assert tests["pet_scan"] / PEOPLE == pytest.approx(0.3, abs=SHARE_ERROR)
    assert tests.sum() == PEOPLE


def test_those_whom_screening_found_are_confirmed_without_another_blood_test(cohort):
    chosen = {
        "cohort.stage": "bbbm",
        **{f"blood_testing.{name}": 1 for name in ("coverage", "sensitivity")},
        "blood_testing.enabled": True,
        "diagnostic_testing.pet.coverage": 0.5,
        "diagnostic_testing.work_up.tests": ["blood", "pet"],
    }
    results = cohort.plus("BloodTesting").set(chosen).sized(500, 2028).run()
    tests = total(results["tests"], "sub_entity", entity="alzheimers").to_dict()
    assert tests == {"blood_test": 500, "work_up_pet_scan": total(results["transitions"])}


@pytest.mark.parametrize("specification", ["model_spec", "ipecad"])
def test_a_drug_with_no_effect_changes_nobodys_health_but_through_aria(model, specification):
    chosen = model.shipped(specification).sized(2000, 2031).set(therapy(coverage=1, hazard_ratio=1))
    usual, treated = (
        chosen.set({"intervention.scenario": s}).run() for s in ("baseline", "lecanemab")
    )
    for table in ("person_time", "deaths", "setting_time"):
        by = ["year", "sex", "severity"]
        assert total(treated[table], by).to_dict() == pytest.approx(
            total(usual[table], by).to_dict()
        )
    before, after = (
        total(r["ledger"], "item", account="qalys").to_dict() for r in (usual, treated)
    )
    assert after.pop("aria") < 0
    assert after == pytest.approx(before)


@pytest.mark.parametrize("drug", ["lecanemab", "donanemab"])
def test_each_of_a_drugs_figures_is_used_and_gives_way_to_the_users(cohort, drug):
    families = (f"early_therapy.{drug}.", "early_therapy.either_drug.")
    changed = {n: 0.9 * v + 0.001 for n, v in PARAMETERS.items() if n.startswith(families)}
    changed = {name: value for name, value in changed.items() if ".maintenance." not in name}
    chosen = changed | therapy(drug=drug, mri_scans=7)
    regimen = cohort.set(chosen).sized(1).finish().get_component("early_therapy").regimen
    terms = {name.split(".", 2)[2]: value for name, value in changed.items()} | {"mri_scans": 7}
    assert {name: regimen[name] for name in terms} == terms


@pytest.mark.parametrize("drug", ["lecanemab", "donanemab"])
def test_us_prices_hold_in_the_usa_alone(nation, us_artifact, drug):
    def prices(model):
        job = Job.in_memory(model.sized(50, 2025).set({"intervention.scenario": drug}).run())
        return {item: about["price"] for item, about in job.details["interventions"].items()}

    names = {"early_therapy_year": drug} | {f"work_up_{n}": n for n in ("blood_test", "pet_scan")}
    names |= {name: name for name in ("infusion", "mri_scan", "symptomatic_aria")}
    own = {f"intervention_cost.us_price.{name}": 11.0 + n for n, name in enumerate(names.values())}
    usa = prices(type(nation)(us_artifact, nation.parts, nation.settings | own))
    assert [usa[item] for item in names] == list(own.values())
    assert {prices(nation)[item] for item in names} == {None}


def test_japan_has_its_list_prices_threshold_and_discount_rate(nation, artifact_folder):
    recipe = Recipe(location="Japan", draws=1)
    japan = ensure_artifact(artifact_folder / "japan.hdf", lambda message: None, recipe)
    model = type(nation)(japan, nation.parts, nation.settings).sized(50, 2025)
    details = model.set({"intervention.scenario": "lecanemab"}).job().details
    assert details["interventions"]["early_therapy_year"]["price"] == 2_530_000
    assert (details["appraisal"]["threshold"], details["discount_rate"]) == (5_000_000, 0.02)
    assert any("list price, seen second-hand" in note for note in details["assumptions"])


def test_every_list_price_names_a_country_and_a_drug():
    countries = {name.lower().replace(" ", "_") for name in un.countries()}
    for name in PARAMETERS.filter(like=".list_price.").index:
        country, drug = name.split(".")[-2:]
        assert country in countries and f"early_therapy.{drug}.hazard_ratio" in PARAMETERS


def test_the_roll_out_adds_up_and_reaches_the_report(us_artifact, tmp_path):
    arms = [{"intervention": {"scenario": ["baseline", "lecanemab"]}}]
    branches = {"input_draws": [0], "branches": arms}
    small = {"population.population_size": 2000, "time.end.year": 2031}
    small["intervention.scenarios.lecanemab.early_therapy.maintenance"] = "none"
    alz.sweep(
        "model_spec", branches, artifact=us_artifact, settings=small, output=tmp_path, workers=1
    )
    rows = pd.read_csv(tmp_path / "rollout.csv").set_index(["year", "measure"])["mean"][2031]
    assert 0 < rows.people_treated < rows.people_eligible
    assert rows.infusions == pytest.approx(26 * rows.people_treated, rel=1e-4)
    prices = {"people_treated": 26_500, "infusions": 78.35, "mri_scans": 261.1}
    prices |= {"blood_tests": 500, "pet_scans": 4230, "symptomatic_aria": 823.93}
    assert rows.programme_cost == pytest.approx(rows[[*prices]] @ [*prices.values()], rel=1e-4)
    assert rows.net_budget == pytest.approx(rows.programme_cost, rel=0.2)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Cases of ARIA" in page and "early_therapy.lecanemab.hazard_ratio" in page


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (therapy(stages=["moderate"]), "mci, mild or both"),
        (therapy(drug="lecanemab", age_start=90), r"either_drug\.age_end must be above"),
        (therapy(aria__symptomatic_risk__no_e4=0.1), "must not be above"),
        (therapy(completed_by__month_6=0.5, completed_by__month_12=0.4), "must not fall"),
        (therapy(lasting_share=1, lasting_hazard_ratio=0.8), "not both"),
        (therapy(drug="donanemab", donanemab__giving_up__first_year=2), r"donanemab\.giving_up"),
        (therapy(drug="donanemab", hazard_ratio__lower=0.5, hazard_ratio__upper=1), "no value"),
        (therapy(stop_on_admission=True), r"ResidentialCare\(\)"),
        (therapy(e4_copies=[0]) | {"apoe.share.one_e4": 0.9}, "over 1"),
        ({"diagnostic_testing.work_up.tests": ["mri"]}, "has mri"),
    ],
)
def test_terms_that_make_no_sense_are_refused(cohort, settings, message):
    with pytest.raises(UserError, match=message):
        cohort.set(settings).sized(1).start()


def test_a_sweep_names_a_term_that_each_arm_ignores_for_its_own_reason(artifact, tmp_path, capsys):
    small = {"population.population_size": 20, "time.end.year": 2025, **therapy(dropout_rate=0.3)}
    alz.sweep("ipecad", "ipecad", artifact=artifact, settings=small, output=tmp_path, workers=1)
    (warning,) = [line for line in capsys.readouterr().err.splitlines() if "no effect" in line]
    assert "dropout_rate" in warning and "both chances of giving up" in warning


@pytest.mark.parametrize("scenario", ["lecanemab", "donanemab"])
def test_the_quick_specification_gives_the_national_models_costs_and_qalys(model, scenario):
    chosen = {"intervention.scenario": scenario, **therapy(coverage=0.5)}
    quick, whole = (
        total(model.shipped(name).sized(300, 2027).set(chosen).run()["ledger_discounted"], "item")
        for name in ("drugs", "model_spec")
    )
    assert quick.to_dict() == pytest.approx(whole.to_dict())
