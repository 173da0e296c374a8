"""The same person and carer, without AD."""

from collections.abc import Iterator

import numpy as np

from vivarium_alzheimers.components.care.carers import Carers
from vivarium_alzheimers.components.care.countdown import Countdown
from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.components.disease.mortality import Mortality
from vivarium_alzheimers.components.economics.accounts import Pair
from vivarium_alzheimers.components.economics.public_care import PublicCare
from vivarium_alzheimers.components.population.closed_cohort import ClosedCohort
from vivarium_alzheimers.components.roles import Residence
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import NoEffect, UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import CARE, Part
from vivarium_alzheimers.runtime.settings import Choice, Flag
from vivarium_alzheimers.runtime.timeline import INSTANT, Interval
from vivarium_alzheimers.vocabulary import DEMENTIA, MCI

_HORIZON = "matched_pair.horizon"
_CARE_FOLLOWS = "departures.comparator_care_follows_patient"
_ACCOUNT_CLOSES = "departures.carer_account_closes"


class MatchedPair(Part):
    """From MCI on, a comparator and carer with the same ages, sexes and random numbers."""

    SETTINGS = {
        _HORIZON: Choice(
            "while_alive",
            "`while_alive`: both pairs count while the person with AD lives. `lifetime`: all four "
            "count until their own deaths, in a closed cohort",
            ("while_alive", "lifetime"),
        ),
        _CARE_FOLLOWS: Flag(
            False, "The comparator's care costs last as long as the person with AD"
        ),
        _ACCOUNT_CLOSES: Flag(False, "The AD carer stops counting when the person with AD dies"),
    }
    is_for_ad_alone = True
    order = CARE + 2
    requires = ("FiscalObserver",)

    def declare(self) -> None:
        world, roster = self.world, self.world.roster
        self._carers, self._residence = roster.find(Carers), roster.find(Residence)
        self._life: Countdown | None = None
        if self.settings[_ACCOUNT_CLOSES]:
            roster.require(Carers, _ACCOUNT_CLOSES)
        if self.settings[_CARE_FOLLOWS]:
            roster.require(PublicCare, _CARE_FOLLOWS)
        if self.settings[_HORIZON] == "while_alive":
            for name in filter(self.settings.__getitem__, (_CARE_FOLLOWS, _ACCOUNT_CLOSES)):
                raise NoEffect(name, f" unless {_HORIZON} is lifetime.")
            return
        if not roster.has(ClosedCohort):
            raise UserError(
                f"{_HORIZON} can be lifetime only in a closed cohort: a population lacks the "
                "matches of those who died before its start. Set it to while_alive."
            )
        self._mortality = roster.require(Mortality, f"{_HORIZON}: lifetime")
        self._life = Countdown(world, "comparator_death")
        world.store.add_column("is_matched", bool, False)

    def link(self) -> None:
        self._course = self.world.roster.find(MmseModel)
        self._survivors = self.world.store.empty_copy()
        """Copies of the dead whom someone outlives, so that their own last state is left alone."""

    def on_stage_entry(self, group: Group, stage: int) -> None:
        if self._life and stage >= MCI:
            group = group.where(~group["is_matched"])
            group["is_matched"] = True
            # So the comparator dies just when the person would have died of other causes.
            self._life.start(group, self._mortality.allowance(group))

    def on_spell_start(self, spell: Spell) -> None:
        if self._life and spell.stage >= MCI:
            self._life.plan(spell, self._mortality.background(spell))

    def on_spell(self, spell: Spell) -> None:
        if self._life and spell.stage >= MCI:
            self._life.spend(spell)

    def on_death(self, group: Group, stage: int, cause: int) -> None:
        if self._life and stage >= MCI:
            rows = self._survivors.append(len(group))
            for name in self._survivors.columns:
                self._survivors[name][rows] = group[name]

    def living(self, spell: Spell) -> tuple[Pair, Pair]:
        """With AD and without, in a finished spell of MCI or dementia."""
        years, carer = spell.years, self._carer_years(spell)
        at_home = caring = None
        if spell.stage == DEMENTIA:
            at_home = self._residence.years_at_home(spell) if self._residence else years
            caring = self._carers.years_caring(spell) if self._carers else None
        match = self._life.years_before(spell) if self._life else years
        treated = years if self.settings[_CARE_FOLLOWS] else match
        return (
            Pair(spell, True, years, years, carer, at_home, caring),
            Pair(spell, False, match, treated, carer),
        )

    def surviving(self, interval: Interval) -> Iterator[tuple[Pair, Pair]]:
        """Takes those who outlive the person with AD through the interval. Call it once."""
        store, cycles = self._survivors, self.world.timeline.cycles
        if not self._life or not store.size:
            return
        everyone = Group(store, np.arange(store.size), interval.start)
        self._start_dementia(everyone)
        due = everyone.where(everyone["exit"] < interval.end - INSTANT)
        for stage, group in self.world.by_stage(due):
            start = np.maximum(group["exit"], interval.start)
            yield self._outlive(Spell(store, group.rows, stage, start, interval.end, cycles))
        alive = self._life.is_running(everyone)
        if self._carers:
            alive = alive | self._carers.life.is_running(everyone)
        store.remove(np.flatnonzero(~alive))

    def _start_dementia(self, dead: Group) -> None:
        """A comparator's costs rise with age, by the stages that their match would have reached."""
        if "stay_years" not in dead.store:
            return
        is_over = dead["stage_entry"] + dead["stay_years"] <= dead.time + INSTANT
        group = dead.where(is_over & (dead["stage"] == MCI))
        group["stage"], group["stage_entry"] = DEMENTIA, group.time
        for part in filter(None, (self._course, self._carers)) if len(group) else ():
            part.on_stage_entry(group, DEMENTIA)

    def _outlive(self, spell: Spell) -> tuple[Pair, Pair]:
        assert self._life
        for part in filter(None, (self._course, self)):
            part.on_spell_start(spell)
            part.on_spell(spell)
        if carers := self._carers_in(spell):
            carers.on_spell_start(spell)
            carers.life.spend(spell)
        match, carer = self._life.years_before(spell), self._carer_years(spell)
        bereaved = None if self.settings[_ACCOUNT_CLOSES] else carer
        treated = None if self.settings[_CARE_FOLLOWS] else match
        return Pair(spell, True, None, None, bereaved), Pair(spell, False, match, treated, carer)

    def _carers_in(self, spell: Spell) -> Carers | None:
        return self._carers if self._carers and spell.stage >= self._carers.first_stage else None

    def _carer_years(self, spell: Spell) -> Floats | None:
        """Caring does not shorten life, so these are the same in both arms."""
        carers = self._carers_in(spell)
        return carers.life.years_before(spell) if carers else None
