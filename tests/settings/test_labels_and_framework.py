"""Settings that change how results are read, Vivarium's own, and the comparison itself."""

import re
import shutil
from dataclasses import replace

import pytest
from vivarium.artifact import Artifact

from docs.settings_page import OPENING
from tests.settings.trials import MODELS, moved
from vivarium_alzheimers.analysis.headline import money_unit
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.scenarios.tables import scenario_tables
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import THRESHOLD

ARTIFACT_PATH = "input_data.artifact_path"
VIVARIUMS_OWN = [
    f"{name}{part}"
    for cell in re.findall(r"^\| (`.*?) \|", OPENING, re.MULTILINE)
    for name in re.findall(r"`(.*?)`", cell)
    for part in ((".year", ".month", ".day") if name in ("time.start", "time.end") else ("",))
]
OTHER_VALUES = {
    "population.population_size": 600,
    "time.start.year": 2021,
    "time.start.month": 2,
    "time.start.day": 15,
    "time.end.year": 2028,
    "time.end.month": 10,
    "time.end.day": 15,
    "time.step_size": 91.3125,
    "randomness.random_seed": 1,
    "input_data.input_draw_number": 1,
    "intervention.scenario": "as_written",
}


@pytest.mark.parametrize("name", [name for name in VIVARIUMS_OWN if name != ARTIFACT_PATH])
def test_changing_one_of_vivariums_settings_moves_a_result(trials, name):
    model = trials.model("paquete")
    assert moved(trials.baseline(model)[0], model.set({name: OTHER_VALUES[name]}).job())


def test_another_artifact_moves_a_result(trials, artifact, tmp_path):
    assert ARTIFACT_PATH in VIVARIUMS_OWN
    path, key = shutil.copy(artifact, tmp_path / "other.hdf"), "hyle.incidence_act"
    other = Artifact(path)
    other.replace(key, 2 * other.load(key))
    model = trials.model("hyle")
    assert "transitions" in moved(trials.baseline(model)[0], replace(model, artifact=path).job())


@pytest.mark.parametrize("measure", ["care_cost", "fiscal"])
def test_beside_a_conversion_the_unit_of_money_is_a_label(trials, measure):
    model = trials.model({"care_cost": "evenden", "fiscal": "paquete"}[measure])
    labels = {"currency": "crowns", f"{measure}.price_year": 1999, f"{measure}.conversion": 1}
    after = model.set(labels).job()
    assert money_unit(after.details, measure) == "crowns, 1999 prices"
    assert not moved(trials.baseline(model)[0], after)


def test_the_threshold_sets_the_worth_of_a_qaly_in_the_net_benefit(trials):
    model = trials.model("projection").set({"early_therapy.enabled": False})
    untreated = model.job()

    def appraisal(threshold):
        treated = model.set({"intervention.scenario": "early_therapy", THRESHOLD: threshold}).job()
        return (
            scenario_tables(Comparison([untreated, treated])).tables["cost_effectiveness"].iloc[0]
        )

    low, high = appraisal(10_000), appraisal(30_000)
    assert low.qalys > 0
    gain = high.net_benefit_if_free - low.net_benefit_if_free
    assert gain == pytest.approx(20_000 * low.qalys)


@pytest.mark.parametrize("name", MODELS)
def test_nothing_moves_when_nothing_changes(trials, name):
    """Without this, any setting would seem to work."""
    model = trials.model(name)
    assert not moved(trials.baseline(model)[0], model.job())


def test_an_artifact_filter_that_nothing_reads_is_refused(trials):
    filtered = trials.model("paquete").set({"input_data.artifact_filter_term": "year_start > 2000"})
    with pytest.raises(UserError, match="reaches only stock components"):
        filtered.start()
