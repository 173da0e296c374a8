import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

from tests.support import alzsim, refusal, total
from vivarium_alzheimers import load_results
from vivarium_alzheimers.shipped import ROOT

SMALL = ["--set", "population.population_size=3000", "--set", "time.end.year=2027"]


@pytest.fixture(scope="module")
def finished(artifact, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run") / "out"
    return folder, alzsim("run", "-i", artifact, *SMALL, "-o", folder)


def simulate(*arguments):
    command = [Path(sys.executable).with_name("simulate"), "run", *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_table_goes_to_standard_output_and_progress_to_standard_error(finished):
    _, result = finished
    assert result.exit_code == 0
    assert "GBP, 2024 prices" in result.stdout
    assert "Evidence on dementia (United Kingdom)" in result.stdout
    assert "Simulating" in result.stderr
    assert "Simulating" not in result.stdout


def test_the_summary_is_the_results_in_real_people(finished):
    folder, _ = finished
    summary = pd.read_csv(folder / "summary.csv")
    assert list(summary) == ["scenario", "measure", "category", "year", "mean", "lower", "upper"]
    assert set(summary.scenario) == {"baseline"}
    assert summary[["lower", "upper"]].isna().all(axis=None)

    simulants = pd.read_parquet(folder / "results" / "person_time.parquet")
    scale = pd.read_parquet(folder / "results" / "run.parquet").value.item()
    expected = total(simulants, sub_entity="mci", year=2026) / scale
    means = summary.set_index(["measure", "category", "year"])["mean"].sort_index()
    assert means["people", "mci", 2026] == pytest.approx(expected)
    loaded = load_results(folder)["person_time"]
    assert total(loaded, sub_entity="mci", year=2026) == pytest.approx(expected)
    by_severity = means["people_by_severity"].groupby("year").sum()
    assert by_severity.to_numpy() == pytest.approx(means["people", "dementia"].to_numpy())


def test_simulate_repeats_the_run_from_the_saved_specification(finished, tmp_path):
    folder, _ = finished
    assert simulate(folder / "model_specification.yaml", "-o", tmp_path).returncode == 0
    assert alzsim("report", tmp_path).exit_code == 0
    assert (tmp_path / "summary.csv").read_text() == (folder / "summary.csv").read_text()


def test_under_simulate_the_message_ends_the_traceback(finished, tmp_path):
    content = yaml.safe_load((finished[0] / "model_specification.yaml").read_text())
    content["configuration"]["population"]["population_size"] = "many"
    (tmp_path / "bad.yaml").write_text(yaml.safe_dump(content))
    result = simulate(tmp_path / "bad.yaml", "-o", tmp_path)
    assert result.returncode != 0
    assert "population.population_size is many" in result.stderr.splitlines()[-1]


def test_earlier_results_are_never_overwritten(finished, artifact):
    folder, _ = finished
    before = (folder / "summary.csv").read_bytes()
    result = alzsim(
        "run", "-i", artifact, *SMALL, "--set", "randomness.random_seed=5", "-o", folder
    )
    assert result.exit_code == 1
    assert "is not empty" in result.stderr
    assert (folder / "summary.csv").read_bytes() == before


def test_dementia_only_runs_by_name_and_reports_no_earlier_stage(workplace):
    assert alzsim("run", "dementia_only", *SMALL).exit_code == 0
    (summary,) = workplace.glob("results/dementia_only_united_kingdom_*/summary.csv")
    assert set(pd.read_csv(summary).query("measure == 'people'").category) == {"dementia"}


def test_part_of_a_year_still_gives_the_average_number_of_people(workplace):
    alzsim("run", *SMALL, "--set", "time.start.month=10", "-o", "out")
    people = pd.read_csv("out/summary.csv").query("measure == 'people'").groupby("year")["mean"]
    assert people.sum()[2025] == pytest.approx(people.sum()[2026], rel=0.05)


@pytest.mark.parametrize("stratum", ["year", "sex", "age_group", "severity"])
def test_a_run_without_a_stratum_has_the_same_total_cost(workplace, finished, stratum):
    assert (
        alzsim("run", *SMALL, "--set", f"observers.exclude={stratum}", "-o", "out").exit_code == 0
    )
    costs = [
        pd.read_csv(folder / "summary.csv").query("measure == 'care_cost'")["mean"].sum()
        for folder in (workplace / "out", finished[0])
    ]
    assert costs[0] == pytest.approx(costs[1])


def test_another_country_is_built_on_demand_and_says_what_it_borrows(workplace):
    result = alzsim("run", "-l", "japan", *SMALL)
    assert (workplace / "artifacts" / "japan.hdf").is_file()
    assert "Evidence on dementia (Japan): its own total" in result.stdout
    assert "JPY, 2024 prices" in result.stdout and "Care costs are borrowed" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-l", "Japn"], "Japan"),
        (["dementia_onyl"], "Did you mean dementia_only"),
        (["-i", "absent.hdf"], "There is no artifact absent.hdf"),
        (["-i", "artifacts/united_kingdom.hdf", "-l", "Japan"], "not both"),
        (
            ["--set", "intervention.scenario=bbbm_testing", "--set", "blood_testing.enabled=false"],
            "Set intervention.scenarios.bbbm_testing.blood_testing.enabled",
        ),
        (["--set", "time.end.year"], "KEY=VALUE"),
        (["--set", "time.end=2050"], "time.end is a group of settings"),
        (["--set", "time.end.year.month=2"], "time.end.year"),
        (["--set", "observers.include=[sex"], "not a number, text or"),
        (["--set", "mortality.multiplyer=2"], "Did you mean mortality.multiplier"),
        ([ROOT / "artifacts" / "united_kingdom.yaml"], "is not a model specification"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_nothing_behind(workplace, arguments, message):
    result = alzsim("run", *arguments)
    assert result.exit_code == 1
    assert message in result.stderr
    assert len(result.stderr.splitlines()) == 1
    assert not (workplace / "results").exists()


def test_init_copies_what_run_then_uses_and_keeps_edits(workplace):
    assert alzsim("init", ".").exit_code == 0
    copy = workplace / "model_specifications" / "model_spec.yaml"
    edited = copy.read_text().replace("Stages()", "Stage()")
    copy.write_text(edited)
    assert "lists Stage, which is not a component. Did you mean Stages" in refusal("run")
    assert "would be overwritten" in refusal("init", ".")
    assert copy.read_text() == edited


def test_results_of_a_newer_format_are_refused(finished, tmp_path):
    run = Path(shutil.copytree(finished[0], tmp_path / "copy"), "results", "run.parquet")
    pd.read_parquet(run).assign(format_version=99).to_parquet(run)
    assert "format version 99, which is newer" in refusal("report", tmp_path / "copy")


@pytest.mark.parametrize(
    ("written", "message"), [("Taxes", "with brackets"), ("Stages()", "Stages() twice")]
)
def test_a_badly_listed_component_is_named(workplace, written, message):
    shipped = (ROOT / "model_specifications" / "model_spec.yaml").read_text()
    Path("mine.yaml").write_text(shipped.replace("Taxes()", written))
    assert message in refusal("run", "mine.yaml")


def test_a_lost_table_is_noticed_before_the_report_is_replaced(finished, tmp_path):
    folder = Path(shutil.copytree(finished[0], tmp_path / "copy"))
    (folder / "results" / "person_time.parquet").unlink()
    assert "has no person_time table" in refusal("report", folder)
    assert (folder / "summary.csv").read_bytes() == (finished[0] / "summary.csv").read_bytes()
