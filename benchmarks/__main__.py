"""Measures each case in a fresh process, and prints it beside its target."""

import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import click

Command = Sequence[object]
SIMULANTS = 20_000
SWEEP_JOBS = 3 * 25
BRANCHES = """
input_draw_count: 25
random_seed_count: 1
branches:
  - intervention: {scenario: [baseline, bbbm_testing, bbbm_testing_and_treatment]}
"""
SETTINGS = [f"--set=population.population_size={SIMULANTS}", "--set=time.start.year=2022"]


@dataclass(frozen=True)
class Cost:
    cpu: float
    wall: float
    megabytes: float
    printed: str

    @property
    def step(self) -> float:
        """Or whatever else the case prints last, in seconds."""
        return float(self.printed.splitlines()[-1])


def measure(label: str, *command: object, repeats: int = 1, cwd: Path | None = None) -> Cost:
    return _median(label, command, [_once(command, cwd) for _ in range(repeats)])


def measure_in_turns(commands: dict[str, Command], rounds: int) -> list[Cost]:
    """A shared machine's speed drifts from minute to minute. Taking turns spreads that over all."""
    runs = [{label: _once(command) for label, command in commands.items()} for _ in range(rounds)]
    return [_median(label, commands[label], [each[label] for each in runs]) for label in commands]


def _median(label: str, command: Command, runs: list[Cost]) -> Cost:
    """Prints the run with the median CPU time."""
    cost = sorted(runs, key=lambda run: run.cpu)[len(runs) // 2]
    step = f"{1000 * cost.step:,.1f}" if "benchmarks.case" in command else ""
    # Workers are processes of their own, whose time and memory are not all counted.
    has_workers = "--workers" in command
    cpu, memory = ("", "") if has_workers else (f"{cost.cpu:.1f}", f"{cost.megabytes:,.0f}")
    print(f"{label:<44}{cpu:>8}{cost.wall:>8.1f}{step:>11}{memory:>9}", flush=True)
    return cost


def _once(words: Command, cwd: Path | None = None) -> Cost:
    command = [str(word) for word in words]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors, cwd=cwd)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
        output.seek(0)
        errors.seek(0)
        if status:
            sys.exit(f"{' '.join(command)} failed:\n{errors.read()}")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Cost(usage.ru_utime + usage.ru_stime, wall, megabytes, output.read())


@click.command()
@click.option("--quick", is_flag=True, help="Leave out 2 million simulants, sweeps and countries.")
def main(quick: bool) -> None:
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} processors")
    print(f"\n{'2022–2100':<44}{'CPU s':>8}{'wall s':>8}{'ms a step':>11}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as name:
        targets = _measure_all(Path(name), quick)
    print()
    for what, figure, bound, limit in targets:
        is_met = figure <= limit if bound == "at most" else figure >= limit
        print(f"{what:<60}{figure:>8.2f}  {bound} {limit:<5g}{'met' if is_met else 'MISSED'}")


def _measure_all(folder: Path, quick: bool) -> list[tuple[str, float, str, float]]:
    commands, artifact = Path(sys.executable).parent, folder / "united_kingdom.hdf"

    def command(model: str, size: int = SIMULANTS) -> Command:
        return [sys.executable, "-m", "benchmarks.case", model, size, artifact, folder]

    def case(label: str, model: str, size: int = SIMULANTS) -> Cost:
        return measure(f"{label}, {size:,} simulants", *command(model, size))

    build = measure(
        "Building an artifact", commands / "make_artifacts", "united_kingdom", "-o", folder
    )
    short = {
        f"Empty model, {SIMULANTS:,} simulants": command("empty"),
        f"Full projection, {SIMULANTS:,} simulants": command("model_spec"),
        "Six small draws": [sys.executable, "-m", "benchmarks.warm_draw", artifact],
    }
    empty, ours, warm = measure_in_turns(short, rounds=9)
    stock = case("Stock, ten steps", "stock")
    tenfold = case("Full projection", "model_spec", 10 * SIMULANTS)
    drawn = measure(
        "alzsim run --draws 60, --workers 2",
        *(commands / "alzsim", "run", "-i", artifact, "--draws", 60),
        *("--workers", 2, "-o", folder / "drawn"),
    )
    targets = [
        ("Artifact build ÷ empty model", build.cpu / empty.cpu, "at most", 10.0),
        ("Full projection ÷ empty model", ours.cpu / empty.cpu, "at most", 2.5),
        ("A warm draw ÷ empty model", warm.step / empty.cpu, "at most", 0.35),
        ("--draws 60 ÷ empty model, on the clock", drawn.wall / empty.wall, "at most", 20),
        ("Stock step ÷ our step", stock.step / ours.step, "at least", 100),
        ("Ten times the simulants: times the time", tenfold.cpu / ours.cpu, "at most", 10),
        ("Ten times the simulants: GB", tenfold.megabytes / 1024, "at most", 1),
    ]
    if quick:
        return targets

    hundredfold = case("Full projection", "model_spec", 100 * SIMULANTS)
    (folder / "branches.yaml").write_text(BRANCHES)
    sweep = [commands / "alzsim", "sweep", "model_spec", folder / "branches.yaml", "-i", artifact]
    one, two = (
        measure(
            f"Sweep of {SWEEP_JOBS} jobs, --workers {n}",
            *sweep,
            *SETTINGS,
            "--workers",
            n,
            "-o",
            folder / str(n),
        )
        for n in (1, 2)
    )
    separate = measure(
        "One such job under simulate run",
        *(commands / "simulate", "run", folder / "1" / "model_specification.yaml"),
        *("-o", folder / "separate"),
        repeats=3,
    )
    (nothing_built := folder / "world").mkdir()
    world = measure(
        "All countries from no artifacts, --workers 2",
        *(commands / "alzsim", "countries", "--workers", 2, "-o", "countries"),
        cwd=nothing_built,
    )
    return [
        *targets,
        ("All countries ÷ empty model, on the clock", world.wall / empty.wall, "at most", 150),
        ("A hundred times the simulants ÷ empty model", hundredfold.cpu / empty.cpu, "at most", 45),
        (
            "A hundred times the simulants: times the stepping",
            hundredfold.step / ours.step,
            "at most",
            100,
        ),
        ("A hundred times the simulants: GB", hundredfold.megabytes / 1024, "at most", 2),
        ("Sweep: two workers' speed ÷ one's", one.wall / two.wall, "at least", 1.6),
        ("A sweep's job ÷ simulate run", one.wall / SWEEP_JOBS / separate.wall, "at most", 1),
    ]


if __name__ == "__main__":
    main()
