"""Diagnosis of dementia, which changes who is known to services and nothing else."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import brentq

from vivarium_alzheimers.components.care.countdown import Countdown
from vivarium_alzheimers.components.disease.excess_mortality import ExcessMortality
from vivarium_alzheimers.components.disease.fitted import fitted_number, is_fitted
from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.course import HIGHEST_DIAGNOSIS_RATE
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import CARE, Part
from vivarium_alzheimers.runtime.settings import Number, Parameter
from vivarium_alzheimers.vocabulary import COURSE_FIT_KEY, DEMENTIA, DIAGNOSIS_RATE, MILD

STATES = ("undiagnosed", "diagnosed")
_RELATIVE = "diagnosis.relative_rate"
MULTIPLIER, START, SHARE, YEAR = (
    f"diagnosis.{name}" for name in ("rate_multiplier", "start_year", "target_share", "target_year")
)
_SETTLED_YEARS = 15


class Diagnosis(Part):
    """Comes once, at a fitted rate that rises with severity. Counts `diagnoses` and
    `diagnosis_time`."""

    SETTINGS = {
        f"{_RELATIVE}.*": Parameter(minimum=0),
        MULTIPLIER: Number(1.0, "Of the fitted rates", minimum=0, maximum=1000),
        SHARE: Number(
            None,
            "Of everyone with dementia, to be diagnosed in `target_year`",
            minimum=0,
            maximum=1,
        ),
        YEAR: Number(None, "The share is then held", whole=True),
        START: Number(
            None, "When the rates change, on 1 January; else the run's start", whole=True
        ),
    }
    order = CARE + 2
    requires = ("model of severity",)
    replays_history = True

    def declare(self) -> None:
        world = self.world
        self._is_on = is_fitted(world)
        if not self._is_on:
            for name in self.settings.given_among([MULTIPLIER, START, SHARE, YEAR]):
                raise UserError(
                    f"{name} needs ExcessMortality() and a fitted rate of diagnosis. If the "
                    "artifact is of an earlier release, build it again with make_artifacts."
                )
            report_idle(world, [f"{_RELATIVE}.*"], "no rate of diagnosis is fitted")
            return
        self._diagnosis = Countdown(world, "diagnosis")
        world.store.add_column("diagnosis", np.int8)
        world.attributes.publish_categories("diagnosis", STATES)
        self._time = world.results.tally("diagnosis_time", sub_entity="dementia", diagnosis="")
        self._diagnoses = world.results.tally("diagnoses", sub_entity="dementia")
        self._rate = world.define_rate("diagnosis.rate", self._usual_rate)

    def populate(self) -> None:
        """Later than `link`, since a target needs the cohort model that deaths are linked to."""
        if not self._is_on:
            return
        world = self.world
        self._past, self._present = (
            fitted_number(world, DIAGNOSIS_RATE) * settings.by_severity(_RELATIVE)
            for settings in (self.settings.before_scenario, self.settings)
        )
        self._factors = self._factors_by_year()
        for row in world.inputs.load(COURSE_FIT_KEY):
            if row["measure"] == "diagnosed_share" and row["is_borrowed"]:
                world.note(
                    f"The share who are diagnosed, {row['value']:.0%}, is borrowed from countries "
                    "of like income. Give your own as diagnosed_share in a recipe.",
                    "borrowed",
                )

    def on_creation(self, group: Group) -> None:
        if self._is_on:
            self._diagnosis.start(group, self.world.random("diagnosis").exponential(group))

    def on_spell_start(self, spell: Spell) -> None:
        if self._is_on and spell.stage == DEMENTIA:
            self._diagnosis.plan(spell, self._usual_rate(spell) * self._rate.multiplier(spell))
            if not spell.is_resumed:
                # Like `severity`, it holds the value at which the spell is counted.
                spell["diagnosis"] = self._diagnosis.wait(spell) <= spell.time - spell.start

    def on_spell(self, spell: Spell) -> None:
        if not self._is_on or spell.stage != DEMENTIA:
            return
        was_waiting = self._diagnosis.is_running(spell)
        self._diagnosis.spend(spell)
        if not spell.is_history:
            self._diagnoses.add(spell.where(was_waiting & ~self._diagnosis.is_running(spell)))
            before = self._diagnosis.years_before(spell)
            for state, years in zip(STATES, (before, spell.years - before), strict=True):
                self._time.add(spell, years, diagnosis=state)

    def _usual_rate(self, group: Group) -> Floats:
        """A change of rate does not reach the past."""
        if isinstance(group, Spell) and group.is_history:
            return self._past.take(group["severity"])
        return (self._present * self._factors[self.world.year_index]).take(group["severity"])

    def _factors_by_year(self) -> Floats:
        settings, years = self.settings, np.array(self.world.timeline.years)
        for name in (START, YEAR):
            if settings[name] is not None and settings[name] not in years:
                raise UserError(
                    f"{name} is {settings[name]}, but must be within the run, from {years[0]} to "
                    f"{years[-1]}."
                )
        is_changed = years >= (settings[START] or years[0])
        if settings[SHARE] is None and settings[YEAR] is None:
            if not settings.is_given(MULTIPLIER):
                report_idle(self.world, [START], f"neither {MULTIPLIER} nor {SHARE} is set")
            return np.where(is_changed, settings[MULTIPLIER], 1.0)
        if settings[SHARE] is None or settings[YEAR] is None:
            raise UserError(f"Give both {SHARE} and {YEAR}, the year by which to reach it.")
        if settings[MULTIPLIER] != 1:
            raise UserError(f"Set {SHARE} or {MULTIPLIER}, but not both.")
        if (settings[START] or years[0]) > settings[YEAR]:
            raise UserError(f"{START} must not be after {YEAR}.")
        return self._factors_for_target(years, is_changed)

    def _factors_for_target(self, years: np.ndarray, is_changed: np.ndarray) -> Floats:
        """One level rate reaches the share in its year, and a second holds it there."""
        share, year = self.settings[SHARE], self.settings[YEAR]
        factors = np.ones(years.size)
        self._solve(factors, is_changed, year)
        if year < years[-1]:
            self._solve(factors, years > year, min(year + _SETTLED_YEARS, years[-1]))
        self.world.facts.setdefault("described", {})["diagnosis"] = (
            f"By {year}, {100 * share:.3g}% of people with dementia have a diagnosis."
        )
        self.world.note(
            f"To have {share:.1%} of people with dementia diagnosed in {year}, the rate of "
            f"diagnosis is {factors[years == year][0]:.2g} times the usual one until then. "
            "Diagnosis changes no cost, care or death.",
            "method",
            "major",
            "scenario",
        )
        return factors

    def _solve(self, factors: Floats, when: np.ndarray, year: int) -> None:
        """Set the `factors` of those years, so that the cohort model gives the share in `year`."""
        world, wanted = self.world, self.settings[SHARE]
        projection = world.roster.require(ExcessMortality, SHARE).projection
        if projection is None:
            raise UserError(
                f"{SHARE} needs a country's population, with excess_mortality.gives_way. Set "
                f"{MULTIPLIER} instead."
            )
        self.settings.refuse_idle(
            [f"{_RELATIVE}.*"] if (self._past != self._present).any() else [],
            f"in a scenario with {SHARE}",
        )
        count, causes = world.timeline.years.index(year) + 1, list(world.causes)
        course = replace(projection.course, diagnosis=self._past[MILD:, None])
        projection = replace(projection, course=course, people=projection.people[:count])

        @cache
        def share_at(factor: float) -> float:
            found = projection.run(np.where(when, factor, factors))
            return 1 - found.undiagnosed[-1, causes].sum() / found.dementia[-1, causes].sum()

        highest = HIGHEST_DIAGNOSIS_RATE / max(self._past[MILD], 1e-9)
        least, most = share_at(0.0), share_at(highest)
        # A random draw that cannot reach it gets as near as it can, or no interval could be had.
        if not least <= wanted <= most and year == self.settings[YEAR] and not world.inputs.draw:
            limit = (
                f"The most that can is {math.floor(100 * most) / 100:g}"
                if wanted > most
                else f"Even with no new diagnoses it is {math.ceil(100 * least) / 100:g}"
            )
            raise UserError(f"{SHARE} of {wanted:g} cannot be reached by {year}. {limit}.")
        aim = min(max(wanted, least), most)
        factors[when] = brentq(lambda factor: share_at(factor) - aim, 0.0, highest, rtol=1e-3)
