"""Evidence that cannot all be true, in words."""

from collections.abc import Iterator, Sequence

import numpy as np

from vivarium_alzheimers.data.calibration import ROOM_AGES, Calibrated, Observation
from vivarium_alzheimers.data.unknowns import OF_COURSE
from vivarium_alzheimers.equations.course import FIRST_AGE
from vivarium_alzheimers.equations.observing import Who, excess_mortality
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import listed
from vivarium_alzheimers.vocabulary import DIAGNOSIS_RATE, SEXES

STRAINED_SDS, WARNED_SDS, REFUSED_SDS = 1.5, 3.0, 6.0
"""How far a figure is from its fitted value. Assumptions, like `PLAUSIBLE_EXCESS`."""
PLAUSIBLE_EXCESS = (0.02, 0.5)
"""Per person-year with dementia, over all ages."""
_MOST_NAMED = 3
_ON_DEATHS = {"median_survival", "mean_survival", "excess_mortality"}


def conflicts(found: Calibrated, mend: str) -> list[str]:
    """Warnings. One of the user's figures that is far out of reach is refused."""
    own = [given for given in found.problem.observations if given.is_own and given.label]
    worst = max(own, key=lambda given: abs(found.misfit_sds(given)), default=None)
    warnings = [f"{conflict}{mend}" for conflict in _in_table(found)]
    if worst and abs(found.misfit_sds(worst)) > WARNED_SDS:
        if abs(found.misfit_sds(worst)) > REFUSED_SDS and not worst.is_exact:
            raise UserError(f"{_against(found, worst)} Check it, or give a wider interval.")
        if abs(found.fitted[worst] / worst.value - 1) > 0.05:
            warnings.append(_against(found, worst))
    return warnings


def refuse_unreachable_diagnosis(evidence: Sequence[Observation], usual: Calibrated) -> None:
    """Before the fit, which would lengthen lives to leave more time for a diagnosis."""
    for given in (o for o in evidence if o.is_own and o.measure == "diagnosed_share"):
        quickest = usual.unknowns[:1].copy()
        quickest[0, OF_COURSE[DIAGNOSIS_RATE]] = np.inf
        most = given.figure(usual.problem.model.cohort(quickest, np.zeros(1, int)))[0]
        if given.value > most:
            raise UserError(
                "diagnosed_share cannot be reached, since new cases take time to be found. The "
                f"most that can is {np.floor(100 * most) / 100:g}."
            )


def _against(found: Calibrated, given: Observation) -> str:
    fitted = found.fitted[given]
    strained = [
        other
        for other in found.problem.observations
        if other is not given and other.label and abs(found.misfit_sds(other)) > STRAINED_SDS
        if other.is_own or not any(o.is_own and o is not given for o in found.problem.observations)
    ]
    strained.sort(key=lambda other: (not other.is_own, -abs(found.misfit_sds(other))))
    pieces = [f"“{o.label}: {o.value:.3g}” ({o.source})" for o in strained[:_MOST_NAMED]]
    if given.measure in _ON_DEATHS:
        crowding = found.problem.crowding(found.best)[0].max(axis=0)
        if crowding.max() > -0.05:
            age = FIRST_AGE + ROOM_AGES[crowding.argmax()]
            pieces.insert(
                0,
                f"the prevalence of dementia (the life table has no room for its deaths at {age})",
            )
        elif given.measure != "excess_mortality" and fitted < given.value:
            pieces.insert(0, "the life table, by which even people without dementia die sooner")
    reason = f"be true together with {listed(pieces)}" if pieces else "be reached by the model"
    nearest = "nearest value" if pieces else "most" if fitted < given.value else "least"
    return (
        f"“{given.label}: {given.value:.3g}” ({given.source}) cannot {reason}. The {nearest} that "
        f"would fit is about {fitted:.3g}."
    )


def _in_table(found: Calibrated) -> Iterator[str]:
    for sex in SEXES:
        rows = [o for o in found.problem.observations if o.is_in_table and o.who.sex == sex]
        if not rows:
            continue
        has_both = len({row.measure == "prevalence" for row in rows}) > 1
        lead = (
            f"The prevalence and incidence given for {sex.lower()}s cannot both be true"
            if has_both
            else f"The model cannot reproduce the dementia figures given for {sex.lower()}s"
        )
        worst = max(rows, key=lambda row: abs(found.misfit_sds(row)))
        excess = excess_mortality(Who(worst.who.place, sex=sex), found.best)[0]
        if abs(misfit := found.misfit_sds(worst)) > WARNED_SDS:
            yield (
                f"{lead}: from age {worst.who.age_start}, the best fit to "
                f"{worst.measure.split('_')[0]} is {np.exp(misfit * worst.sd):.2f} times the "
                "figure given."
            )
        elif has_both and not PLAUSIBLE_EXCESS[0] < excess < PLAUSIBLE_EXCESS[1]:
            yield (
                f"{lead} unless dementia adds {excess:.3f} deaths per person-year, where about "
                "0.1 is usual."
            )
