"""Trends, risk factors and delays, as a user sets them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.support import modifier, total
from vivarium_alzheimers import UserError
from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.analysis.report.risk_factors import risk_factor_sections
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.scenarios.tables import scenario_tables
from vivarium_alzheimers.artifact_format import open_artifact
from vivarium_alzheimers.equations.risk_factors import Change, RiskFactor
from vivarium_alzheimers.shipped import ROOT

BANDS = [65, 75, 85]
COMMISSION = {
    **{"less_education": 7.1, "hearing_loss": 8.2, "brain_injury": 3.4, "hypertension": 1.9},
    **{"alcohol": 0.8, "obesity": 0.7, "smoking": 5.2, "depression": 3.9, "diabetes": 1.1},
    **{"air_pollution": 2.3, "social_isolation": None, "inactivity": None},
}
"""Per cent of dementia (Livingston 2020, Table 1). The last two do not follow from their rows."""


@pytest.fixture(scope="module")
def country(projection):
    lean = projection.without("CareCost", "Utility", "BurdenObserver", "GetsiosMmse")
    settings = {"observers.age_groups": BANDS, "observers.exclude": ["sex", "severity"]}
    return lean.plus("IncidenceTrend", "Prevention", "InterventionObserver").set(settings)


def incidence(job, usual, artifact, at_risk=False):
    """By five years and age group. The UN's population is that of the baseline, `usual`."""
    flows = pd.concat([job.table("entrants"), job.table("transitions")])

    def by_period(table):
        return total(table.assign(period=table.year // 5 * 5), ["period", "age_group"]).unstack()

    people = open_artifact(artifact).load("population.structure").reset_index()
    names = np.array(["0_to_64", "65_to_74", "75_to_84", "85_plus"])
    people = people.assign(
        year=people.year_start, age_group=names[np.digitize(people.age_start, BANDS)]
    )
    time = job.table("person_time")
    years = by_period(time).to_numpy() - by_period(usual.table("person_time")).to_numpy()
    years -= at_risk * by_period(time[time.sub_entity == "dementia"]).to_numpy()
    cases = by_period(flows[flows.sub_entity.astype(str).str.endswith("dementia")])
    return (cases / (by_period(people).loc[cases.index].to_numpy() + years)).iloc[:, 1:]


@pytest.fixture(scope="module")
def long_run(country):
    model = country.sized(50_000, 2049)
    return model, model.job()


@pytest.mark.parametrize(("change", "among"), [(-0.027, "without_dementia"), (0.014, "everyone")])
def test_dementia_incidence_follows_the_trend(long_run, artifact, change, among):
    model, usual = long_run
    job = model.set({"incidence_trend.annual_change": change, "incidence_trend.among": among}).job()
    after, before = (incidence(j, usual, artifact, among != "everyone") for j in (job, usual))
    trend = (1 + change) ** (after.index.to_numpy()[:, None] + 2.5 - 2025)
    assert (after / before / trend).to_numpy() == pytest.approx(1, abs=0.05)


def test_a_trend_reaches_a_model_that_starts_at_dementia(country, artifact):
    model = country.set({"population.first_stage": "dementia"}).sized(30_000, 2039)
    usual = model.job()
    job = model.set({"incidence_trend.annual_change": -0.05, "incidence_trend.years": 5}).job()
    ratios = incidence(job, usual, artifact) / incidence(usual, usual, artifact)
    assert ratios.loc[2030:].to_numpy() == pytest.approx(0.95**5, rel=0.05)


def test_a_draws_trend_changes_the_cases_but_follows_nobody(country, artifact):
    trends = open_artifact(artifact).load("parameters.values").loc["incidence_trend.annual_change"]
    assert trends.draw_0 == 0
    assert trends.iloc[1:].std() == pytest.approx(0.014 / 1.96, rel=0.15)
    model = country.sized(10_000, 2064).set({"input_data.input_draw_number": int(trends.argmin())})
    drawn, level = model.run(), model.set({"incidence_trend.annual_change": 0}).run()
    assert "susceptible" not in set(drawn["person_time"].sub_entity)
    young = [
        total(
            results["transitions"].query("year >= 2055"),
            sub_entity="mci_to_dementia",
            age_group="75_to_84",
        )
        for results in (drawn, level)
    ]
    error = np.sqrt(1 / young[0] + 1 / young[1])
    assert young[0] / young[1] == pytest.approx((1 + trends.min()) ** 30, rel=4 * error)


def test_removing_a_factor_lowers_dementias_hazard_by_its_attributable_fraction(long_run, artifact):
    model, usual = long_run
    evidence = {"relative_risk": 2, "prevalence": 0.5, "communality": 0, "age_start": 30}
    harmless = {f"prevention.evidence.{name}.relative_risk": 1 for name in COMMISSION}
    noise = {"prevention.evidence.noise": evidence, "prevention.risk_factors.noise": -1}
    job = model.set(harmless | noise).job()
    ratios = incidence(job, usual, artifact, True) / incidence(usual, usual, artifact, True)
    # A third is attributable. After 20 years, few new cases had their onset before the run.
    assert ratios.loc[2045].to_numpy() == pytest.approx(2 / 3, abs=0.035)
    assert (ratios.loc[2025] > 0.93).all()
    avoided = [total(j.table("transitions"), sub_entity="mci_to_dementia") for j in (usual, job)]
    expected = total(job.table("cases_avoided"), sub_entity="noise")
    assert avoided[0] - avoided[1] == pytest.approx(expected, rel=0.04)


WAYS = {
    "rising trend": {"incidence_trend.annual_change": 0.03},
    "falling trend": {"incidence_trend.annual_change": -0.03},
    "fewer exposed": {"prevention.risk_factors.all": -1},
    "more exposed": {"prevention.risk_factors.smoking": 0.5},
}
"""The manual says that these, a delay and a component of one's own can all be combined."""
OWN = modifier("susceptible_to_bbbm.transition_rate", lambda index: 0.7)


def new_dementia(model):
    return total(model.run()["transitions"], "year", sub_entity="mci_to_dementia")


@pytest.mark.parametrize("way", [*WAYS, "faster MCI"])
def test_nobody_gets_dementia_during_a_delay_whatever_else_is_set(country, way):
    faster = modifier("mci_to_dementia.transition_rate", lambda index: 2)
    model = country.set(WAYS[way]) if way in WAYS else country.plus(faster)
    cases = new_dementia(model.sized(4000, 2031).set({"prevention.delay_years": 5}))
    assert cases.reindex(range(2025, 2030), fill_value=0).sum() == 0
    assert cases[2030] > 50


def test_a_slower_pace_does_not_lengthen_a_delay(country):
    """With nobody dying, a delay moves the first year's cases on whole."""
    slower = modifier("mci_to_dementia.transition_rate", lambda index: 0.5)
    model = country.without("Mortality", "ExcessMortality").plus(slower).sized(4000, 2028)
    usual, delayed = new_dementia(model), new_dementia(model.set({"prevention.delay_years": 3}))
    assert delayed[2028] == pytest.approx(usual[2025], rel=0.03)


@pytest.mark.parametrize(
    "pair", [("falling trend", "fewer exposed"), ("falling trend", "own"), ("fewer exposed", "own")]
)
def test_two_changes_in_onset_multiply(country, pair):
    def onsets(*ways):
        model = country.sized(20_000, 2026)
        for way in ways:
            model = model.plus(OWN) if way == "own" else model.set(WAYS[way])
        return total(model.run()["entrants"], sub_entity="bbbm")

    usual, both = onsets(), onsets(*pair)
    expected = onsets(pair[0]) * onsets(pair[1]) / usual
    assert both == pytest.approx(expected, abs=4 * np.sqrt(usual / 4))
    assert both < 0.9 * min(map(onsets, pair))


def test_a_trend_is_refused_above_the_limit_that_the_manual_gives(country):
    with pytest.raises(UserError, match="the limit is 10\\."):
        country.sized(200, 2060).set({"incidence_trend.annual_change": 0.07}).start()
    assert "within a run | 10 |" in (ROOT / "docs" / "input-limits.md").read_text()


@pytest.mark.parametrize("years", [np.inf, 7])
def test_a_cohorts_exposure_is_its_mean_over_the_factors_ages(years):
    factor, elapsed = RiskFactor(1.6, 0.1, 0.5, 45, 65), np.array([-3.0, 12.0])
    before, after = factor.cohort_exposure(Change(-0.3, years), elapsed)
    assert before == pytest.approx(1)
    for age in range(111):
        lived = np.linspace(45, min(age + 0.5, 65), 2001)
        exposure = 0.7 ** (np.clip(12 - (age + 0.5 - lived), 0, years) / 10)
        assert after[age] == pytest.approx(exposure.mean() if age >= 45 else 1, abs=1e-3)


def changed(country, **settings):
    given = {f"prevention.{name}": value for name, value in settings.items()}
    return country.sized(10, 2025).set(given).finish().get_component("prevention")._factors


def test_the_factors_shares_keep_the_commissions_order_and_total(country):
    shares = {n: 100 * f.share for n, f in changed(country, risk_factors={"all": -0.1}).items()}
    printed = {name: share for name, share in COMMISSION.items() if share}
    assert sum(shares.values()) == pytest.approx(39.7, abs=0.5)
    assert sorted(printed, key=shares.get) == sorted(printed, key=printed.get)
    assert {name: shares[name] for name in printed} == pytest.approx(
        printed, abs=0.35
    )  # Risks are rounded.


@pytest.mark.parametrize(
    ("given", "at_5_10_and_30_years"),
    [
        ({"risk_factors": {"smoking": -0.5}, "end_year": 2035}, [0.5**0.5, 0.5, 0.5]),
        ({"targets": {"smoking": 0.137}, "end_year": 2035}, [0.5**0.5, 0.5, 0.5]),
        ({"targets": {"smoking": 0.137}, "risk_factors": {"smoking": -0.75}}, [0.5, 0.5, 0.5]),
    ],
)
def test_a_change_stops_at_its_end_year_or_its_target(country, given, at_5_10_and_30_years):
    change = changed(country, **given)["smoking"].change  # From a prevalence of 0.274.
    assert change.ratio(np.array([5, 10, 30])) == pytest.approx(at_5_10_and_30_years)


def test_a_programmes_cost_can_vary_by_year(country):
    rows = [{"year": 2025, "value": 8}, {"year": 2026, "value": 2}, {"year": 2028, "value": 0}]
    given = {"prevention.risk_factors.all": -0.1, "prevention.annual_cost": rows}
    results = country.sized(50).set(given).run()
    spent, reached = (total(results[name], "year") for name in ("ledger", "people_reached"))
    assert (spent / reached).fillna(0).tolist() == pytest.approx([8, 2, 2, 0, 0])


def test_the_usa_has_its_own_prevalences_and_others_are_told_that_they_borrow(
    country, artifact_folder
):
    from vivarium_alzheimers.data.artifact import ensure_artifact
    from vivarium_alzheimers.data.recipe import Recipe

    usa = ensure_artifact(
        artifact_folder / "usa.hdf", lambda _: None, Recipe(location="USA", draws=1)
    )
    model = country.sized(200, 2050).set({"prevention.risk_factors.obesity": -0.2})
    assert "as in the world" in " ".join(model.job().details["assumptions"])
    shipped = replace(model, artifact=usa)
    job = shipped.job()
    assert "as in the world" not in " ".join(job.details["assumptions"])
    own = shipped.set({"prevention.evidence.obesity": {"prevalence": 0.44, "communality": 0.659}})
    assert own.job().table("cases_avoided").equals(job.table("cases_avoided"))


def test_a_region_has_its_countrys_prevalences(country, tmp_path):
    from vivarium_alzheimers.data.artifact import ensure_artifact
    from vivarium_alzheimers.data.recipe import make_recipe

    rows = [
        f"{sex},{age},{age + 5},2025,1000" for sex in ("Female", "Male") for age in range(0, 100, 5)
    ]
    (tmp_path / "people.csv").write_text("\n".join(["sex,age_start,age_end,year,value", *rows]))
    keys = {"location": "Ohio", "country": "USA", "population": str(tmp_path / "people.csv")}
    recipe = make_recipe(keys | {"draws": 1}, "A test")
    ohio = ensure_artifact(tmp_path / "ohio.hdf", lambda _: None, recipe)
    model = replace(country, artifact=ohio).sized(200, 2030)
    model = model.set({"prevention.risk_factors.inactivity": -0.2})
    own = model.set({"prevention.evidence.inactivity": {"prevalence": 0.628, "communality": 0.3}})
    assert own.job().table("cases_avoided").equals(model.job().table("cases_avoided"))


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ({"prevention.delay_years": 2}, "prevention.causal_share"),
        ({"prevention.delay_years": 2}, "prevention.evidence.smoking.prevalence"),
        ({"prevention.risk_factors.obesity": -0.1}, "prevention.evidence.smoking.prevalence"),
    ],
)
def test_evidence_on_a_factor_that_does_not_change_gets_a_warning(country, capsys, given, name):
    country.set(given | {name: 0.5}).start()
    assert name.removesuffix(".prevalence") in (said := capsys.readouterr().out)
    assert "has no effect" in said


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"risk_factors.hypertention": -0.1}, "names no risk factor. Did you mean hypertension"),
        ({"risk_factors.all": -10}, "at least -1"),
        ({"risk_factors.air_pollution": 2}, r"from 0\.75 to over 1 in 2027"),
        ({"delay_years": 5, "start_year": 2030}, "from 2025 to 2029"),
        ({"risk_factors.all": 0, "start_year": 2024}, "from 2025 to 2029"),
        ({"delay_years": -1}, "at least 0"),
        ({"risk_factors.all": -0.1, "evidence.smoking.prevalence": 12}, "at most 1"),
        ({"risk_factors.all": -0.1, "evidence.smokng.prevalence": 0.1}, "Did you mean smoking"),
        ({"risk_factors.all": -0.1, "evidence.smoking.share": 0.1}, "one of relative_risk"),
        ({"risk_factors.all": -0.1, "evidence.obesity.age_end": 40}, "above its age_start"),
        ({"targets.smoking": 0.1}, "needs a year"),
        ({"targets.smokng": 0.1, "end_year": 2030}, "Did you mean smoking"),
        ({"targets.smoking": 0.1, "risk_factors.smoking": 0.2}, "does not take smoking"),
        ({"risk_factors.all": -0.1, "end_year": 2025}, "after the start"),
        ({"delay_years": 1, "annual_cost": [{"year": 2025, "value": -1}]}, "at least 0"),
        ({"delay_years": 1, "reached": 50}, "a share is at most 1"),
    ],
)
def test_bad_input_is_refused(country, settings, message):
    with pytest.raises(UserError, match=message):
        country.set({f"prevention.{name}": value for name, value in settings.items()}).start()


@pytest.fixture(scope="module")
def arms(model):
    whole = model.shipped("model_spec").sized(1500, 2044).set({"time.step_size": 365.25})
    scenarios = ("baseline", "prevention", "delay_5_years")
    cost = {"intervention.scenarios.delay_5_years.prevention.annual_cost": 1000}
    return [whole.set(cost | {"intervention.scenario": name}).job() for name in scenarios]


def test_prevention_has_qalys_a_break_even_cost_and_with_a_price_an_icer(arms):
    found = scenario_tables(Comparison(arms))
    appraised = found.tables["cost_effectiveness"].set_index("scenario")
    assert appraised.unpriced.to_dict() == {"delay_5_years": "", "prevention": "prevention_year"}
    delay = appraised.loc["delay_5_years"]
    assert delay.qalys > 0
    assert delay.icer == pytest.approx(delay.cost / delay.qalys)
    outcomes = found.tables["outcomes"].set_index(["scenario", "outcome"])["mean"]["delay_5_years"]
    assert (outcomes[["life_years_gained", "discounted_fiscal_gain"]] > 0).all()
    break_even = found.tables["break_even"].set_index(["scenario", "item"]).break_even
    assert (break_even.xs("prevention_year", level="item") > 0).all()


def test_outputs_say_what_their_costs_leave_out(arms):
    notes = [" ".join(job.details["assumptions"]) for job in arms]
    assert ["has no price: prevention.annual_cost" in text for text in notes] == [
        False,
        True,
        False,
    ]
    assert "has no price" not in notes[0]
    assert "differences.csv leaves it out" in " ".join(
        map(str, scenario_tables(Comparison(arms)).notes)
    )


@pytest.mark.parametrize(
    ("draw", "shared", "is_told"), [(1, None, True), (1, 0, False), (0, None, False)]
)
def test_a_fixed_trend_against_a_drawn_one_is_pointed_out(country, draw, shared, is_told):
    model = country.sized(200, 2025).set(
        {
            "input_data.input_draw_number": draw,
            "incidence_trend.annual_change": shared,
            "intervention.scenarios.fall.incidence_trend.annual_change": -0.013,
        }
    )
    jobs = [model.set({"intervention.scenario": name}).job() for name in ("baseline", "fall")]
    notes = " ".join(map(str, scenario_tables(Comparison(jobs)).notes))
    assert ("fall fixes incidence_trend.annual_change" in notes) == is_told


def test_those_reached_are_the_people_without_dementia_at_those_ages(arms, artifact):
    people = open_artifact(artifact).load("population.structure").reset_index()
    adults = people.query("year_start == 2025 and age_start >= 30").value.sum()
    ill = job_measures(arms[0].of_cause("all"))["people", "dementia", 2025]
    reached = total(arms[2].table("people_reached"), year=2025)
    assert reached == pytest.approx(adults - ill, rel=0.002)
    assert total(arms[2].table("intervention_cost"), year=2025) == pytest.approx(1000 * reached)


def test_the_spared_are_no_part_of_the_cost_or_burden_of_ad(arms):
    delayed = arms[2]
    assert total(delayed.table("ledger"), sub_entity="susceptible", item="ordinary_care") > 0
    for name in ("ylds", "care_cost", "fiscal", "informal_care_hours"):
        assert "susceptible" not in set(delayed.table(name).sub_entity)


def test_the_report_ranks_the_factors_and_states_what_is_assumed(arms):
    comparison = Comparison(arms)
    found = Findings(arms, comparison, scenario_tables(comparison), "")
    (ranking,) = risk_factor_sections(found)[0].tables
    cases = total(arms[1].table("cases_avoided"), "sub_entity").sort_values(ascending=False)
    names = [label.partition(". ")[2].lower().replace(" ", "_") for label in ranking.index]
    assert names == list(cases.index)
    assert len(names) == 12
    assert any(
        "causal" in note.text and "no other deaths" in note.text for note in found.assumptions
    )
