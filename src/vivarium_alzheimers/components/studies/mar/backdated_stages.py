"""The onset of dementia drawn at entry, with the earlier stages dated back from it (Mar 2015)."""

from dataclasses import fields
from functools import partial

import numpy as np

from vivarium_alzheimers.components.disease.dementia_deaths import DementiaDeaths
from vivarium_alzheimers.components.studies.mar.dementia_survival import DementiaSurvival
from vivarium_alzheimers.components.studies.mar.gompertz import (
    LIMITS,
    TERMS,
    fit_settings,
    gompertz_curves,
)
from vivarium_alzheimers.components.studies.mar.whole_population import (
    WholePopulation,
    require_susceptible_people,
)
from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.equations.backdating import LEAD_FAMILIES, PHASES, Lead, PastOnsets
from vivarium_alzheimers.equations.mortality import gompertz_years
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import DISEASE, Part
from vivarium_alzheimers.runtime.settings import Choice, Number, Parameter
from vivarium_alzheimers.runtime.timeline import INSTANT, Interval
from vivarium_alzheimers.vocabulary import DEMENTIA, SEXES

ONSET_KEY = "dementia.onset_gompertz"
LONGEST_WAIT_YEARS = 100
_THAL_TIMES = tuple(f"thal_{phase}_time" for phase in PHASES)
_EXIT_TIMES = ("bbbm_time", "mci_time", "onset_time")
"""Columns of the time at which each stage before dementia ends, in the order of the stages."""
_ABOUT = {"log_alpha": "Log of the yearly rate at age 0", "beta": "Its rise per year of age"}


class BackdatedStages(Part):
    """Draws a Gompertz onset at entry, and dates MCI and Thal phases 1 to 3 backwards from it.

    The preclinical stage begins with Thal phase 1, unless MCI has begun by then. People who die
    before their onset still pass through whatever precedes it.
    """

    SETTINGS = {
        **{
            f"onset.{sex.lower()}.{term}": Number(
                None, f"{_ABOUT[term]}; else from `{ONSET_KEY}`", **LIMITS[term]
            )
            for sex in SEXES
            for term in TERMS
        },
        **fit_settings("onset"),
        "onset.earliest_age": Parameter(minimum=0, maximum=100),
        "onset.mean_years_in_mci": Parameter(minimum=0),
        "thal.leads": Choice(
            "gamma",
            "Years from each phase to dementia. `by_age` fits better, but describes one date only",
            tuple(LEAD_FAMILIES),
        ),
        "thal.by_age.year": Parameter(whole=True),
        "thal.by_age.phase_?.*": Parameter(minimum=0),
        "thal.gamma.phase_?.*": Parameter(above=0),
    }
    order = DISEASE - 1
    provides = ("model of onset", "model of the early stages")

    def declare(self) -> None:
        store, attributes = self.world.store, self.world.attributes
        for name in (*_THAL_TIMES, *_EXIT_TIMES):
            store.add_column(name)
        for name in ("thal_phase", "years_to_dementia"):
            store.add_column(name, np.int8)
        attributes.publish_categories("thal_phase", (0, *PHASES))
        attributes.publish_categories("years_to_dementia", range(LONGEST_WAIT_YEARS + 1))
        attributes.publish("age_at_onset", "onset_time", "birth", convert=np.subtract)

    def link(self) -> None:
        require_susceptible_people(self)
        self._earliest = self.settings["onset.earliest_age"]
        self._curves = gompertz_curves(self.world, "onset", self._shipped_term)
        self._leads = self._chosen_leads()
        self._pasts = self._past_onsets() if self.world.roster.has(WholePopulation) else []

    def on_creation(self, group: Group) -> None:
        random = self.world.random
        onset = group["onset_time"] = self._onset_time(group)
        score = random("thal leads").normal(group)
        age_then = self.settings["thal.by_age.year"] - group["birth"]
        began = group["birth"]
        for name, lead in zip(_THAL_TIMES, self._leads, strict=True):
            began = group[name] = np.maximum(onset - lead.draw(score, age_then), began)
        in_mci = self.settings["onset.mean_years_in_mci"] * random("mci lead").exponential(group)
        group["mci_time"] = np.maximum(onset - in_mci, group["birth"])
        group["bbbm_time"] = np.minimum(group[_THAL_TIMES[0]], group["mci_time"])

        stage = group["stage"] = self._stage_due(group)
        entries = [group["stage_entry"], *(group[name] for name in _EXIT_TIMES)]
        group["stage_entry"] = np.choose(stage, entries)
        self._update_strata(group, group.time)

    def on_spell_start(self, spell: Spell) -> None:
        if spell.stage != DEMENTIA:
            last_moment = spell[_EXIT_TIMES[spell.stage]] - 2 * INSTANT
            self._update_strata(spell, np.minimum(spell.time, last_moment))

    def years_to_event(self, spell: Spell) -> Floats | None:
        return None if spell.stage == DEMENTIA else spell[_EXIT_TIMES[spell.stage]] - spell.start

    def on_event(self, group: Group, stage: int) -> None:
        self._update_strata(group, group.time)
        due = np.maximum(self._stage_due(group), stage + 1)
        for new in np.unique(due):
            self.world.move(group.where(due == new), stage, int(new))

    def on_interval_end(self, interval: Interval) -> None:
        for block in self.world.blocks():
            self._update_strata(block, np.fmin(block["exit"], interval.end))

    def _onset_time(self, group: Group) -> Floats:
        stream = self.world.random("onset")
        from_age = np.maximum(group.age, self._earliest)
        log_alpha, beta = self._curves.take(group["sex"], axis=1)
        years = gompertz_years(stream.exponential(group), from_age, log_alpha, beta)
        onset = np.where(group["stage"] == DEMENTIA, group.time, group["birth"] + from_age + years)
        for sex, past in enumerate(self._pasts):
            is_case = past.has_dementia(group.age, stream.uniform(group, 1)) & (group["sex"] == sex)
            cases = group.where(is_case)
            picks = stream.uniform(cases, 2), stream.uniform(cases, 3)
            onset[is_case] = cases.time - past.years_since_onset(cases.age, *picks)
        return onset

    def _stage_due(self, group: Group) -> Ints:
        return _count_passed(group, _EXIT_TIMES, group.time)

    def _update_strata(self, group: Group, time: Floats | float) -> None:
        group["thal_phase"] = _count_passed(group, _THAL_TIMES, time)
        years_left = np.ceil(group["onset_time"] - time - INSTANT)
        group["years_to_dementia"] = years_left.clip(0, LONGEST_WAIT_YEARS)

    def _shipped_term(self, sex: str, term: str) -> float:
        return self.world.inputs.table(ONSET_KEY).set_index(["sex", "parameter"]).value[sex, term]

    def _chosen_leads(self) -> list[Lead]:
        family = self.settings["thal.leads"]
        others = [f"thal.{other}.*" for other in LEAD_FAMILIES if other != family]
        self.settings.refuse_idle(others, f"while thal.leads is {family}")
        if family == "by_age":
            self.world.note(
                f"Thal leads by age describe 1 January {self.settings['thal.by_age.year']} only. "
                "The preclinical stage and the Thal phases are too rare before it and too common "
                "after it. For a projection, set thal.leads to gamma.",
                "warning",
                "major",
            )
        kind = LEAD_FAMILIES[family]
        return [
            kind(*(self.settings[f"thal.{family}.phase_{phase}.{f.name}"] for f in fields(kind)))
            for phase in PHASES
        ]

    def _past_onsets(self) -> list[PastOnsets]:
        """A whole population has prevalent cases, whose number depends on their survival."""
        roster = self.world.roster
        survival, deaths = roster.find(DementiaSurvival), roster.find(DementiaDeaths)
        if deaths is not survival:
            raise UserError(
                "BackdatedStages() works out who in a WholePopulation() starts with dementia from "
                f"DementiaSurvival(). Use that in place of {type(deaths).__name__}(), or use "
                "ClosedCohort()."
            )
        joining_age = self.settings["population.youngest_age"]
        if joining_age > self._earliest and roster.has("model of severity"):
            self.world.note(
                f"Those who already have dementia when they join at {joining_age} start its course "
                "afresh, so severity is understated.",
                "warning",
            )
        return [
            PastOnsets(
                self._earliest,
                log_alpha,
                beta,
                partial(survival.rate_after_onset, sex) if survival else np.zeros_like,
            )
            for sex, (log_alpha, beta) in enumerate(self._curves.T)
        ]


def _count_passed(group: Group, columns: tuple[str, ...], time: Floats | float) -> Ints:
    passed, time = np.zeros(len(group), np.int8), time + INSTANT
    for name in columns:
        passed += group[name] <= time
    return passed
