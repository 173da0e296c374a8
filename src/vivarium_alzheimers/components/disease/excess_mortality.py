"""Death from dementia: severity decides who dies, and the calibration how many."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vivarium_alzheimers.components.disease import expected
from vivarium_alzheimers.components.disease.dementia_deaths import DementiaDeaths
from vivarium_alzheimers.components.disease.fitted import is_fitted
from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.components.disease.prevalent_cases import PrevalentCases, by_cause
from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.course import AGES, STEPS, Course, worsening
from vivarium_alzheimers.equations.dementia_mix import (
    ONSET_AGES,
    DementiaMix,
    equal_weights,
    weights_of_paths,
)
from vivarium_alzheimers.equations.mortality import room_left
from vivarium_alzheimers.equations.projection import Projected, Projection
from vivarium_alzheimers.runtime.configuration import Settings
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.settings import Flag, Number, Parameter
from vivarium_alzheimers.vocabulary import AD, COURSE_FIT_KEY, DEMENTIA_KEYS, MILD

GIVES_WAY, FOLLOWS = "excess_mortality.gives_way", "excess_mortality.follows_life_table"


class ExcessMortality(DementiaDeaths):
    """Shares the calibrated excess rate out in proportion to each severity's hazard ratio − 1.

    The share is worked out before the run, so no simulant's fate depends on another's, and a
    treatment that slows decline saves lives.
    """

    SETTINGS = {
        "excess_mortality.hazard_ratio.*": Parameter(above=1),
        GIVES_WAY: Flag(
            None,
            "Lower it where the life table lacks room, so that deaths add up; else true if the "
            "artifact was fitted to survival",
        ),
        FOLLOWS: Number(
            0.0,
            "How far it falls as the life table's rates do: 0 not at all, and 1 in proportion",
            minimum=0,
            maximum=1,
        ),
    }

    def declare(self) -> None:
        super().declare()
        world, chosen = self.world, self.settings[GIVES_WAY]
        self._gives_way = is_fitted(world) if chosen is None else chosen
        self.projection: Projection | None = None
        """The cohort model of this run, if it has a country's population."""
        self._projected: Projected | None = None
        self._is_in_life_table = world.roster.has("Mortality") and bool(
            self.settings["mortality.remove_dementia_deaths"]
        )
        if not self._is_in_life_table:
            report_idle(world, [GIVES_WAY, FOLLOWS], "dementia's deaths are not in a life table")
        self._is_projected = (
            self._is_in_life_table
            and world.roster.has("InitialPopulation")
            and bool(self._gives_way or self.settings[FOLLOWS])
        )
        if self._is_projected:
            world.results.table_by_cause("expected", self._expected)

    def link(self) -> None:
        world, self._weights = self.world, _weights(self.settings)
        self._calibrated_weights = _weights(self.settings.before_scenario)
        self._crossings = None
        if course := world.roster.find(MmseModel):
            self._crossings = course.crossings()
            weights = weights_of_paths(self._calibrated_weights, self._crossings)
        else:
            weights = equal_weights()
            self._weights[:] = self._calibrated_weights[:] = 1
        keys = [keys.excess_mortality for keys in DEMENTIA_KEYS if world.inputs.has(keys.deaths)]
        self._mixes = [PrevalentCases(world, cause).mix(weights) for cause in range(len(keys))]
        self._mean_weights = np.array([mix.mean_weight.ravel() for mix in self._mixes])
        years = world.timeline.years
        rates = [world.inputs.by_cell(key, years.start) for key in keys]
        self._rate_per_weight = np.tile((rates / self._mean_weights).ravel(), (len(years), 1))
        """By year, then by cause and cell."""
        if is_fitted(world):
            world.facts["course_fit"] = world.inputs.load(COURSE_FIT_KEY)

    @property
    def mix(self) -> DementiaMix:
        return self.survivors()

    def survivors(self, cause: int = AD) -> DementiaMix:
        return self._mixes[cause]

    def rate_in_dementia(self, group: Group) -> Floats:
        places = group["cause"] * np.intp(self._mean_weights.shape[1]) + group.cell
        rates = self._rate_per_weight[self.world.year_index]
        return rates.take(places) * self._weights.take(group["severity"])

    def take_room_in(self, life_table: Floats, usual: Floats, floor: float) -> Floats:
        """From `Mortality`'s `link`. Gives dementia's deaths per head, which are `usual` at first.

        All are by year and cell, and `floor` is the share that other causes keep.
        """
        world = self.world
        life_table = np.broadcast_to(life_table, (len(world.timeline.years), usual.shape[1]))
        fall = np.divide(
            life_table, life_table[0], np.ones(life_table.shape), where=life_table[0] > 0
        )
        factor = fall ** self.settings[FOLLOWS]
        deaths = usual * factor
        if self._is_projected:
            people = world.roster.require("InitialPopulation", GIVES_WAY).people
            model = expected.projection(world, people, life_table, factor, floor, self._course())
            self.projection = replace(model, gives_way=self._gives_way)
            found = self._projected = self.projection.run()
            kept = expected.by_cell(found.excess_kept, np.ones_like(factor))
            deaths = life_table - expected.by_cell(found.background, life_table)
            self._note_giving_way(self.projection, found)
        else:
            kept = room_left(life_table, deaths, floor) if self._gives_way else np.ones_like(factor)
            deaths = deaths * kept
        self._rate_per_weight *= np.tile(factor * kept, len(self._mixes))
        return deaths

    def _course(self) -> Course:
        """As calibrated. Admission and diagnosis change no death."""
        rates = by_cause(self.world, "excess_mortality") / self._mean_weights
        excess = self._calibrated_weights[MILD:, None, None, None, None] * expected.by_sex(rates)
        chances: Floats = np.zeros((STEPS, 2, 1, AGES.size))
        if self._crossings is not None:
            chances = worsening(self._crossings[:, None], ONSET_AGES)
        return Course(chances, excess, admission=np.zeros((3, 1)), diagnosis=np.zeros((3, 1)))

    def _note_giving_way(self, projection: Projection, found: Projected) -> None:
        given_up = (1 - found.excess_kept) * found.dementia.sum(axis=1)
        if (given_up.sum(axis=(1, 2)) > 0.01 * found.dementia.sum(axis=(1, 2, 3))).any():
            in_full = replace(projection, gives_way=False, least_background_share=0).run()
            expected.note_giving_way(self.world, found, in_full)

    def _expected(self, cause: int) -> pd.DataFrame:
        assert self._projected is not None
        return expected.expected_table(self.world, self._projected, cause)


def _weights(settings: Settings) -> Floats:
    return settings.by_severity("excess_mortality.hazard_ratio", without_dementia=1) - 1
