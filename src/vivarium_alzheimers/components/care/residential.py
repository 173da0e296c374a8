"""Admission to residential care (Paquete 2022)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vivarium_alzheimers.components.care.carers import Carers
from vivarium_alzheimers.components.care.countdown import Countdown
from vivarium_alzheimers.components.disease.fitted import fitted_number, is_fitted
from vivarium_alzheimers.components.disease.getsios_mmse import GetsiosMmse, is_declining
from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.equations.arrays import Bools, Floats
from vivarium_alzheimers.equations.cognition import BEST_MMSE
from vivarium_alzheimers.equations.money import CARE_SETTINGS, UK
from vivarium_alzheimers.equations.transitions import yearly_rate
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.configuration import Settings
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import CARE, Part
from vivarium_alzheimers.runtime.settings import Flag, Number, Parameter
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import (
    ADMISSION_FACTOR,
    COURSE_FIT_KEY,
    DEMENTIA,
    GRADES,
    MCI,
    STAGES,
)

_WITHOUT_CARER = "residential_care.without_carer_below_mmse"
_HALF_YEARLY = "residential_care.six_month_probability"
_YEARLY = "residential_care.annual_probability"
_SCALE_OWN = "residential_care.scale_own_rates"
_NONE_EARLY = "departures.no_early_admission"


@dataclass(frozen=True)
class _Rules:
    rates: Floats
    """Of admission, by severity."""
    alone_below: float

    @classmethod
    def of(cls, settings: Settings, world: World) -> Self:
        """The fit scales the shipped rates, to hold every admission. A user's own rate stands."""
        usual = settings.under(_HALF_YEARLY)
        rates = yearly_rate(np.array([usual.get(state, 0) for state in GRADES]), years=0.5)
        replaced = world.inputs.recipe.get("parameters", {})
        for place, state in enumerate(GRADES):
            name = f"{_HALF_YEARLY}.{state}"
            is_own = settings.is_given(name) and not settings[_SCALE_OWN]
            if not (is_own or name in replaced):
                rates[place] *= fitted_number(world, ADMISSION_FACTOR)
            if (chance := settings[f"{_YEARLY}.{state}"]) is None:
                continue
            if settings.is_given(name):
                raise UserError(f"Set {_YEARLY}.{state} or {_HALF_YEARLY}.{state}, but not both.")
            rates[place] = yearly_rate(np.array(chance), years=1)
        is_own = settings.is_given(_WITHOUT_CARER) or _WITHOUT_CARER in replaced
        return cls(rates, settings[_WITHOUT_CARER] if is_own or not is_fitted(world) else 0.0)


class ResidentialCare(Part):
    """Lasting admission, by severity or for lack of a carer. Counts `setting_time`."""

    SETTINGS = {
        f"{_HALF_YEARLY}.*": Parameter(minimum=0, maximum=1),
        **{
            f"{_YEARLY}.{state}": Number(
                None, "Of admission; else the six-month one, or none in MCI", minimum=0, maximum=1
            )
            for state in GRADES
        },
        _WITHOUT_CARER: Parameter(minimum=0, maximum=BEST_MMSE + 1),
        _SCALE_OWN: Flag(False, "Scale six-month chances that you set, as the fit does others"),
        _NONE_EARLY: Flag(False, "Nobody is admitted until MMSE starts to fall"),
    }
    order = CARE + 1
    requires = ("model of severity",)
    replays_history = True

    def declare(self) -> None:
        world, settings = self.world, self.settings
        self._admission = Countdown(world, "admission")
        world.store.add_column("setting", np.int8)
        world.attributes.publish_categories("setting", CARE_SETTINGS)
        self._time = world.results.tally("setting_time", sub_entity="dementia", setting="")

        self._first_stage = DEMENTIA if settings[f"{_YEARLY}.mci"] is None else MCI
        self._present, self._past = (
            _Rules.of(s, world) for s in (settings, settings.before_scenario)
        )
        self._rate = world.define_rate("residential_care.admission_rate", self._by_severity)
        self._carers = world.roster.find(Carers)
        if settings.is_given(_WITHOUT_CARER):
            world.roster.require(Carers, _WITHOUT_CARER)
        if settings[_NONE_EARLY]:
            world.roster.require(GetsiosMmse, _NONE_EARLY)

    def link(self) -> None:
        world, money = self.world, self.world.money
        own = (
            world.is_users_own(f"{_HALF_YEARLY}.{state}")
            or world.is_users_own(f"{_YEARLY}.{state}")
            for state in GRADES
        )
        if is_fitted(world):
            return self._note_fit(is_own=any(own))
        report_idle(world, [_SCALE_OWN], "no rate of admission is fitted")
        if money.country == UK or any(own):
            return
        note = "Admission to care homes is borrowed from the UK."
        if money.is_known and not money.economy["is_high_income"]:
            world.keep_off_headline("people_by_setting")
            note += (
                f" {money.country} is likely to have far fewer residents, so they stay out of the "
                f"headline until you set {_HALF_YEARLY}."
            )
        world.note(note, "borrowed")

    def _note_fit(self, is_own: bool) -> None:
        world = self.world
        if not world.is_users_own(_WITHOUT_CARER):
            world.idle_parameters.add(_WITHOUT_CARER)
        shares = [r for r in world.inputs.load(COURSE_FIT_KEY) if r["measure"] == "care_home_share"]
        if shares and is_own and not self.settings[_SCALE_OWN]:
            world.note(
                "Your rates of admission to care homes stand as you gave them, so the share who "
                f"live in one need not be the {shares[0]['value']:.0%} that was fitted.",
                "method",
            )
        elif shares and shares[0]["is_borrowed"]:
            world.note(
                f"The share who live in care homes, {shares[0]['value']:.0%}, is borrowed from "
                "countries of like income. Give your own as care_home_share in a recipe.",
                "borrowed",
            )

    def on_creation(self, group: Group) -> None:
        self._admission.start(group, self.world.random("admission").exponential(group))

    def on_spell_start(self, spell: Spell) -> None:
        if spell.stage < self._first_stage:
            return
        alone = None
        if self._carers and spell.stage == DEMENTIA:
            needs_carer = spell["mmse"] < self._rules(spell).alone_below
            if self.settings[_NONE_EARLY]:
                needs_carer &= is_declining(spell)
            alone = np.where(needs_carer, self._carers.life.wait(spell), np.inf)
        self._admission.plan(spell, self._hazard(spell), alone)
        if not spell.is_resumed:
            # Like `severity`, it holds the value at which the spell is counted.
            spell["setting"] = self._admission.wait(spell) <= spell.time - spell.start

    def on_spell(self, spell: Spell) -> None:
        if spell.stage < self._first_stage:
            return
        self._admission.spend(spell)
        if not spell.is_history:
            at_home = self.years_at_home(spell)
            for setting, years in zip(CARE_SETTINGS, (at_home, spell.years - at_home), strict=True):
                self._time.add(spell, years, sub_entity=STAGES[spell.stage], setting=setting)

    def admit_over(self, period: Spell) -> None:
        """At the turn of a transition matrix, admit those whose time comes within its period."""
        self._admission.plan(period, self._hazard(period))
        self._admission.spend(period)
        period["setting"] = ~self.is_at_home(period)

    def is_at_home(self, group: Group) -> Bools:
        return self._admission.is_running(group)

    def years_to_admission(self, spell: Spell) -> Floats:
        """From the start of a spell that has begun; 0 for those who have been admitted."""
        if spell.stage < self._first_stage:
            return np.where(self.is_at_home(spell), np.inf, 0.0)
        return self._admission.wait(spell)

    def years_at_home(self, spell: Spell) -> Floats:
        """Of a finished spell."""
        if spell.stage < self._first_stage:
            return spell.years * self.is_at_home(spell)
        return self._admission.years_before(spell)

    def _hazard(self, spell: Spell) -> Floats:
        if self.world.waits_for_period(spell):
            return np.zeros(len(spell))
        return self._by_severity(spell) * self._rate.multiplier(spell)

    def _rules(self, group: Group) -> _Rules:
        """A scenario does not change the past."""
        return self._past if isinstance(group, Spell) and group.is_history else self._present

    def _by_severity(self, group: Group) -> Floats:
        rate = self._rules(group).rates.take(group["severity"])
        if self._first_stage == MCI:
            rate = rate * (group["stage"] >= MCI)
        return rate * is_declining(group) if self.settings[_NONE_EARLY] else rate
