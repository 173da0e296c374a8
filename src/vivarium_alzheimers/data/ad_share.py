"""The share of a source's dementia that is AD."""

from dataclasses import dataclass

from vivarium_alzheimers.data.parameters import factor_draws
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import UserError

USUAL_AD_SHARE = 0.62
"""Paquete 2022."""
USUAL_AD_SHARE_INTERVAL = (0.54, 0.71)
"""The range between countries' surveys, taken as a 95% interval. An assumption."""


@dataclass(frozen=True)
class AdShare:
    value: float
    statement: str
    is_assumed: bool = False

    def draws(self, count: int, seed: int) -> Floats:
        """As factors of `value`."""
        lower, upper = USUAL_AD_SHARE_INTERVAL if self.is_assumed else (self.value, self.value)
        return factor_draws("AD share", lower / self.value, upper / self.value, count, seed)


def ad_share_of(counts: str, chosen: float | None = None, stated: float | None = None) -> AdShare:
    """The share that the recipe has `chosen`, or else that the source has `stated`."""
    if counts == "ad":
        if chosen not in (None, 1):
            raise UserError(
                "ad_share (--ad-share) has nothing to apply to: the figures are already those of "
                "AD. Leave it out, or give figures for all dementia (dementia_total or --dementia)."
            )
        return AdShare(1.0, "The figures count AD alone, so other dementias are left out.")
    if chosen == 1:
        return AdShare(1.0, "All the dementia in those figures is counted as AD.")
    value = chosen or stated or USUAL_AD_SHARE
    lower, upper = USUAL_AD_SHARE_INTERVAL
    usual = f" (Paquete 2022), with an interval of {100 * lower:g}–{100 * upper:g}%"
    source = "" if chosen else ", as in the same survey" if stated else usual
    statement = f"AD is taken to be {100 * value:g}% of that dementia at every age{source}."
    return AdShare(value, statement, is_assumed=not (chosen or stated))
