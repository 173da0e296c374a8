"""What components share as a run goes on: simulants, the time, rates and results."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from vivarium.engine.framework.engine import Builder
from vivarium.engine.framework.values import multiplication_combiner

from vivarium_alzheimers.equations.arrays import Floats, Ints, positions
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.attributes import Attributes
from vivarium_alzheimers.runtime.context import Context
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.hooks import Hooks
from vivarium_alzheimers.runtime.ledger import Ledger
from vivarium_alzheimers.runtime.memory import check_memory, keep_freed_memory
from vivarium_alzheimers.runtime.randomness import Stream
from vivarium_alzheimers.runtime.rates import PerSimulant, Rate
from vivarium_alzheimers.runtime.recorder import Recorder
from vivarium_alzheimers.runtime.store import SPARE_CAPACITY, Store
from vivarium_alzheimers.runtime.timeline import Interval
from vivarium_alzheimers.vocabulary import AD, CAUSES, COSTS, MCI, STAGES

BLOCK_ROWS = 262_144
"""Simulants are worked on in blocks this large, which bounds the working arrays' memory."""


class World(Context):
    def __init__(self, builder: Builder) -> None:
        super().__init__(builder)
        self.now = self.timeline.start
        self.interval = Interval(self.now, self.now)
        self.has_started = False
        self.may_be_asked = True
        """Whether anyone may ask Vivarium about simulants between steps."""

        keep_freed_memory()
        self.store = Store()
        self.attributes = Attributes(builder, self.store, remember_everyone=bool(self.foreign))
        self.results = Recorder(
            builder, lambda: self.interval.year, self.causes, lambda: self.cause
        )
        self.ledger = Ledger(self.results, *self._discounting(), lambda: self.interval)
        self.rates: dict[str, Rate] = {}
        self.moved_back: list[Ints] = []
        """Rows that have time left to live in a stage whose turn has passed."""

        self.period_years: float | None = None
        """Set by a model that, from MCI onward, settles deaths and admissions once a period."""
        self.model_scale = 1.0
        """Simulants for each real person."""
        self.expected_arrivals = 0.0
        """Simulants who will join after the start. Whatever adds them says so by `link`."""
        self.most_simulants = math.inf

        self._seed = builder.randomness.get_seed("vivarium_alzheimers")
        self._create_in_vivarium = builder.population.get_simulant_creator()
        self._known_to_vivarium = self.population_size

    @property
    def year_index(self) -> int:
        """The current year's place in a table by `timeline.years`."""
        return self.interval.year - self.timeline.years.start

    @property
    def cause(self) -> int:
        """Whose turn it is. Hooks, `everyone`, new simulants and results are all of one cause."""
        return self.roster.cause

    def each_cause(self) -> Iterator[int]:
        """Gives each its turn, for a loop that runs to its end. At all other times it is AD's."""
        try:
            for cause in self.causes:
                self.roster.cause = cause
                yield cause
        finally:
            self.roster.cause = AD

    def waits_for_period(self, spell: Spell) -> bool:
        """Whether the spell's risks of death and admission are left to its period's turn."""
        return self.period_years is not None and spell.stage >= MCI and not spell.is_period

    def random(self, decision: str) -> Stream:
        return Stream(self._seed, decision)

    def random_for_cause(self, decision: str) -> Stream:
        """For numbers that belong to no simulant, and must differ between the causes."""
        return self.random(decision if self.cause == AD else f"{decision}, {CAUSES[self.cause]}")

    def discount(self, time: Floats | float) -> Floats:
        """What 1, due at `time`, is worth at the start of the run."""
        return self.ledger.discounting[COSTS].at(time)

    def spell_discount(self, spell: Spell) -> Floats:
        """The factor for anything that flows evenly through a finished spell."""
        return self.ledger.discounting[COSTS].through(spell)

    def rate(self, name: str) -> Rate:
        return self.rates.setdefault(name, Rate(name))

    def define_rate(self, name: str, term: PerSimulant) -> Rate:
        """Add a term to a yearly rate, which Vivarium sees as a multiplicative pipeline."""
        rate = self.rate(name)
        rate.terms.append(term)
        for pipeline in rate.names if len(rate.terms) == 1 else ():
            self._publish(rate, pipeline)
        return rate

    def _publish(self, rate: Rate, name: str) -> None:
        def source(index: pd.Index) -> pd.Series:
            rows, values = self.store.rows_of(index), np.zeros(len(index))
            living = np.flatnonzero(rows >= 0)
            living = living[self.store["is_alive"][rows[living]]]
            with np.errstate(under="ignore", divide="ignore"):
                values[living] = rate.source(Group(self.store, rows[living], self.now), name)
            return pd.Series(values, index)

        if any(type(c).__module__.startswith("vivarium.public_health") for c in self.foreign):
            # Slow to import and to evaluate, but a stock RiskEffect needs it for its PAF.
            from vivarium.public_health.causal_factor import calibration_constant

            calibration_constant.register_risk_affected_attribute_producer(
                self.builder, name, source
            )
        else:
            self.builder.value.register_attribute_producer(
                name, source, preferred_combiner=multiplication_combiner
            )

    def everyone(self) -> Group:
        """The living, and any who died in this interval."""
        return self._of_cause(0, self.store.size)

    def blocks(self) -> Iterator[Group]:
        """`everyone`, in groups small enough to work on quickly."""
        for first in range(0, self.store.size, BLOCK_ROWS):
            yield self._of_cause(first, min(first + BLOCK_ROWS, self.store.size))

    def _of_cause(self, first: int, end: int) -> Group:
        if len(self.causes) == 1:
            return Group(self.store, np.arange(first, end), self.now)
        rows = first + positions(self.store["cause"][first:end] == self.cause)
        return Group(self.store, rows, self.now)

    def by_stage(self, group: Group) -> Iterator[tuple[int, Group]]:
        for stage, places in group.places_by("stage"):
            yield stage, group.where(places)

    def check_memory(self, growth: float = 1.0) -> None:
        """Refuse a run that would not fit at its largest, or else make room for that."""
        check_memory(self.population_size, growth, self.store.bytes_per_row * SPARE_CAPACITY)
        self.store.reserve(math.ceil(self.population_size * growth))

    def check_room(self, simulants: int) -> None:
        if simulants > self.most_simulants:
            raise UserError(
                f"This run creates up to {simulants:,} simulants, but another plugin's random "
                f"numbers have room for {self.most_simulants:,}. Set randomness.map_size to at "
                f"least {simulants}, or use fewer simulants or years."
            )

    def start(self) -> None:
        self.has_started = True
        self.tell_vivarium()

    def tell_vivarium(self) -> None:
        """Of simulants beyond the `population_size` that it creates itself.

        That is slow, so it waits for the step's end unless something may ask Vivarium about them.
        """
        if (new := self.store.created - self._known_to_vivarium) > 0:
            self._known_to_vivarium = self.store.created
            self._create_in_vivarium(new, {"sim_state": "time_step"})

    def add_simulants(
        self,
        sex: Ints,
        age: Floats,
        stage: Ints | int,
        time: Floats | float,
        years_in_stage: Floats | float = 0.0,
        *,
        are_entrants: bool = True,
        **columns: Any,
    ) -> Group:
        """Simulants who arrive at `time`, which after the start lies in the current interval.

        Those who bring their stage with them, as migrants do, are not entrants to it.
        """
        self.check_room(self.store.created + len(age))
        new = Group(self.store, self.store.append(len(age)), time)
        given = {"sex": sex, "birth": time - age, "stage": stage, "entrance": time, **columns}
        if self.cause != AD:
            given["cause"] = self.cause
            self.store.not_in_baseline += len(new)
        for name, values in {**given, "stage_entry": time - years_in_stage}.items():
            self.store[name][new.rows] = values
        for first in range(0, len(new), BLOCK_ROWS):
            block = new.where(np.arange(first, min(first + BLOCK_ROWS, len(new))))
            self.roster.call(Hooks.start_allowance, block)
            self.roster.call(Hooks.on_creation, block)
            for code, group in self.by_stage(block):
                entering = Group(self.store, group.rows, group["stage_entry"])
                self.roster.call(Hooks.on_stage_entry, entering, code)
        if self.has_started and len(new):
            if self.has_others_components or self.results.has_foreign_strata:
                self.tell_vivarium()
            for code, group in self.by_stage(new) if are_entrants else ():
                self.roster.call(Hooks.on_entrance, group, code)
        return new

    def move(self, group: Group, old: int, new: int) -> None:
        """To a later or an earlier stage, at `group.time`."""
        if new not in range(len(STAGES)):
            raise UserError(f"There is no stage {new} to move to. Use one of vocabulary's codes.")
        group = group.at_occurrence(None)  # What others draw on entry must not follow the event.
        if new <= old:
            group["moves_back"] = group["moves_back"] + 1
            self.moved_back.append(group.rows)
        group["stage"], group["stage_entry"] = new, group.time
        self.roster.call(Hooks.on_stage_entry, group, new)
        self.roster.call(Hooks.on_transition, group, old, new)

    def die(self, group: Group, stage: int, cause: int) -> None:
        group["is_alive"], group["exit"], group["cause_of_death"] = False, group.time, cause
        self.roster.call(Hooks.on_death, group.at_occurrence(None), stage, cause)

    def leave(self, group: Group, stage: int) -> None:
        """Out of the run at `group.time`, but not by death."""
        group["is_alive"], group["exit"] = False, group.time
        self.roster.call(Hooks.on_departure, group.at_occurrence(None), stage)
