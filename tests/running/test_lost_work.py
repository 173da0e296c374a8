"""No fault destroys finished work, stops healthy work, or pools what differs."""

import errno
import shutil
import subprocess
import sys
from pathlib import Path

import dask
import pandas as pd
import pytest

import vivarium_alzheimers as alz
from tests.support import alzsim
from vivarium_alzheimers.data.artifact import build_artifact
from vivarium_alzheimers.data.recipe import Recipe

HOLDER = """
import sys
from pathlib import Path
from vivarium_alzheimers.running.folders import held
with held(Path(sys.argv[1])):
    print(flush=True)
    input()
"""
KILLER = """
import os
from vivarium.engine import Component

class Killer(Component):
    def setup(self, builder):
        self.draw = builder.configuration.input_data.input_draw_number

    def on_time_step(self, event):
        if self.draw == 0:
            os.abort()
"""


@pytest.fixture(scope="module")
def finished(artifact, tmp_path_factory):
    small = {"population.population_size": 500, "time.end.year": 2026}
    return alz.run(artifact=artifact, settings=small, output=tmp_path_factory.mktemp("run")).folder


def test_a_folder_has_one_writer_until_that_dies(tiny_specification, tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDER, tmp_path], **pipes) as holder:
        holder.stdout.readline()
        for call in (alz.run, alz.sweep):
            with pytest.raises(alz.UserError, match="Another run or sweep is writing"):
                call(tiny_specification(), output=tmp_path)
        holder.kill()
    alz.run(tiny_specification(), output=tmp_path)
    assert (tmp_path / "summary.csv").is_file()


def test_a_failed_write_keeps_every_earlier_output(finished, tmp_path, monkeypatch):
    def fill_the_disk(found, path):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    folder = shutil.copytree(finished, tmp_path / "copy")
    (folder / "summary.csv").write_text("earlier")
    before = {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}
    monkeypatch.setattr("vivarium_alzheimers.analysis.report.outputs.write_workbook", fill_the_disk)
    assert "No space left on device" in alzsim("report", folder).stderr
    assert {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()} == before


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("person_time", lambda table: pd.DataFrame({"other": [1]}), "has no column measure"),
        ("person_time", lambda table: table.drop(columns="year"), "has no column year"),
        ("fiscal", lambda table: table.drop(columns="arm"), "has no column arm"),
        ("deaths", lambda table: table.assign(value="many"), "value that is not a number"),
        ("run", lambda table: pd.DataFrame({"other": [1]}), "is not one that"),
        ("run", lambda table: table.assign(details="{"), "is not one that"),
    ],
)
def test_a_table_with_other_columns_is_named(finished, tmp_path, name, change, message):
    folder = shutil.copytree(finished, tmp_path / "copy")
    file = folder / "results" / f"{name}.parquet"
    change(pd.read_parquet(file)).to_parquet(file)
    said = alzsim("report", folder).stderr
    assert f"the table {name} " in said and message in said


@pytest.mark.parametrize("command", [["run"], ["sweep", "model_spec", "scenarios"]])
def test_the_folder_is_checked_before_simulating(workplace, command):
    Path("file").touch()
    (message,) = alzsim(*command, "-o", "file/out").stderr.splitlines()
    assert "Cannot write in file/out" in message


def test_an_identical_rebuild_does_not_block_resuming(tiny_specification, tmp_path):
    recipe, path = Recipe(location="Iceland", draws=2), tmp_path / "iceland.hdf"
    options = {"artifact": path, "output": tmp_path / "out", "workers": 1}
    first = build_artifact(recipe, path).read_bytes()
    alz.sweep(tiny_specification(), {"input_draws": [0]}, **options)
    assert build_artifact(recipe, path).read_bytes() != first
    assert len(alz.sweep(tiny_specification(), {"input_draws": [0]}, **options).tables["run"]) == 1
    build_artifact(recipe.model_copy(update={"seed": 1}), path)
    with pytest.raises(alz.UserError, match="the artifact has changed"):
        alz.sweep(tiny_specification(), {"input_draws": [0, 1]}, **options)


def test_a_job_that_kills_its_worker_fails_alone_and_leaves_a_log(
    tiny_specification, tmp_path, monkeypatch
):
    (tmp_path / "killer.py").write_text(KILLER)
    monkeypatch.syspath_prepend(tmp_path)
    # Dask would try it four times, and each new worker takes seconds to start.
    with dask.config.set({"distributed.scheduler.allowed-failures": 1}):
        specification, out = tiny_specification({"killer": ["Killer()"]}), tmp_path / "out"
        with pytest.raises(alz.UserError, match=r"1 of 3 jobs failed(.|\n)*draw 0.*died"):
            alz.sweep(specification, {"input_draws": [0, 1, 2]}, output=out, workers=1)
    assert set(alz.load_results(out)["run"].input_draw) == {1, 2}
    (log,) = out.glob("logs/*.log")
    assert 'killer.py", line 11' in log.read_text()


@pytest.mark.parametrize(
    "branches",
    [
        {"branches": [{name: list(range(30)) for name in "abcdef"}]},
        {"input_draw_count": 250, "random_seed_count": 10_000},
    ],
)
def test_too_many_jobs_are_refused_before_they_are_listed(tiny_specification, branches):
    with pytest.raises(alz.UserError, match=r"make (729,000|2,500),000 jobs, and the limit is"):
        alz.sweep(tiny_specification(), branches)


def test_part_of_a_year_is_labelled_as_such(tiny_specification, tmp_path):
    options = ["--set=time.start.month=12", "--set=time.start.day=18", "--outcome=deaths"]
    options += ["--vary=mortality.multiplier=0.5,2", "--year=2025", "-o", tmp_path]
    assert (
        "in part of 2025 (14 days)" in alzsim("sensitivity", tiny_specification(), *options).stdout
    )
