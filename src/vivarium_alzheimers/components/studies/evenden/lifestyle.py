"""A healthier life, which puts dementia off (Evenden 2020, section 5.2)."""

import numpy as np

from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.components.disease.stages import Stages
from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.components.population.entrance import Entrance
from vivarium_alzheimers.components.studies.evenden.stock_and_flow import StockAndFlow
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import RISK, Part
from vivarium_alzheimers.runtime.settings import Number, Parameter
from vivarium_alzheimers.vocabulary import DEMENTIA, MCI

_RESPONDS, _HELD_BACK = "responds_to_lifestyle", "held_back_by_lifestyle"
_COVERAGE, _DEATH_DELAY = "lifestyle.coverage", "lifestyle.death_delay_months"


class Lifestyle(Part):
    """Keeps those who respond in MCI for longer, and in a stock puts their death off too.

    A responder who would have arrived with dementia arrives in MCI, at the MMSE of their onset.
    """

    SETTINGS = {
        _COVERAGE: Number(
            0.0, "The share of people without dementia who are reached", minimum=0, maximum=1
        ),
        "lifestyle.response_share": Parameter(minimum=0, maximum=1),
        "lifestyle.onset_delay_months": Parameter(minimum=0),
        _DEATH_DELAY: Parameter(about="Only where `StockAndFlow()` removes the dead", minimum=0),
    }
    order = RISK + 1  # After Stages has drawn the stay that this lengthens.

    def declare(self) -> None:
        given, store = self.settings.under("lifestyle"), self.world.store
        self._share = given["coverage"] * given["response_share"]
        self._delay = given["onset_delay_months"] / 12
        store.add_column(_RESPONDS, np.int8)
        store.add_column(_HELD_BACK, bool, False)
        self.world.attributes.publish_categories(_RESPONDS, ("no", "yes"))

    def link(self) -> None:
        world, roster = self.world, self.world.roster
        self._has_stages, self._course = roster.has(Stages), roster.find(MmseModel)
        stocks = roster.find(StockAndFlow)
        delays_death = bool(stocks and stocks.removes)
        if stocks and delays_death:
            years = self.settings[_DEATH_DELAY] / 12
            stocks.death_delays.append(lambda group: years * group[_RESPONDS])
        elif self.settings.given.get(_DEATH_DELAY):
            raise UserError(
                f"{_DEATH_DELAY} has an effect only where StockAndFlow() removes the dead. Here a "
                "later onset puts death off by itself. Remove the setting."
            )
        if not self.settings[_COVERAGE]:
            report_idle(world, set(self.SETTINGS) - {_COVERAGE}, f"{_COVERAGE} is 0")
            return

        starts_in_dementia = world.facts.get("first_stage") == "dementia"
        through_stages = self._has_stages and not roster.has("model of onset")
        if not ((stocks or roster.has(Entrance)) if starts_in_dementia else through_stages):
            raise UserError(
                "lifestyle.coverage has no onset to put off. It needs people who reach dementia "
                "through Stages(), or who arrive with it through Entrance() or StockAndFlow()."
            )
        world.note(
            "The lifestyle programme works at once. Its price, and its good to people who never "
            "get dementia, are not counted."
            + " People in MCI are only those whose onset it has put off." * starts_in_dementia
            + " It puts death off only through the later onset." * (not delays_death),
            "assumed",
            "usual",
            "scenario",
        )

    def on_creation(self, group: Group) -> None:
        if not self._share:
            return
        responds = self.world.random("lifestyle").uniform(group) < self._share
        has_dementia = group["stage"] == DEMENTIA
        if not self.world.has_started:
            responds &= ~has_dementia
        group[_RESPONDS] = responds
        if self._delay:
            held = group.where(responds & has_dementia)
            held["stage"], held[_HELD_BACK] = MCI, True

    def on_stage_entry(self, group: Group, stage: int) -> None:
        if stage != MCI or not self._share:
            return
        is_held = group[_HELD_BACK]
        if self._course and is_held.any():
            self._course.hold_at_onset(group.where(is_held))
        if self._has_stages:
            usual = np.where(is_held, 0.0, group["stay_years"])
            group["stay_years"] = usual + self._delay * group[_RESPONDS]

    def years_to_event(self, spell: Spell) -> Floats | None:
        if spell.stage != MCI or self._has_stages or not self._share:
            return None
        return np.where(spell[_HELD_BACK], spell["stage_entry"] + self._delay - spell.start, np.inf)

    def on_event(self, group: Group, stage: int) -> None:
        self.world.move(group, stage, DEMENTIA)
