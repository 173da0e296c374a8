"""The share of eligible people who come forward for an early therapy, over time."""

import math
from dataclasses import dataclass
from typing import Self

from vivarium_alzheimers.components.interventions.dosing import GROUP
from vivarium_alzheimers.components.interventions.programme import (
    COVERAGE_KEY,
    Programme,
    coverage_setting,
    reach_in_words,
)
from vivarium_alzheimers.equations.treatment import Ramp
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.settings import Choice, Number, Setting

COVERAGE, PATH = f"{GROUP}.coverage", f"{GROUP}.uptake"
_MULTIPLIER, _LAUNCH = f"{GROUP}.uptake_multiplier", f"{GROUP}.launch_year"
RAMP, OBSERVED, OWN = "ramp", "observed", "own"
UPTAKE_SETTINGS: dict[str, Setting] = {
    COVERAGE: coverage_setting("eligible people who come forward"),
    PATH: Choice(
        RAMP,
        "In place of `coverage`: `ramp`, to 20% in eight years, or `observed`, as slow as "
        "lecanemab's first two years in the USA",
        (RAMP, OBSERVED),
    ),
    _MULTIPLIER: Number(1.0, "Multiplies the share who come forward in every year", minimum=0),
    _LAUNCH: Number(
        None, "Moves the path of uptake, to begin then", minimum=1900, maximum=2200, whole=True
    ),
}
_ABOUT = {
    RAMP: "the assumed ramp, which is far faster than any country's so far",
    OBSERVED: "the observed path: fitted to lecanemab's first two years in the USA, and assumed "
    "to go on at that pace",
    OWN: "your own path",
}


@dataclass(frozen=True)
class Uptake:
    name: str
    ramp: Ramp
    multiplier: float

    @classmethod
    def of(cls, therapy: Programme) -> Self:
        settings, inputs = therapy.settings, therapy.world.inputs
        name = settings[PATH]
        if settings.is_given(COVERAGE):
            settings.refuse_idle([PATH], f"while {COVERAGE} is set. Keep one of them")
            name = OWN
        elif name == RAMP and inputs.is_replaced(COVERAGE_KEY):
            name = OWN
        programme = f"{GROUP}_{OBSERVED}" if name == OBSERVED else GROUP
        if name == OBSERVED and programme not in set(inputs.table(COVERAGE_KEY).programme):
            raise UserError(f"The artifact is too old for {PATH}: {OBSERVED}. Build it again.")
        ramp, multiplier = therapy.ramp("coverage", programme), settings[_MULTIPLIER]
        if ramp.shares[-1] * multiplier > 1:
            raise UserError(
                f"{_MULTIPLIER} is {multiplier:g}, which would bring forward more than everyone. "
                f"It can be at most {1 / ramp.shares[-1]:.4g}."
            )
        shift = settings[_LAUNCH] - math.floor(ramp.years[0]) if settings[_LAUNCH] else 0
        years = tuple(year + shift for year in ramp.years)
        return cls(name, Ramp(years, tuple(multiplier * s for s in ramp.shares)), multiplier)

    @property
    def launch(self) -> float:
        """When the first people come forward."""
        return float(self.ramp.passes(1e-12)) if self.ramp.shares[-1] else self.ramp.years[0]

    @property
    def in_words(self) -> str:
        times = "" if self.multiplier == 1 else f"{self.multiplier:g} times "
        reach = reach_in_words(self.ramp, "those eligible")
        return (
            f"Uptake follows {times}{_ABOUT[self.name]}. People come forward {reach}. "
            f"See {COVERAGE if self.name == OWN else PATH}."
        )
