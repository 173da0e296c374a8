"""How much the limits of `--draws 60` move from year to year, and from one set of draws to another.

Usage: python -m benchmarks.steadiness. Each set has its own artifact, seed and draws.
"""

import tempfile
from pathlib import Path

import click
import numpy as np
import pandas as pd

import vivarium_alzheimers as alz
from vivarium_alzheimers.analysis.intervals import MAIN_RUN, with_interval
from vivarium_alzheimers.analysis.report.findings import yearly
from vivarium_alzheimers.running.results import read_folder

FIGURES = {
    "People": ("people", "dementia"),
    "Severe": ("people_by_severity", "severe"),
    "New cases": ("new_cases", "dementia"),
    "Deaths": ("deaths", "dementia"),
}
YEAR = 2060


@click.command()
@click.option("--sets", default=5, show_default=True)
@click.option("--last-year", default=2100, show_default=True, type=click.IntRange(min=YEAR))
@click.option("--workers", type=int)
def main(sets: int, last_year: int, workers: int | None) -> None:
    found = []
    for seed in range(sets):
        with tempfile.TemporaryDirectory() as name:
            artifact = alz.make_artifact("United Kingdom", seed=seed, draws=61, output=name)
            settings = {"time.end.year": last_year, "randomness.random_seed": seed}
            out = Path(name, "out")
            alz.run(artifact=artifact, settings=settings, draws=60, workers=workers, output=out)
            found.append(read_folder(out).draws["baseline"])

    rows = {}
    for label, what in FIGURES.items():
        ratios = [(own := yearly(draws, *what)).div(own[MAIN_RUN], axis=0) for draws in found]
        limits = [with_interval(each)[["lower", "upper"]] for each in ratios]
        jumps = pd.concat([each.diff().abs() for each in limits])
        in_year = pd.DataFrame([each.loc[YEAR] for each in limits])
        drawn = np.array([each.loc[YEAR].drop(MAIN_RUN) for each in ratios])
        held = [
            ((lower <= others) & (others <= upper)).mean()
            for at, (lower, upper) in enumerate(in_year.to_numpy())
            for others in [np.delete(drawn, at, axis=0)]
        ]
        rows[label] = {
            "mean jump": jumps.mean(axis=None),
            "largest jump": jumps.max(axis=None),
            f"range of a limit in {YEAR}": (in_year.max() / in_year.min()).max() - 1,
            "others' draws held": np.mean(held),
        }
    print(pd.DataFrame(rows).T.map("{:.1%}".format).to_string())


if __name__ == "__main__":
    main()
