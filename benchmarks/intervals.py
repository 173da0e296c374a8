"""Sets the intervals of `--draws` against those of a sweep of large runs.

Usage: python -m benchmarks.intervals. Each set of small runs has a seed and draws of its own.
"""

import shutil
import tempfile
from pathlib import Path

import click
import numpy as np
import pandas as pd
from vivarium.artifact import Artifact

import vivarium_alzheimers as alz
from vivarium_alzheimers.analysis.intervals import CENTRAL_DRAW, with_interval
from vivarium_alzheimers.analysis.report.findings import yearly
from vivarium_alzheimers.running.results import read_folder

FIGURES = {
    "People with dementia": ("people", "dementia"),
    "People with MCI": ("people", "mci"),
    "People with severe dementia": ("people_by_severity", "severe"),
    "Care cost": ("care_cost",),
    "All costs": ("cost",),
}
TOLERANCE = 0.25


def half_widths(draws: pd.DataFrame, years: list[int]) -> pd.DataFrame:
    limits = {
        name: with_interval(yearly(draws, *what).loc[years]) for name, what in FIGURES.items()
    }
    return pd.DataFrame({name: (at.upper - at.lower) / 2 for name, at in limits.items()}).T


@click.command()
@click.option("--location", default="United Kingdom", show_default=True)
@click.option("--sets", default=5, show_default=True)
@click.option("--draws", default=60, show_default=True, help="In each set.")
@click.option("--all-draws", default=249, show_default=True, help="In the sweep.")
@click.option("--simulants", default=20_000, show_default=True, help="In each large run.")
@click.option("--last-year", default=2100, show_default=True)
@click.option("--workers", type=int)
def main(
    location: str,
    sets: int,
    draws: int,
    all_draws: int,
    simulants: int,
    last_year: int,
    workers: int | None,
) -> None:
    years = sorted({year for year in (2025, 2040, 2060, last_year) if year <= last_year})
    settings = {"population.population_size": simulants, "time.end.year": last_year}
    generator, ratios = np.random.default_rng(0), {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shared = {"artifact": alz.make_artifact(location, output=folder), "workers": workers}
        branches = {"input_draws": list(range(1, all_draws + 1))}
        alz.sweep("model_spec", branches, settings=settings, output=folder / "sweep", **shared)
        reference = half_widths(read_folder(folder / "sweep").draws["baseline"], years)

        for seed in range(sets):
            # `--draws` takes an artifact's first draws, so each set moves its own to the front.
            chosen = [CENTRAL_DRAW, *generator.permutation(all_draws)[:draws] + 1]
            artifact = _with_draws(shared["artifact"], chosen, folder / f"{seed}.hdf")
            own = settings | {"randomness.random_seed": seed}
            out = folder / str(seed)
            alz.run(artifact=artifact, settings=own, draws=draws, workers=workers, output=out)
            ratios[seed] = half_widths(read_folder(out).draws["baseline"], years) / reference

    median = pd.concat(ratios).groupby(level=1, sort=False).median()
    print(f"Half-width from {draws} small runs ÷ that from {all_draws} of {simulants:,} simulants")
    print(f"The median of {sets} sets\n{median.round(2).to_string()}")
    is_met = (median - 1).abs().max(axis=None) <= TOLERANCE
    print(f"All within {TOLERANCE:.0%}: {'met' if is_met else 'MISSED'}")


def _with_draws(source: Path, chosen: list[int], path: Path) -> Path:
    artifact = Artifact(shutil.copy(source, path))
    for key in list(artifact.keys):  # Replacing a table moves its key.
        if "draw_1" in getattr(table := artifact.load(key), "columns", ()):
            table = table[[f"draw_{draw}" for draw in chosen]]
            artifact.replace(key, table.set_axis([f"draw_{n}" for n in range(len(chosen))], axis=1))
    artifact.replace("metadata.draw_count", len(chosen))
    return path


if __name__ == "__main__":
    main()
