"""Mar 2015: dementia and the Thal phases in Spain at the start of 2010."""

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis import thal
from vivarium_alzheimers.analysis.fit_statistics import agreement, rmse
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.validation.studies import Run
from vivarium_alzheimers.equations.backdating import LEAD_FAMILIES, PHASES, GammaLead

SUMMARY = """
Dementia by age meets the paper's criteria, though single ages differ by up to a quarter. The phases
of amyloid are a fit to autopsies, and that fit is poor in the form that a projection needs.
"""
ABOUT = """
[Mar 2015](studies/mar.md) counts dementia in Spain in 2010, and the Thal phases of amyloid in the
brain that precede it. The published figures are those of the paper's model.

- No parameter of dementia was fitted here, but two misprints and two definitions were settled
  knowing these results, so every row is `fitted`.
- The years from each phase to dementia are fitted to Braak's autopsies. RMSE is the misfit, in
  percentage points. The rows "fitted again" repeat the search with this seed, both for lead times
  that depend on age and for the gamma distribution that projections use.
- R, NMSE, FB, FV and FAC2 compare each model with the observed series. Their tolerances are the
  paper's criteria for a good fit, so `within` does not mean near the paper's value.
"""

YEAR = 2010
OBSERVED = {
    "Incidence": pd.Series([1.6, 3.4, 8.8, 22.4, 35.2], range(65, 90, 5)),
    "Prevalence": pd.Series([0.7, 1.9, 3.2, 7.6, 12.2, 21.7], range(65, 95, 5)),
}
"""Fratiglioni 2000, per 1000, and Lobo 2000, in percent, from the paper's Tables 2 and 3."""
PUBLISHED_THAL = {
    1: [10.2, 14.1, 19.3, 26.6, 37.0, 50.0, 58.1, 63.0, 68.4, 73.7, 76.1],
    2: [0.6, 1.3, 3.0, 6.6, 13.8, 22.0, 34.2, 49.2, 58.2, 63.2, 63.2],
    3: [0.3, 0.6, 1.0, 1.9, 3.4, 5.8, 10.5, 16.1, 22.8, 29.7, 34.7],
}
"""The model's columns of Table 4."""
YOUNGEST_AGES = (40, 58, 73)
"""Dementia is rare and the old are few, so further runs spend their simulants on the old."""


def obtain(run: Run, full: bool) -> dict[str, float]:
    return base_case(run) | _fitted_again(run)


def base_case(run: Run) -> dict[str, float]:
    counts = pd.concat([_counts(run, youngest) for youngest in YOUNGEST_AGES])
    counts = counts.groupby(level=0).sum().loc[:90]
    shares = counts.div(counts.people, axis=0)
    modelled = {"Incidence": 1000 * shares.onsets, "Prevalence": 100 * shares.dementia}
    found = {
        f"{name} {unit}, {_band(age)}": modelled[name][age]
        for name, unit in (("Incidence", "per 1000"), ("Prevalence", "%"))
        for age in range(60, 95, 5)
    }

    braak, observed = thal.braak_prevalence(), dict(OBSERVED)
    for phase in PHASES:
        name, column = f"Thal {phase}", f"phase_{phase}"
        observed[name], modelled[name] = braak[column], 100 * shares[column]
        found |= {f"{name} %, {_band(age)}": value for age, value in modelled[name].items()}
        found[f"{name} RMSE to Braak"] = rmse(observed[name], modelled[name])
        found[f"{name} RMSE to the published"] = rmse(PUBLISHED_THAL[phase], modelled[name])
    for name, series in observed.items():
        statistics = agreement(series, modelled[name][series.index])
        found |= {f"{name} {statistic}": value for statistic, value in statistics.items()}
    return found


def _fitted_again(run: Run) -> dict[str, float]:
    job, braak = run("mar", thal.COUNTING | {"time.end.year": YEAR - 1}), thal.braak_prevalence()
    fits = {family: thal.calibrate(job, family, braak, run.seed) for family in LEAD_FAMILIES}
    found = {}
    for phase in PHASES:
        column = f"phase_{phase}"
        for family, fit in fits.items():
            error = rmse(braak[column], fit.prevalence[column])
            found[f"Thal {phase} RMSE to Braak, fitted again, {family}"] = error
        gamma = (
            fits["gamma"].settings[f"thal.gamma.{column}.{n}"] for n in ("mean_years", "shape")
        )
        lead = GammaLead(*map(float, gamma))
        found[f"Thal {phase} median years to dementia, gamma"] = lead.median_years()
    return found


def _counts(run: Run, youngest: int) -> pd.DataFrame:
    """Simulants by their five-year band on 1 January, for the bands that the run holds whole."""
    settings = {
        "population.youngest_age": youngest,
        "randomness.random_seed": 1000 * run.seed + youngest,
        "observers.include": ["birth_year", "thal_phase"],
        "observers.exclude": ["sex", "age_group", "severity"],
    }
    job = run("mar", settings)
    heads, moves = _in_the_year(job, "headcount"), _in_the_year(job, "transitions")
    heads = heads[heads.moment == "start"]
    rows = {
        "people": heads,
        "dementia": heads[heads.sub_entity == "dementia"],
        "onsets": moves[moves.sub_entity.str.endswith("_to_dementia")],
        **{f"phase_{phase}": heads[heads.thal_phase.astype(int) >= phase] for phase in PHASES},
    }
    counts = pd.DataFrame({name: part.groupby("band").value.sum() for name, part in rows.items()})
    return counts.fillna(0.0).sort_index().loc[youngest:]


def _in_the_year(job: Job, name: str) -> pd.DataFrame:
    table = job.tables[name]()
    table = table[table.year == YEAR]
    return table.assign(band=5 * np.floor_divide(YEAR - 1 - table.birth_year.astype(int), 5))


def _band(age: int) -> str:
    return f"{age}-{age + 4}"
