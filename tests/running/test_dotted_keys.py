"""Keys with dots of their own, and DataFrames, reach their components by every road."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import vivarium_alzheimers as alz
from tests.support import alzsim, total

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:vivarium[.].*")

EXPOSURE = "risk_factor.smoking.data_sources.exposure"
SMOKING = {"distribution_type": "dichotomous", "data_sources": {"exposure": 0.5}}
BY_SEX = pd.DataFrame({"sex": ["Female", "Male"], "value": [0.0, 1.0]})


@pytest.fixture(scope="module")
def smoking(tiny_specification):
    scenarios = {"ban": {"risk_factor.smoking": {"data_sources": {"exposure": 0.1}}}}
    return tiny_specification(
        {"vivarium.public_health": ["Risk('risk_factor.smoking')"]},
        {
            "risk_factor.smoking": SMOKING,
            "observers": {"include": ["smoking.exposure"]},
            "intervention": {"scenarios": scenarios},
        },
    )


def smokers(time):
    years = total(time, "smoking.exposure")
    return years.get("exposed", 0) / years.sum()


def about(share):
    """Four standard errors of a share of 2,000."""
    return pytest.approx(share, abs=4 * (share * (1 - share) / 2000) ** 0.5)


@pytest.mark.parametrize(
    ("assignment", "share"), [(f"{EXPOSURE}=0.8", 0.8), ("intervention.scenario=ban", 0.1)]
)
def test_a_stock_risk_is_set_and_its_saved_specification_runs_again(
    smoking, tmp_path, assignment, share
):
    assert alzsim("run", smoking, "--set", assignment, "-o", tmp_path).exit_code == 0
    time = alz.load_results(tmp_path)["person_time"]
    assert smokers(time) == about(share)
    assert alz.run(tmp_path / "model_specification.yaml").tables["person_time"].equals(time)


def test_a_branch_sets_a_stock_risk(smoking):
    branches = {"input_draws": [0], "branches": [{EXPOSURE: [0.2, 0.8]}]}
    time = alz.sweep(smoking, branches, workers=1).tables["person_time"]
    (column,) = (name for name in time if name.endswith("exposure") and name != "smoking.exposure")
    assert {share: smokers(rows) for share, rows in time.groupby(column)} == {
        0.2: about(0.2),
        0.8: about(0.8),
    }


def test_data_frames_are_settings_and_are_saved(smoking, tmp_path):
    exposure = pd.concat(
        [
            BY_SEX.assign(parameter="exposed"),
            BY_SEX.assign(parameter="unexposed", value=1 - BY_SEX.value),
        ]
    )
    settings = {EXPOSURE: exposure, "mortality.rates": BY_SEX}
    settings["mortality.remove_dementia_deaths"] = False
    tables = alz.run(smoking, settings=settings, output=tmp_path / "out").tables
    time = tables["person_time"]
    assert (smokers(time[time.sex == "Female"]), smokers(time[time.sex == "Male"])) == (0, 1)
    assert set(tables["deaths"].sex) == {"Male"}

    simulate = Path(sys.executable).with_name("simulate")
    saved = tmp_path / "out" / "model_specification.yaml"
    subprocess.run([simulate, "run", saved, "-o", tmp_path / "again"], check=True)
    assert alz.load_results(tmp_path / "again")["person_time"].value.equals(time.value)


def test_a_data_frame_serves_in_an_interactive_context(model):
    cohort = model.plus("ClosedCohort", "Mortality", "StageObserver").sized(200, 2025)
    run = cohort.set({"mortality.rates": BY_SEX, "mortality.remove_dementia_deaths": False}).run()
    assert set(run["deaths"].sex) == {"Male"}


@pytest.mark.parametrize("name", ["hr_0.5", "v1.b"])
def test_a_scenarios_name_keeps_its_dot(tiny_specification, tmp_path, name):
    settings = {
        "intervention.scenario": name,
        f"intervention.scenarios.{name}.mortality.multiplier": 0,
    }
    first = alz.run(tiny_specification(), settings=settings, output=tmp_path)
    assert set(first.summary.scenario) == {name}
    assert first.tables["deaths"].empty
    assert alz.run(tmp_path / "model_specification.yaml").summary.equals(first.summary)
