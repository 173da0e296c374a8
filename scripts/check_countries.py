"""Sets each country's simulated dementia beside its prevalence × the UN's population.

    alzsim countries --dementia european -o world
    python scripts/check_countries.py world

Exits with 1 if a country failed, a figure is not finite, or a gap is too wide.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.validation.national import Calibrated
from vivarium_alzheimers.data.build import artifact_contents
from vivarium_alzheimers.data.recipe import Recipe

YEARS, WIDEST_GAP = (2025, 2040, 2060), 0.12


def main(folder: Path) -> int:
    preset = json.loads((folder / "sweep.json").read_bytes())["model"]["--dementia"] or "national"
    table = pd.read_csv(folder / "countries.csv")
    rows = table.query("location != 'Total' and measure == 'people' and category == 'dementia'")
    simulated = rows.pivot(index="location", columns="year", values="mean")[list(YEARS)]
    gaps = simulated.copy()
    for country in simulated.index:
        recipe = Recipe(location=country, dementia_preset=preset, draws=1)
        calibrated = Calibrated(artifact_contents(recipe))
        expected = [calibrated.cases(year, of_ad=True) for year in YEARS]
        gaps.loc[country] = simulated.loc[country] / expected - 1

    widest = gaps.abs().max(axis=1, skipna=False).sort_values(ascending=False, na_position="first")
    shown = pd.concat([gaps.loc[widest.index[:10]], gaps.median().to_frame("Median of all").T])
    print(shown.map("{:+.1%}".format).to_string())
    outside, not_finite = (~(widest <= WIDEST_GAP)).sum(), (~np.isfinite(table["mean"])).sum()
    failed = len(pd.read_csv(folder / "failed.csv")) if (folder / "failed.csv").exists() else 0
    print(
        f"{outside} of {len(gaps)} countries are more than {WIDEST_GAP:.0%} out, {failed} failed, "
        f"and {not_finite} figures are not finite."
    )
    return int(bool(outside or not_finite or failed))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
