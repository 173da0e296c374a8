"""What the models of MMSE within dementia share."""

from abc import abstractmethod
from functools import partial

import numpy as np

from vivarium_alzheimers.equations.arrays import Array, Bools, Floats, Ints
from vivarium_alzheimers.equations.cognition import BEST_MMSE, severity_of
from vivarium_alzheimers.equations.course import (
    NEVER_YEARS,
    PATHS,
    STEP_YEARS,
    at_pace,
    path_quantiles,
)
from vivarium_alzheimers.equations.dementia_mix import DURATIONS, ONSET_AGES
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import DISEASE, Part
from vivarium_alzheimers.runtime.settings import Parameter, Setting
from vivarium_alzheimers.vocabulary import DEMENTIA, MCI, MILD, MODERATE, SEVERE

QUANTILES = ("mmse_quantile_0", "mmse_quantile_1", "mmse_quantile_2")
"""Columns of the uniform numbers that fix a person's course."""
_JUST_BEFORE_ONSET = -1e-7
"""A progress at which a score can be read without setting its course going."""
MMSE_SETTINGS: dict[str, Setting] = {
    f"mmse.{name}": Parameter(minimum=0, maximum=BEST_MMSE)
    for name in ("before_mci", "in_mci", "moderate_below", "severe_below")
}


class MmseModel(Part):
    """A course of MMSE over `progress`, the years for which dementia has advanced.

    A multiplier of `mmse.decline_rate` is the pace of that clock. `mmse` and `severity` hold the
    values at which the last spell was counted. Severity never improves within dementia. After a
    move back, a person's course starts again from its beginning.
    """

    order = DISEASE
    provides = ("MMSE model", "model of severity")
    replays_history = True

    @abstractmethod
    def begin(self, group: Group) -> None:
        """Set a new case's course from its `QUANTILES`."""

    @abstractmethod
    def score(self, group: Group, progress: Floats) -> Floats:
        """MMSE at a progress that is no earlier than any asked before."""

    @abstractmethod
    def points_lost_a_year(self, group: Group) -> Floats: ...

    def severity(self, group: Group, progress: Floats) -> Ints:
        return severity_of(group["mmse"], *self._cut_offs)

    def usual_paces(self) -> tuple[float, float]:
        """Of the untreated: while they are mild, and later."""
        return 1.0, 1.0

    def clear(self, group: Group) -> None:
        """Undo any course of dementia so far."""
        group.reset("mmse", "severity", "progress")

    def declare(self) -> None:
        world, settings = self.world, self.settings
        self._cut_offs = settings["mmse.moderate_below"], settings["mmse.severe_below"]
        if self._cut_offs[1] > self._cut_offs[0]:
            raise UserError("mmse.severe_below must not be above mmse.moderate_below.")
        world.store.add_column("mmse", float, settings["mmse.before_mci"])
        world.store.add_column("progress")
        for name in QUANTILES:
            world.store.add_column(name, float, np.nan)
        world.attributes.publish("mmse")
        self._pace = world.define_rate("mmse.decline_rate", self._usual_decline)
        self._usual_pace = np.repeat(self.usual_paces(), 2)
        """By severity."""
        self._paths = path_quantiles()

    def on_stage_entry(self, group: Group, stage: int) -> None:
        if (returning := group["moves_back"] > 0).any():
            self.clear(group.where(returning))
        if stage == MCI:
            group["mmse"] = self.settings["mmse.in_mci"]
        elif stage == DEMENTIA:
            self._draw_course(group)
            self._update(group, np.zeros(len(group)))

    def on_spell_start(self, spell: Spell) -> None:
        if spell.stage == DEMENTIA and not spell.is_resumed:
            ahead = (spell.time - spell.start) * self._pace_of(spell)
            self._update(spell, spell["progress"] + ahead)

    def on_spell(self, spell: Spell) -> None:
        if spell.stage == DEMENTIA:
            spell["progress"] = spell["progress"] + spell.years * self._pace_of(spell)

    def hold_at_onset(self, group: Group) -> None:
        """Give people whose dementia has been put off the score at which it will start."""
        self._draw_course(group)
        group["mmse"] = self.score(group, np.full(len(group), _JUST_BEFORE_ONSET))

    def path_severities(self) -> Array:
        return self.path_values("severity")

    def path_values(self, column: str) -> Array:
        """At a pace of 1: `mmse` or `severity` by `ONSET_AGES`, `DURATIONS` and path."""
        if self.world.has_others_components:
            return self._follow_paths(column)  # Their course may rest on more than its settings.
        given = {group: self.settings.under(group) for group in self.setting_groups()}
        follow = partial(self._follow_paths, column)
        return self.world.inputs.remember((type(self), column), follow, given, on_any_artifact=True)

    def crossings(self) -> Floats:
        """Untreated years to moderate and to severe dementia, by `ONSET_AGES` and path."""
        severities = self.path_values("severity")
        steps = np.array([(severities < worse).sum(axis=1) for worse in (MODERATE, SEVERE)])
        years = np.where(steps < DURATIONS.size, (steps - 0.5).clip(0) * STEP_YEARS, NEVER_YEARS)
        return at_pace(years, self._usual_pace[MILD], self._usual_pace[SEVERE])

    def _pace_of(self, spell: Spell) -> Floats:
        return self._usual_pace.take(spell["severity"]) * self._pace.multiplier(spell)

    def _usual_decline(self, group: Group) -> Floats:
        points = self.points_lost_a_year(group) * self._usual_pace.take(group["severity"])
        return np.where(group["stage"] == DEMENTIA, points, 0)

    def _follow_paths(self, column: str) -> Array:
        scratch = self.world.store.empty_copy()
        people = Group(scratch, scratch.append(ONSET_AGES.size * PATHS), 0.0)
        people["birth"] = -np.repeat(ONSET_AGES, PATHS)
        people["stage"], people["stage_entry"] = DEMENTIA, 0.0
        for name, quantiles in zip(QUANTILES, self._paths.T, strict=True):
            people[name] = np.tile(quantiles, ONSET_AGES.size)
        self.begin(people)
        values = []
        for years in DURATIONS:
            self._update(people, np.full(len(people), years))
            values.append(people[column].reshape(ONSET_AGES.size, PATHS))
        return np.stack(values, axis=1)

    def path_columns(self, who: Bools, paths: Ints) -> dict[str, Array]:
        """Columns that put the chosen new simulants on the given paths."""
        quantiles = np.full((len(QUANTILES), who.size), np.nan)
        quantiles[:, who] = self._paths[paths].T
        return dict(zip(QUANTILES, quantiles, strict=True))

    def _draw_course(self, group: Group) -> None:
        for key, name in enumerate(QUANTILES):
            drawn = self.world.random("mmse").uniform(group, key)
            group[name] = np.where(np.isnan(group[name]), drawn, group[name])
        self.begin(group)

    def _update(self, group: Group, progress: Floats) -> None:
        group["mmse"] = self.score(group, progress)
        group["severity"] = np.maximum(group["severity"], self.severity(group, progress))
