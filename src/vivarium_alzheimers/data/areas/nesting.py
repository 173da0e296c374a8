"""Which areas of a file lie within others, so that a total counts nobody twice.

An area is taken for the sum of others when their counts add up to its own in every age group.
Candidates come from the file's order, its levels and its codes, and last from a search.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import nnls

from vivarium_alzheimers.data.reading.areas import Area
from vivarium_alzheimers.data.reading.labels import plain
from vivarium_alzheimers.data.reading.request import grouped, some_of
from vivarium_alzheimers.equations.arrays import Floats

_UK_CODE = re.compile(r"[EWSNK]\d{8}")
_UK_LOWEST_COUNCILS = ("E06", "E07", "E08", "E09", "W06", "S12", "N09")
"""Kinds of ONS code that together cover the UK once."""
_NAME_OF_A_WHOLE = re.compile(
    r"(grand |state ?|national )?total\b.*|.* total|all( areas| \w+(ies|ts|ls|ns))?|state(wide)?"
    r"|nation(al|wide)?|(whole )?country"
)
_WHOLE_COUNTRY = 0.92
_MOST_SEARCHES = 60
_FEW = 30


@dataclass
class Nesting:
    parts: dict[int, list[int]] = field(default_factory=dict)
    """Of each area that is the sum of others. Of two ways to divide it, this is the finer."""
    counted: list[int] = field(default_factory=list)
    """Those that make up the total. There are none if that is unclear."""
    why_no_total: str = ""
    other_parts: dict[int, set[int]] = field(default_factory=dict)

    def inside(self, area: int) -> set[int]:
        parts = self.parts.get(area, [])
        return set(parts).union(*map(self.inside, parts))


def find_nesting(areas: Sequence[Area], counts: Floats, country: float) -> Nesting:
    """`counts` are by area and cell, NaN for an area that could not be read. `country` is the
    whole country's sum over those cells."""
    return _Finder(areas, counts, country).nesting()


class _Finder:
    def __init__(self, areas: Sequence[Area], counts: Floats, country: float) -> None:
        self.areas, self.country = areas, country
        self.unread = set(np.flatnonzero(np.isnan(counts).any(axis=1)).tolist())
        self.counts = np.nan_to_num(counts)
        self.sizes = self.counts.sum(axis=1)
        self.known = [at for at in range(len(areas)) if self.sizes[at] > 0]
        self.rounding = next((n for n in (1000, 100, 10, 5) if not (self.counts % n).any()), 1)
        are_uk = sum(bool(_UK_CODE.fullmatch(area.code)) for area in areas) > 0.9 * len(areas)
        self.has_uk_codes = are_uk
        self.levels = [_uk_level(area.code) if are_uk else plain(area.level) for area in areas]
        self.parts: dict[int, list[int]] = {}
        self.other_parts: dict[int, set[int]] = defaultdict(set)
        self.within: set[int] = set()

    def nesting(self) -> Nesting:
        for order in (self.known[::-1], self.known):
            self._runs(order)
        for group in self._groups():
            self._whole_of(group)
        self._search()
        if doubt := self._may_be_chance() or self._twins():
            return Nesting(why_no_total=doubt)
        outer = self._one_of_equal_levels(self._outer())
        largest = max(outer, key=lambda at: self.sizes[at], default=0)
        if self.sizes[largest] > _WHOLE_COUNTRY * self.country and len(outer) > 1:
            is_country = largest in self.parts or self.areas[largest].level
            outer = [largest] if is_country else outer
        doubt, leaves = self._overlap(outer), self._leaves(outer)
        if doubt and self.parts and len(levels := {self.levels[at] for at in leaves}) == 1:
            # The smallest areas cover the same ground, and those of one level cannot overlap.
            outer, doubt = (sorted(leaves), "") if any(levels) else (outer, doubt)
        empty = [
            at for at in range(len(self.areas)) if not self.sizes[at] and at not in self.unread
        ]
        counted = outer if self.parts else outer + empty
        others = {whole: self.other_parts[whole] for whole in self.parts}
        return Nesting(self.parts, [] if doubt else counted, doubt, others)

    def _leaves(self, outer: list[int]) -> set[int]:
        inside = Nesting(self.parts).inside
        return {at for area in outer for at in (area, *inside(area)) if at not in self.parts}

    def _outer(self) -> list[int]:
        return [at for at in self.known if at not in self.within]

    def _are_equal(self, one: Floats, other: Floats, terms: int) -> bool:
        """To within what rounding each of so many terms would explain."""
        allowed = 0.4 * self.rounding * np.sqrt(terms) * one.size
        return bool(np.abs(one - other).sum() <= min(allowed, 0.005 * one.sum()))

    def _take(self, whole: int, parts: list[int]) -> bool:
        """Records that an area is the sum of others, if it is."""
        levels = {self.levels[at] for at in (whole, *parts)}
        is_one_level = len(levels) == 1 and "" not in levels
        if not parts or whole in parts or (is_one_level and (self.has_uk_codes or not parts[1:])):
            return False
        if not self._are_equal(self.counts[whole], self.counts[parts].sum(axis=0), len(parts) + 1):
            return False
        nesting = Nesting(self.parts)
        if any(whole in nesting.inside(part) for part in parts):
            return False
        earlier = self.parts.setdefault(whole, parts)
        if len(self._leaves(parts)) > len(self._leaves(earlier)):
            self.parts[whole] = parts
        self.other_parts[whole].update(parts)
        self.within.update(parts)
        return True

    def _runs(self, order: list[int]) -> None:
        """Publishers list an area's parts straight after it, or straight before it."""
        waiting: list[int] = []
        running = [0.0]
        for area in (at for at in order if at not in self.within):
            target = running[-1] - self.sizes[area]
            nearest = int(np.searchsorted(running, target))
            for first in (nearest - 1, nearest):
                if 0 <= first < len(waiting) and self._take(area, waiting[first:]):
                    del waiting[first:], running[first + 1 :]
                    break
            waiting.append(area)
            running.append(running[-1] + self.sizes[area])

    def _groups(self) -> Iterator[list[int]]:
        """Areas that share a level, a larger place or the start of a code: the fewest first."""
        groups: dict[tuple[object, ...], list[int]] = defaultdict(list)
        for at in self.known:
            area, level = self.areas[at], self.levels[at]
            groups["level", level].append(at)
            for shared in {level, None} if area.within else ():
                groups["within", area.within, shared].append(at)
            for length in range(1, len(area.code)):
                groups["code", area.code[:length], len(area.code)].append(at)
        yield from sorted(groups.values(), key=len)
        yield self._outer()

    def _whole_of(self, group: list[int]) -> None:
        if len(group) < 2:
            return
        largest = max(group, key=lambda at: self.sizes[at])
        if not self._take(largest, [at for at in group if at != largest]):
            size = self.sizes[group].sum()
            for whole in np.flatnonzero(np.abs(self.sizes - size) <= 0.005 * size).tolist():
                self._take(whole, group)

    def _search(self) -> None:
        """Non-negative least squares finds the parts of a sum wherever they stand in the file."""
        levels = grouped(self.known, lambda at: self.levels[at])
        lowest = max(levels.values(), key=len, default=[]) if any(levels) else []
        unexplained = [at for at in self._outer() if at not in self.parts and at not in lowest]
        for whole in sorted(unexplained, key=lambda at: -self.sizes[at])[:_MOST_SEARCHES][::-1]:
            self._take(whole, self._best_parts(whole, []))
        # Health areas may divide a county differently from its districts.
        outer = sorted(self._outer(), key=lambda at: -self.sizes[at])
        for other in outer[1:] if len(outer) <= _FEW and outer[0] in self.parts else ():
            if other not in self.within:
                self._take(outer[0], self._best_parts(outer[0], [other]))

    def _best_parts(self, whole: int, included: list[int]) -> list[int]:
        rest = self.counts[whole] - self.counts[included].sum(axis=0)
        fits = (self.counts <= rest + self.rounding).all(axis=1) & (self.sizes > 0)
        fits[[whole, *included]] = False
        if not (smaller := np.flatnonzero(fits)).size:
            return []
        try:
            weights, _ = nnls(self.counts[smaller].T / self.sizes[smaller], rest)
        except RuntimeError:
            return []
        return included + smaller[weights / self.sizes[smaller] > 0.5].tolist()

    def _may_be_chance(self) -> str:
        """Where all areas have one mix of ages, as when they are shares of a total, a sum is only
        of their sizes. It then needs the file's levels, or to account for every area."""
        mix = self.counts.sum(axis=0) / self.sizes.sum()
        if not all(self._are_equal(self.counts[at], self.sizes[at] * mix, 2) for at in self.known):
            return ""
        sums = {whole: parts for whole, parts in self.parts.items() if parts[1:]}
        is_complete = len(self._outer()) == 1 and sums == self.parts
        is_stated = len({self.levels[at] for at in self.known}) > 1
        if is_complete or is_stated:
            return ""
        self.parts, self.within = {}, set()
        if not sums or len(self.known) > _FEW or any(self.levels):
            return ""
        whole, parts = next(iter(sums.items()))
        return f"{self.areas[whole].name} may be the sum of {self._names(parts)}"

    def _twins(self) -> str:
        """Without levels, nothing says whether two equal areas are one place or two."""
        for whole, (part, *others) in self.parts.items():
            if not (others or whole in self.within or self.levels[whole] != self.levels[part]):
                return f"{self._names([whole, part])} have the same counts, and may be one place"
        return ""

    def _one_of_equal_levels(self, outer: list[int]) -> list[int]:
        """Two levels that add up to the same are the same people, divided in two ways."""
        levels = grouped(self.known, lambda at: self.levels[at])
        first, *others = [levels[level] for level in {self.levels[at]: 0 for at in outer}] or [[]]
        total = self.counts[first].sum(axis=0)
        are_same = (
            self._are_equal(total, self.counts[o].sum(axis=0), len(o + first)) for o in others
        )
        return first if others and all(are_same) else outer

    def _overlap(self, outer: list[int]) -> str:
        """Why these areas, none of which is a known part of another, might still overlap."""
        if len(outer) < 2:
            is_whole = outer and (outer[0] in self.parts or not self.unread)
            is_whole = is_whole or not any(self._is_named_whole(at) for at in self.unread)
            return "" if is_whole else "an area that could not be read may hold the others"
        nesting = Nesting(self.parts)
        leaves = self._leaves(outer)
        levels = {self.levels[at] for at in outer}
        if len(levels) > 1 and len({self.levels[at] for at in leaves}) > 1:
            names = some_of(self.areas[at].level or self.areas[at].code[:3] for at in outer)
            return f"the areas are of several levels ({names}), and their sums do not agree"
        covered = [nesting.inside(at) for at in outer]
        if sum(map(len, covered)) > len(set().union(*covered)):
            return "some of the larger areas share parts"
        total, largest = self.sizes[outer].sum(), max(outer, key=lambda at: self.sizes[at])
        if total > 1.25 * self.country:
            return f"together the areas have {total / self.country:.2g} times the country's people"
        if self.has_uk_codes or any(levels):
            return ""
        name, share = self.areas[largest].name, self.sizes[largest] / total
        holds_rest = (len(outer) > 4 and share > 0.49) or (
            len(outer) > 2 and abs(share - 0.5) < 0.01
        )
        holds_rest |= (
            self.sizes[largest] > self.country / 2 and total < _WHOLE_COUNTRY * self.country
        )
        if largest not in self.parts and (holds_rest or self._is_named_whole(largest)):
            return f"{name} may hold some of the others, though it is not their sum"
        return ""

    def _is_named_whole(self, area: int) -> bool:
        is_country = self.sizes[area] > _WHOLE_COUNTRY * self.country
        return is_country or bool(_NAME_OF_A_WHOLE.fullmatch(plain(self.areas[area].name)))

    def _names(self, areas: list[int]) -> str:
        return some_of(self.areas[at].name for at in sorted(areas))


def _uk_level(code: str) -> str:
    if code.startswith(_UK_LOWEST_COUNCILS):
        return "council"
    return "nation" if code[1:3] == "92" else code[:3]
