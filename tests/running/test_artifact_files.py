"""Building artifacts: finding the right one, and losing nothing."""

import resource
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from vivarium.artifact import Artifact

import vivarium_alzheimers as alz
from tests.support import alzsim, total
from vivarium_alzheimers.artifact_format import open_artifact
from vivarium_alzheimers.components.interventions.diagnostic_testing import COVERAGE_KEY
from vivarium_alzheimers.data.artifact import ensure_artifact, ensure_location_artifact
from vivarium_alzheimers.data.overrides import overridden
from vivarium_alzheimers.data.stored import mark_as_used, stored_recipe
from vivarium_alzheimers.running.specification import read_specification, with_artifact

MINE = pd.DataFrame({"sex": ["Female", "Male"], "value": [0.1, 0.2]}).set_index("sex")
MORTALITY = "cause.all_causes.cause_specific_mortality_rate"


@pytest.fixture(scope="module")
def state(tmp_path_factory):
    """The US state of Georgia, with an invented population."""
    folder = tmp_path_factory.mktemp("state")
    ages = [*(f"{age}-{age + 4}" for age in range(0, 100, 5)), "100+"]
    rows = [
        (sex, age, 2025, 300_000 * 0.8 ** max(band - 10, 0) ** 1.3)
        for sex in ("Female", "Male")
        for band, age in enumerate(ages)
    ]
    people = pd.DataFrame(rows, columns=["sex", "age", "year", "population"]).round()
    people.to_csv(folder / "people.csv", index=False)
    return alz.make_artifact(
        "Georgia", country="USA", population=folder / "people.csv", draws=1, output=folder
    )


@pytest.fixture
def stale(state, tmp_path):
    path = Path(shutil.copy(state, tmp_path))
    built = open_artifact(path).load("metadata.build")
    Artifact(path).replace("metadata.build", built | {"fingerprint": "earlier"})
    return path


def test_a_region_is_not_taken_for_the_country_of_its_name(state, tmp_path):
    shutil.copy(state, tmp_path)
    country = alz.make_artifact("GEO", draws=1, output=tmp_path)
    assert (country.name, stored_recipe(country).country) == ("georgia_country.hdf", None)
    assert ensure_location_artifact("GEO", tmp_path, print) == country
    said = []
    assert stored_recipe(ensure_location_artifact("Georgia", tmp_path, said.append)).country
    assert "your region of United States" in said[0]


def test_a_region_has_its_countrys_testing_rates(state, model):
    """Its tests are those of a run that is given the rates of the USA outright."""
    rates = open_artifact(state).load(COVERAGE_KEY).reset_index().set_index(["country", "test"])
    cohort = replace(model, artifact=state).plus(
        "ClosedCohort", "Stages", "DiagnosticTesting", "InterventionObserver"
    )
    cohort = cohort.set({"cohort.stage": "bbbm"})

    def tests(country=None):
        own = rates.value[country].to_dict() if country else {}
        given = {f"diagnostic_testing.{test}.coverage": share for test, share in own.items()}
        return total(cohort.set(given).run()["tests"], "sub_entity").to_dict()

    assert tests() == tests("United States") != tests("elsewhere")


def test_a_rebuild_keeps_the_tables_that_a_user_added(stale):
    Artifact(stale).write("risk_factor.smoking.exposure", MINE)
    Artifact(stale).write("risk_factor.smoking.distribution", "dichotomous")
    rebuilt = open_artifact(ensure_artifact(stale, print))
    assert rebuilt.load("metadata.build")["fingerprint"] != "earlier"
    assert rebuilt.load("risk_factor.smoking.exposure").equals(MINE)
    assert rebuilt.load("risk_factor.smoking.distribution") == "dichotomous"


def test_no_rebuild_undoes_a_table_that_a_user_replaced(stale):
    Artifact(stale).replace(MORTALITY, MINE)
    said = []
    assert open_artifact(ensure_artifact(stale, said.append)).load(MORTALITY).equals(MINE)
    assert f"you replaced {MORTALITY}" in said[-1]


def test_damage_inside_an_artifact_is_named_and_can_be_built_over(artifact, tmp_path):
    content = bytearray(artifact.read_bytes())
    middle = len(content) // 2
    content[middle // 2 : middle] = bytes(middle - middle // 2)
    path = tmp_path / "united_kingdom.hdf"
    path.write_bytes(content)
    assert "is damaged" in alzsim("run", "-i", path, "-o", tmp_path / "out").stderr
    assert alz.make_artifact("UK", draws=1, output=tmp_path) == path
    assert open_artifact(path).load("metadata.draw_count") == 1


def test_a_full_disk_gets_one_message_and_keeps_the_earlier_artifact(state, tmp_path):
    path = Path(shutil.copy(state, tmp_path / "iceland.hdf"))
    (tmp_path / "iceland.yaml").write_text("location: Iceland\ndraws: 1")
    done = subprocess.run(
        [Path(sys.executable).with_name("make_artifacts"), tmp_path / "iceland.yaml"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
        capture_output=True,
        text=True,
    )
    assert done.stderr.splitlines()[1:] == [
        f"Error: Cannot write in {tmp_path}: File too large. "
        "Make room there, or choose another folder."
    ]
    assert path.read_bytes() == state.read_bytes()
    assert len(list(tmp_path.iterdir())) == 2


def test_recipe_keys_keep_the_dots_in_their_names():
    keys = {"location": "Japan", "mortality.where.No. of deaths": "all", "mortality": "m.csv"}
    name = "care_cost.price_level"
    assignments = [
        f"parameters.{name}=2",
        f"parameters.{name}.lower=1",
        f"parameters.{name}.upper=3",
    ]
    assignments += ["tables.a.b=t.csv", "tables.a.b.where.Col. 1=x"]
    recipe = overridden(None, keys, assignments)
    assert recipe.mortality[0].where == {"No. of deaths": "all"}
    assert recipe.tables["a.b"].where == {"Col. 1": "x"}
    assert (recipe.parameters[name].value, recipe.parameters[name].upper) == (2, 3)


def test_an_artifact_that_was_named_or_swept_outlives_a_change_to_its_recipe(workplace, capsys):
    recipe, sweep = Path("artifacts/own.yaml"), Path("sweep")
    recipe.write_text("location: United Kingdom\ndraws: 1\n")
    path = ensure_artifact(recipe.with_suffix(".hdf"), print)
    as_built = path.read_bytes()
    recipe.write_text("location: United Kingdom\ndraws: 2\n")

    assert with_artifact(read_specification("model_spec"), artifact=path).artifact == path.resolve()
    assert "used as it is, since you named it" in capsys.readouterr().err
    sweep.mkdir()
    mark_as_used(path, sweep.resolve())
    successor = ensure_artifact(path, print)
    assert open_artifact(successor).load("metadata.draw_count") == 2
    assert path.read_bytes() == as_built

    sweep.rmdir()
    assert ensure_artifact(path, print) == path
    assert open_artifact(path).load("metadata.draw_count") == 2
