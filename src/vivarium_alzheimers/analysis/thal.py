"""Fitting the years from each Thal phase to dementia to Braak's autopsies (Mar 2015).

Lead times change nobody's onset or death. So one run counts people by age and years to dementia,
and each candidate's prevalence follows from those counts.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.fit_statistics import rmse
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.backdating import LEAD_FAMILIES, PHASES, Lead
from vivarium_alzheimers.errors import UserError

AGES = np.arange(40, 95)
BAND_YEARS = 5
ROUNDS, DRAWS, SHRINKAGE = 4, 300, 3
COUNTING = {
    "observers.include": ["years_to_dementia"],
    "observers.exclude": ["sex", "severity"],
    "observers.age_groups": [*AGES.tolist(), int(AGES[-1]) + 1],
}
"""The settings under which a run gives `calibrate` what it needs."""


@dataclass(frozen=True)
class Calibration:
    settings: dict[str, float | str]
    """By dotted name."""
    prevalence: pd.DataFrame
    """As fitted, in the form of `braak_prevalence`."""


def braak_prevalence() -> pd.DataFrame:
    """Percentages at or past each phase, by the first age of a five-year band."""
    return pd.read_csv(Path(__file__).with_name("braak_2011.csv"), comment="#", index_col=0)


def calibrate(job: Job, family: str, observed: pd.DataFrame, seed: int) -> Calibration:
    """To the people alive at the end of a run that had the settings `COUNTING`."""
    people, kind = _people_by_age_and_wait(job), LEAD_FAMILIES[family]
    whole_years_left = np.arange(people.shape[1] - 1.0)
    in_band = _by_band(people)

    def reached(lead: Lead, ceiling: Floats) -> Floats:
        """No phase starts before the one that precedes it."""
        return np.minimum(lead.share_reached(whole_years_left, AGES[:, None] + 0.5), ceiling)

    def percentages(shares: Floats) -> Floats:
        return 100 * (_by_band(people[:, :1]) + _by_band(people[:, 1:] * shares)) / in_band

    def error(target: Floats, ceiling: Floats, numbers: Floats) -> float:
        return rmse(target, percentages(reached(kind(*numbers), ceiling)))

    settings: dict[str, float | str] = {"thal.leads": family}
    if family == "by_age":
        settings["thal.by_age.year"] = round(job.details["end"])
    generator, fitted = np.random.default_rng(seed), {}
    shares: Floats = np.ones(1)
    for name in (f"phase_{phase}" for phase in PHASES):
        loss = partial(error, observed[name].to_numpy(), shares)
        best = random_search(loss, np.array(kind.SEARCH_BOX), generator)
        lead = kind(*(float(f"{number:.3g}") for number in best))
        settings |= {f"thal.{family}.{name}.{term}": value for term, value in asdict(lead).items()}
        shares = reached(lead, shares)
        fitted[name] = percentages(shares)
    return Calibration(settings, pd.DataFrame(fitted, observed.index))


def random_search(
    loss: Callable[[Floats], float], box: Floats, generator: np.random.Generator
) -> Floats:
    """Log-uniform draws within each row's limits, which close in on the best after every round."""
    lowest, highest = np.log(box).T
    best, reach = (lowest + highest) / 2, (highest - lowest) / 2
    for _ in range(ROUNDS):
        limits = np.maximum(best - reach, lowest), np.minimum(best + reach, highest)
        candidates = [best, *generator.uniform(*limits, (DRAWS, best.size))]
        best = min(candidates, key=lambda logs: loss(np.exp(logs)))
        reach = reach / SHRINKAGE
    return np.exp(best)


def _people_by_age_and_wait(job: Job) -> Floats:
    """Column 0 holds those with dementia, and column k those k − 1 to k years from onset."""
    heads = job.table("headcount")
    if heads is None:
        raise UserError("The calibration needs the component StageObserver(). Add it.")
    heads = heads[(heads.moment == "end") & (heads.year == heads.year.max())]
    people = heads.groupby(["age_group", "years_to_dementia"], observed=False).value.sum().unstack()
    people = people.reindex([f"{age}_to_{age}" for age in AGES]).to_numpy()
    for age in AGES[::BAND_YEARS][~(_by_band(people) > 0)]:
        raise UserError(
            f"The calibration needs people of every age from {AGES[0]} to {AGES[-1]}, but the run "
            f"has nobody aged {age} to {age + BAND_YEARS - 1}. Use WholePopulation() from age "
            f"{AGES[0]}, with enough simulants."
        )
    return people


def _by_band(people: Floats) -> Floats:
    return people.reshape(AGES.size // BAND_YEARS, -1).sum(axis=1)
