"""A therapy of the anti-amyloid kind, for MCI and mild dementia."""

import numpy as np

from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.components.disease.stages import Stages
from vivarium_alzheimers.components.interventions.programme import (
    Programme,
    coverage_setting,
    price_setting,
    stretch,
    untreated_wait,
)
from vivarium_alzheimers.components.observers.interventions import Item
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.treatment import mean_multiplier
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.settings import Choice, Flag, Parameter
from vivarium_alzheimers.runtime.timeline import INSTANT, Interval
from vivarium_alzheimers.vocabulary import DEMENTIA, MCI, MILD, SEVERITIES

UNTREATED, ON_THERAPY, STOPPED = range(3)
START = Item("early_therapy_start", "treatment_starts", "early_therapy.start_cost")
YEAR = Item("early_therapy_year", "treatment_time", "early_therapy.annual_cost")


class EarlyTherapy(Programme):
    """While it is taken, lowers the hazard of dementia and slows the fall of MMSE.

    Coverage is level within a calendar year, so therapy starts at the onset of symptoms or at a new
    year. Both begin a spell, at any step, and so no effect can come before its treatment.
    """

    GROUP = "early_therapy"
    STATES = ("untreated", "on_therapy", "stopped")
    ITEMS = (START, YEAR)
    SETTINGS = {
        "early_therapy.enabled": Flag(False, "Whether anyone is treated"),
        "early_therapy.coverage": coverage_setting("people with MCI or mild dementia who start"),
        "early_therapy.hazard_ratio": Parameter(minimum=0),
        "early_therapy.mmse_slowing": Parameter(minimum=0, maximum=0.99),
        "early_therapy.longest_years": Parameter(above=0),
        "early_therapy.dropout_rate": Parameter(minimum=0),
        "early_therapy.stop_at": Choice(
            "moderate", "The severity at which therapy stops", ("moderate", "severe", "never")
        ),
        "early_therapy.start_cost": price_setting("starting therapy, with its tests"),
        "early_therapy.annual_cost": price_setting("a year of therapy, with its monitoring"),
    }

    def declare(self) -> None:
        super().declare()
        if self.is_on:
            self.world.store.add_column("therapy_end", float, -np.inf)

    def prepare(self) -> None:
        world, needed_by = self.world, "EarlyTherapy()"
        world.roster.require(MmseModel, needed_by)
        self._pace = world.rate("mmse.decline_rate")
        self._pace.factors.append(self._slowing)
        if self.first_stage <= MCI:
            world.roster.require(Stages, needed_by)
            world.rate("mci_to_dementia.transition_rate").factors.append(self._hazard_ratio)
        elif self.settings.given.get("early_therapy.hazard_ratio") is not None:
            raise UserError("early_therapy.hazard_ratio has no effect in a model without MCI.")
        self._coverage = self.ramp("coverage")
        self._stop_at = (*SEVERITIES, "never").index(self.given["stop_at"])
        self._year: int | None = None
        if not all(
            world.is_users_own(f"{self.GROUP}.{n}") for n in ("hazard_ratio", "mmse_slowing")
        ):
            world.assumptions.append(
                "The early therapy's effects are assumptions, not the results of any one drug."
            )

    def on_interval_start(self, interval: Interval) -> None:
        if self.is_on and interval.year != self._year:
            self._year = interval.year
            for block in self.world.blocks():
                is_here = block["is_alive"] & (block["entrance"] <= interval.start)
                self._offer(block.where(is_here & (block["stage"] >= MCI)))

    def on_entrance(self, group: Group, stage: int) -> None:
        if self.is_on and stage >= MCI:
            self._offer(group)

    def on_transition(self, group: Group, old: int, new: int) -> None:
        if self.is_on and old < MCI <= new:
            self._offer(group)

    def on_spell(self, spell: Spell) -> None:
        if not self.is_on or spell.stage < MCI:
            return
        chosen = np.flatnonzero(spell[self.GROUP] == ON_THERAPY)
        group, start, years = spell.where(chosen), spell.start[chosen], spell.years[chosen]
        is_too_ill = group["severity"] >= self._stop_at
        if spell.stage == DEMENTIA and is_too_ill.any():
            # The pace was set before this spell's severity was known: take the slowing back.
            pace = np.broadcast_to(self._pace.multiplier(spell), len(spell))[chosen]
            withheld = years * pace * (1 / self._slowing(spell)[chosen] - 1)
            group["progress"] = group["progress"] + withheld * is_too_ill
        end = group["therapy_end"] = np.where(is_too_ill, start, group["therapy_end"])
        treated = np.zeros(len(spell))
        treated[chosen] = np.clip(end - start, 0, years)
        self.observer.count_years(YEAR, spell, treated)
        group[self.GROUP] = np.where(end < start + years + INSTANT, STOPPED, ON_THERAPY)

    def _offer(self, group: Group) -> None:
        coverage = self._coverage.at(self.world.interval.year + 0.5)
        is_eligible = (group[self.GROUP] == UNTREATED) & (group["severity"] <= MILD)
        group = group.where(is_eligible & (self.propensity(group, "treatment") < coverage))
        dropout = self.world.random("therapy dropout").exponential(group)
        years = dropout / max(self.given["dropout_rate"], 1e-100)
        group["therapy_end"] = group.time + np.minimum(years, self.given["longest_years"])
        group[self.GROUP] = ON_THERAPY
        self.observer.count(START, group, 1.0)

    def _hazard_ratio(self, everyone: Group) -> Floats:
        start, length = stretch(everyone)
        chosen = np.flatnonzero(everyone["therapy_end"] > start)
        group, start, length = everyone.where(chosen), start[chosen], length[chosen]
        on, off = np.zeros(len(group)), np.minimum(group["therapy_end"] - start, length)
        multiplier, wait = np.ones(len(everyone)), untreated_wait(group, start)
        multiplier[chosen] = mean_multiplier(self.given["hazard_ratio"], on, off, length, wait)
        return multiplier

    def _slowing(self, group: Group) -> Floats:
        start, length = stretch(group)
        share_treated = np.clip((group["therapy_end"] - start) / length, 0, 1)
        return 1 - self.given["mmse_slowing"] * share_treated
