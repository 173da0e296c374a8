"""A hypothetical treatment that puts off MCI in those whom a blood test finds."""

import numpy as np

from vivarium_alzheimers.components.disease.stages import Stages
from vivarium_alzheimers.components.interventions.blood_testing import POSITIVE_TIME, BloodTesting
from vivarium_alzheimers.components.interventions.programme import (
    Programme,
    coverage_setting,
    price_setting,
    reach_in_words,
    stretch,
    untreated_wait,
)
from vivarium_alzheimers.components.interventions.without_ad import WithoutAd
from vivarium_alzheimers.components.observers.interventions import Item
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.screening import STEPS_PER_YEAR
from vivarium_alzheimers.equations.treatment import full_effect_years, mean_multiplier
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import INTERVENTION
from vivarium_alzheimers.runtime.settings import Flag, Parameter
from vivarium_alzheimers.runtime.timeline import INSTANT, Interval
from vivarium_alzheimers.vocabulary import BBBM

UNTREATED, TREATED = range(2)
COURSE = Item("preclinical_course", "treatment_starts", "preclinical_treatment.course_cost")


class PreclinicalTreatment(Programme):
    """One course after a positive blood test. It lowers the hazard of MCI, and then wanes."""

    GROUP = "preclinical_treatment"
    STATES = ("untreated", "treated")
    ITEMS = (COURSE,)
    SETTINGS = {
        "preclinical_treatment.enabled": Flag(False, "Whether anyone is treated"),
        "preclinical_treatment.uptake": coverage_setting("those testing positive who accept"),
        "preclinical_treatment.delay_years": Parameter(minimum=0, maximum=50),
        "preclinical_treatment.hazard_ratio": Parameter(minimum=0),
        "preclinical_treatment.full_effect_years": Parameter(minimum=0),
        "preclinical_treatment.waning_years": Parameter(minimum=0),
        "preclinical_treatment.course_months": Parameter(minimum=2, whole=True),
        "preclinical_treatment.early_stop_share": Parameter(minimum=0, maximum=1),
        "preclinical_treatment.course_cost": price_setting("a course, paid when it starts"),
    }
    order = INTERVENTION + 1

    def declare(self) -> None:
        super().declare()
        if self.is_on:
            self.world.store.add_column("course_start", float, np.inf)
            self.world.store.add_column("course_share", float, 1.0)
            self.world.rate("bbbm_to_mci.transition_rate").factors.append(self._multiplier)

    def described(self) -> str:
        reach = reach_in_words(self._uptake, "them")
        return f"Those who test positive are offered a hypothetical treatment {reach}."

    def prepare(self) -> None:
        world = self.world
        world.roster.require(Stages, "PreclinicalTreatment()")
        testing = world.roster.require(BloodTesting, "PreclinicalTreatment()")
        if not testing.is_on:
            raise UserError(
                "The preclinical treatment follows a positive blood test. Set "
                "blood_testing.enabled to true as well."
            )
        self._uptake = self.ramp("uptake")
        self._without_ad = self._needless_courses(testing)
        world.note(
            "The preclinical treatment is hypothetical, and does no harm.",
            "assumed",
            "major",
            "scenario",
        )

    def on_stage_entry(self, group: Group, stage: int) -> None:
        if not self.is_on or stage > BBBM:
            return
        given, tested = self.given, group[POSITIVE_TIME]
        accepts = self.propensity(group, "treatment") < self._uptake.at(tested)
        group["course_start"] = np.where(accepts, tested + given["delay_years"], np.inf)
        # The false positives of an entrant's past are among the expected needless courses.
        group[self.GROUP] = group[self.GROUP] | (group["course_start"] < group["entrance"])

        stopping, whole = self.world.random("early stop"), given["course_months"]
        months = 1 + np.floor(stopping.uniform(group, 1) * (whole - 1))
        stops = stopping.uniform(group, 0) < given["early_stop_share"]
        group["course_share"] = np.where(stops, months / whole, 1.0)

    def on_spell(self, spell: Spell) -> None:
        if not self.is_on or spell.stage > BBBM:
            return
        has_begun = spell["course_start"] < spell.start + spell.years - INSTANT
        chosen = np.flatnonzero(has_begun & (spell[self.GROUP] == UNTREATED))
        if chosen.size:
            starting = spell.where(chosen, spell["course_start"][chosen])
            starting[self.GROUP] = TREATED
            entity = "alzheimers" if spell.stage == BBBM else "no_alzheimers"
            self.observer.count(COURSE, starting, 1.0, entity=entity)

    def on_interval_end(self, interval: Interval) -> None:
        if self.is_on and self._without_ad:
            self.observer.expect(COURSE, self._without_ad.cells, self._without_ad.during(interval))

    def _multiplier(self, everyone: Group) -> Floats:
        start, length = stretch(everyone)
        chosen = np.flatnonzero(everyone["course_start"] < start + length)
        group, start, length = everyone.where(chosen), start[chosen], length[chosen]
        since = start - group["course_start"]
        full = self.given["full_effect_years"] * group["course_share"]
        waning = self.given["waning_years"] * group["course_share"]
        on, off = np.clip(-since, 0, length), np.clip(full + waning - since, 0, length)
        before, after = (full_effect_years(since + t, full, waning) for t in (on, off))
        strength = (after - before) / np.maximum(off - on, INSTANT)
        ratio = 1 - (1 - self.given["hazard_ratio"]) * strength
        multiplier = np.ones(len(everyone))
        multiplier[chosen] = mean_multiplier(ratio, on, off, length, untreated_wait(group, start))
        return multiplier

    def _needless_courses(self, testing: BloodTesting) -> WithoutAd | None:
        tests, screening = testing.tests_without_ad, testing.screening
        if tests is None:
            return None
        times = self.world.timeline.start + (np.arange(len(tests)) + 0.5) / STEPS_PER_YEAR
        accepted = tests * ((1 - screening.specificity) * self._uptake.at(times))[:, None]
        delay = self.given["delay_years"]
        later = np.pad(accepted, ((round(delay * STEPS_PER_YEAR), 0), (0, 0)))[: len(tests)]
        return WithoutAd(self.world, later, screening.age_start + delay)
