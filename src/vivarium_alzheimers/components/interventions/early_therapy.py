"""A therapy of the anti-amyloid kind, for MCI and mild dementia."""

from functools import partial

import numpy as np

from vivarium_alzheimers.components.care.residential import ResidentialCare
from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.components.disease.stages import Stages
from vivarium_alzheimers.components.disease.transition_matrix import TransitionMatrix
from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.components.interventions.apoe import APOE, APOE_SETTINGS, Genotypes
from vivarium_alzheimers.components.interventions.diagnostic_testing import DiagnosticTesting
from vivarium_alzheimers.components.interventions.programme import (
    Programme,
    coverage_setting,
    reach_in_words,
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
from vivarium_alzheimers.vocabulary import DEMENTIA, MCI, MILD, SEVERITIES

UNTREATED, ON_THERAPY, STOPPED = range(3)


class EarlyTherapy(Programme):
    """Lowers the hazard of dementia, and slows its course, while it is taken and perhaps after.

    Coverage is level within a calendar year, so therapy starts at the onset of symptoms or at a new
    year. Both begin a spell, at any step, and so no effect can come before its treatment.
    """

    GROUP = "early_therapy"
    STATES = ("untreated", "on_therapy", "stopped")
    ITEMS = (START, YEAR)
    SETTINGS = {
        "early_therapy.enabled": Flag(False, "Whether anyone is treated"),
        "early_therapy.coverage": coverage_setting("eligible people who come forward"),
        **REGIMEN_SETTINGS,
        **PRICE_SETTINGS,
        **price_settings("early_therapy"),
        **APOE_SETTINGS,
    }
    order = INTERVENTION + 1

    def items_in(self, world: World) -> tuple[Item, ...]:
        is_on = self.is_on_in(world)
        return tuple(therapy_items(Regimen.of(world.settings)).values()) if is_on else ()

    def declare(self) -> None:
        super().declare()
        world, needs_genotypes = self.world, APOE in self.settings["observers.include"]
        if self.is_on:
            self.regimen = regimen = Regimen.of(self.settings)
            needs_genotypes |= regimen.has_aria or set(regimen["e4_copies"]) != {0, 1, 2}
            for name in ("therapy_start", "therapy_due_end", "therapy_end"):
                world.store.add_column(name, float, -np.inf)
            world.store.add_column("therapy_offered", bool)
            world.store.add_column("therapy_needless")
            self._use = TherapyUse(self, regimen)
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
        self._coverage = self.ramp("coverage")
        self._year: int | None = None
        for reason, names in idle_terms(world, regimen).items():
            report_idle(world, names, reason)
        for note in therapy_notes(world, regimen, is_tested=self._work_up is not None):
            world.note(note.text, note.kind, note.weight, note.about)
            if note.kind == "warning":
                world.warn(note.text)
        if regimen.is_shipped and not world.is_users_own("early_therapy.coverage"):
            text = "The uptake of the drugs is an assumption. Set early_therapy.coverage."
            world.note(text, about="scenario")
        if regimen.closes <= max(self._coverage.years[0], world.timeline.start):
            raise UserError(
                f"early_therapy.last_start_year is {regimen['last_start_year']}, which is before "
                "anyone is offered therapy. Make it later."
            )

    def described(self) -> str:
        stages = {"mci": "mild cognitive impairment", "mild": "mild dementia"}
        who = " or ".join(stages[stage] for stage in self.regimen["stages"])
        reach = reach_in_words(self._coverage, "those eligible")
        last = self.regimen["last_start_year"]
        return (
            f"People with {who} due to Alzheimer's disease are offered "
            f"{self.regimen.drug or 'a therapy'} {reach}."
            + (f" Nobody starts after {last}." if last else "")
        )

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

    def on_spell(self, spell: Spell) -> None:
        if not self.is_on or spell.stage < MCI:
            return
        years = self._residence.years_at_home(spell) if self._residence else spell.years
        self._eligible.add(spell, years * (self._is_candidate(spell) & self._has_genotype(spell)))
        if spell.stage == DEMENTIA and not self._matrix:
            self._correct_progress(spell)
        chosen = np.flatnonzero(spell[self.GROUP] == ON_THERAPY)
        if not chosen.size:
            return
        group, start, years = spell.where(chosen), spell.start[chosen], spell.years[chosen]
        end, treated = group["therapy_end"], np.zeros(len(spell))
        treated[chosen] = np.clip(end - start, 0, years)
        self._use.carry_on(spell, treated, self._needless(spell))
        group[self.GROUP] = np.where(end < start + years + INSTANT, STOPPED, ON_THERAPY)

    def _is_candidate(self, group: Group) -> Bools:
        """By age and stage, which are known before any test."""
        regimen, age = self.regimen, group.age + INSTANT
        is_in_stage = np.zeros(len(SEVERITIES), bool)
        is_in_stage[[0, MILD]] = "mci" in regimen["stages"], "mild" in regimen["stages"]
        is_in_ages = (age >= regimen["age_start"]) & (age < (regimen["age_end"] or np.inf))
        return is_in_ages & is_in_stage.take(group["severity"])

    def _has_genotype(self, group: Group) -> Bools:
        if not self._genotypes:
            return np.ones(len(group), bool)
        return np.isin(range(3), self.regimen["e4_copies"]).take(group[APOE])

    def _offer(self, group: Group) -> None:
        """Once in a life: whoever a test misses, or their genotype rules out, is not seen again."""
        if self.world.interval.year >= self.regimen.closes:
            return
        coverage = self._coverage.at(self.world.interval.year + 0.5)
        is_due = ~group["therapy_offered"] & self._is_candidate(group)
        if self._residence:
            is_due &= self._residence.is_at_home(group)
        group = group.where(is_due & (self.propensity(group, "treatment") < coverage))
        if not len(group):
            return
        group["therapy_offered"], starts = True, self._has_genotype(group)
        if self._work_up:
            is_found, group["therapy_needless"] = self._work_up.test(group)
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
        return group["therapy_needless"] if self._work_up and self._work_up.can_err else None

    def _multiplier(self, effect: Effect, everyone: Group, has_drawn_stay: bool = False) -> Floats:
        """The mean over a spell, or the value at a moment."""
        start, length = stretch(everyone)
        is_reached = everyone["therapy_end"] > start
        if effect.lasting_ratio != 1:
            has_started = everyone[self.GROUP] != UNTREATED
            is_reached |= has_started & (everyone["severity"] < self._stop_at)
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
