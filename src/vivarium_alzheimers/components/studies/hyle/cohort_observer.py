"""A closed cohort's survival and cumulative incidence, by time since its start."""

from typing import Any

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.timeline import Interval
from vivarium_alzheimers.vocabulary import DEMENTIA, MILD, SEVERITIES, STAGES


class CohortObserver(Part):
    """Counts `survivors` and `cumulative_cases` of each stage and severity after every step."""

    def declare(self) -> None:
        self._survivors, self._cases = (
            self.world.results.tally(name, ("year", "age_group", "severity"), follow_up_years=0.0)
            for name in ("survivors", "cumulative_cases")
        )
        self.world.store.add_column("counted_severity", np.int8)
        self._cases_so_far: dict[tuple[str, tuple[Any, ...]], Floats] = {}

    def link(self) -> None:
        if not self.world.facts.get("is_cohort"):
            raise UserError(
                "CohortObserver() follows a cohort that nobody joins. Use it with ClosedCohort(), "
                "or remove it."
            )

    def on_run_start(self, everyone: Group) -> None:
        everyone["counted_severity"] = everyone["severity"]
        self._record()

    def on_transition(self, group: Group, old: int, new: int) -> None:
        self._count(group, STAGES[new])
        self._count_severities(group)

    def on_spell(self, spell: Spell) -> None:
        if spell.stage == DEMENTIA:
            self._count_severities(spell)

    def on_interval_end(self, interval: Interval) -> None:
        self._record()

    def _count_severities(self, group: Group) -> None:
        """One that is passed within a step, or skipped, has been reached too."""
        worse = group.where(group["severity"] > group["counted_severity"])
        if len(worse):
            for code in range(MILD, len(SEVERITIES)):
                reached = (worse["counted_severity"] < code) & (code <= worse["severity"])
                self._count(worse.where(reached), SEVERITIES[code])
            worse["counted_severity"] = worse["severity"]

    def _count(self, group: Group, state: str) -> None:
        if not len(group):
            return
        strata = self._cases.strata
        for categories, chosen in strata.foreign_parts(group):
            total = self._cases_so_far.setdefault((state, categories), np.zeros(strata.size))
            total += np.bincount(strata.cells(group)[chosen], minlength=total.size)

    def _record(self) -> None:
        years = round(self.world.now - self.world.timeline.start, 6)
        for block in self.world.blocks():
            self._survivors.add(block.where(block["is_alive"]), follow_up_years=years)
        for (state, categories), total in self._cases_so_far.items():
            self._cases.add_sums(total, categories, sub_entity=state, follow_up_years=years)
