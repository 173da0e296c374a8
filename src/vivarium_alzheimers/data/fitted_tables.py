"""What an artifact keeps of the fit: each draw's rates, and each figure's fitted value."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.data.calibration import Calibrated, Observation
from vivarium_alzheimers.data.unknowns import single_numbers
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.cohort import Cohort, Onsets
from vivarium_alzheimers.equations.course import FIRST_AGE
from vivarium_alzheimers.vocabulary import AD, DEMENTIA_KEYS, OTHER

FEWEST_FOR_INTERVAL = 40


@dataclass(frozen=True)
class FittedTables:
    rates: dict[str, Floats]
    """By artifact key; then by cell and draw."""
    numbers: pd.DataFrame
    """By name and draw."""
    figures: dict[Observation, Floats]
    """By draw."""

    def records(self, *, of_course: bool) -> list[dict[str, Any]]:
        """Those of the course, or else of prevalence and incidence."""
        return [
            _record(given, fitted)
            for given, fitted in self.figures.items()
            if bool(given.label) == of_course and (of_course or not given.is_borrowed)
        ]


def fitted_tables(found: Calibrated) -> FittedTables:
    problem, rates, figures = found.problem, [], []
    for unknowns, draws, cohort in found.cohorts():
        onsets = problem.model.onsets(unknowns, draws)
        rates.append(_rates(cohort, onsets, problem.model.has_other_dementias))
        figures.append(problem.figures(cohort))
    return FittedTables(
        {key: _by_cell(np.concatenate([some[key] for some in rates]), key) for key in rates[0]},
        pd.DataFrame(single_numbers(found.unknowns)).T.rename_axis("name"),
        dict(zip(problem.observations, np.concatenate(figures).T, strict=True)),
    )


def _rates(cohort: Cohort, onsets: Onsets, has_other_dementias: bool) -> dict[str, Floats]:
    bbbm, mci, entering, reaching_mci = (
        (amount / cohort.living)[:, AD]
        for amount in (
            onsets.years_in_bbbm,
            onsets.years_in_mci,
            onsets.entering,
            onsets.reaching_mci,
        )
    )
    rates: dict[str, Floats] = {
        "cause.alzheimers.prevalence": bbbm + mci + cohort.prevalence[:, AD],
        "cause.alzheimers.entrance_rate": entering,
        "cause.alzheimers_bbbm.prevalence": bbbm,
        "cause.alzheimers_mci.prevalence": mci,
        "cause.alzheimers_mci.incidence_rate": reaching_mci,
    }
    for cause in (AD, OTHER) if has_other_dementias else (AD,):
        keys = DEMENTIA_KEYS[cause]
        rates[keys.prevalence] = cohort.prevalence[:, cause]
        rates[keys.incidence] = cohort.incidence[:, cause]
        rates[keys.excess_mortality] = cohort.excess_mortality[:, cause]
        rates[keys.deaths] = cohort.excess_deaths[:, cause]
    return rates


def _by_cell(values: Floats, key: str) -> Floats:
    """From draw, sex and the ages at which anyone is ill."""
    is_per_case = key in [keys.excess_mortality for keys in DEMENTIA_KEYS]
    whole = np.pad(values, ((0, 0), (0, 0), (FIRST_AGE, 0)), "edge" if is_per_case else "constant")
    return whole.reshape(len(values), -1).T


def _record(given: Observation, fitted: Floats) -> dict[str, Any]:
    who, limits = given.who, [None, None]
    if fitted.size >= FEWEST_FOR_INTERVAL:
        limits = np.quantile(fitted[1:], [0.025, 0.975], method="weibull").tolist()
    return {
        "measure": given.measure,
        "counts": who.counts,
        "sex": who.sex,
        "age_start": int(who.age_start),
        "age_end": int(who.age_end),
        **{name: float(getattr(given, name)) for name in ("value", "lower", "upper")},
        "fitted": float(fitted[0]),
        "ratio": float(fitted[0] / given.value),
        **dict(zip(("fitted_lower", "fitted_upper"), limits, strict=True)),
        "label": given.label,
        "source": given.source,
        "is_own": given.is_own,
        "is_borrowed": bool(given.is_borrowed),
    }
