"""Death from other causes, at a Gompertz time drawn at entry (Mar 2015)."""

import numpy as np

from vivarium_alzheimers.components.disease.borrowed import note_borrowed
from vivarium_alzheimers.components.studies.mar.gompertz import (
    LIMITS,
    TERMS,
    fit_settings,
    gompertz_curves,
)
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.mortality import (
    gompertz_cumulative_hazard,
    gompertz_hazard,
    gompertz_years,
)
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import RISK, Part
from vivarium_alzheimers.runtime.settings import Parameter
from vivarium_alzheimers.vocabulary import OTHER_CAUSES

_PREFIX = "gompertz_mortality"


class GompertzMortality(Part):
    """Draws each time of death at entry. A multiplier of `mortality_rate` then moves it."""

    SETTINGS = {
        **{f"{_PREFIX}.*.{term}": Parameter(**LIMITS[term]) for term in TERMS},
        **fit_settings(_PREFIX),
    }
    order = RISK
    provides = ("model of background deaths",)
    is_fatal = True

    def declare(self) -> None:
        self.world.store.add_column("background_death_time")
        self._rate = self.world.define_rate(
            "mortality_rate", lambda group: gompertz_hazard(group.age, *self._curve(group))
        )

    def link(self) -> None:
        self._curves = gompertz_curves(
            self.world, _PREFIX, lambda sex, term: self.settings[f"{_PREFIX}.{sex.lower()}.{term}"]
        )
        names = (f"{_PREFIX}.{name}" for name in self.settings.under(_PREFIX))
        if not any(map(self.world.is_users_own, names)):
            note_borrowed(self.world, "Background mortality", "Spain")

    def on_creation(self, group: Group) -> None:
        allowance = self.world.random("gompertz death").exponential(group)
        years = gompertz_years(allowance, group.age, *self._curve(group))
        group["background_death_time"] = group.time + years

    def years_to_event(self, spell: Spell) -> Floats:
        years = np.maximum(spell["background_death_time"] - spell.start, 0)
        multiplier = self._rate.multiplier(spell)
        if np.all(multiplier == 1):
            return years
        age, curve = spell.start - spell["birth"], self._curve(spell)
        left = gompertz_cumulative_hazard(age, years, *curve)
        return gompertz_years(left / np.maximum(multiplier, 1e-100), age, *curve)

    def on_spell(self, spell: Spell) -> None:
        multiplier = self._rate.multiplier(spell)
        if np.all(multiplier == 1):
            return
        age, curve = spell.start - spell["birth"], self._curve(spell)
        left = gompertz_cumulative_hazard(age, spell["background_death_time"] - spell.start, *curve)
        spared = (1 - multiplier) * gompertz_cumulative_hazard(age, spell.years, *curve)
        years = gompertz_years(np.maximum(left + spared, 0), age, *curve)
        spell["background_death_time"] = spell.start + years

    def on_event(self, group: Group, stage: int) -> None:
        self.world.die(group, stage, OTHER_CAUSES)

    def _curve(self, group: Group) -> tuple[Floats, Floats]:
        log_alpha, beta = self._curves.take(group["sex"], axis=1)
        return log_alpha, beta
