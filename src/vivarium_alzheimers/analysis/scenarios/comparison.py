"""One pass over a sweep's jobs, which pools them and sets each against its own baseline."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

import pandas as pd

from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.scenarios.outcomes import Contrast, without_dust
from vivarium_alzheimers.analysis.scenarios.use import deaths_from_dementia, job_use
from vivarium_alzheimers.analysis.summary import (
    BASELINE,
    Pool,
    in_run_order,
    scenario_order,
    side_by_side,
)

_SHARED = ("location", "start", "end", "population_size")
"""Jobs that differ in these do not simulate the same people."""


class Comparison:
    """Reads one job at a time. Its frames are by scenario, as `summary.by_draw` gives them."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        order, examples = scenario_order(jobs), {job.scenario: job for job in in_run_order(jobs)}
        self.notes: list[str] = []
        """What a reader must know about which jobs there are."""
        self.contrasts = list(self._contrasts([examples[scenario] for scenario in order]))

        measured, used, differences = Pool(), Pool(), Pool()
        for (draw, seed), same_people in groupby(in_run_order(jobs), lambda job: job.identity[2:]):
            both = {}
            for scenario, job in {job.scenario: job for job in same_people}.items():
                measures, use = job_measures(job), job_use(job)
                measured.add(scenario, draw, measures)
                used.add(scenario, draw, use)
                if self.contrasts:
                    both[scenario] = pd.concat([measures, deaths_from_dementia(job), use])
            for contrast in self.contrasts:
                if {contrast.scenario, contrast.comparator} <= both.keys():
                    pair = side_by_side({0: both[contrast.comparator], 1: both[contrast.scenario]})
                    difference = pd.Series(without_dust(pair[1] - pair[0], pair[0]), pair.index)
                    contrast.add(draw, seed, difference)
                    differences.add(contrast.scenario, draw, difference)

        self.draws = measured.by_draw(order)
        self.use = {name: table for name, table in used.by_draw(order).items() if len(table)}
        """Tests, treatment and spending."""
        self.differences = differences.by_draw(order)
        """Each scenario minus its baseline, taken between jobs of one draw and seed."""
        self._note_gaps(jobs)
        self.contrasts = [contrast for contrast in self.contrasts if contrast.totals]

    def _contrasts(self, examples: Sequence[Job]) -> Iterable[Contrast]:
        """The baseline is the one with the same branch, or else the only one."""
        baselines = {job.identity.branch: job for job in examples if job.identity.name == BASELINE}
        only = next(iter(baselines.values())) if len(baselines) == 1 else None
        for job in (job for job in examples if job.identity.name != BASELINE):
            baseline = baselines.get(job.identity.branch, only)
            if baseline and _people(baseline.details) == _people(job.details):
                yield Contrast(job.scenario, baseline.scenario, job.details, baseline.details)
            elif len(examples) > 1:
                self.notes.append(
                    f"{job.scenario} is compared with nothing: no baseline has its branch, "
                    "location, years and size."
                )

    def _note_gaps(self, jobs: Sequence[Job]) -> None:
        runs = len({job.identity[2:] for job in jobs})
        counts = Counter(job.scenario for job in jobs)
        short = [f"{name} has {counts[name]}" for name in self.draws if counts[name] < runs]
        if short:
            self.notes.append(
                f"Of {runs} pairs of draw and seed, {', '.join(short)}. Differences use only the "
                "pairs that a scenario shares with its baseline; do not subtract the rows of "
                "summary.csv."
            )


def _people(details: dict[str, Any]) -> list[Any]:
    return [details[name] for name in _SHARED]
