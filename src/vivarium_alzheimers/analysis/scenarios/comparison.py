"""One pass over a sweep's jobs, which pools them and sets each against its own baseline."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.headline import money_unit
from vivarium_alzheimers.analysis.ledger import discounted_totals, yearly_costs
from vivarium_alzheimers.analysis.measures import stratified_measures, yearly_totals
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.scenarios.outcomes import Contrast, without_dust
from vivarium_alzheimers.analysis.scenarios.therapy_job import TherapyJob, paid
from vivarium_alzheimers.analysis.scenarios.use import deaths_from_dementia, job_use
from vivarium_alzheimers.analysis.summary import Pool, in_run_order, scenario_order, side_by_side
from vivarium_alzheimers.notes import Note
from vivarium_alzheimers.run_details import RunDetails
from vivarium_alzheimers.vocabulary import BASELINE

_SHARED = ("location", "start", "end", "population_size")
"""Jobs that differ in these do not simulate the same people."""


class _Arm(NamedTuple):
    measures: pd.Series
    costs: pd.Series
    discounted: pd.Series | None
    arrivals: np.ndarray

    def minus(self, other: "_Arm") -> "_Arm":
        discounted = None
        if self.discounted is not None and other.discounted is not None:
            discounted = _minus(self.discounted, other.discounted)
        measures, costs = _minus(self.measures, other.measures), _minus(self.costs, other.costs)
        return _Arm(measures, costs, discounted, self.arrivals - other.arrivals)


def _minus(ours: pd.Series, theirs: pd.Series) -> pd.Series:
    pair = side_by_side({0: theirs, 1: ours})
    return pd.Series(without_dust(pair[1] - pair[0], pair[0]), pair.index)


class Comparison:
    """Reads one job at a time. Its frames are by scenario, with a column for each draw."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        order, examples = scenario_order(jobs), {job.scenario: job for job in in_run_order(jobs)}
        self.details = {scenario: examples[scenario].details for scenario in order}
        """Of one job of each scenario."""
        self.notes: list[Note] = []
        """What a reader must know about which jobs there are."""
        self.contrasts = list(self._contrasts([examples[scenario] for scenario in order]))
        self.baselines = {
            name: Contrast(name, name, self.details[name], self.details[name])
            for name in (contrast.comparator for contrast in self.contrasts)
        }
        """Each against nothing at all, so that its outcomes are its own totals."""
        self.people: dict[str, list[float]] = {name: [] for name in self.baselines}
        """In each of a baseline's jobs: those at the start, and the new cases."""
        self.therapies: dict[str, dict[tuple[int, int], TherapyJob]] = {}
        """For scenarios with the early therapy, by draw and seed."""

        measured, used, differences, budgets = Pool(), Pool(), Pool(), Pool()
        strata = _Strata(jobs)
        for (draw, seed), same_people in groupby(in_run_order(jobs), lambda job: job.identity[2:]):
            arms, by_scenario = {}, {job.scenario: job for job in same_people}
            for scenario, job in by_scenario.items():
                stratified = stratified_measures(job)
                measures, use = yearly_totals(job, stratified), job_use(job)
                strata.add(job, stratified)
                measured.add(scenario, draw, measures)
                used.add(scenario, draw, use)
                if therapy := TherapyJob.of(job, measures, use):
                    self.therapies.setdefault(scenario, {})[draw, seed] = therapy
                if self.contrasts:
                    compared = pd.concat([measures, deaths_from_dementia(job), use])
                    arms[scenario] = _Arm(
                        compared, yearly_costs(job), discounted_totals(job), _arrivals(job)
                    )
            for name in self.baselines.keys() & arms.keys():
                arm, size = arms[name], self.details[name]["population_size"]
                self.baselines[name].add(draw, seed, arm.measures, arm.discounted)
                self.people[name].append((size + arm.arrivals[1]) / arm.arrivals[0])
            for contrast in self.contrasts:
                if {contrast.scenario, contrast.comparator} <= arms.keys():
                    if not contrast.totals:
                        # Settings can vary by draw, so the two arms' must come from the same one.
                        contrast.details = by_scenario[contrast.scenario].details
                        contrast.comparator_details = by_scenario[contrast.comparator].details
                    change = arms[contrast.scenario].minus(arms[contrast.comparator])
                    contrast.add(draw, seed, change.measures, change.discounted)
                    contrast.has_same_people &= not change.arrivals.any()
                    differences.add(contrast.scenario, draw, change.measures)
                    budgets.add(contrast.scenario, draw, change.costs)
                    if therapy := self.therapies.get(contrast.scenario, {}).get((draw, seed)):
                        therapy.spent_without = paid(arms[contrast.comparator].costs)
                        therapy.extra_spent = paid(change.costs)

        self.draws = measured.by_draw(order)
        self.use = {name: table for name, table in used.by_draw(order).items() if len(table)}
        """Tests, treatment and spending."""
        self.differences = differences.by_draw(order)
        """Each scenario minus its baseline, taken between jobs of one draw and seed."""
        self.cost_differences = budgets.by_draw(order)
        """The same for costs, by kind, item and year."""
        self.people_by_stratum = strata.people.by_draw(order)
        self.means_by_stratum = strata.means.by_draw(order)
        """Every measure by sex and age too. Only the mean is kept, since these are large."""
        for contrast in (contrast for contrast in self.contrasts if not contrast.has_same_people):
            self._withhold_lives(contrast)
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
                    Note(
                        f"{job.scenario} is compared with nothing: no baseline has its branch, "
                        "location, years, size and money.",
                        "warning",
                        "major",
                        "scenario",
                    )
                )

    def _withhold_lives(self, contrast: Contrast) -> None:
        rows = self.differences[contrast.scenario]
        self.differences[contrast.scenario] = rows.drop(
            ["qalys", "deaths"], level=0, errors="ignore"
        )
        self.notes.append(
            Note(
                f"{contrast.scenario} changes who gets AD. People without it are not simulated, so "
                "their lives would count as lost: QALYs, life-years, deaths from any cause and "
                "cost-effectiveness are not given. The arms also share no random numbers, so other "
                "differences are noisier than usual. To follow the spared, use prevention, "
                "incidence_trend or a modifier of susceptible_to_bbbm.transition_rate.",
                "warning",
                "major",
                "icer",
            )
        )

    def _note_gaps(self, jobs: Sequence[Job]) -> None:
        runs = len({job.identity[2:] for job in jobs})
        counts = Counter(job.scenario for job in jobs)
        short = [f"{name} has {counts[name]}" for name in self.draws if counts[name] < runs]
        if short:
            self.notes.append(
                Note(
                    f"Of {runs} pairs of draw and seed, {', '.join(short)}. Differences use only "
                    "the pairs that a scenario shares with its baseline; do not subtract the rows "
                    "of summary.csv.",
                    "warning",
                    "major",
                    "scenario",
                )
            )


class _Strata:
    def __init__(self, jobs: Sequence[Job]) -> None:
        self.people, self.means = Pool(), Pool()
        self._seeds = Counter((job.scenario, job.identity.draw) for job in jobs)
        self._jobs = Counter(job.scenario for job in jobs)
        self._draws = Counter(scenario for scenario, _ in self._seeds)

    def add(self, job: Job, measures: pd.Series) -> None:
        scenario, draw = job.scenario, job.identity.draw
        self.people.add(scenario, draw, measures[measures.index.isin(["people"], level=0)])
        # Draws count equally, however many seeds each has.
        weight = self._jobs[scenario] / (self._draws[scenario] * self._seeds[scenario, draw])
        self.means.add(scenario, 0, measures * weight)


def _arrivals(job: Job) -> np.ndarray:
    """The same in two jobs that simulate the same people."""
    entrants = job.table("entrants")
    count = 0 if entrants is None else round(entrants.value.sum() * job.model_scale)
    return np.array([job.model_scale, count])


def _people(details: RunDetails) -> list[Any]:
    return [*(details.get(name) for name in _SHARED), money_unit(details, "care_cost")]
