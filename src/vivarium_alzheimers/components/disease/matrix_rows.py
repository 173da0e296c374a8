"""The rows of a transition matrix, as a specification gives them."""

import numpy as np

from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.transitions import competing_rates
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.settings import Choice, Number, Setting
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import GRADES

PROBABILITIES, RATES = "transition_matrix.probabilities", "transition_matrix.rates"
PERIOD, USE = "transition_matrix.period_years", "transition_matrix.use"
ROW_SETTINGS: dict[str, Setting] = {
    **{
        f"{PROBABILITIES}.{old}.{new}": Number(
            None, "The chance in one period, among those who survive it", minimum=0, maximum=1
        )
        for old in GRADES
        for new in GRADES
    },
    PERIOD: Number(None, "The period of the probabilities, in years", minimum=0.01, maximum=10),
    **{
        f"{RATES}.{old}.{new}": Number(None, "Moves a year", minimum=0, maximum=100)
        for old in GRADES
        for new in GRADES
        if new != old
    },
    USE: Choice(
        None,
        "`probabilities` or `rates`; else whichever is given. If no rates are given, `rates` "
        "turns the probabilities into competing rates",
        ("probabilities", "rates"),
    ),
}
_ROUNDING = 1e-6


def read_matrix(world: World) -> tuple[Floats, float | None]:
    """Probabilities and their period, or else yearly rates and None. An unset cell is 0."""
    chances, rates, use = _cells(world, PROBABILITIES), _cells(world, RATES), world.settings[USE]
    if chances is not None and rates is not None and use is None:
        raise UserError(f"Both {PROBABILITIES} and {RATES} are given. Choose with {USE}.")
    if rates is not None and use != "probabilities":
        report_idle(world, [f"{PROBABILITIES}.*", PERIOD], "the matrix's rates are used")
        return rates, None
    if chances is None:
        wanted = PROBABILITIES if use == "probabilities" else f"{PROBABILITIES} or {RATES}"
        raise UserError(f"TransitionMatrix() needs its rows. Give {wanted}.")
    report_idle(world, [f"{RATES}.*"], f"{USE} is probabilities")
    period = _checked_period(chances, world.settings[PERIOD])
    if use != "rates":
        return chances, period
    for state in np.flatnonzero(np.diag(chances) <= _ROUNDING).tolist():
        raise UserError(
            f"{_row(chances, state)} leaves nobody in the state, which no rate can do. Set {USE} "
            "to probabilities."
        )
    return competing_rates(chances, period), None


def _cells(world: World, group: str) -> Floats | None:
    given = world.settings.under(group)
    cells = np.array([[given.get(f"{old}.{new}") for new in GRADES] for old in GRADES], float)
    return None if np.isnan(cells).all() else np.nan_to_num(cells)


def _checked_period(chances: Floats, period: float | None) -> float:
    for state in np.flatnonzero(np.abs(chances.sum(axis=1) - 1) > _ROUNDING).tolist():
        raise UserError(
            f"{_row(chances, state)} sums to {chances[state].sum():.7g}, but must sum to 1, with "
            "the chance of staying."
        )
    if period is None:
        raise UserError(
            f"{_row(chances, 0)} and the other rows have no period. Set {PERIOD}: 1 for yearly "
            "probabilities."
        )
    return period


def _row(chances: Floats, state: int) -> str:
    cells = ", ".join(f"{name}: {p:g}" for name, p in zip(GRADES, chances[state], strict=True))
    return f"The row {PROBABILITIES}.{GRADES[state]} ({cells})"
