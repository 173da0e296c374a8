"""Measures each case in a fresh process, and prints it beside its target."""

import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

import click

from benchmarks.against_release import compare_with_release
from benchmarks.areas import area_targets
from benchmarks.timing import Command, Cost, measure, measure_in_turns

SIMULANTS = 20_000
SWEEP_JOBS = 3 * 25
BRANCHES = """
input_draw_count: 25
random_seed_count: 1
branches:
  - intervention: {scenario: [baseline, bbbm_testing, bbbm_testing_and_treatment]}
"""
SETTINGS = [f"--set=population.population_size={SIMULANTS}", "--set=time.start.year=2022"]


@click.command()
@click.option("--quick", is_flag=True, help="Leave out 2 million simulants, sweeps and countries.")
def main(quick: bool) -> None:
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} processors")
    print(f"\n{'2022–2100':<44}{'CPU s':>8}{'wall s':>8}{'ms a step':>11}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as name:
        targets = _measure_all(Path(name), quick)
        targets += compare_with_release(Path(name), quick)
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
    timing = [sys.executable, "-m", "benchmarks.app", artifact]
    waits = subprocess.check_output(timing, text=True).split()
    changes = ("uptake, to the first answer", "uptake, to the settled one", "price, with no run")
    for change, wait in zip(changes, waits, strict=True):
        print(f"{f'App: new {change}':<52}{float(wait):>8.1f}", flush=True)
    targets = [
        ("App: new uptake ÷ empty model, on the clock", float(waits[0]) / empty.wall, "at most", 2),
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
    budget = measure(
        "The drugs' five-year budget, --workers 2",
        *(commands / "alzsim", "sweep", "drugs", "budget", "-i", artifact, "--workers", 2),
        *("-o", folder / "budget"),
    )
    return [
        *targets,
        *area_targets(folder, artifact),
        ("The drugs' budget ÷ empty model, on the clock", budget.wall / empty.wall, "at most", 40),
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
