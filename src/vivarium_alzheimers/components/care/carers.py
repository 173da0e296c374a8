"""Each person's main carer, and the hours that they give (Paquete 2022)."""

import numpy as np

from vivarium_alzheimers.components.care.countdown import Countdown
from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.components.disease.mortality import Mortality
from vivarium_alzheimers.components.population.closed_cohort import ClosedCohort
from vivarium_alzheimers.components.roles import Residence
from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.equations.caring import CareHoursEquation
from vivarium_alzheimers.equations.cognition import BEST_ADL
from vivarium_alzheimers.equations.sampling import lognormal
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell, whole_years
from vivarium_alzheimers.runtime.part import CARE, Part
from vivarium_alzheimers.runtime.settings import Choice, Parameter
from vivarium_alzheimers.vocabulary import AGE_COUNT, DEMENTIA, FEMALE, MALE, SEXES, STAGES

RELATIONS = ("none", "spouse", "child")
NOBODY, SPOUSE, CHILD = range(3)
_ADL_PER_POINT = "carers.adl_per_mmse_point"


class Carers(Part):
    """One carer each, who can die and is not replaced. Counts `informal_care_hours`."""

    SETTINGS = {
        "carers.chosen_at": Choice(
            "dementia",
            "The stage at whose start a living carer is chosen; `mci` is for closed cohorts",
            ("mci", "dementia"),
        ),
        "carers.female_share": Parameter(minimum=0, maximum=1),
        "carers.age.mean": Parameter(minimum=18, maximum=100),
        "carers.age.sd": Parameter(minimum=0, maximum=30),
        "carers.age.shift": Parameter(minimum=-50, maximum=50),
        "carers.spouse_age_gap": Parameter(),
        "carers.hours.most": Parameter(above=0, maximum=730.5),
        "carers.hours.*": Parameter(),
        _ADL_PER_POINT: Parameter(minimum=0),
    }
    order = CARE
    requires = (MmseModel, Mortality)
    replays_history = True

    def declare(self) -> None:
        world, store = self.world, self.world.store
        self.first_stage = STAGES.index(self.settings["carers.chosen_at"])
        if self.first_stage < DEMENTIA and not world.roster.has(ClosedCohort):
            raise UserError(
                "carers.chosen_at can be mci only in a closed cohort, since those who start with "
                "dementia have no known time in MCI. Set it to dementia."
            )
        self.life = Countdown(world, "carer_death")
        store.add_column("carer_birth", float, np.nan)
        store.add_column("carer_sex", np.int8, -1)
        store.add_column("carer_relation", np.int8, NOBODY)
        store.add_column("years_cared")
        world.attributes.publish_categories("carer_relation", RELATIONS)
        world.attributes.publish(
            "carer_sex", convert=lambda codes: np.array([*SEXES, "none"])[codes]
        )
        world.attributes.publish("carer_age", "carer_birth", convert=lambda born: world.now - born)
        world.attributes.publish(
            "carer_is_alive", "carer_death_allowance", convert=lambda left: left > 0
        )
        self._equation = CareHoursEquation(**self.settings.under("carers.hours"))
        self._hours = world.results.tally("informal_care_hours", sub_entity="dementia")

    def link(self) -> None:
        world = self.world
        self._mortality = world.roster.require(Mortality, "Carers()")
        self._residence = world.roster.find(Residence)
        if "adl" not in world.store:
            world.note(
                "This MMSE model has no score of daily function, so carers' hours take it to be "
                f"{self.settings[_ADL_PER_POINT]:g} times MMSE.",
                "assumed",
                "minor",
                "cost",
            )
        else:
            self.settings.refuse_idle([_ADL_PER_POINT], "when the MMSE model gives ADL itself")

    def on_stage_entry(self, group: Group, stage: int) -> None:
        if stage < self.first_stage:
            return
        group = group.where(group["carer_relation"] == NOBODY)
        stream, settings = self.world.random("carer"), self.settings
        mean, sd, shift = (settings[f"carers.age.{name}"] for name in ("mean", "sd", "shift"))
        age = np.maximum(lognormal(stream.normal(group, 0), mean, sd) + shift, 0)
        is_female = stream.uniform(group, 1) < settings["carers.female_share"]
        is_spouse = group.age - age < settings["carers.spouse_age_gap"]
        group["carer_birth"] = group.time - age
        group["carer_sex"] = np.where(is_female, FEMALE, MALE)
        group["carer_relation"] = np.where(is_spouse, SPOUSE, CHILD)
        self.life.start(group, stream.exponential(group, 2))

    def on_spell_start(self, spell: Spell) -> None:
        if spell.stage >= self.first_stage:
            rates = self._mortality.rates[self.world.year_index]
            self.life.plan(spell, rates.take(self.cell(spell)))

    def on_spell(self, spell: Spell) -> None:
        if spell.stage >= self.first_stage:
            self.life.spend(spell)
        if spell.stage == DEMENTIA:
            caring = self.years_caring(spell)
            spell["years_cared"] = spell["years_cared"] + caring
            if not spell.is_history:
                self._hours.add(spell, self.hours_a_month(spell) * 12 * caring)

    def cell(self, group: Group) -> Ints:
        """The carer's position in a table by sex and age."""

        def work_out() -> Ints:
            age = whole_years(group.time - group["carer_birth"])
            return group["carer_sex"] * np.intp(AGE_COUNT) + age

        return group.remember((self, "cell"), work_out)

    def years_caring(self, spell: Spell) -> Floats:
        """The part of a finished spell of dementia spent at home with a living carer."""

        def work_out() -> Floats:
            alive = self.life.years_before(spell)
            if self._residence is None:
                return alive
            return np.minimum(alive, self._residence.years_at_home(spell))

        return spell.remember((self, "caring"), work_out)

    def hours_a_month(self, spell: Spell) -> Floats:
        """While caring."""

        def work_out() -> Floats:
            if "adl" in spell.store:
                adl = spell["adl"]
            else:
                adl = np.minimum(spell["mmse"] * self.settings[_ADL_PER_POINT], BEST_ADL)
            is_spouse = spell["carer_relation"] == SPOUSE
            return self._equation.hours_a_month(spell["severity"], spell.age, is_spouse, adl)

        return spell.remember((self, "hours"), work_out)
