"""Stocks of people with and without dementia, and who leaves them (Evenden 2020).

Rates are per person-year.
"""

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats, Ints, places_in_runs
from vivarium_alzheimers.equations.cognition import BEST_MMSE
from vivarium_alzheimers.equations.mortality import years_survived


def dementia_stock(
    years: float,
    susceptible: Floats,
    with_dementia: Floats,
    incidence: Floats,
    mortality: Floats,
    dementia_mortality: Floats,
) -> Floats:
    """People with dementia after `years` (appendix A.4), in a form that is never 0/0."""
    leaving = incidence + mortality
    slower, gap = np.minimum(leaving, dementia_mortality), np.abs(leaving - dementia_mortality)
    new = susceptible * incidence * np.exp(-slower * years) * years_survived(gap, years)
    return new + with_dementia * np.exp(-dementia_mortality * years)


def mortality_without_dementia(
    all_cause: Floats, prevalence: Floats, dementia_mortality: Floats
) -> Floats:
    """What is left of a whole population's rate for those free of dementia (appendix A.5)."""
    return (all_cause - dementia_mortality * prevalence) / (1 - prevalence)


def mortality_at_ratio(all_cause: Floats, prevalence: Floats, ratio: float) -> Floats:
    """Appendix A.5 solved for people with dementia who die at `ratio` times the others' rate."""
    return all_cause / (1 - prevalence + ratio * prevalence)


def removal_weights(pool: Ints, mmse: Floats) -> Floats:
    """In proportion, within each pool, to the chance of being its next death (section 6).

    A score is drawn evenly from 0 to 30, and the death falls evenly on those below it. So the gap
    above the kth lowest score is shared by k people. The paper prints the comparison reversed.
    """
    order = np.argsort(pool * (2 * BEST_MMSE) + mmse)
    scores, sizes = mmse.take(order), np.bincount(pool)
    sizes = sizes[sizes > 0]
    ends = np.cumsum(sizes)
    gaps = np.diff(scores, append=BEST_MMSE)
    gaps[ends - 1] = BEST_MMSE - scores[ends - 1]
    shares = gaps / (np.arange(1, pool.size + 1) - np.repeat(ends - sizes, sizes))
    running = np.cumsum(shares)
    weights = np.empty(pool.size)
    weights[order] = np.repeat(running[ends - 1], sizes) - running + shares
    return weights


def first_in_each_pool(pool: Ints, waits: Floats, counts: Ints, guess: Floats) -> Ints:
    """Positions of the `counts[p]` shortest finite waits of each pool p, by pool and then wait.

    `guess` is a wait above 0, for each pool, that about enough are under. It spares a full sort.
    """
    limit = np.where(counts > 0, guess, -np.inf)
    while True:
        near = np.flatnonzero(waits <= limit.take(pool))
        found = np.bincount(pool.take(near), minlength=counts.size)
        if (found >= counts).all():
            break
        if np.isinf(limit[found < counts]).any():
            raise ValueError("A pool has fewer people than are asked for.")
        with np.errstate(over="ignore"):
            limit = np.where(found < counts, limit * 16, limit)
    near = near[np.lexsort((waits.take(near), pool.take(near)))]
    return near[places_in_runs(found) < np.repeat(counts, found)]


def whole_people(before: Floats, after: Floats) -> tuple[Ints, Floats]:
    """One person for each whole number that a running total passes (section 6).

    Gives each person's position in the totals, and how far through the step they come.
    """
    counts = (np.floor(after) - np.floor(before)).astype(np.intp)
    which = np.repeat(np.arange(counts.size), counts)
    passed = np.floor(before[which]) + 1 + places_in_runs(counts)
    return which, (passed - before[which]) / (after - before)[which]
