"""An offer's main figures, each with what the simulation's own chance leaves in doubt."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from scipy import stats

from vivarium_alzheimers.analysis.headline import rounded
from vivarium_alzheimers.analysis.intervals import mean_and_limits
from vivarium_alzheimers.analysis.report.offers import Offer
from vivarium_alzheimers.analysis.scenarios.outcomes import FEWEST_SPARE_SEEDS
from vivarium_alzheimers.equations.arrays import Floats

TOO_CLOSE = (
    "This is too close to call: chance in the simulation could reverse it. More simulated people "
    "would narrow the doubt."
)
FEWEST_SEEDS = FEWEST_SPARE_SEEDS + 1


def key_figures(offer: Offer, by_seed: Sequence[Offer] = ()) -> dict[str, str]:
    """By label. `by_seed` holds what each seed gives alone, at the same prices."""

    def figure(above: Callable[[Offer], Floats], below: Callable[[Offer], Floats] | None) -> str:
        def value(of: Offer) -> float:
            return float(above(of).mean() / (below(of).mean() if below else 1))

        doubt = ""
        if len(by_seed) >= FEWEST_SEEDS:
            # Of a ratio, by the delta method: one seed's divisor can be zero.
            gaps = [above(s) - (value(offer) * below(s) if below else 0) for s in by_seed]
            error = _standard_error(gaps) / abs(below(offer).mean() if below else 1)
            doubt = f"\nMonte Carlo error ±{rounded(error, 2)}"
        elif below is None or (below(offer) > 0).all():
            by_draw = above(offer) / (below(offer) if below else 1)
            _, lower, upper = mean_and_limits(pd.Series(by_draw, offer.draws))
            doubt = "" if np.isnan(lower) else f"\n{rounded(lower)} to {rounded(upper)}"
        return rounded(value(offer)) + doubt

    money, main = offer.currency, offer.main_price
    figures = {"QALYs gained": figure(lambda o: o.qalys, None)}
    if main:
        label = f"Price at which it is just worth it\n{money} {main.per}"
        figures[label] = figure(_benefit_if_free, lambda o: o.prices[0].cost)
    if main is None or main.amount is not None:
        figures[f"Extra cost\n{money}, discounted"] = figure(lambda o: o.cost, None)
        if offer.cost.mean() > 0 and offer.qalys.mean() > 0:
            label = f"Cost of each QALY gained (ICER)\n{money}"
            figures[label] = figure(lambda o: o.cost, lambda o: o.qalys)
        label = f"Net benefit\n{money}: the QALYs' worth, less the extra cost"
        figures[label] = figure(lambda o: o.benefit, None)
        if years := offer.budget_years:
            label = f"Budget for the first {len(years)} years\n{money}, {years[0]}–{years[-1]}"
            figures[label] = figure(lambda o: o.budget, None)
    return figures


def is_too_close(offer: Offer, by_seed: Sequence[Offer]) -> bool:
    """Whether the seeds' 95% interval for the net benefit holds zero."""
    if len(by_seed) < FEWEST_SEEDS:
        return False
    error = _standard_error([seed.benefit for seed in by_seed])
    return bool(abs(offer.benefit.mean()) < stats.t.ppf(0.975, len(by_seed) - 1) * error)


def _benefit_if_free(offer: Offer) -> Floats:
    return offer.benefit + (offer.prices[0].amount or 0) * offer.prices[0].cost


def _standard_error(by_seed: Sequence[Floats]) -> float:
    return float(np.std([each.mean() for each in by_seed], ddof=1) / np.sqrt(len(by_seed)))
