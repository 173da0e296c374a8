"""Fewer risk factors, or later onset."""

import math

import numpy as np

from vivarium_alzheimers.components.disease.stages import Stages
from vivarium_alzheimers.components.interventions.programme import Programme
from vivarium_alzheimers.components.interventions.risk_factors import (
    ALL,
    CAUSAL_SHARE,
    CHANGES,
    END_YEAR,
    EVIDENCE,
    TARGETS,
    ChangedFactor,
    changed_factors,
    given_under,
)
from vivarium_alzheimers.components.observers.interventions import InterventionObserver, Item
from vivarium_alzheimers.components.population.entrance import Entrance
from vivarium_alzheimers.components.population.inflow import Inflow
from vivarium_alzheimers.components.population.initial import InitialPopulation
from vivarium_alzheimers.components.population.onset_baseline import (
    by_year_and_cell,
    can_steer_mci,
    onset_baseline,
    steer_mci,
)
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.onset import Baseline
from vivarium_alzheimers.equations.tables import AGES
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import listed
from vivarium_alzheimers.runtime.lives import stand_ins
from vivarium_alzheimers.runtime.money import price_settings
from vivarium_alzheimers.runtime.settings import ByYear, Number, Parameter, Table, price_share
from vivarium_alzheimers.runtime.timeline import INSTANT, Interval
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import AD, BBBM, DEMENTIA, MCI

DELAY = "prevention.delay_years"
REACHED = Item("prevention_year", "people_reached", "prevention.annual_cost")


class Prevention(Programme):
    """Changes exposure to risk factors, or puts onset off. It acts when either is set.

    Counts `people_reached`, and the `cases_avoided` that each factor alone is expected to give.
    """

    GROUP = "prevention"
    ITEMS = (REACHED,)
    SETTINGS = {
        "prevention.start_year": Number(None, "From 1 January; else the run's start", whole=True),
        DELAY: Number(
            None, "For everyone who does not have dementia at the start year", minimum=0, maximum=50
        ),
        f"{CHANGES}.*": Number(
            None, "A factor's, or `all`: the change in exposure a decade, such as -0.1", minimum=-1
        ),
        f"{TARGETS}.*": Number(
            None, "A factor's: the prevalence at which its change stops", above=0, maximum=1
        ),
        END_YEAR: Number(
            None, "From its 1 January, exposures hold the level reached; else never", whole=True
        ),
        CAUSAL_SHARE: Parameter(minimum=0, maximum=1),
        f"{EVIDENCE}.*.relative_risk": Parameter(above=0),
        f"{EVIDENCE}.*": Number(
            None,
            "A factor's name, then `prevalence`, `communality`, `age_start` or `age_end`. A new "
            "name with a `relative_risk` adds a factor",
        ),
        "prevention.reached": Table(
            None, "The share of people who are paid for; else all at the ages at which it acts"
        ),
        "prevention.annual_cost": ByYear(
            None,
            "The price of a year's programme for each person reached: a number, or rows of `year` "
            "and `value`. Without one, reports give a break-even",
            minimum=0,
        ),
        **price_settings("prevention"),
    }
    requires = ()
    is_for_ad_alone = False

    def is_on_in(self, world: World) -> bool:
        has_changes = given_under(world, CHANGES) or given_under(world, TARGETS)
        return bool(has_changes) or world.settings[DELAY] is not None

    def report_idle_settings(self, reason: str) -> None:
        super().report_idle_settings(f"neither {DELAY} nor {CHANGES} is set")

    def declare(self) -> None:
        self.is_on = self.is_on_in(self.world)
        self._delay = self.settings[DELAY] or 0.0
        if not self.is_on:
            self.report_idle_settings("")
        self._start = self._checked_start() if self.is_on else self.world.timeline.start
        self._end = self.settings[END_YEAR] if self.is_on else None
        if self._end is not None and self._end <= self._start:
            raise UserError(f"{END_YEAR} must be after the start, {math.floor(self._start)}.")
        self._factors = changed_factors(self.world, (self._end or math.inf) - self._start)
        if self._factors:
            self._cases = self.world.results.tally("cases_avoided", ["severity"])

    def link(self) -> None:
        if self.is_on:
            self.prepare()
            self._describe()

    def described(self) -> str:
        given, targets = given_under(self.world, CHANGES), given_under(self.world, TARGETS)
        every = "every other risk factor" if len(given | targets) > 1 else "every risk factor"
        changes = [
            f"{every if name == ALL else name.replace('_', ' ')} {_change_in_words(given[name])}"
            + (f" to a prevalence of {100 * targets[name]:.3g}%" if name in targets else "")
            for name in sorted(given, key=lambda name: name == ALL)
        ]
        changes[:0] = [
            f"{name.replace('_', ' ')} moves to a prevalence of {100 * target:.3g}%"
            for name, target in targets.items()
            if name not in given
        ]
        if self._delay:
            changes.append(f"{self._disease} comes {self._delay:g} years later")
        until = f" From {self._end}, exposures stay as they then are." if self._end else ""
        return f"From {math.floor(self._start)}, {listed(changes)}.{until}"

    @property
    def _disease(self) -> str:
        return "dementia of any cause" if len(self.world.causes) > 1 else "Alzheimer's disease"

    def prepare(self) -> None:
        world = self.world
        self.observer = world.roster.require(InterventionObserver, "Prevention()")
        self._entrance = world.roster.require(Entrance, "Prevention()")
        people = world.roster.require(InitialPopulation, "Prevention()").people * world.model_scale
        baselines = [onset_baseline(world, inflow) for inflow in self._entrance.inflows]
        self._cells = stand_ins(world.store)
        well = 1 - sum(baseline.dementia for baseline in baselines)
        self._reached = people * well * self._share_reached(baselines[AD])
        self._avoided: list[dict[str, Floats]] = [{} for _ in world.causes]
        """By cause and factor."""
        if self._factors:
            for inflow, baseline in zip(self._entrance.inflows, baselines, strict=True):
                self._change_risks(inflow, baseline, people)
        if self._delay:
            self._delay_onset()

    def on_interval_start(self, interval: Interval) -> None:
        if not self._delay or self._entrance.stage == DEMENTIA:
            return
        if interval.start >= self._start - INSTANT:
            # At first everyone; then immigrants, since all others come by way of `susceptible`.
            since = interval.start if interval.start > self._start + INSTANT else -math.inf
            everyone = self.world.everyone()
            is_early = (everyone["stage"] == BBBM) | (everyone["stage"] == MCI)
            waiting = everyone.where(is_early & (everyone["entrance"] >= since))
            stages = self.world.roster.require(Stages, DELAY)
            stages.hold(waiting, interval.start, self._delay)

    def on_interval_end(self, interval: Interval) -> None:
        if not (self._delay or self._factors) or interval.start < self._start - INSTANT:
            return
        year = self.world.year_index
        share = price_share(self.settings[REACHED.price_setting], interval.year)
        self.observer.expect(REACHED, self._cells, self._reached[year] * interval.years, share)
        for cause in self.world.each_cause():
            for name, cases in self._avoided[cause].items():
                sums = self._cases.cell_sums(self._cells, cases[year] * interval.years)
                self._cases.add_sums(sums, sub_entity=name)

    def _checked_start(self) -> float:
        timeline, year = self.world.timeline, self.settings["prevention.start_year"]
        if year is not None and year not in timeline.years:
            raise UserError(
                f"prevention.start_year is {year}, but must be within the run, from "
                f"{timeline.years[0]} to {timeline.years[-1]}."
            )
        return max(year or timeline.start, timeline.start)

    def _change_risks(self, inflow: Inflow, baseline: Baseline, people: Floats) -> None:
        """The relative risks are of dementia, so its hazard must follow, after the stages' lag."""
        world, causal = self.world, self.settings[CAUSAL_SHARE]
        elapsed = np.array(world.timeline.years) + 0.5 - self._start
        onset = np.ones_like(people)
        for name, changed in self._factors.items():
            self._check_exposure(name, changed)
            exposure = changed.factor.cohort_exposure(changed.change, elapsed)
            alone = np.tile(1 - causal * changed.share * (1 - exposure), 2)
            outcome = baseline.last_step(baseline.lagged(alone), alone, is_at_risk=True)
            self._avoided[inflow.cause][name] = -people * outcome.extra_cases
            onset = onset + alone - 1
        onset = np.maximum(onset, 0)  # Only far more of a protective factor could take it below.
        inflow.rate.factors.append(by_year_and_cell(world, onset))
        if can_steer_mci(world, inflow):
            steer_mci(world, baseline.last_step(baseline.lagged(onset), onset, True).ratio)
        how_far = "wholly causal" if causal == 1 else f"causal for {causal:.0%} of their effect"
        world.note(
            f"Risk factors are taken as {how_far}, though the evidence is observational "
            f"(prevention.causal_share). They change {self._disease}, but no other deaths: "
            "the longer life that less smoking or diabetes gives, which adds cases, is left out.",
            "assumed",
            "major",
            "scenario",
        )

    def _check_exposure(self, name: str, changed: ChangedFactor) -> None:
        factor, change = changed.factor, changed.change.per_decade
        if change <= 0 or not factor.prevalence:
            return
        reached = self._start - 10 * math.log(factor.prevalence) / math.log1p(change)
        if reached + INSTANT < min(self.world.timeline.end, self._start + changed.change.years):
            raise UserError(
                f"A change of {change:g} a decade would take exposure to {name} from "
                f"{factor.prevalence:g} to over 1 in {math.floor(reached)}. Lower "
                f"{CHANGES}.{name}, or end the run sooner."
            )

    def _delay_onset(self) -> None:
        world, entrance = self.world, self._entrance
        if entrance.stage < DEMENTIA and not can_steer_mci(world, entrance.inflows[AD]):
            raise UserError(f"{DELAY} needs Stages(), with no other component to end MCI.")
        entrance.delay_years, entrance.delay_from = self._delay, self._start
        world.note(
            f"From {math.floor(self._start)}, {self._disease} comes {self._delay:g} years later "
            "for everyone without dementia. That is a supposition, not a known treatment, and "
            "other deaths do not change.",
            "assumed",
            "major",
            "scenario",
        )

    def _share_reached(self, baseline: Baseline) -> Floats:
        """By cell, and perhaps by year."""
        if (table := self.settings["prevention.reached"]) is not None:
            shares = self.world.inputs.by_year_and_cell(table, self.world.timeline.years, gaps=0)
            if shares.max() > 1:
                raise UserError(
                    f"prevention.reached has {shares.max():g}, but a share is at most 1."
                )
            return shares
        is_reached = (baseline.onsets > 0) & bool(self._delay)
        for factor in (changed.factor for changed in self._factors.values()):
            is_reached |= np.tile(
                (factor.age_start <= AGES + 0.5) & (factor.age_end > AGES + 0.5), 2
            )
        return is_reached.astype(float)


def _change_in_words(change: float) -> str:
    if change in (-1, 0):
        return "is removed" if change else "stays as it is"
    return f"goes {'up' if change > 0 else 'down'} {100 * abs(change):.3g}% a decade"
