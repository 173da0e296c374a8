"""The time and memory of a command, in a fresh process."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[object]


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
