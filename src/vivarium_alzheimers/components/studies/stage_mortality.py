"""Death from AD, by hazard ratios on the general life table (Paquete 2022, Table 2)."""

from vivarium_alzheimers.components.disease.dementia_deaths import note_uncalibrated
from vivarium_alzheimers.components.disease.getsios_mmse import GetsiosMmse, is_declining
from vivarium_alzheimers.components.disease.mortality import Mortality
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import NoEffect
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.hazard import Hazard
from vivarium_alzheimers.runtime.settings import Flag, Parameter
from vivarium_alzheimers.vocabulary import ALZHEIMERS, MCI

_IN_MCI = "stage_mortality.mci_hazard_ratio"
_NONE_EARLY = "departures.no_early_death"


class StageMortality(Hazard):
    """Multiplies background mortality by a ratio for MCI and for each severity, uncalibrated."""

    SETTINGS = {
        _IN_MCI: Parameter(minimum=1),
        "excess_mortality.hazard_ratio.*": Parameter(minimum=1),
        _NONE_EARLY: Flag(False, "Nobody with AD dies, of any cause, until MMSE starts to fall"),
    }
    provides = ("model of dementia deaths",)
    requires = (Mortality, "model of severity")
    is_fatal = True

    def declare(self) -> None:
        world, settings = self.world, self.settings
        ratios = settings.by_severity("excess_mortality.hazard_ratio", settings[_IN_MCI])
        self._excess_ratio = ratios - 1
        self._mortality = world.roster.require(Mortality, "StageMortality()")
        self._rate = world.define_rate("mortality_rate", self._excess)
        if settings[_NONE_EARLY]:
            world.roster.require(GetsiosMmse, _NONE_EARLY)
            if settings.given.get(_IN_MCI) not in (None, 1):
                raise NoEffect(_IN_MCI, f" unless {_NONE_EARLY} is false.")
            self._rate.factors.append(lambda group: is_declining(group).astype(float))
        note_uncalibrated(self)

    def hazard(self, spell: Spell) -> Floats | None:
        return self._excess(spell) * self._rate.multiplier(spell) if spell.stage >= MCI else None

    def on_event(self, group: Group, stage: int) -> None:
        self.world.die(group, stage, ALZHEIMERS)

    def _excess(self, group: Group) -> Floats:
        ratio = self._excess_ratio.take(group["severity"]) * (group["stage"] >= MCI)
        return self._mortality.background(group) * ratio
