"""How often the fit's 95% interval holds the true survival: python -m benchmarks.coverage 200."""

import sys
from dataclasses import replace

import numpy as np

from tests.data import known_cohort as known
from vivarium_alzheimers.data.calibration import best_fit, with_draws
from vivarium_alzheimers.equations.observing import median_survival


def holds_the_truth(trial: int, draws: int = 120) -> bool:
    """Prevalence, incidence and survival are made from known rates, with their sampling errors."""
    random, people = np.random.default_rng(trial), known.followed()
    evidence = []
    for given in (*known.table("prevalence", "incidence"), *known.survival(people)):
        error = np.exp(given.sd * random.standard_normal())
        moved = {name: getattr(given, name) * error for name in ("value", "lower", "upper")}
        evidence.append(replace(given, **moved))
    found = with_draws(best_fit(known.problem(evidence, draws, error_correlation=0, seed=trial)))
    years = np.concatenate([median_survival(people, cohort) for *_, cohort in found.cohorts()])
    lower, upper = np.quantile(years[1:], [0.025, 0.975], method="weibull")
    return bool(lower <= known.MEDIAN_YEARS <= upper)


if __name__ == "__main__":
    trials = int(sys.argv[1])
    print(f"{sum(map(holds_the_truth, range(trials)))} of {trials} intervals hold the truth.")
