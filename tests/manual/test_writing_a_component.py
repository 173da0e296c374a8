import numpy as np
import pandas as pd
import pytest
import yaml

import vivarium_alzheimers as alz
from tests.manual.code_blocks import code_blocks
from tests.support import total
from vivarium_alzheimers.running.specification import read_specification


@pytest.fixture(scope="module")
def examples():
    defined = {"__name__": __name__}
    for block in code_blocks("docs/writing-a-component.md", "python"):
        exec(block, defined)
    return defined


@pytest.fixture(scope="module")
def cohort(model):
    return model.plus("ClosedCohort", "StageObserver").sized(10_000, 2028)


def test_the_plain_component_halves_a_rate(cohort, examples):
    results = cohort.plus("Stages", examples["Exercise"]).run()
    assert total(results["transitions"]) / 10_000 == pytest.approx(-np.expm1(-2 / 3.85), abs=0.02)


def test_the_fast_component_doubles_smokers_deaths_and_counts_their_years(cohort, examples):
    settings = {
        "smoking.share": 0.5,
        "observers.include": ["smoker"],
        "mortality.rates": 0.2,
        "mortality.remove_dementia_deaths": False,
    }
    results = cohort.plus("Mortality", examples["Smoking"]).set(settings).run()
    years = total(results["person_time"], "smoker")
    assert (total(results["deaths"], "smoker") / years).tolist() == pytest.approx([0.2, 0.4], 0.08)
    assert total(results["years_of_smoking"]) == pytest.approx(years["yes"])


def test_falls_reach_the_summary_the_icer_and_the_report(artifact, tmp_path, monkeypatch):
    example = next(b for b in code_blocks("docs/writing-a-component.md", "python") if "Falls" in b)
    (tmp_path / "falling.py").write_text(example, "utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    content = read_specification("model_spec").content
    content["components"]["falling"] = ["Falls()"]
    content["configuration"]["intervention"]["scenarios"]["rails"] = {"falls": {"rate": 0.25}}
    (tmp_path / "falls.yaml").write_text(yaml.safe_dump(content), "utf-8")
    results = alz.sweep(
        tmp_path / "falls.yaml",
        {"input_draws": [0], "branches": [{"intervention": {"scenario": ["baseline", "rails"]}}]},
        output=tmp_path / "out",
        artifact=artifact,
        settings={"population.population_size": 4000, "time.end.year": 2027},
        workers=1,
    )

    summary = results.summary.groupby(["scenario", "measure", "category"])["mean"].sum()["baseline"]
    falls = total(results.tables["falls"], scenario="baseline")
    assert falls == pytest.approx(0.5 * summary["people", "dementia"], rel=0.12)
    assert summary["cost", "falls"] == pytest.approx(2000 * falls)
    assert summary["qaly_changes", "falls"] == pytest.approx(-0.02 * falls)
    appraisal = pd.read_csv(tmp_path / "out" / "cost_effectiveness.csv").iloc[0]
    assert appraisal.verdict == "dominant"
    assert appraisal.cost / appraisal.qalys == pytest.approx(-2000 / 0.02)
    report = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "Change in cost of falls" in report
    assert "Other gains and losses of health" in report
