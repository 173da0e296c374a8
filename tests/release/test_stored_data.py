"""What format 1's own code wrote still opens, and gives the same answers."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pandas as pd
import pytest

import vivarium_alzheimers as alz
from tests.support import alzsim

FORMAT_1 = "84135f8"
ROOT = Path(__file__).parents[2]
SPECIFICATIONS = [
    "model_spec",
    "dementia_only",
    *(f"studies/evenden{end}" for end in ("", "_cohorts", "_cross_section")),
    *(f"studies/hyle{end}" for end in ("", "_framingham", "_kpnc", "_kpnc_diagnosed")),
    *(f"studies/{name}" for name in ("hyle_rotterdam", "mar", "mar_projection", "paquete")),
]
SHIPPED = ROOT / "model_specifications" / "model_spec.yaml"
SIZE = {"population.population_size": 300}
AS_A_USER_OF_THE_RELEASE = """
import sys
from vivarium_alzheimers.cli.main import alzsim
from vivarium_alzheimers.cli.simulation import simulate
from vivarium_alzheimers.cli.specification import read_specification, with_artifact
import pandas as pd

size = "population.population_size=300"
alzsim(["init", "."], standalone_mode=False)
tables = {}
for name in sys.argv[1:]:
    specification = read_specification(f"model_specifications/{name}.yaml", [size])
    tables[name] = simulate(with_artifact(specification, None, None))
pd.to_pickle(tables, "tables.pickle")
sweep = "sweep model_specifications/model_spec.yaml branches.yaml --workers 1 -o sweep"
price = "early_therapy.annual_cost=5000"
settings = [f"--set={s}" for s in (size, "time.end.year=2034", price)]
alzsim([*sweep.split(), *settings], standalone_mode=False)
"""
BRANCHES = """
input_draws: [0, 1]
random_seeds: [0]
branches: [intervention: {scenario: [baseline, early_therapy]}]
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A folder in which the release has been used."""
    command = ["git", "archive", FORMAT_1]
    archive = shutil.which("git") and subprocess.run(command, cwd=ROOT, capture_output=True)
    if not archive or archive.returncode:
        pytest.skip("The released code comes from the repository's history.")
    release, home = tmp_path_factory.mktemp("release"), tmp_path_factory.mktemp("home")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(release, filter="data")
    (home / "branches.yaml").write_text(BRANCHES)
    subprocess.run(
        [sys.executable, "-c", AS_A_USER_OF_THE_RELEASE, *SPECIFICATIONS],
        cwd=home,
        env={**os.environ, "PYTHONPATH": str(release / "src")},
        check=True,
    )
    return home


@pytest.mark.parametrize("name", SPECIFICATIONS)
def test_a_stored_specification_gives_the_released_people_deaths_and_costs(home, name):
    released = pd.read_pickle(home / "tables.pickle")[name]
    found = alz.run(home / "model_specifications" / f"{name}.yaml", settings=SIZE).tables
    assert set(released) <= set(found)
    scale = released["run"].value.item()
    for table in {"headcount", "person_time", "deaths", "care_cost", "qalys"} & set(released):
        assert found[table].value.sum() == pytest.approx(released[table].value.sum() / scale), table


@pytest.mark.parametrize("file", ["summary.csv", "differences.csv", "cost_effectiveness.csv"])
def test_a_stored_sweep_gives_its_released_estimates(home, tmp_path, file):
    folder = shutil.copytree(home / "sweep", tmp_path / "sweep")
    released = pd.read_csv(folder / file)
    (folder / file).unlink()
    assert alzsim("report", folder).exit_code == 0
    found = pd.read_csv(folder / file)
    assert set(released) <= set(found)
    keys = [name for name in ("scenario", "measure", "category", "year") if name in released]
    # Two draws are too few for an interval, so the released limits are not repeated.
    estimates = released.select_dtypes(float).filter(regex="^(?!.*(lower|upper))").dropna(axis=1)
    matched = released[keys].merge(found, on=keys, how="left")
    pd.testing.assert_frame_equal(matched[estimates.columns], estimates, check_dtype=False)


def stored(home, settings, **where):
    specification = home / "model_specifications" / "model_spec.yaml"
    return alz.run(specification, settings=SIZE | {"time.end.year": 2026} | settings, **where)


_THERAPY = {"early_therapy.enabled": True, "early_therapy.annual_cost": 5000}
_IN_A_SCENARIO = {
    "intervention.scenario": "x",
    "intervention.scenarios.x.care_cost.price_year": 2025,
}


@pytest.mark.parametrize("has_rates", [False, True])
@pytest.mark.parametrize(
    ("settings", "table", "converted"),
    [
        ({"care_cost.price_year": 2025}, "care_cost", 103.7 / 75.1),
        ({"fiscal.price_year": 2025}, "earnings", 103.7 / 85.0),
        ({"intervention_cost.price_year": 2025} | _THERAPY, "care_cost", 1),
        ({"intervention_cost.price_year": 2031} | _THERAPY, "care_cost", None),
        ({"currency": "EUR", "fiscal.price_year": 2031}, "earnings", None),
        ({"currency": "Euro"}, "care_cost", None),
        (_IN_A_SCENARIO, "care_cost", None),
    ],
)
def test_released_money_is_converted_or_else_is_the_label_that_it_was(
    home, artifact, has_rates, settings, table, converted
):
    where = {"artifact": artifact} if has_rates else {}
    usual = {name: value for name, value in settings.items() if name in _THERAPY}
    before, after = (stored(home, each, **where) for each in (usual, settings))
    is_converted = has_rates and converted is not None
    assert any("only labels" in note for note in after.assumptions) != is_converted
    ratio = after.tables[table].value.sum() / before.tables[table].value.sum()
    assert ratio == pytest.approx(converted if is_converted else 1)


def test_euros_of_2022_are_converted(home, artifact):
    found = stored(home, {"currency": "EUR", "fiscal.price_year": 2022}, artifact=artifact)
    details = json.loads(found.tables["run"].details.item())
    assert details["money"]["fiscal"] == {"currency": "EUR", "price_year": 2022}
    assert not any("label" in note for note in found.assumptions)


def test_a_released_sweep_runs_again_and_nothing_overwrites_its_artifact(home, monkeypatch):
    monkeypatch.chdir(home)
    path = home / "artifacts" / "united_kingdom.hdf"
    as_released = path.read_bytes()
    settings = [
        "population.population_size=300",
        "time.end.year=2034",
        "early_therapy.annual_cost=5000",
    ]
    sweep = ["sweep", "model_specifications/model_spec.yaml", "branches.yaml", "-o", "sweep"]
    assert "already done" in alzsim(*sweep, *(f"--set={each}" for each in settings)).stderr
    small = SIZE | {"time.end.year": 2025}
    alz.run(SHIPPED, artifact=path, settings=small)
    latest = alz.run(SHIPPED, location="United Kingdom", settings=small)
    assert "unpaid_care" in set(latest.summary.category)
    assert path.read_bytes() == as_released
