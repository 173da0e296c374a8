"""Admission to residential care (Paquete 2022)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vivarium_alzheimers.components.care.carers import Carers
from vivarium_alzheimers.components.care.countdown import Countdown
from vivarium_alzheimers.components.disease.getsios_mmse import GetsiosMmse, is_declining
from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.caring import yearly_rate
from vivarium_alzheimers.equations.cognition import BEST_MMSE
from vivarium_alzheimers.runtime.configuration import Settings
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import CARE, Part
from vivarium_alzheimers.runtime.settings import Flag, Parameter
from vivarium_alzheimers.vocabulary import DEMENTIA, MILD, SEVERITIES

CARE_SETTINGS = ("community", "residential")
_WITHOUT_CARER = "residential_care.without_carer_below_mmse"
_NONE_EARLY = "departures.no_early_admission"


@dataclass(frozen=True)
class _Rules:
    rates: Floats
    """Of admission, by severity."""
    alone_below: float

    @classmethod
    def of(cls, settings: Settings) -> Self:
        chances = settings.under("residential_care.six_month_probability")
        rates = yearly_rate(np.array([0, *map(chances.get, SEVERITIES[MILD:])]), years=0.5)
        return cls(rates, settings[_WITHOUT_CARER])


class ResidentialCare(Part):
    """Lasting admission in dementia, by severity or for lack of a carer. Counts `setting_time`."""

    SETTINGS = {
        "residential_care.six_month_probability.*": Parameter(minimum=0, maximum=1),
        _WITHOUT_CARER: Parameter(minimum=0, maximum=BEST_MMSE + 1),
        _NONE_EARLY: Flag(False, "Nobody is admitted until MMSE starts to fall"),
    }
    order = CARE + 1
    requires = (MmseModel,)
    replays_history = True

    def declare(self) -> None:
        world, settings = self.world, self.settings
        self._admission = Countdown(world, "admission")
        world.store.add_column("setting", np.int8)
        world.attributes.publish_categories("setting", CARE_SETTINGS)
        self._time = world.results.tally("setting_time", sub_entity="dementia", setting="")

        self._present, self._past = _Rules.of(settings), _Rules.of(settings.before_scenario)
        self._rate = world.define_rate("residential_care.admission_rate", self._by_severity)
        self._carers = world.roster.find(Carers)
        if settings.given.get(_WITHOUT_CARER) is not None:
            world.roster.require(Carers, _WITHOUT_CARER)
        if settings[_NONE_EARLY]:
            world.roster.require(GetsiosMmse, _NONE_EARLY)

    def on_stage_entry(self, group: Group, stage: int) -> None:
        if stage == DEMENTIA:
            at_home = group.where(group["setting"] == 0)
            stream = self.world.random("admission")
            self._admission.start(at_home, stream.exponential(at_home, at_home["moves_back"]))

    def on_spell_start(self, spell: Spell) -> None:
        if spell.stage != DEMENTIA:
            return
        alone = None
        if self._carers:
            needs_carer = spell["mmse"] < self._rules(spell).alone_below
            if self.settings[_NONE_EARLY]:
                needs_carer &= is_declining(spell)
            alone = np.where(needs_carer, self._carers.life.wait(spell), np.inf)
        self._admission.plan(spell, self._by_severity(spell) * self._rate.multiplier(spell), alone)
        if not spell.is_resumed:
            # Like `severity`, it holds the value at which the spell is counted.
            spell["setting"] = self._admission.wait(spell) <= spell.time - spell.start

    def on_spell(self, spell: Spell) -> None:
        if spell.stage != DEMENTIA:
            return
        self._admission.spend(spell)
        if not spell.is_history:
            at_home = self.years_at_home(spell)
            self._time.add(spell, at_home, setting=CARE_SETTINGS[0])
            self._time.add(spell, spell.years - at_home, setting=CARE_SETTINGS[1])

    def years_at_home(self, spell: Spell) -> Floats:
        """Of a finished spell of dementia."""
        return self._admission.years_before(spell)

    def _rules(self, group: Group) -> _Rules:
        """A scenario does not change the past."""
        return self._past if isinstance(group, Spell) and group.is_history else self._present

    def _by_severity(self, group: Group) -> Floats:
        rate = self._rules(group).rates.take(group["severity"])
        return rate * is_declining(group) if self.settings[_NONE_EARLY] else rate
