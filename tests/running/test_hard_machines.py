"""Interruptions, kills, little memory, full disks and disks without locks."""

import errno
import os
import resource
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

import vivarium_alzheimers as alz
from tests.support import refusal
from vivarium_alzheimers.running.folders import held

ALZSIM = [sys.executable, "-c", "from vivarium_alzheimers.cli.main import alzsim; alzsim()"]
BUILD = "from vivarium_alzheimers.cli.make_artifacts import make_artifacts; make_artifacts()"


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_stopping_the_draws_keeps_the_main_run_and_leaves_no_folder(artifact, tmp_path, stop):
    scratch, out = tmp_path / "tmp", tmp_path / "out"
    scratch.mkdir()
    options = ["--set=population.population_size=500", "--set=time.end.year=2030", "--draws=200"]
    with subprocess.Popen(
        [*ALZSIM, "run", "-i", artifact, *options, "--workers=1", "-o", out],
        env=os.environ | {"TMPDIR": str(scratch)},
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        wait_for(lambda: (out / "results").is_dir() and not list(out.glob(".writing-*")))
        time.sleep(0.3)
        run.send_signal(stop)
    assert run.returncode in (130, -signal.SIGKILL)
    assert len(alz.load_results(out)["person_time"])
    if stop == signal.SIGINT:
        assert pd.read_csv(out / "summary.csv").year.max() == 2030
    wait_for(lambda: not list(scratch.iterdir()))


def under_limit(command, kind, limit):
    done = subprocess.run(
        command,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(kind, (limit, limit)),
    )
    assert done.returncode == 1 and "Traceback" not in done.stderr, done.stderr
    return done.stderr.splitlines()[-1]


def test_a_run_too_large_for_ulimit_is_refused(artifact, tmp_path):
    run = ["run", "-i", artifact, "--set=population.population_size=8000000", "-o", tmp_path]
    assert "GB allowed here" in under_limit([*ALZSIM, *run], resource.RLIMIT_AS, 3 * 10**9)


def test_memory_that_runs_out_all_the_same_gives_a_plain_message(
    tiny_specification, tmp_path, monkeypatch
):
    def finish(*_, **__):
        raise MemoryError

    monkeypatch.setattr("vivarium_alzheimers.running.single.finish", finish)
    assert "Memory ran out" in refusal("run", tiny_specification(), "-o", tmp_path)


def test_a_build_on_a_full_disk_ends_with_its_message(tmp_path):
    build = [sys.executable, "-c", BUILD, "-l", "Iceland", "--set=draws=1", "-o", tmp_path]
    assert "Make room there" in under_limit(build, resource.RLIMIT_FSIZE, 100_000)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_disk_without_locks_works_and_still_has_one_writer(
    tiny_specification, tmp_path, monkeypatch, code
):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", flock)
    with held(tmp_path), pytest.raises(alz.UserError, match="Another run or sweep is writing"):
        alz.run(tiny_specification(), output=tmp_path)
    alz.run(tiny_specification(), output=tmp_path)
    assert (tmp_path / "summary.csv").is_file()
    assert not list(tmp_path.glob(".*"))


def test_psimulates_worker_asks_for_the_artifact_that_its_copy_has_lost(projection, monkeypatch):
    monkeypatch.setenv("JOBMON_TASK_ID", "1")
    with pytest.raises(alz.UserError, match="full path with -i"):
        projection.start({"input_data": {"artifact_path": "../artifacts/united_kingdom.hdf"}})
