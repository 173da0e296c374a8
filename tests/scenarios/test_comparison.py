"""Made-up jobs, whose answers can be worked out on paper."""

import json
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from vivarium_alzheimers.analysis.decision.brief import brief
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.scenarios.cost_effectiveness import verdict
from vivarium_alzheimers.analysis.scenarios.outcomes import sources_of_error
from vivarium_alzheimers.analysis.scenarios.tables import scenario_tables

SCALE = 0.5


def job(scenario="baseline", draw=0, seed=0, *, branch=None, price=None, details=None, **amounts):
    """Each amount, in real people or money, falls in 2035 of a run from 2025 to 2040."""
    amounts = {"qalys": 1000, "care_cost": 1e6, "dementia_cases": 50, "courses": 0} | amounts

    def table(value, sub_entity="dementia"):
        row = {"entity": "alzheimers", "sub_entity": sub_entity, "year": 2035}
        return pd.DataFrame([row | {"value": value * SCALE}])

    tables = {name: table(amounts[name]) for name in ("qalys", "care_cost")}
    tables["entrants"] = table(0, "bbbm")
    tables["transitions"] = table(amounts["dementia_cases"], "mci_to_dementia")
    items = {}
    if amounts["courses"]:
        items["course"] = {
            "table": "treatment_starts",
            "price_setting": "pill.cost",
            "price": price,
        }
        tables["treatment_starts"] = table(amounts["courses"], "course")
        if price:
            tables["intervention_cost"] = table(amounts["courses"] * price, "course")
    described = {
        "scenario": scenario,
        "input_draw": draw,
        "random_seed": seed,
        "location": "Here",
        "population_size": 10,
        "start": 2025.0,
        "end": 2040.0,
        "discount_rate": 0.0,
        "settings": {},
        "parameters": [{"name": "cost_effectiveness.threshold", "value": 1000}],
        "interventions": items,
    } | (details or {})
    run = {"format_version": 1, "details": json.dumps(described), **(branch or {}), "value": SCALE}
    return Job.in_memory(tables | {"run": pd.DataFrame([run])})


def analysed(*jobs, threshold=None):
    return scenario_tables(Comparison(jobs), threshold)


def outcome(found, name):
    return found.tables["outcomes"].set_index("outcome").loc[name]


def four_draws(price):
    """10 courses gain 1, 2, 3 or 4 QALYs and save 500, against very different baselines."""
    jobs = []
    for draw in range(4):
        usual = 1000 * (draw + 1)
        treated = {"qalys": usual + draw + 1, "care_cost": 1e6 - 500, "courses": 10}
        jobs += [job(draw=draw, qalys=usual), job("pill", draw, price=price, **treated)]
    return jobs


def test_seeds_are_pooled_before_draws_give_the_interval():
    cases = {(1, 0): 0, (1, 1): 1, (1, 2): 2} | {(draw, 0): draw for draw in range(2, 40)}
    jobs = [job("pill", *run, dementia_cases=n) for run, n in cases.items()]
    averted = outcome(
        analysed(*jobs, *(job("baseline", *run) for run in cases)), "dementia_cases_averted"
    )
    assert averted[["mean", "lower", "upper"]].tolist() == pytest.approx([30, 11, 49])


def test_too_few_draws_are_never_called_an_interval():
    found = analysed(*four_draws(price=1))
    for table in found.tables.values():
        assert table.filter(regex="lower|upper").isna().all(axis=None)
    assert "(mean of 4 draws)" in brief(found)
    assert "needs 39 random draws, and there are 3 beside draw 0" in found.notes[0].text


def test_differences_are_taken_only_between_jobs_of_one_draw_and_seed():
    paired = job(qalys=1000), job("pill", qalys=1007)
    found = analysed(*paired, job(seed=1, qalys=5000), job("pill", draw=1, qalys=9000))
    assert outcome(found, "qalys_gained")[["mean", "runs"]].tolist() == [7, 1]
    assert "Of 3 pairs of draw and seed, baseline has 2, pill has 2" in found.notes[0].text


def test_rounding_is_not_taken_for_a_difference():
    found = analysed(job(qalys=0.1 + 0.2), job("pill", qalys=0.3))
    assert found.tables["cost_effectiveness"].verdict.item() == "equal"


def test_each_branch_has_its_own_baseline():
    jobs = [
        job(name, branch={"multiplier": m}, qalys=1000 * m + gain * m)
        for m in (1, 2)
        for name, gain in (("baseline", 0), ("pill", 5))
    ]
    gained = outcome(analysed(*jobs), "qalys_gained")
    assert gained.comparator.tolist() == ["baseline (multiplier=1)", "baseline (multiplier=2)"]
    assert gained["mean"].tolist() == [5, 10]


def test_runs_of_different_people_are_not_compared():
    found = analysed(job(), job("pill", details={"end": 2050.0}))
    assert "outcomes" not in found.tables
    assert "compared with nothing" in found.notes[0].text


def test_amounts_are_discounted_from_the_middle_of_their_year():
    rate = {"discount_rate": 0.03}
    found = analysed(job(details=rate), job("pill", qalys=2000, care_cost=0, details=rate))
    assert outcome(found, "discounted_qalys_gained")["mean"] == pytest.approx(1000 / 1.03**10.5)
    assert outcome(found, "discounted_care_cost")["mean"] == pytest.approx(-1e6 / 1.03**10.5)
    assert outcome(found, "qalys_gained")["mean"] == 1000


def test_different_discount_rates_give_no_discounted_figures():
    found = analysed(job(), job("pill", qalys=2000, details={"discount_rate": 0.03}))
    assert "cost_effectiveness" not in found.tables
    assert any("same discount rate" in note.text for note in found.notes)


def test_a_priced_treatment_has_an_icer_a_net_benefit_and_a_curve():
    tables = analysed(*four_draws(price=300)).tables
    row = tables["cost_effectiveness"].iloc[0]
    assert row.verdict == "more health at more cost"
    assert row[["cost", "qalys", "icer", "net_benefit"]].tolist() == [2500, 2.5, 1000, 0]
    curve = tables["acceptability"].set_index("threshold").probability
    assert curve[[0, 700, 1000, 1300, 2600]].tolist() == [0, 0.25, 0.5, 0.75, 1]
    budget = tables["budget_impact"].set_index(["year", "line"])["mean"][2035]
    assert budget.to_dict() == {"care_cost": -500, "course": 3000, "total": 2500}


@pytest.mark.parametrize("price", [None, 0, 7000])
def test_the_break_even_price_does_not_depend_on_the_price_given(price):
    row = analysed(*four_draws(price), threshold=2000).tables["break_even"].iloc[0]
    assert row.break_even == pytest.approx((2000 * 2.5 + 500) / 10)
    assert row.cost_neutral == pytest.approx(500 / 10)


def test_a_missing_price_gives_no_figure_that_looks_complete():
    found = analysed(*four_draws(price=None))
    row = found.tables["cost_effectiveness"].iloc[0]
    assert (row.verdict, row.unpriced, row.net_benefit_if_free) == ("not priced", "course", 3000)
    assert row[["cost", "icer", "net_benefit"]].isna().all()
    assert found.tables["acceptability"].probability.isna().all()
    assert set(found.tables["budget_impact"].line) == {"care_cost"}
    assert any("set pill.cost" in note.text for note in found.notes)
    assert "Break-even price, course" in brief(found)


def test_a_price_in_only_one_arm_is_not_taken_for_a_difference():
    row = analysed(job(courses=10), job("pill", courses=11, price=300)).tables["cost_effectiveness"]
    assert row[["verdict", "cost_if_free"]].iloc[0].tolist() == ["not priced", 0]


def test_a_change_that_no_price_covers_has_no_icer():
    also = {"settings": {"lifestyle.coverage": 1, "pill.enabled": True}}
    found = analysed(job(), job("both", qalys=1010, courses=10, price=300, details=also))
    assert found.tables["cost_effectiveness"].unpriced.item() == "other_changes"
    assert "its change to lifestyle.coverage has no price" in found.notes[-1].text


def test_the_icer_has_no_interval_when_draws_disagree_on_the_gain():
    jobs = [job("pill", d, qalys=q, courses=1, price=10) for d, q in enumerate([999, 1005] * 20)]
    row = analysed(*(job(draw=d) for d in range(40)), *jobs).tables["cost_effectiveness"].iloc[0]
    assert row.icer == 5
    assert np.isnan(row.icer_lower)


def test_stored_prices_of_different_years_are_named_and_never_added():
    def money(measure, year):
        return {measure: {"currency": "GBP", "price_year": year}}

    mixed = {"money": money("care_cost", 2015) | money("intervention_cost", 2025)}
    care = {"money": money("care_cost", 2015)}
    found = analysed(job(details=care), job("pill", courses=1, price=1, details=mixed))
    assert "GBP, 2015 prices and in GBP, 2025 prices cannot be added" in found.notes[-1].text
    assert found.tables["cost_effectiveness"].cost.isna().all()
    assert "total" not in set(found.tables["budget_impact"].line)


@pytest.mark.parametrize(
    ("cost", "qalys", "label"),
    [
        (0, 0, "equal"),
        (-1, 1, "dominant"),
        (0, 1, "dominant"),
        (-1, 0, "dominant"),
        (1, 0, "dominated"),
        (0, -1, "dominated"),
        (1, 1, "more health at more cost"),
        (-1, -1, "less health at less cost"),
    ],
)
def test_each_part_of_the_plane_has_a_plain_label(cost, qalys, label):
    assert verdict(cost, qalys) == label


def test_monte_carlo_error_is_told_from_parameter_uncertainty():
    random, draws = np.random.default_rng(0), 4000
    values = random.normal(0, 3, (draws, 1)) + random.normal(0, 4, (draws, 2))
    index = pd.MultiIndex.from_product([range(draws), range(2)], names=["draw", "seed"])
    errors = sources_of_error(pd.DataFrame({"x": values.ravel()}, index)).loc["x"]
    assert errors.tolist() == pytest.approx([3, 4 / 2**0.5, 4 / (2 * draws) ** 0.5], rel=0.08)


def test_one_seed_a_draw_says_that_it_cannot_part_them():
    found = analysed(*four_draws(price=1))
    assert outcome(found, "qalys_gained")[["parameter_sd", "monte_carlo_se"]].isna().all()
    assert "one seed a draw" in found.notes[1].text


def test_only_one_jobs_tables_are_held_at_a_time():
    rows = 100_000

    def large():
        return pd.DataFrame({"year": np.full(rows, 2035), "value": np.ones(rows)})

    def peak(draws):
        jobs = [job(name, draw) for draw in range(draws) for name in ("baseline", "pill")]
        jobs = [Job(each.tables | {"qalys": large}) for each in jobs]
        tracemalloc.start()
        Comparison(jobs)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(4) < peak(1) + 16 * rows


def test_lives_spared_from_ad_are_not_reported_as_lost(projection):
    fewer = {"intervention.scenarios.prevention.table_scale.cause.alzheimers.entrance_rate": 0.5}
    runs = (
        projection.set(fewer | {"intervention.scenario": s}) for s in ("baseline", "prevention")
    )
    found = analysed(*(run.job() for run in runs), threshold=20_000)
    outcomes = set(found.tables["outcomes"].outcome)
    assert {"mci_cases_averted", "dalys_averted", "discounted_care_cost"} <= outcomes
    assert not [name for name in outcomes if "qalys" in name or "life_years" in name]
    assert "qalys" not in set(found.tables["differences"].measure)
    assert "cost_effectiveness" not in found.tables
    assert any("prevention changes who gets AD" in note.text for note in found.notes)


def test_means_by_stratum_weigh_draws_equally():
    jobs = [job(draw=0, seed=0, qalys=10), job(draw=0, seed=1, qalys=20), job(draw=1, qalys=45)]
    assert Comparison(jobs).means_by_stratum["baseline"].loc["qalys"].sum().item() == pytest.approx(
        30
    )


def test_the_uks_threshold_is_pointed_out_elsewhere():
    assumed = {"name": "cost_effectiveness.threshold", "value": 1000, "is_assumed": True}
    jobs = [job(name, details={"parameters": [assumed]}) for name in ("baseline", "pill")]
    assert any("is the UK's" in note.text for note in analysed(*jobs).notes)
    assert not any("is the UK's" in note.text for note in analysed(*jobs, threshold=5).notes)
