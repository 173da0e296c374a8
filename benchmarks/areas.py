"""Sets `alzsim areas` against one national run, for speed, and against an area's own, for results.

Usage: python -m benchmarks.areas
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import vivarium_alzheimers as alz
from benchmarks.timing import measure, measure_in_turns
from vivarium_alzheimers.data.demography import un_demography

FIGURES = {
    "people": ("people", "dementia"),
    "care homes": ("people_by_setting", "residential"),
    "cost": ("cost", None),
}


def invented_areas(path: Path, count: int, width: int, years: range) -> Path:
    """Each is a share of the UK, older or younger than it, in age groups of `width` years."""
    generator, starts = np.random.default_rng(0), np.arange(0, 91, width)
    country = np.array([un_demography("United Kingdom").population_in(year) for year in years])
    grouped = np.add.reduceat(country, starts, axis=-1)
    sizes, tilts = generator.dirichlet(np.full(count, 3)), generator.normal(0, 0.3, count)
    shares = sizes[:, None] * np.exp(tilts[:, None] * (starts - 40) / 50)
    people = generator.poisson(shares[:, None, None, :] * grouped / 2)
    ages = [f"{start}-{start + width - 1}" for start in starts[:-1]] + ["90+"]
    index = pd.MultiIndex.from_product(
        [range(count), years, ["female", "male"], ages], names=["code", "year", "sex", "age"]
    )
    table = pd.Series(people.ravel(), index, name="population").reset_index()
    table.assign(area="Area " + table.code.astype(str)).to_csv(path, index=False)
    return path


def area_targets(folder: Path, artifact: Path) -> list[tuple[str, float, str, float]]:
    alzsim = Path(sys.executable).with_name("alzsim")
    councils = invented_areas(folder / "councils.csv", 420, 1, range(2025, 2026))
    counties = invented_areas(folder / "counties.csv", 3142, 5, range(2025, 2051, 5))
    targets = []
    for name, flags in (("", ()), (", --draws 60", ("--draws", 60, "--workers", 2))):
        shared = ("-i", artifact, *flags, "-o")
        commands = {
            f"alzsim run{name}": (alzsim, "run", *shared, folder / f"national{len(flags)}"),
            f"420 areas{name}": (alzsim, "areas", councils, *shared, folder / f"420_{len(flags)}"),
        }
        national, areas = measure_in_turns(commands, rounds=1)
        label = f"420 areas ÷ one national run{name}, on the clock"
        targets.append((label, areas.wall / national.wall, "at most", 2.0))
    most = measure("3,142 areas", alzsim, "areas", counties, "-i", artifact, "-o", folder / "3142")
    return [*targets, ("3,142 areas: GB", most.megabytes / 1024, "at most", 2)]


def against_own_run(folder: Path, file: Path, area: str) -> pd.DataFrame:
    """An area's figures ÷ those of a full run on its own population."""
    shared = alz.areas(file, country="United Kingdom").summary
    shared = shared[(shared.area == area) & (shared.cause == "ad")]
    artifact = alz.make_artifact(area, country="United Kingdom", population=file, output=folder)
    own = alz.run(artifact=artifact, settings={"time.end.year": int(shared.year.max())}).summary

    def yearly(summary: pd.DataFrame, measure: str, category: str | None) -> pd.Series:
        rows = summary[summary.measure == measure]
        return (rows[rows.category == category] if category else rows).groupby("year")["mean"].sum()

    return pd.DataFrame({n: yearly(shared, *of) / yearly(own, *of) for n, of in FIGURES.items()})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        for what, figure, _, limit in area_targets(work, alz.make_artifact("UK", output=work)):
            print(f"{what:<60}{figure:>8.2f}  at most {limit:g}")
        ratios = against_own_run(
            work, invented_areas(work / "a.csv", 9, 5, range(2025, 2046, 5)), "Area 2"
        )
        print(f"An area ÷ its own run, over all years\n{ratios.agg(['min', 'max']).round(3)}")
