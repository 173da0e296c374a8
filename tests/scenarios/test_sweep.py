import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest
import yaml
from vivarium.artifact import Artifact
from vivarium.cluster_tools.psimulate import model_specification
from vivarium.cluster_tools.psimulate.branches import Keyspace
from vivarium.cluster_tools.psimulate.jobs import build_job_parameters_from_keyspace
from vivarium.cluster_tools.psimulate.results.writing import collect_metadata, write_metadata

from tests.support import alzsim
from vivarium_alzheimers import load_results
from vivarium_alzheimers.running.specification import read_specification
from vivarium_alzheimers.running.sweeping.plan import Plan
from vivarium_alzheimers.running.sweeping.slurm import read_slurm

BIN = Path(sys.executable).parent
SCENARIOS = ["baseline", "bbbm_testing_and_treatment", "early_therapy"]
BRANCHES = {"input_draw_count": 2, "branches": [{"intervention": {"scenario": SCENARIOS}}]}
SMALL = {"population.population_size": 1000, "time.start.year": 2040, "time.end.year": 2042}
REPORTS = ("summary", "differences", "outcomes", "cost_effectiveness", "break_even")
FISCAL = {"Carers", "ResidentialCare", "Employment", "Benefits", "Taxes", "PublicCare"}
FISCAL |= {"MatchedPair", "FiscalObserver"}
ONE_THREAD = os.environ | {"OPENBLAS_NUM_THREADS": "1"}


def write_yaml(path, content):
    path.write_text(yaml.safe_dump(content))
    return path


def small_specification(artifact):
    small = SMALL | {"input_data.artifact_path": str(artifact)}
    return read_specification("model_spec").changed(small).merged()


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@contextmanager
def running(*command):
    process = psutil.Popen([str(part) for part in command], env=ONE_THREAD)
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for each in [*process.children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
        process.wait()


def workers_of(process):
    return [child for child in process.children() if "spawn_main" in " ".join(child.cmdline())]


def done(folder):
    return {file.name: file.stat().st_mtime_ns for file in folder.glob("results/run/*.parquet")}


def assert_same_numbers(folder, reference):
    assert done(folder).keys() == done(reference).keys()
    for name in REPORTS:
        assert (folder / f"{name}.csv").read_text() == (reference / f"{name}.csv").read_text()


@pytest.fixture(scope="module")
def files(artifact, tmp_path_factory):
    """The shipped specification without its public finances, for speed, and its branches."""
    folder = tmp_path_factory.mktemp("inputs")
    content = small_specification(artifact)
    listed = content["components"]["vivarium_alzheimers.components"]
    listed[:] = [entry for entry in listed if entry.removesuffix("()") not in FISCAL]
    return write_yaml(folder / "small.yaml", content), write_yaml(folder / "b.yaml", BRANCHES)


@pytest.fixture(scope="module")
def reference(files, tmp_path_factory):
    folder = tmp_path_factory.mktemp("one_worker")
    result = alzsim("sweep", *files, "-o", folder, "--workers", 1)
    assert result.exit_code == 0, result.stderr
    assert "early_therapy against baseline" in result.stdout
    assert "Sweeping" in result.stderr
    return folder


@pytest.fixture
def copy(reference, tmp_path):
    return shutil.copytree(reference, tmp_path / "copy")


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """The address of `dask scheduler`, with two `dask worker` processes."""
    file = tmp_path_factory.mktemp("dask") / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", file]
    with ExitStack() as stack:
        stack.enter_context(running(BIN / "dask", "scheduler", "--port", 0, *local))
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        for _ in range(2):
            stack.enter_context(running(BIN / "dask", "worker", "--no-nanny", *local))
        yield json.loads(file.read_text())["address"]


def test_the_output_has_psimulates_layout(reference):
    jobs = collect_metadata(reference / "metadata", reference / "results")
    assert set(zip(jobs["intervention.scenario"], jobs.input_draw, strict=True)) == {
        (scenario, draw) for scenario in SCENARIOS for draw in (202, 170)
    }
    assert (
        len(Keyspace.from_previous_run(reference / "keyspace.yaml", reference / "branches.yaml"))
        == 6
    )
    deaths = pd.read_parquet(reference / "results" / "deaths")
    assert list(deaths)[-4:] == ["scenario", "input_draw", "random_seed", "value"]


def test_draws_vary_the_epidemiology_effects_weights_and_costs(reference):
    runs = load_results(reference)["run"]
    # A run lists only the inputs that it used, so take those of all a draw's scenarios.
    first, second = (
        {p["name"]: p["value"] for d in details for p in json.loads(d)["parameters"]}
        for _, details in runs.groupby("input_draw").details
    )
    assert {name for name in first if first[name] != second[name]} >= {
        "preclinical_treatment.hazard_ratio",
        "early_therapy.mmse_slowing",
        "disability_weight.mild",
        "excess_mortality.hazard_ratio.severe",
        "care_cost.price_level",
    }
    assert runs.value.nunique() == 2


def test_two_workers_on_loopback_give_the_same_though_one_is_killed(files, reference, tmp_path):
    with running(BIN / "alzsim", "sweep", *files, "-o", tmp_path, "--workers", 2) as sweep:
        wait_for(lambda: done(tmp_path))
        sweep.suspend()
        workers = workers_of(sweep)
        sockets = [each for process in (sweep, *workers) for each in process.net_connections()]
        workers[0].kill()
        sweep.resume()
        assert sweep.wait() == 0
    assert len(workers) == 2
    assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
    assert_same_numbers(tmp_path, reference)


def test_a_killed_sweep_resumes_on_a_running_scheduler(files, reference, scheduler, tmp_path):
    with running(BIN / "alzsim", "sweep", *files, "-o", tmp_path, "--workers", 1) as sweep:
        wait_for(lambda: done(tmp_path))
        workers = workers_of(sweep)
        sweep.kill()
        wait_for(lambda: not any(map(is_at_work, workers)))
    before = done(tmp_path)
    result = alzsim("sweep", *files, "-o", tmp_path, "--scheduler", scheduler)
    assert f"Running {6 - len(before)} of 6 jobs" in result.stderr
    assert before.items() < done(tmp_path).items()
    assert_same_numbers(tmp_path, reference)


def is_at_work(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_a_failed_job_is_named_while_the_rest_finish(files, reference, copy, scheduler):
    blocked, lost = sorted(copy.glob("results/deaths/*"))[:2]
    for file in (blocked, lost):
        file.unlink()
    blocked.mkdir()
    command = ("sweep", *files, "-o", copy, "--scheduler", scheduler)
    result = alzsim(*command)
    assert result.exit_code == 1
    assert "1 of 6 jobs failed" in result.stderr
    assert f"seed 7609 (job {blocked.stem}): IsADirectoryError" in result.stderr
    assert "incomplete: 1 of 6" in result.stdout
    assert lost.is_file()

    blocked.rmdir()
    assert "Running 1 of 6 jobs" in alzsim(*command).stderr
    assert_same_numbers(copy, reference)


def test_a_sweep_is_extended_and_keeps_its_earlier_jobs(files, copy, scheduler, tmp_path):
    more = {"input_draws": [3], "branches": [{"intervention": {"scenario": "baseline"}}]}
    before, branches = done(copy), write_yaml(tmp_path / "more.yaml", more)
    result = alzsim("sweep", files[0], branches, "-o", copy, "--scheduler", scheduler)
    assert "includes 6 earlier jobs" in result.stderr
    assert before.items() < done(copy).items()


def test_branches_are_never_pooled_even_if_named_like_a_column(files, scheduler, tmp_path):
    years = write_yaml(
        tmp_path / "b.yaml", {"branches": [{"time": {"end": {"year": [2040, 2041]}}}]}
    )
    alzsim("sweep", files[0], years, "-o", tmp_path / "out", "--scheduler", scheduler)
    last_years = pd.read_csv(tmp_path / "out" / "summary.csv").groupby("scenario").year.max()
    assert last_years.to_dict() == {f"baseline (time.end.year={y})": y for y in (2040, 2041)}


def test_psimulates_own_worker_gives_the_same_numbers(artifact, scheduler, tmp_path):
    shipped = write_yaml(tmp_path / "shipped.yaml", small_specification(artifact))
    files = shipped, write_yaml(tmp_path / "b.yaml", BRANCHES | {"input_draw_count": 1})
    reference = tmp_path / "sweep"
    assert alzsim("sweep", *files, "-o", reference, "--scheduler", scheduler).exit_code == 0

    keyspace, written = Keyspace.from_branch_configuration(files[1]), tmp_path / "spec.yaml"
    parsed = model_specification.parse("run", files[0], artifact, written, tmp_path, keyspace)
    model_specification.persist(parsed, written)
    (tmp_path / "metadata").mkdir()
    jobs = build_job_parameters_from_keyspace(
        keyspace,
        model_specification_path=written,
        output_root=tmp_path,
        worker_logging_root=tmp_path / "logs",
        extras={"sim_verbosity": 0},
    )
    for job in jobs:
        write_metadata(tmp_path / "metadata", job)
    script = (
        "import sys\n"
        "from vivarium.cluster_tools.psimulate.worker.task_runner import main\n"
        "usual = '--metadata-dir metadata --results-dir results --command run --task-id'.split()\n"
        "sys.exit(max(main([*usual, task]) for task in sys.argv[1:]))"
    )
    subprocess.run(
        [sys.executable, "-c", script, *(job.task_id for job in jobs)],
        cwd=tmp_path,
        env=ONE_THREAD | {"JOBMON_TASK_ID": "1", "JOBMON_WORKFLOW_RUN_ID": "1"},
        stdout=subprocess.DEVNULL,
        check=True,
    )
    assert alzsim("report", tmp_path).exit_code == 0
    assert_same_numbers(tmp_path, reference)


def test_a_half_written_job_is_not_read_as_zeros(copy):
    next(copy.glob("results/qalys/*")).unlink()
    assert "has no qalys table" in alzsim("report", copy).stderr


def test_the_shipped_branches_run_every_shipped_scenario(files):
    plans = [Plan(read_specification(files[0]), n) for n in ("scenarios", "drugs", "prevention")]
    defined = read_specification("model_spec").content["configuration"]["intervention"]["scenarios"]
    run = {job.branch["intervention.scenario"] for plan in plans for job in plan.jobs.values()}
    assert run == {"baseline", *defined}
    assert all(len({job.draw for job in plan.jobs.values()} - {0}) >= 39 for plan in plans)


def test_branches_can_be_saved_as_utf_16(files, tmp_path):
    (tmp_path / "b.yaml").write_text("branches: [{currency: €}]", "utf-16")
    (only,) = Plan(read_specification(files[0]), tmp_path / "b.yaml").jobs.values()
    assert only.branch == {"currency": "€"}


def test_a_finished_sweep_does_nothing_again_even_with_its_artifact_moved(files, copy, artifact):
    before, moved = done(copy), shutil.copy(artifact, copy.parent)
    result = alzsim("sweep", *files, "-o", copy, "-i", moved)
    assert "All 6 jobs are already done" in result.stderr
    assert done(copy) == before


def test_a_sweep_refuses_to_go_on_after_a_change(files, copy, artifact, tmp_path):
    edited = shutil.copy(artifact, tmp_path / "edited.hdf")
    Artifact(edited).replace("population.location", "Elsewhere")
    other = write_yaml(tmp_path / "b.yaml", {"branches": [{"mortality": {"multiplier": 2}}]})
    changes = {
        "mortality.multiplier was not set, and is now 2": (
            *files,
            "--set",
            "mortality.multiplier=2",
        ),
        "the artifact has changed": (*files, "-i", edited),
        "its branches set": (files[0], other),
    }
    before = done(copy)
    for message, arguments in changes.items():
        result = alzsim("sweep", *arguments, "-o", copy)
        assert result.exit_code == 1
        assert message in result.stderr
    assert done(copy) == before


@pytest.mark.parametrize(
    ("branches", "options", "message"),
    [
        ("input_draw_cont: 2", [], "Did you mean input_draw_count"),
        ("input_draw_count: many", [], "must be a whole number"),
        ("input_draw_count: 300", [], "less than 250"),
        ("input_draws: 3", [], "a list of whole numbers"),
        ("input_draws: [0, 250]", [], "holds 250 draws"),
        ("branches: {intervention: {scenario: baseline}}", [], "must be a list"),
        ("branches: [{intervention: {scenario: []}}]", [], "a list of those"),
        ("branches: [{currency: EUR}, {timing: cycles}]", [], "same keys"),
        ("branches: [{intervention: {scenario: therapy}}]", [], "scenario=therapy: "),
        ("branches: [{randomness: {random_seed: [1, 2]}}]", [], "List random_seeds"),
        ("branches: [{input_data: {artifact_path: a.hdf}}]", [], "needs its full path"),
        ("branches: [{currency: EUR}]", ["--set", "currency=USD"], "Keep one of them"),
        ("input_draw_count: 1", ["--workers", 1, "--scheduler", "127.0.0.1:1"], "only one of"),
        ("input_draw_count: 1", ["--scheduler", "127.0.0.1"], "has no port"),
    ],
)
def test_mistakes_are_named_before_anything_is_written(files, tmp_path, branches, options, message):
    (tmp_path / "b.yaml").write_text(branches)
    result = alzsim("sweep", files[0], tmp_path / "b.yaml", "-o", tmp_path / "out", *options)
    assert result.exit_code == 1
    assert message in result.stderr
    assert not (tmp_path / "out").exists()


def test_a_folder_that_is_not_a_sweeps_is_left_alone(files, tmp_path):
    (tmp_path / "summary.csv").write_text("mine")
    assert "is not a sweep's" in alzsim("sweep", *files, "-o", tmp_path).stderr
    assert (tmp_path / "summary.csv").read_text() == "mine"


def test_the_slurm_script_asks_for_single_threaded_workers(tmp_path):
    wanted = {"jobs": 4, "memory": "8GB", "walltime": "01:30:00", "queue": "short", "account": "a"}
    file = write_yaml(tmp_path / "s.yaml", wanted | {"job_script_prologue": ["module load python"]})
    *header, command = read_slurm(file, tmp_path).job_script().strip().splitlines()
    directives = ("--cpus-per-task=1", "--mem=8G", "-t 01:30:00", "-p short", "-A a")
    assert {"module load python", *(f"#SBATCH {each}" for each in directives)} <= set(header)
    assert command.startswith(sys.executable)
    assert all(part in command for part in ("--nthreads 1", "--host $(hostname)", "--no-dashboard"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("jobs: 2", "needs the memory"),
        ("memory: 2GB\ncores: 8", "set jobs instead of cores"),
        ("memory: lots", "needs the memory"),
        ("memory: 2GB\nwalltime: 1:30:00", "walltime in quotes"),
        ("memory: 2GB\njob: 2", "Did you mean jobs"),
        ("memory: 2GB\njobs: 0", "at least 1"),
        ("memory: 2GB\nhost: 127.0.0.1", "needs sbatch"),
    ],
)
def test_mistakes_with_slurm_are_named(files, tmp_path, monkeypatch, text, message):
    monkeypatch.setenv("PATH", str(tmp_path))
    (tmp_path / "s.yaml").write_text(text)
    result = alzsim("sweep", *files, "-o", tmp_path / "out", "--slurm", tmp_path / "s.yaml")
    assert result.exit_code == 1
    assert message in result.stderr
