"""The tables that an appraisal asks for, checked as their readers would use them."""

import sys

import numpy as np
import pandas as pd
import pytest
import yaml

from tests.support import alzsim, total
from vivarium_alzheimers.analysis.report.outputs import work_out, write_outputs
from vivarium_alzheimers.analysis.scenarios.outcomes import sources_of_error
from vivarium_alzheimers.analysis.sensitivity.ranges import Ranges
from vivarium_alzheimers.running.specification import read_specification

SMALL = {"time.step_size": 365.25, "longest_interval_years": 1}
MINE = "intervention.scenarios.my_drug."


@pytest.fixture(scope="module")
def cohort(model):
    return model.shipped("appraisal").sized(300, 2040).set(SMALL)


def swept(model, scenarios, draws=(0,), seeds=(0,)):
    jobs = [
        model.set(
            {
                "intervention.scenario": name,
                "input_data.input_draw_number": draw,
                "randomness.random_seed": seed,
            }
        ).job()
        for name in ("baseline", *scenarios)
        for draw in draws
        for seed in seeds
    ]
    return work_out(jobs, "")


@pytest.fixture(scope="module")
def pack(cohort):
    """Priced near its worth, so that the draws disagree, and with no central draw."""
    given = {
        f"{MINE}early_therapy.annual_cost": {"value": 1500, "lower": 300, "upper": 6000},
        "cost_effectiveness.threshold": {"value": 30_000, "lower": 10_000, "upper": 90_000},
        "cohort.people": 500,
    }
    return swept(cohort.set(given), ["my_drug", "lecanemab"], range(1, 5), (0, 1))


def test_per_person_alone_gives_the_icer_and_the_value_of_information(pack):
    tables = pack.scenarios.tables
    rows = tables["per_person"]
    cost, qalys = (rows[[f"{n}.baseline", f"{n}.my_drug"]].to_numpy() for n in ("cost", "qalys"))
    icer = np.diff(cost.mean(axis=0)) / np.diff(qalys.mean(axis=0))
    assert icer == pytest.approx(tables["cost_effectiveness"].set_index("scenario").icer.my_drug)
    benefit = rows[["threshold"]].to_numpy() * qalys - cost
    worth = benefit.max(axis=1).mean() - benefit.mean(axis=0).max()
    ours = tables["value_of_information"].query("level == 'all'").iloc[0]
    assert (ours.value_per_person, ours.value) == pytest.approx((worth, 500 * worth))
    assert worth > 0
    assert rows["cost.lecanemab"].isna().all()


def test_totals_are_each_scenarios_own_ledger(pack):
    totals = pack.scenarios.tables["totals"].set_index("scenario")
    for name in ("baseline", "my_drug"):
        ledgers = [job.table("ledger_discounted") for job in pack.jobs if job.scenario == name]
        ledger = pd.concat(ledgers).query("kind not in ['unpaid_care', 'carer']")
        own = total(ledger, "account") / len(ledgers)
        assert totals.loc[name, ["cost", "qalys"]].tolist() == pytest.approx([own.cost, own.qalys])


def test_inputs_are_central_values_with_their_limits_and_only_those_used(pack):
    inputs = pack.scenarios.tables["inputs"].set_index(["scenario", "name"])
    figures = ["value", "lower", "upper", "distribution"]
    ratio = inputs.loc[("lecanemab", "early_therapy.lecanemab.hazard_ratio"), figures]
    assert ratio.tolist() == [0.69, 0.552, 0.8625, "lognormal"]
    mine = inputs.loc["my_drug"]
    assert mine.loc["early_therapy.annual_cost", figures].tolist() == [1500, 300, 6000, "lognormal"]
    assert "GBP" in mine.unit["early_therapy.annual_cost"]
    assert not mine.index.str.contains("lecanemab|either_drug|hazard_ratio$|aria|bbbm").any()
    assert not inputs.loc["baseline"].index.str.startswith("early_therapy").any()
    varied = pack.scenarios.tables["draws"].filter(like="input.")
    names = {n.removeprefix("input.").partition(" (")[0] for n in varied}
    listed = inputs[inputs.lower.notna() & (inputs.distribution != "")].index.unique("name")
    assert names == set(listed) - {"cost_effectiveness.threshold"}


def test_every_varied_input_that_is_listed_moves_the_results(cohort):
    def ledger(model):
        return model.run()["ledger_discounted"].value.tolist()

    model = cohort.sized(300, 2032).set({"intervention.scenario": "my_drug"})
    usual = ledger(model)
    for row in model.job().details["parameters"]:
        if row["distribution"]:
            assert ledger(model.set({row["name"]: row["lower"]})) != usual, row["name"]


def test_a_thresholds_interval_is_not_drawn(pack):
    assert set(pack.scenarios.tables["cost_effectiveness"].threshold) == {30_000}


@pytest.mark.parametrize("name", ["aaa", "zzz"])
def test_a_scenarios_name_does_not_choose_the_frontiers_perspective(cohort, name):
    drug = {"enabled": True, "drug": "x", "trial": {"slowing": 0.2}, "annual_cost": 1}
    other = {"early_therapy": drug, "cost_effectiveness": {"perspective": "societal"}}
    model = cohort.sized(50, 2028).set({f"intervention.scenarios.{name}": other})
    frontier = swept(model, ["my_drug", name]).scenarios.tables["frontier"]
    assert set(frontier.perspective) == {"payer"}
    assert frontier.cost.notna().all()


def test_the_icers_monte_carlo_error_is_its_spread_between_seeds(cohort):
    found = swept(cohort.sized(600, 2035), ["my_drug"], seeds=range(8))
    seeds = found.comparison.contrasts[0].appraised()
    error = found.scenarios.tables["cost_effectiveness"].icer_monte_carlo_se[0]
    assert error == pytest.approx((seeds.cost / seeds.qalys).sem(), rel=0.15)


def test_the_error_of_a_mean_over_draws_counts_the_draws(cohort):
    found = swept(cohort.sized(100, 2030), ["my_drug"], draws=range(1, 7))
    row, draws = (
        found.scenarios.tables["cost_effectiveness"].iloc[0],
        found.scenarios.tables["draws"],
    )
    benefit = row.threshold * draws["qalys.my_drug"] - draws["cost.my_drug"]
    assert row.net_benefit_standard_error == pytest.approx(benefit.std() / np.sqrt(6))
    assert np.isnan(row.icer_monte_carlo_se)


def test_two_seeds_alone_give_no_monte_carlo_error():
    index = pd.MultiIndex.from_product([[0], [1, 2]], names=["draw", "seed"])
    assert sources_of_error(pd.DataFrame({"x": [1.0, 2.0]}, index)).isna().all(axis=None)


def test_the_pack_is_in_the_folder_the_workbook_and_the_report(pack, tmp_path):
    write_outputs(pack, tmp_path)
    sheets = pd.ExcelFile(tmp_path / "results.xlsx").sheet_names
    for name in ("inputs", "totals", "per_person", "cheers"):
        assert name in sheets and (tmp_path / f"{name}.csv").is_file()
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "CHEERS" in page and "<td>0.69 </td><td>0.552 to 0.8625, lognormal" in page


def test_a_component_beside_its_specification_is_found_and_its_input_reaches_the_tornado(
    workplace, monkeypatch
):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (home := workplace / "elsewhere").mkdir()
    content = read_specification("appraisal").merged()
    content["components"]["clinic_beside"] = ["Clinic()"]
    content["configuration"] |= {"clinic": {"fee": {"value": 7, "lower": 5, "upper": 9}}}
    (home / "mine.yaml").write_text(yaml.safe_dump(content))
    (workplace / "one.yaml").write_text(
        "input_draws: [0]\nbranches:\n  - intervention: {scenario: [baseline, my_drug]}"
    )
    small = ["--set", "population.population_size=30", "--set", "time.end.year=2025"]
    command = ["sweep", home / "mine.yaml", "one.yaml", "-l", "GBR", *small, "--workers", 1]
    assert "Put clinic_beside.py in that folder" in alzsim(*command, "-o", "out").output
    (home / "clinic_beside.py").write_text(
        "from vivarium_alzheimers.runtime.part import Part\n"
        "from vivarium_alzheimers.runtime.settings import Number\n"
        "class Clinic(Part):\n"
        "    SETTINGS = {'clinic.fee': Number(1, 'Pounds a visit')}\n"
    )
    assert alzsim(*command, "-o", "out").exit_code == 0
    fee = pd.read_csv("out/inputs.csv").query("name == 'clinic.fee'").iloc[0]
    assert fee[["value", "lower", "unit"]].tolist() == [7, 5, "Pounds a visit"]
    every = Ranges.every_interval
    monkeypatch.setattr(Ranges, "every_interval", lambda self: dict([*every(self).items()][-2:]))
    assert alzsim("report", "out", "--tornado").exit_code == 0
    assert {"clinic.fee", "early_therapy.trial.slowing"} <= set(
        pd.read_csv("out/tornado.csv").input
    )
    assert "One input at a time" in (workplace / "out/report.html").read_text("utf-8")
