"""From coming forward to the start of therapy, through queues.

One simulant can stand for thousands, so simulants do not fill the queues themselves. Every eligible
one joins as a share of a person: the share who will ever come forward. They show how many come,
and how fast those who wait die or lose eligibility. The queues are worked out from those flows.
The simulants who do come forward then start therapy when the queues say, if still eligible.
"""

from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.components.care.residential import ResidentialCare
from vivarium_alzheimers.components.interventions import pathway_steps as steps
from vivarium_alzheimers.components.interventions.apoe import Genotypes
from vivarium_alzheimers.components.interventions.pathway_record import PathwayRecord
from vivarium_alzheimers.components.interventions.programme import Programme
from vivarium_alzheimers.components.interventions.regimen import Regimen
from vivarium_alzheimers.components.interventions.work_up import was_screened_positive
from vivarium_alzheimers.equations.arrays import Floats, Ints, positions
from vivarium_alzheimers.equations.queues import Queues, Slice
from vivarium_alzheimers.equations.treatment import Ramp
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.settings import in_year
from vivarium_alzheimers.runtime.timeline import INSTANT, Interval
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import MCI

TO_COME, WAITING, DONE = range(3)
LOST, DEAD = range(2)
_SLICE_YEARS = 1 / 12
_RUSH = _SLICE_YEARS / 2 ** np.arange(11, 0, -1)
"""Ends of the first slices after a backlog comes at once. It all comes in the first, an instant."""
_PRIOR_YEARS = 2.0
"""Of simulants' time. A rate that rests on less leans on that of a wider group."""
_AT_ONCE = 1e12
"""A yearly rate."""


@dataclass(frozen=True)
class _Chance:
    """Those in a spell who are waiting, or may come forward in it."""

    places: Ints
    group: Group
    joins: Floats
    closes: Floats
    """When they stop being eligible."""


def add_columns(world: World) -> None:
    for name in ("pathway_due", "pathway_joined"):
        world.store.add_column(name, float, np.inf)
    world.store.add_column("pathway_state", np.int8)
    world.store.add_column("pathway_is_real", bool)


class Pathway:
    def __init__(
        self,
        therapy: Programme,
        regimen: Regimen,
        uptake: Ramp,
        genotypes: Genotypes | None,
        usual_share: float,
    ) -> None:
        """`usual_share` of patients have had their tests in usual care."""
        self._therapy, self._regimen, self._uptake = therapy, regimen, uptake
        self._world = world = therapy.world
        if world.timeline.cycles:
            raise UserError("The pathway to therapy, and its limits, need timing: continuous.")
        self._usual_share, self._weight = usual_share, uptake.shares[-1]
        self._residence = (
            world.roster.find(ResidentialCare) if regimen["stop_on_admission"] else None
        )
        listed = steps.steps_of(world.settings)
        self.limits = steps.checked_limits(world.settings, listed, regimen)
        self._queues = self._empty_queues(listed, genotypes)
        route = self._queues.route
        self.needless = float(route.people[0, -1] - route.with_ad[0, -1]) / (self._allowed or 1)
        """People without AD who pass every step, for each with it who comes forward."""
        self.record = PathwayRecord(therapy, listed, self.limits, self._queues, regimen, uptake)
        self._starts: list[float] = []
        """Of the intervals. Those who came forward in one share their rates of leaving."""
        self._leaving: Floats = np.zeros((0, 2))
        self._exit_rate, self._all_therapy = 0.0, np.zeros(2)
        self._unforeseen = 0.0
        """People a year who became eligible in the last interval, if all came forward."""

    def _empty_queues(self, listed: list[steps.Step], genotypes: Genotypes | None) -> Queues:
        regimen, timeline = self._regimen, self._world.timeline
        self._allowed, aria = 1.0, 0.0
        if genotypes:
            shares = genotypes.shares * regimen.allowed_genotypes
            self._allowed = float(shares.sum())
            aria = shares @ regimen.by_genotype("aria.risk") / (self._allowed or 1)
        route = steps.route_of(listed, steps.without_ad(self._world.settings)[0], self._allowed)
        aria *= route.with_ad[0, -1] / (route.people[0, -1] or 1)
        course = steps.course_of(regimen, aria, timeline.end - timeline.start)
        return Queues(route, course, timeline.start)

    def draw(self, group: Group) -> None:
        """When each would come forward. Those who never do are spread over the same times."""
        propensity, most = self._therapy.propensity(group, "treatment"), self._weight
        if most:
            group["pathway_is_real"] = is_real = propensity < most
            stand_in = most * (propensity - most) / max(1 - most, INSTANT)
            group["pathway_due"] = self._uptake.passes(np.where(is_real, propensity, stand_in))

    def open(self, interval: Interval) -> None:
        """Look ahead, so that a simulant's turn is known before its interval is lived."""
        self._starts.append(interval.start)
        self._left, self._exposure = np.zeros((len(self._starts), 2)), np.zeros(len(self._starts))
        self._arrived, self._on_therapy = np.zeros((2, len(steps.KINDS))), np.zeros(2)
        backlog, self._foreseen = self._foresee(interval)
        count = max(round(interval.years / _SLICE_YEARS), 1) if self.limits else 1
        self._ends = np.linspace(interval.start, interval.end, count + 1)[1:]
        self._rush = _RUSH[0] if backlog.any() and interval.years > 2 * _RUSH[0] else 0.0
        if self._rush:
            early = interval.start + (_RUSH if self.limits else _RUSH[:1])
            self._ends = np.append(early[early < self._ends[0] - INSTANT], self._ends)
        if self.limits:
            coverage = float(self._uptake.at(interval.start + interval.years / 2))
            new = max(self._unforeseen * coverage * interval.years, self._weight)
            self._ahead = self._queues.trial()
            leaving = np.vstack([self._leaving, self._leaving[-1:].sum(axis=0)])
            expected = self._foreseen + new * self._mix(0.0)
            self._advance(self._ahead, np.array([backlog, expected]), leaving)

    def years_to_turn(self, spell: Spell) -> Floats | None:
        """For those who are eligible when it comes."""
        chance = self._chance(spell)
        if not (real := positions(chance.group["pathway_is_real"])).size:
            return None
        start, turn = spell.start[chance.places[real]], chance.joins[real]
        turn = np.maximum(self._ahead.turn(turn) if self.limits else turn, start)
        is_in_time = turn < np.minimum(chance.closes[real], self._world.interval.end - INSTANT)
        years = np.full(len(spell), np.inf)
        years[chance.places[real]] = np.where(is_in_time, turn - start, np.inf)
        return years

    def follow(self, spell: Spell) -> None:
        """Who joins in a finished spell, and who loses eligibility."""
        chance, interval = self._chance(spell), self._world.interval
        group, joins, closes = chance.group, chance.joins, chance.closes
        if not len(group):
            return
        start = spell.start[chance.places]
        end = start + spell.years[chance.places]
        is_new = (group["pathway_state"] == TO_COME) & (joins < closes) & (joins <= end + INSTANT)
        is_new &= joins < interval.end - INSTANT
        if is_new.any():
            new, is_rushed = group.where(is_new), joins[is_new] < interval.start + self._rush
            new["pathway_state"], new["pathway_joined"] = WAITING, joins[is_new]
            self._arrived += [self._flow(new.where(each)) for each in (is_rushed, ~is_rushed)]
        is_waiting = group["pathway_state"] == WAITING
        years = (np.minimum(closes, end) - np.maximum(joins, start)).clip(0)[is_waiting]
        self._exposure += np.bincount(self._cohort(joins[is_waiting]), years, len(self._starts))
        self.leave(group.where(is_waiting & (closes <= end)), LOST)

    def leave(self, group: Group, reason: int | None = None) -> None:
        """With no reason, their turn has come."""
        group = group.where(group["pathway_state"] == WAITING)
        group["pathway_state"] = DONE
        if reason is not None:
            np.add.at(self._left[:, reason], self._cohort(group["pathway_joined"]), 1)

    def treat(self, group: Group, years: Floats | float, is_cut_short: Floats | float) -> None:
        """Time on therapy, and its end by death or the disease. Both count by the place held."""
        place = self._regimen.infusions_at(group.time - group["therapy_start"])
        most = max(phase.infusions_per_year for phase in self._regimen.dosing.phases)
        weight = place / most if most else np.ones(len(group))
        self._on_therapy += np.sum(weight * is_cut_short), np.sum(weight * years)

    def close(self, interval: Interval) -> None:
        """Work the queues out again, with those who did come and did leave."""
        first = int(self._cohort(np.array([self._queues.first_waiting]))[0])
        pooled = self._left[first:].sum(axis=0) / max(self._exposure[first:].sum(), _PRIOR_YEARS)
        self._leaving = _rate(self._left, self._exposure[:, None], pooled)
        self._all_therapy += self._on_therapy
        usual = _rate(self._all_therapy[0], self._all_therapy[1], pooled.sum())
        self._exit_rate = float(_rate(self._on_therapy[0], self._on_therapy[1], usual))
        exposure = self._uptake.at(interval.start + interval.years / 2) * interval.years
        self._unforeseen = (self._arrived[1] - self._foreseen).sum() / exposure if exposure else 0.0
        before = self._queues.fronts[-1]
        self.record.add(interval, before, self._advance(self._queues, self._arrived, self._leaving))

    def _advance(self, queues: Queues, arrivals: Floats, leaving: Floats) -> list[Slice]:
        """`arrivals` are a backlog, and those who come evenly through the interval."""
        world, interval, slices = self._world, self._world.interval, []
        limits = {n: world.model_scale * in_year(v, interval.year) for n, v in self.limits.items()}
        if interval.year >= self._regimen.closes:
            limits = dict.fromkeys([*self.limits, *queues.route.units], 0.0)
            leaving = np.tile([_AT_ONCE, 0.0], (len(leaving), 1))
        rates = leaving[
            self._cohort(np.append(queues.edges[:-1], [interval.start] * self._ends.size))
        ]
        backlog, steady = arrivals if self._rush else (0.0, arrivals.sum(axis=0))
        for end in self._ends:
            new = backlog + steady * (end - queues.edges[-1]) / interval.years
            known = rates[: queues.edges.size]
            slices.append(queues.advance(end, new, limits, known, self._exit_rate))
            backlog = 0.0
        return slices

    def _foresee(self, interval: Interval) -> tuple[Floats, Floats]:
        """Of those who are eligible now: who comes at once, and who later in the interval."""
        store = self._world.store
        is_due = (store["pathway_due"] < interval.end - INSTANT) & (store["stage"] >= MCI)
        is_due &= (store["pathway_state"] == TO_COME) & (store["entrance"] <= interval.start)
        group = Group(store, positions(is_due & store["is_alive"]), interval.start)
        is_eligible = self._regimen.is_candidate(group) & (interval.year < self._regimen.closes)
        if self._residence:
            is_eligible &= self._residence.is_at_home(group)
        is_now = group["pathway_due"] <= interval.start + INSTANT
        now, later = (self._flow(group.where(is_eligible & each)) for each in (is_now, ~is_now))
        return now, later

    def _flow(self, group: Group) -> Floats:
        """The people with AD whom some simulants bring, by kind of patient."""
        screened = float(was_screened_positive(group).mean()) if len(group) else 0.0
        return self._weight * len(group) * self._mix(screened)

    def _mix(self, screened: float) -> Floats:
        known = self._usual_share * (1 - screened)
        return np.array([1 - screened - known, screened, known])

    def _cohort(self, joined: Floats) -> Ints:
        return np.searchsorted(self._starts, joined + INSTANT / 2).clip(1) - 1

    def _chance(self, spell: Spell) -> _Chance:
        return spell.remember(self, lambda: self._work_out_chance(spell))

    def _work_out_chance(self, spell: Spell) -> _Chance:
        regimen, interval, state = self._regimen, self._world.interval, spell["pathway_state"]
        is_in_stage = regimen.is_in_stage(spell)
        is_due = (state == TO_COME) & is_in_stage & (spell["pathway_due"] < interval.end - INSTANT)
        places = positions(is_due | (state == WAITING))
        group, start = spell.where(places), spell.start[places]
        closes = np.minimum(group["birth"] + (regimen["age_end"] or np.inf), regimen.closes)
        if self._residence:
            closes = np.minimum(closes, start + self._residence.years_to_admission(spell)[places])
        closes = np.where(is_in_stage[places], closes, start)
        joins = np.maximum(group["pathway_due"], group["birth"] + regimen["age_start"])
        joins = np.maximum(joins, start)
        if self._rush and self.limits:
            luck = self._world.random("place in line").uniform(group)
            joins = np.where(joins <= interval.start + INSTANT, joins + luck * self._rush, joins)
        joins = np.where(group["pathway_state"] == WAITING, group["pathway_joined"], joins)
        return _Chance(places, group, joins, closes)


def _rate(events: Floats, years: Floats, wider: Floats) -> Floats:
    return (events + _PRIOR_YEARS * wider) / (years + _PRIOR_YEARS)
