"""The base of components whose event is death from dementia, at a rate that they give."""

from abc import abstractmethod

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.hazard import Hazard
from vivarium_alzheimers.vocabulary import ALZHEIMERS, DEMENTIA


def note_uncalibrated(deaths: Hazard) -> None:
    if deaths.world.roster.has("InitialPopulation"):
        deaths.world.note(
            f"{type(deaths).__name__}() replaces the dementia mortality that the artifact was "
            "calibrated with, so dementia will drift from its source's prevalence.",
            "warning",
            "major",
        )


class DementiaDeaths(Hazard):
    provides = ("model of dementia deaths",)
    is_fatal = True

    @abstractmethod
    def rate_in_dementia(self, group: Group) -> Floats:
        """Per year, on top of background mortality."""

    def declare(self) -> None:
        self._rate = self.world.define_rate(
            "mortality_rate",
            lambda group: self.rate_in_dementia(group) * (group["stage"] == DEMENTIA),
        )

    def link(self) -> None:
        note_uncalibrated(self)

    def hazard(self, spell: Spell) -> Floats | None:
        if spell.stage != DEMENTIA:
            return None
        return self.rate_in_dementia(spell) * self._rate.multiplier(spell)

    def on_event(self, group: Group, stage: int) -> None:
        self.world.die(group, stage, ALZHEIMERS)
