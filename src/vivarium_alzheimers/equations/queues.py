"""Queues in a row, as flows of people: first come, first served, at each step in turn.

People stay in the order in which they came forward. So a queue is one number, its step's `front`:
how far along that order the step has got. Time is cut into slices, and a front of 7.5 has served
everyone who came in the first seven slices and half of those in the eighth.
"""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats

SCANS, INFUSIONS = "mri_scans", "infusions"
"""The limits on the last step, which is the start of therapy."""


@dataclass(frozen=True)
class Route:
    """For each person with AD who comes forward. Rows are kinds of patient, and columns steps."""

    with_ad: Floats
    """Those who reach each step, like `people`, which counts those without AD too."""
    people: Floats
    units: Mapping[str, tuple[int, Floats]]
    """By limit: its step, and what is used there. Therapy's own needs are in its `Course`."""


@dataclass(frozen=True)
class Course:
    """What one start of therapy takes, by `years` since, if the disease does not cut it short."""

    years: Floats
    infusions_a_year: Floats
    first_scans: float
    later_scans: Floats
    """So far."""

    @cached_property
    def _place(self) -> Floats:
        return np.maximum.accumulate(self.infusions_a_year[::-1])[::-1]

    def infusions(self, years: Floats) -> Floats:
        return np.interp(years, self.years, self.infusions_a_year)

    def place(self, years: Floats | float) -> Floats:
        """Infusions a year that are kept for a patient: the most that they will yet need."""
        return np.asarray(np.interp(years, self.years, self._place))

    def scans_between(self, first: Floats, last: Floats) -> Floats:
        earlier, later = (np.interp(y, self.years, self.later_scans) for y in (first, last))
        return later - earlier

    def scans_in_all(self, exit_rate: float) -> float:
        staying = np.exp(-exit_rate * self.years[1:])
        return self.first_scans + float(np.diff(self.later_scans) @ staying)


@dataclass(frozen=True)
class Slice:
    """What happened in a slice of time. Arrays are by kind of patient and step, or else by step."""

    middle: float
    years: float
    joined: Floats
    served: Floats
    lost: Floats
    dead: Floats
    waiting: Floats
    """At its end."""
    wait: Floats
    """Years, at each step, of those whom it served; or if none, so far, of the first in line."""
    whole_wait: float
    """The same, from coming forward to the start of therapy."""
    full: Sequence[str]
    """By step: the limit that held people back, if one did."""
    used: dict[str, float]


class Queues:
    def __init__(self, route: Route, course: Course, start: float) -> None:
        self.route, self.course = route, course
        kinds, self._steps = route.people.shape
        self.edges = np.array([start])
        self.fronts = np.zeros((1, self._steps))
        """At each edge between slices."""
        self.arrivals = self._left = np.zeros((0, kinds))
        """By slice. Those `_left` would still be eligible if nobody had served them."""
        self._treated = self._exit_hazard = np.zeros(0)
        """By the slice of their start: those whom neither death nor the disease has taken off."""
        self._infusion_rate = 0.0

    def trial(self) -> "Queues":
        """A copy to look ahead with. No array is ever changed in place, so they can be shared."""
        return copy(self)

    @property
    def first_waiting(self) -> float:
        """When those at the head of the last queue came forward."""
        return self.came_forward(self.fronts[-1, -1])

    def came_forward(self, front: float) -> float:
        return float(np.interp(front, np.arange(self.edges.size), self.edges))

    def turn(self, came_forward: Floats) -> Floats:
        """When therapy can start; infinite if not by the last edge."""
        place = np.interp(came_forward, self.edges, np.arange(self.edges.size))
        last = self.fronts[:, -1]
        after = np.searchsorted(last, place).clip(1, last.size - 1)
        gap = np.maximum(last[after] - last[after - 1], 1e-300)
        share = ((place - last[after - 1]) / gap).clip(0, 1)
        when = self.edges[after - 1] + share * (self.edges[after] - self.edges[after - 1])
        return np.where(place > last[-1], np.inf, np.maximum(when, came_forward))

    def advance(
        self,
        until: float,
        arrivals: Floats,
        limits: Mapping[str, float],
        leaving: Floats,
        exit_rate: float,
    ) -> Slice:
        """By one slice, through which `arrivals` come evenly. `limits` are units a year.

        `leaving` has the yearly rates of losing eligibility and of dying, as two columns, for those
        who came in each slice, this one too. `exit_rate` is that of being taken off therapy.
        """
        start, before = self.edges[-1], self.fronts[-1]
        years, middles = until - start, (self.edges[:-1] + self.edges[1:]) / 2
        first = int(before[-1])
        # Half of those who leave go before the slice's service, and half after it.
        early = self._thin(first, leaving[first:-1], years / 2)[:2]
        self.edges = np.append(self.edges, until)
        self.arrivals = np.vstack([self.arrivals, arrivals])
        self._left = np.vstack([self._left, arrivals])
        line = _Line(self._left[first:], first)

        scans_due = float(
            self._treated @ self.course.scans_between(start - middles, until - middles)
        )
        self._treated = self._treated * math.exp(-exit_rate * years)
        room = self._room(limits, years, scans_due, exit_rate, until - middles)
        fronts, busy, full = self._serve(line, before, room)
        self.fronts = np.vstack([self.fronts, fronts])
        served = line.between(before, fronts)

        starts = float(served[:, -1] @ self.route.people[:, -1])
        self._treated = np.append(self._treated, starts)
        self._exit_hazard = np.append(self._exit_hazard, exit_rate * years)
        since = until - np.append(middles, start + years / 2)
        infusing, self._infusion_rate = (
            self._infusion_rate,
            float(self._treated @ self.course.infusions(since)),
        )
        used = {
            name: float(served[:, step] @ each) for name, (step, each) in self.route.units.items()
        }
        used[SCANS] = scans_due + starts * self.course.first_scans
        used[INFUSIONS] = years * (infusing + self._infusion_rate) / 2

        wait, whole = self._waits(line, before, fronts, start + years * busy / 2)
        lost, dead, waiting = self._thin(first, leaving[first:], years / 2)
        lost, dead = lost + early[0], dead + early[1]
        joined = np.column_stack([arrivals, served[:, :-1]])
        return Slice(
            start + years / 2, years, joined, served, lost, dead, waiting, wait, whole, full, used
        )

    def _room(
        self,
        limits: Mapping[str, float],
        years: float,
        scans_due: float,
        exit_rate: float,
        on_therapy_for: Floats,
    ) -> list[tuple[int, str, Floats, float]]:
        """Each limit's step and name, what each kind of patient takes of it, and what is free."""
        route, course = self.route, self.course
        room: list[tuple[int, str, Floats, float]] = []
        last, starting = self._steps - 1, route.people[:, -1]
        for name, limit in limits.items():
            if name == INFUSIONS:
                kept = float(self._treated @ course.place(on_therapy_for))
                room.append((last, name, starting * course.place(0.0), limit - kept))
            elif name == SCANS:
                # A start books its later scans too, so that they never crowd one another out.
                room.append((last, name, starting * course.scans_in_all(exit_rate), limit * years))
                room.append((last, name, starting * course.first_scans, limit * years - scans_due))
            else:
                step, each = route.units[name]
                room.append((step, name, each, limit * years))
        return room

    def _serve(
        self, line: "_Line", before: Floats, room: list[tuple[int, str, Floats, float]]
    ) -> tuple[Floats, Floats, list[str]]:
        """By step: its new front, the share of the slice that it took, and any limit that bound."""
        fronts, busy, full = before.copy(), np.zeros(self._steps), [""] * self._steps
        reach, share = float(len(self._left)), 0.0
        for step in range(self._steps):
            for _, name, each, free in (entry for entry in room if entry[0] == step):
                if not each.any():
                    continue
                demand = line.so_far @ each
                done, wanted = np.interp([before[step], reach], line.places, demand)
                if free > 0 and wanted - done <= free:
                    share = max(share, (wanted - done) / free)
                    continue
                ahead = np.interp(done + free, demand, line.places) if free > 0 else 0.0
                reach, share, full[step] = max(min(ahead, reach), before[step]), 1.0, name
            fronts[step], busy[step] = reach, share
        return fronts, busy, full

    def _waits(
        self, line: "_Line", before: Floats, fronts: Floats, served_at: Floats
    ) -> tuple[Floats, float]:
        """From the person in the middle of those served."""
        everyone = line.so_far.sum(axis=1)
        done = [np.interp(each, line.places, everyone) for each in (before, fronts)]
        # The nudge finds the first in line, where no one was served and empty slices lie ahead.
        place = np.interp((done[0] + done[1]) / 2 + 1e-12 * everyone[-1], everyone, line.places)
        came = np.interp(place, np.arange(self.edges.size), self.edges)
        wait = np.zeros(self._steps)
        for step in range(self._steps):
            entered = came[step]
            if step:
                entered = np.interp(place[step], self.fronts[:, step - 1], self.edges)
            wait[step] = max(served_at[step] - entered, 0.0)
        return wait, max(served_at[-1] - came[-1], 0.0)

    def _thin(self, first: int, rates: Floats, years: float) -> tuple[Floats, Floats, Floats]:
        """Those lost, dead and still waiting, after some years."""
        left, rate = self._left[first:], rates.sum(axis=1)
        if not len(left):
            nobody = np.zeros(self.route.people.shape)
            return nobody, nobody, nobody
        gone = left * -np.expm1(-rate * years)[:, None]
        dead = gone * (rates[:, 1] / np.maximum(rate, 1e-300))[:, None]
        self._left = np.vstack([self._left[:first], left - gone])
        fronts = self.fronts[-1]
        backs = np.append(len(self._left), fronts[:-1])
        lost, died, waiting = (
            _Line(people, first).between(fronts, backs)
            for people in (gone - dead, dead, left - gone)
        )
        return lost, died, waiting

    def capacity_needed(self, wait_years: float, by: Floats) -> dict[str, Floats]:
        """By limit: a level at which nobody served by each of some times would wait for longer.

        It is a little high, since it lets nobody leave the queue.
        """
        edges, course, needs = self.edges, self.course, {}
        last = np.searchsorted(edges, by - wait_years + 1e-9) - 1
        middles, hazard = (edges[:-1] + edges[1:]) / 2, np.append(0, self._exit_hazard.cumsum())
        starting = self.route.people[:, -1]
        units = {name: each for name, (_, each) in self.route.units.items()}
        units[SCANS] = starting * course.scans_in_all(hazard[-1] / max(np.ptp(edges), 1e-9))
        time_allowed = np.maximum(edges[:, None] - edges + wait_years, 1e-9)
        for name, each in units.items():
            demand = np.append(0, (self.arrivals @ each).cumsum())
            needs[name] = np.tril((demand[:, None] - demand) / time_allowed).max(axis=1)
        since = edges[:, None] - middles
        staying = np.exp(np.minimum((hazard[:-1] + hazard[1:]) / 2 - hazard[:, None], 0))
        needs[INFUSIONS] = ((since > 0) * staying * course.place(since)) @ (
            self.arrivals @ starting
        )
        return {name: np.maximum.accumulate(need)[last.clip(0)] for name, need in needs.items()}


class _Line:
    """People in the order in which they came forward, from some slice on."""

    def __init__(self, by_slice: Floats, first: int) -> None:
        self.so_far = np.vstack([np.zeros(by_slice.shape[1]), by_slice.cumsum(axis=0)])
        self.places = np.arange(first, first + len(self.so_far), dtype=float)

    def between(self, fronts: Floats, backs: Floats) -> Floats:
        """By kind of patient, for each pair of places."""
        ends = np.array([np.interp([fronts, backs], self.places, kind) for kind in self.so_far.T])
        return ends[:, 1] - ends[:, 0]
