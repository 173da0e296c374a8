"""Screening for preclinical AD with a blood biomarker."""

from dataclasses import fields

import numpy as np

from vivarium_alzheimers.components.interventions.programme import (
    Programme,
    coverage_setting,
    price_setting,
    reach_in_words,
)
from vivarium_alzheimers.components.interventions.without_ad import WithoutAd
from vivarium_alzheimers.components.observers.interventions import Item
from vivarium_alzheimers.components.population.initial import InitialPopulation
from vivarium_alzheimers.equations.arrays import Bools, Floats, Ints
from vivarium_alzheimers.equations.screening import Screening
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.settings import Flag, Parameter
from vivarium_alzheimers.runtime.timeline import INSTANT, Interval
from vivarium_alzheimers.vocabulary import BBBM, STAGES, SUSCEPTIBLE

UNTESTED, NEGATIVE, POSITIVE = range(3)
TEST = Item("blood_test", "tests", "blood_testing.cost")
POSITIVE_TIME = "blood_positive_time"
"""The column of when the first positive came, or will come if the stage lasts that long."""


class BloodTesting(Programme):
    """Repeated blood tests before MCI, with the expected tests of people who do not have AD."""

    GROUP = "blood_testing"
    STATES = ("untested", "negative", "positive")
    ITEMS = (TEST,)
    SETTINGS = {
        "blood_testing.enabled": Flag(False, "Whether anyone is tested"),
        "blood_testing.coverage": coverage_setting("eligible people who take part"),
        "blood_testing.age_start": Parameter(minimum=0, maximum=109, whole=True),
        "blood_testing.age_end": Parameter(minimum=1, maximum=110, whole=True),
        "blood_testing.sensitivity": Parameter(minimum=0, maximum=1),
        "blood_testing.specificity": Parameter(minimum=0, maximum=1),
        "blood_testing.shortest_wait_years": Parameter(minimum=0.25, maximum=110),
        "blood_testing.longest_wait_years": Parameter(minimum=0.25, maximum=110),
        "blood_testing.cost": price_setting("a blood test"),
    }

    def declare(self) -> None:
        super().declare()
        if self.is_on:
            self.world.store.add_column("next_blood_test", float, np.inf)
            self.world.store.add_column("blood_tests", np.int16)
            self.world.store.add_column(POSITIVE_TIME, float, np.inf)

    def described(self) -> str:
        ages = f"{self.given['age_start']:g} to {self.given['age_end'] - 1:g}"
        reach = reach_in_words(self.ramp("coverage"), "them")
        return f"People aged {ages} are offered a blood test for Alzheimer's disease {reach}."

    def prepare(self) -> None:
        world, given = self.world, self.given
        self._check()
        numbers = {field.name: given[field.name] for field in fields(Screening)[1:]}
        self.screening = Screening(self.ramp("coverage"), **numbers)
        self._positive_share = {SUSCEPTIBLE: 1 - given["specificity"], BBBM: given["sensitivity"]}
        self.tests_without_ad: Floats | None = None
        """As `Screening.tests_per_head`; None in a cohort, which stands only for itself."""
        if world.roster.has(InitialPopulation):
            span = world.timeline.start, world.timeline.end
            self.tests_without_ad = self.screening.tests_per_head(*span)
            self._without_ad = WithoutAd(world, self.tests_without_ad, given["age_start"])
        elif self.first_stage == BBBM:
            world.note(
                "Blood tests of people without AD are not counted.", "warning", "usual", "scenario"
            )
        if not all(world.is_users_own(f"{self.GROUP}.{n}") for n in ("sensitivity", "specificity")):
            world.note(
                "The screening blood test is IHME's hypothetical one. Real tests give far more "
                "false positives: set blood_testing.sensitivity and blood_testing.specificity.",
                "assumed",
                "major",
                "scenario",
            )
        if self.screening.coverage.at(world.timeline.start) > 0:
            world.note(
                "Nobody had a blood test before the run, so all who are covered at its start "
                "are tested at once.",
                "assumed",
                "usual",
                "scenario",
            )

    def on_stage_entry(self, group: Group, stage: int) -> None:
        if self.is_on and stage <= BBBM:
            self._join(group.where((group["blood_tests"] == 0) & (group["moves_back"] == 0)))
            back = group.where(group["moves_back"] > 0)
            due = np.maximum(back["next_blood_test"], back.time)
            back["next_blood_test"] = self._while_young_enough(back, due)
            self._foresee(group.where(np.isfinite(group["next_blood_test"])), stage)

    def on_spell(self, spell: Spell) -> None:
        if not self.is_on or spell.stage > BBBM:
            return
        due: Group = spell
        until = spell.start + spell.years - INSTANT
        while (chosen := np.flatnonzero(due["next_blood_test"] < until)).size:
            due, until = due.where(chosen, due["next_blood_test"][chosen]), until[chosen]
            is_positive = self._take_test(due, spell.stage)
            entity = "alzheimers" if spell.stage == BBBM else "no_alzheimers"
            for result, has_it in (("positive", is_positive), ("negative", ~is_positive)):
                self.observer.count(TEST, due, has_it.astype(float), entity=entity, result=result)

    def on_interval_end(self, interval: Interval) -> None:
        if self.is_on and self.tests_without_ad is not None:
            tests, false = self._without_ad.during(interval), self._positive_share[SUSCEPTIBLE]
            for result, share in (("positive", false), ("negative", 1 - false)):
                self.observer.expect(TEST, self._without_ad.cells, tests * share, result=result)

    def _check(self) -> None:
        given = self.given
        if self.first_stage > BBBM:
            raise UserError(
                f"Blood tests come before MCI, but this model starts at {STAGES[self.first_stage]}"
                ". Start it at bbbm, or set blood_testing.enabled to false. To test people with "
                "symptoms before a therapy, set diagnostic_testing.work_up.tests."
            )
        if given["age_start"] >= given["age_end"]:
            raise UserError("blood_testing.age_end must be above blood_testing.age_start.")
        if given["shortest_wait_years"] > given["longest_wait_years"]:
            raise UserError(
                "blood_testing.longest_wait_years must be at least "
                "blood_testing.shortest_wait_years."
            )

    def _join(self, group: Group) -> None:
        """Entrants were tested while free of AD, and so arrive part-way through a wait."""
        covered = self.screening.coverage.passes(self.propensity(group, "testing"))
        first = np.maximum(covered, group["birth"] + self.screening.age_start)
        first = np.maximum(first, self.world.timeline.start)
        group["next_blood_test"] = self._while_young_enough(group, first)
        while (before := group["next_blood_test"] < group["entrance"] - INSTANT).any():
            group = group.where(before)
            self._take_test(group, SUSCEPTIBLE)

    def _foresee(self, group: Group, stage: int) -> None:
        """A treatment must know its start before the spell in which that falls."""
        group[POSITIVE_TIME] = np.inf
        time, number = group["next_blood_test"], group["blood_tests"]
        while len(group):
            is_positive, following = self._outcome(group, stage, time, number)
            group[POSITIVE_TIME] = np.where(is_positive, time, np.inf)
            again = np.flatnonzero(np.isfinite(following))
            group, time, number = group.where(again), following[again], number[again] + 1

    def _take_test(self, group: Group, stage: int) -> Bools:
        time, number = group["next_blood_test"], group["blood_tests"]
        is_positive, group["next_blood_test"] = self._outcome(group, stage, time, number)
        group["blood_tests"] = number + 1
        group[self.GROUP] = np.where(is_positive, POSITIVE, NEGATIVE)
        group[POSITIVE_TIME] = np.where(is_positive, time, group[POSITIVE_TIME])
        return is_positive

    def _outcome(
        self, group: Group, stage: int, time: Floats, number: Ints
    ) -> tuple[Bools, Floats]:
        """Whether a test is positive, and when the next one is."""
        random, screening = self.world.random, self.screening
        is_positive = random("blood result").uniform(group, number) < self._positive_share[stage]
        spread = screening.longest_wait_years - screening.shortest_wait_years
        wait = screening.shortest_wait_years + spread * random("blood wait").uniform(group, number)
        following = np.where(is_positive, np.inf, time + wait)
        return is_positive, self._while_young_enough(group, following)

    def _while_young_enough(self, group: Group, time: Floats) -> Floats:
        return np.where(time - group["birth"] < self.screening.age_end - INSTANT, time, np.inf)
