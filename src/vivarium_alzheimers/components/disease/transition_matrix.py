"""Progression by a matrix of moves between MCI and mild, moderate and severe dementia."""

from functools import partial

import numpy as np

from vivarium_alzheimers.components.disease.matrix_rows import PERIOD, ROW_SETTINGS, read_matrix
from vivarium_alzheimers.components.disease.starting_severity import (
    StartingSeverity,
    starting_settings,
)
from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.equations.transitions import chosen_by_weight, with_hazard_ratio
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.hazard import Hazard
from vivarium_alzheimers.runtime.part import DISEASE
from vivarium_alzheimers.runtime.rates import Rate
from vivarium_alzheimers.runtime.timeline import INSTANT
from vivarium_alzheimers.vocabulary import DAYS_PER_YEAR, DEMENTIA, GRADES, MCI, MILD, STAGES

_STARTING = "transition_matrix.starting_share"
_JUST_BEFORE = 1e-3
"""Years before a turn, when its hazard ratios are read: one who stops then has had the effect."""


class TransitionMatrix(Hazard):
    """Moves people among MCI and mild, moderate and severe dementia, in any direction.

    With rates, moves come at their exact times. With probabilities, each period has one turn, at
    its middle, when death, admission and the move are all settled from the state at its start. That
    gives exactly a Markov model's results with the half-cycle correction, which no rates can.
    """

    SETTINGS = {**ROW_SETTINGS, **starting_settings(_STARTING)}
    order = DISEASE
    provides = ("model of severity", "model of the end of MCI")

    def declare(self) -> None:
        world = self.world
        self._matrix, world.period_years = read_matrix(world)
        self._period = world.period_years or 0.0
        self._lag = self._period * (1 if world.timeline.cycles else 0.5)
        """From a period's start to its turn."""
        world.store.add_column("next_turn", float, np.inf)
        self._moves = {
            (old, new): world.define_rate(
                f"{GRADES[old]}_to_{GRADES[new]}.transition_rate", partial(self._rate, old, [new])
            )
            for old in range(len(GRADES))
            for new in range(len(GRADES))
            if new != old
        }
        self._onset = world.define_rate(
            "mci_to_dementia.transition_rate", partial(self._rate, 0, [1, 2, 3])
        )

    def link(self) -> None:
        world = self.world
        self._starting = StartingSeverity(world, _STARTING, needs_cohort=False)
        self._deaths = [part for part in world.roster.find_all(Hazard) if part.is_fatal]
        self._residence = world.roster.find("ResidentialCare")
        steps = self._period * DAYS_PER_YEAR / world.builder.configuration.time.step_size
        if world.timeline.cycles and abs(steps - round(steps)) > 1e-6:
            raise UserError(f"With timing: cycles, {PERIOD} must be a whole number of steps.")
        cohort = world.roster.find("ClosedCohort")
        if cohort and STAGES.index(self.settings["cohort.stage"]) < MCI:
            world.roster.require("model of the early stages", "A cohort that starts before MCI")
        if not cohort:
            world.note(
                "TransitionMatrix() replaces the progression that the artifact was calibrated "
                "with, so dementia will drift from its source's prevalence. Those who start with "
                f"dementia are mild, but for {_STARTING}.",
                "warning",
                "major",
            )

    def forward_moves(self, below: int) -> list[Rate]:
        """The rates of getting worse within dementia, from the severities below one."""
        return [rate for (old, new), rate in self._moves.items() if MILD <= old < min(new, below)]

    def turn_for(self, group: Group, time: Floats) -> Floats:
        """When something that is due at a time happens: at the turn of the period that holds it."""
        if not self._period:
            return time
        end = group["next_turn"] - self._lag + self._period
        later = np.maximum(np.ceil((time - end) / self._period - INSTANT), 0)
        return group["next_turn"] + later * self._period

    def on_stage_entry(self, group: Group, stage: int) -> None:
        if stage < MCI:
            group.reset("next_turn", "severity")
            return
        if self._period:
            first = np.maximum(group.time, group["entrance"]) + self._lag
            group["next_turn"] = np.where(np.isinf(group["next_turn"]), first, group["next_turn"])
        if stage == MCI:
            group.reset("severity")
            return
        group["severity"] = np.maximum(group["severity"], np.int8(MILD))
        is_prevalent = (group.time < group["entrance"]) | (not self.world.has_started)
        self._starting.draw(group.where(is_prevalent))

    def hazard(self, spell: Spell) -> Floats | None:
        if self._period or spell.stage < MCI:
            return None
        return self._weights(spell).sum(axis=0)

    def years_to_event(self, spell: Spell) -> Floats | None:
        if self._period and spell.stage >= MCI:
            return spell["next_turn"] - spell.start
        return super().years_to_event(spell)

    def on_event(self, group: Group, stage: int) -> None:
        if self._period:
            group = self._survivors_of_period(group, stage)
        drawn = self.world.random("matrix move").uniform(group)
        before = Group(group.store, group.rows, group.time - _JUST_BEFORE)
        weights = self._weights(before)
        if self._period:
            weights[group["severity"], np.arange(len(group))] = np.maximum(1 - weights.sum(0), 0)
        states = np.where(weights.any(axis=0), chosen_by_weight(weights, drawn), group["severity"])
        self._go_to(group, stage, states)

    def _survivors_of_period(self, group: Group, stage: int) -> Group:
        start = group["next_turn"] - self._lag
        period = Spell(group.store, group.rows, stage, start, start + self._period, cycles=False)
        period.is_period = True
        group["next_turn"] = group["next_turn"] + self._period
        asked = {cause: cause.years_to_event(period) for cause in self._deaths}
        waits = {cause: years for cause, years in asked.items() if years is not None}
        first = np.argmin([*waits.values(), period.years], axis=0)
        for position, cause in enumerate(waits):
            cause.spend_allowance(period)
            if (dying := group.where(first == position)).rows.size:
                cause.have_event(dying, stage)
        if self._residence:
            self._residence.admit_over(period)
        return group.where(group["is_alive"])

    def _weights(self, group: Group) -> Floats:
        """Of each move, by destination and simulant: rates, or chances in one period."""
        weights = np.zeros((len(GRADES), len(group)))
        for old, places in group.places_by("severity"):
            for new in np.flatnonzero(self._matrix[old]).tolist():
                if new == old:
                    continue
                ratio = self._moves[old, new].multiplier(group)
                if old < MILD:
                    ratio = ratio * self._onset.multiplier(group)
                if isinstance(ratio, np.ndarray):
                    ratio = ratio.take(places)
                usual = self._matrix[old, new]
                weights[new, places] = (
                    with_hazard_ratio(usual, ratio) if self._period else usual * ratio
                )
        return weights

    def _go_to(self, group: Group, stage: int, states: Ints) -> None:
        group["severity"] = states
        other = DEMENTIA if stage == MCI else MCI
        changing = group.where((states >= MILD) == (other == DEMENTIA))
        if len(changing):
            self.world.move(changing, stage, other)

    def _rate(self, old: int, destinations: list[int], group: Group) -> Floats:
        """What a pipeline shows. For probabilities, it is the hazard that alone would give them."""
        rate = self._matrix[old, destinations].sum()
        if self._period:
            rate = -np.log1p(-min(rate, 1.0)) / self._period
        return np.where((group["severity"] == old) & (group["stage"] >= MCI), rate, 0.0)
