"""A therapy of the anti-amyloid kind, for MCI and mild dementia."""

from functools import partial

import numpy as np
import pandas as pd

from vivarium_alzheimers.components.care.residential import ResidentialCare
from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.components.disease.stages import Stages
from vivarium_alzheimers.components.disease.transition_matrix import TransitionMatrix
from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.components.interventions.apoe import APOE, APOE_SETTINGS, Genotypes
from vivarium_alzheimers.components.interventions.diagnostic_testing import DiagnosticTesting
from vivarium_alzheimers.components.interventions.pathway import DEAD, LOST, Pathway, add_columns
from vivarium_alzheimers.components.interventions.pathway_notes import in_words, state_pathway
from vivarium_alzheimers.components.interventions.pathway_steps import (
    ENABLED,
    OF_THERAPY,
    PATHWAY_SETTINGS,
    has_pathway,
    pathway_items,
)
from vivarium_alzheimers.components.interventions.programme import (
    Programme,
    stretch,
    untreated_wait,
)
from vivarium_alzheimers.components.interventions.regimen import REGIMEN_SETTINGS, Regimen
from vivarium_alzheimers.components.interventions.therapy_notes import (
    idle_parameters,
    idle_terms,
    therapy_notes,
)
from vivarium_alzheimers.components.interventions.therapy_use import (
    PRICE_SETTINGS,
    START,
    YEAR,
    TherapyUse,
    therapy_items,
)
from vivarium_alzheimers.components.interventions.uptake import UPTAKE_SETTINGS, Uptake
from vivarium_alzheimers.components.observers.interventions import Item
from vivarium_alzheimers.equations.arrays import Bools, Floats
from vivarium_alzheimers.equations.treatment import Effect, mean_up_to_event, years_to_dropout
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.money import price_settings
from vivarium_alzheimers.runtime.part import INTERVENTION
from vivarium_alzheimers.runtime.settings import Flag
from vivarium_alzheimers.runtime.timeline import INSTANT, Interval
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import DEMENTIA, MCI, QUEUES, SEVERITIES

UNTREATED, ON_THERAPY, STOPPED = range(3)


class EarlyTherapy(Programme):
    """Lowers the hazard of dementia, and slows its course, while it is taken and perhaps after.

    With the pathway, a person starts when their turn comes. Without it, coverage is level within a
    calendar year, and they start at the onset of symptoms or at a new year. Each of these begins a
    spell, at any step, and so no effect can come before its treatment.
    """

    GROUP = "early_therapy"
    STATES = ("untreated", "on_therapy", "stopped")
    ITEMS = (START, YEAR)
    SETTINGS = {
        "early_therapy.enabled": Flag(False, "Whether anyone is treated"),
        **UPTAKE_SETTINGS,
        **REGIMEN_SETTINGS,
        **PRICE_SETTINGS,
        **price_settings("early_therapy"),
        **APOE_SETTINGS,
        **PATHWAY_SETTINGS,
    }
    order = INTERVENTION + 1

    def items_in(self, world: World) -> tuple[Item, ...]:
        if not self.is_on_in(world):
            return ()
        steps = pathway_items(world.settings) if has_pathway(world.settings) else []
        return (*therapy_items(Regimen.of(world.settings)).values(), *steps)

    def declare(self) -> None:
        super().declare()
        world, needs_genotypes = self.world, APOE in self.settings["observers.include"]
        self._pathway: Pathway | None = None
        if self.is_on:
            self.regimen = regimen = Regimen.of(self.settings)
            needs_genotypes |= regimen.has_aria or set(regimen["e4_copies"]) != {0, 1, 2}
            for name in ("therapy_start", "therapy_due_end", "therapy_end"):
                world.store.add_column(name, float, -np.inf)
            world.store.add_column("therapy_offered", bool)
            world.store.add_column("therapy_needless")
            self._use = TherapyUse(self, regimen)
            if has_pathway(self.settings):
                add_columns(world)
                world.results.table(QUEUES, self._queues_table)
            self._eligible = world.results.tally(
                "eligible_time", ["severity"], sub_entity=YEAR.name
            )
        self._genotypes = Genotypes(world) if needs_genotypes else None
        world.idle_parameters |= idle_parameters(world, self.regimen if self.is_on else None)

    def report_idle_settings(self, reason: str) -> None:
        names = set(self.SETTINGS) - {"early_therapy.enabled", *APOE_SETTINGS}
        is_stratum = APOE in self.settings["observers.include"]
        report_idle(self.world, names if is_stratum else names | {*APOE_SETTINGS}, reason)

    def prepare(self) -> None:
        world, regimen, roster = self.world, self.regimen, self.world.roster
        self._stop_at = (*SEVERITIES, "never").index(regimen["stop_at"])
        self._matrix = roster.find(TransitionMatrix)
        self._attach_effects()
        self._residence = None
        if regimen["stop_on_admission"]:
            self._residence = roster.require(ResidentialCare, "early_therapy.stop_on_admission")
        testing = roster.find(DiagnosticTesting)
        self._work_up = testing.work_up if testing else None
        self._uptake = Uptake.of(self)
        self._coverage = self._uptake.ramp
        self._year: int | None = None
        for reason, names in idle_terms(world, regimen).items():
            report_idle(world, names, reason)
        self._open_pathway()
        self._state()
        if regimen.closes <= max(self._coverage.years[0], world.timeline.start):
            raise UserError(
                f"early_therapy.last_start_year is {regimen['last_start_year']}, which is before "
                "anyone is offered therapy. Make it later."
            )

    def _open_pathway(self) -> None:
        self._can_err = bool(self._work_up and self._work_up.can_err and self._work_up.others)
        if not has_pathway(self.settings):
            names = PATHWAY_SETTINGS.keys() - {ENABLED}
            report_idle(self.world, names, f"{ENABLED} is false, and no limit is set")
            return
        usual = self._work_up.usual_share if self._work_up else 0.0
        self._pathway = Pathway(self, self.regimen, self._coverage, self._genotypes, usual)
        self._can_err = self._pathway.needless > 0
        for limit in self._pathway.limits.keys() & OF_THERAPY.keys():
            del self._use.items[OF_THERAPY[limit]]

    def _queues_table(self) -> pd.DataFrame:
        assert self._pathway
        return self._pathway.record.table()

    def _state(self) -> None:
        world, uptake = self.world, self._uptake
        for note in therapy_notes(world, self.regimen, is_tested=self._work_up is not None):
            world.note(note.text, note.kind, note.weight, note.about)
            if note.kind == "warning":
                world.warn(note.text)
        state_pathway(world, uptake, self._work_up, self._pathway.limits if self._pathway else None)

    def described(self) -> str:
        limits = self._pathway.limits if self._pathway else {}
        return in_words(self.world, self.regimen, self._uptake, limits)

    def _attach_effects(self) -> None:
        world, regimen = self.world, self.regimen
        onset = partial(self._multiplier, regimen.on_onset)
        if self._matrix:
            world.rate("mci_to_dementia.transition_rate").factors.append(onset)
            for rate in self._matrix.forward_moves(below=self._stop_at):
                rate.factors.append(partial(self._multiplier, regimen.within_dementia))
            return
        world.roster.require(MmseModel, "EarlyTherapy()")
        self._pace, self._on_mmse = world.rate("mmse.decline_rate"), regimen.on_mmse
        self._pace.factors.append(self._planned_slowing)
        if self.first_stage <= MCI:
            world.roster.require(Stages, "EarlyTherapy()")
            factor = partial(onset, has_drawn_stay=True)
            world.rate("mci_to_dementia.transition_rate").factors.append(factor)
        elif not regimen.drug:
            self.settings.refuse_idle(["early_therapy.hazard_ratio"], "in a model without MCI")

    def on_creation(self, group: Group) -> None:
        if self._genotypes:
            self._genotypes.draw(group)
        if self._pathway:
            self._pathway.draw(group)

    def on_interval_start(self, interval: Interval) -> None:
        if self._pathway:
            self._pathway.open(interval)
        elif self.is_on and interval.year != self._year:
            self._year = interval.year
            for block in self.world.blocks():
                is_here = block["is_alive"] & (block["entrance"] <= interval.start)
                self._offer(block.where(is_here & (block["stage"] >= MCI)))

    def on_entrance(self, group: Group, stage: int) -> None:
        if self.is_on and stage >= MCI:
            self._offer(group)

    def on_transition(self, group: Group, old: int, new: int) -> None:
        if self.is_on and new >= MCI and (old < MCI or len(self.regimen["stages"]) == 1):
            self._offer(group)

    def on_spell_start(self, spell: Spell) -> None:
        """Bring the end forward for those who are too ill, or will be admitted."""
        if not self.is_on or spell.stage < MCI:
            return
        chosen = np.flatnonzero(spell[self.GROUP] == ON_THERAPY)
        group, start = spell.where(chosen), spell.start[chosen]
        end = np.where(group["severity"] >= self._stop_at, start, group["therapy_due_end"])
        if self._residence:
            end = np.minimum(end, start + self._residence.years_to_admission(spell)[chosen])
        group["therapy_end"] = end

    def years_to_event(self, spell: Spell) -> Floats | None:
        return self._pathway.years_to_turn(spell) if self._pathway and spell.stage >= MCI else None

    def on_event(self, group: Group, stage: int) -> None:
        assert self._pathway
        self._pathway.leave(group)
        self._test_and_start(group)

    def on_death(self, group: Group, stage: int, cause: int) -> None:
        self._leave(group, stage, DEAD)

    def on_departure(self, group: Group, stage: int) -> None:
        self._leave(group, stage, LOST)

    def on_interval_end(self, interval: Interval) -> None:
        if self._pathway:
            self._pathway.close(interval)

    def on_spell(self, spell: Spell) -> None:
        if not self.is_on or spell.stage < MCI:
            return
        years = self._residence.years_at_home(spell) if self._residence else spell.years
        self._eligible.add(
            spell, years * (self.regimen.is_candidate(spell) & self._has_genotype(spell))
        )
        if self._pathway:
            self._pathway.follow(spell)
        if spell.stage == DEMENTIA and not self._matrix:
            self._correct_progress(spell)
        chosen = np.flatnonzero(spell[self.GROUP] == ON_THERAPY)
        if not chosen.size:
            return
        group, start, years = spell.where(chosen), spell.start[chosen], spell.years[chosen]
        end, treated = group["therapy_end"], np.zeros(len(spell))
        treated[chosen] = np.clip(end - start, 0, years)
        self._use.carry_on(spell, treated, self._needless(spell))
        has_ended = end < start + years + INSTANT
        group[self.GROUP] = np.where(has_ended, STOPPED, ON_THERAPY)
        if self._pathway:
            is_cut_short = has_ended & (end < group["therapy_due_end"])
            self._pathway.treat(group, treated[chosen], is_cut_short.astype(float))

    def _leave(self, group: Group, stage: int, reason: int) -> None:
        if self._pathway and stage >= MCI:
            self._pathway.leave(group, reason)
            self._pathway.treat(group.where(group[self.GROUP] == ON_THERAPY), 0.0, 1.0)

    def _has_genotype(self, group: Group) -> Bools:
        if not self._genotypes:
            return np.ones(len(group), bool)
        return self.regimen.allowed_genotypes.take(group[APOE])

    def _offer(self, group: Group) -> None:
        """Once in a life: whoever a test misses, or their genotype rules out, is not seen again."""
        if self._pathway or self.world.interval.year >= self.regimen.closes:
            return
        coverage = self._coverage.at(self.world.interval.year + 0.5)
        is_due = ~group["therapy_offered"] & self.regimen.is_candidate(group)
        if self._residence:
            is_due &= self._residence.is_at_home(group)
        group = group.where(is_due & (self.propensity(group, "treatment") < coverage))
        if len(group):
            self._test_and_start(group)

    def _test_and_start(self, group: Group) -> None:
        group["therapy_offered"], starts = True, self._has_genotype(group)
        if work_up := self._work_up:
            is_found, chance = work_up.result(group)
            others = self._pathway.needless if self._pathway else work_up.count_at_once(group)
            group["therapy_needless"] = others / chance
            starts &= is_found
        group = group.where(starts)
        end = group.time + self._course_years(group)
        if self._matrix:
            end = self._matrix.turn_for(group, end)
        group["therapy_start"], group[self.GROUP] = group.time, ON_THERAPY
        group["therapy_due_end"] = group["therapy_end"] = end
        self._use.start(group, self._needless(group))

    def _course_years(self, group: Group) -> Floats:
        random, regimen = self.world.random, self.regimen
        allowance = random("therapy dropout").exponential(group)
        years = years_to_dropout(allowance, *regimen.dropout_rates)
        if planned := regimen.completion:
            visit = np.searchsorted([*planned.values()], random("therapy cleared").uniform(group))
            years = np.minimum(years, np.array([*planned, np.inf]).take(visit))
        return np.minimum(years, regimen.longest_years)

    def _needless(self, group: Group) -> Floats | None:
        return group["therapy_needless"] if self._can_err else None

    def _multiplier(self, effect: Effect, everyone: Group, has_drawn_stay: bool = False) -> Floats:
        """The mean over a spell, or the value at a moment."""
        start, length = stretch(everyone)
        is_reached = everyone["therapy_end"] > start
        if effect.lasting_ratio != 1:
            has_started = everyone[self.GROUP] != UNTREATED
            is_reached = has_started & (everyone["severity"] < self._stop_at)
        chosen, multiplier = np.flatnonzero(is_reached), np.ones(len(everyone))
        if chosen.size:
            group, start, length = everyone.where(chosen), start[chosen], length[chosen]
            since, left = start - group["therapy_start"], group["therapy_end"] - start
            wait = untreated_wait(group, start) if has_drawn_stay else np.inf
            multiplier[chosen] = mean_up_to_event(effect.pieces(since, left, length), wait)
        return multiplier

    def _planned_slowing(self, group: Group) -> Floats:
        return group.remember((self, "slowing"), lambda: self._multiplier(self._on_mmse, group))

    def _correct_progress(self, spell: Spell) -> None:
        """The pace was set before this spell's severity and admission were known."""
        planned, actual = self._planned_slowing(spell), self._multiplier(self._on_mmse, spell)
        if (actual != planned).any():
            advance = spell.years * self._pace.multiplier(spell)
            spell["progress"] = spell["progress"] + advance * (actual / planned - 1)
