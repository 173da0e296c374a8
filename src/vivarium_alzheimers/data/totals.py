"""One figure for everyone from an age up, as evidence."""

from functools import partial

import numpy as np

from vivarium_alzheimers.data.calibration import Calibrated, Observation
from vivarium_alzheimers.data.evidence import in_words
from vivarium_alzheimers.data.recipe import DementiaTotal
from vivarium_alzheimers.data.unknowns import ENTRY, ENTRY_KNOTS
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.observing import Place, Who, prevalence
from vivarium_alzheimers.errors import UserError

TOTAL_INTERVAL = 0.15
"""Each way, for a total that has no 95% interval. An assumption."""
SMALLEST_SCALE = 0.01
CAPPED_FROM_AGE = 70.0
"""Onset can rise until the entry hazard meets its cap this young. An assumption."""


def total_observation(
    total: DementiaTotal, population: Floats, place: str, usual: Calibrated
) -> Observation:
    """It is refused if no scaling of the `usual` onset could give it."""
    who = Who(Place(population), total.counts, age_start=total.from_age or 0)
    whole = who.size if total.people else 100
    fewest, most = whole * _reach(usual, who)
    if not fewest <= total.value <= most:
        raise _refusal(total, most if total.value > most else fewest, who.size, place)
    limits = np.array([1 - TOTAL_INTERVAL, 1 + TOTAL_INTERVAL]) * total.value
    if total.lower and total.upper:
        limits = np.array([total.lower, total.upper])
    return level(who, np.append(total.value, limits) / whole, total.source, f"total of {place}")


def level(who: Who, shares: Floats, source: str, error: str) -> Observation:
    figure, (value, lower, upper) = partial(prevalence, who), shares.tolist()
    return Observation(
        "prevalence", who, figure, value, lower, upper, source=source, is_exact=True, error=error
    )


def _reach(usual: Calibrated, who: Who) -> Floats:
    """The lowest and the highest prevalence."""
    model, unknowns = usual.problem.model, np.repeat(usual.unknowns[:1], 2, axis=0)
    highest = max(np.interp(CAPPED_FROM_AGE, ENTRY_KNOTS, entry) for entry in unknowns[0, ENTRY])
    room = max(np.log(model.maximum_entry_hazard) - highest, 0.0)
    unknowns[:, ENTRY.ravel()] += np.array([[np.log(SMALLEST_SCALE)], [room]])
    return prevalence(who, model.cohort(unknowns, np.zeros(2, int)))


def _refusal(total: DementiaTotal, limit: float, people: float, place: str) -> UserError:
    """The limit is rounded inwards, so that the figure in the message does fit."""
    is_over = total.value > limit
    digit = 10 ** (np.floor(np.log10(limit)) - 2)
    limit = digit * (np.floor if is_over else np.ceil)(limit / digit)
    if total.value > (people if total.people else 100):
        why = f"is more than the {people:,.0f} people of those ages in {place}"
    else:
        why = f"needs an impossibly {'high' if is_over else 'low'} rate of onset in {place}"
    shown = f"{limit:,.0f} people" if total.people else f"{limit:.3g}%"
    return UserError(
        f"The dementia total of {in_words(total)}, {why}. The "
        f"{'largest' if is_over else 'smallest'} that would fit is {shown}. Check the unit, year "
        "and from_age of dementia_total, and calibration.maximum_entry_hazard."
    )
