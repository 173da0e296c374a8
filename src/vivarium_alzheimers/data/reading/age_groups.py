"""From age labels to a run of groups with no overlap and no gap."""

from collections import Counter
from collections.abc import Collection
from itertools import pairwise

from vivarium_alzheimers.data.reading.labels import Age
from vivarium_alzheimers.vocabulary import OPEN_AGE_END

Span = tuple[int, int]
"""The first age of a group, and the first age after it."""


def spans_of(ages: Collection[Age]) -> dict[Age, Span]:
    """A label's meaning depends on its neighbours: `80` may stand for one year or for five."""
    starting_at = Counter(age.start for age in ages)
    starts = sorted(starting_at)
    ranges = [(age.start, age.last) for age in ages if age.last is not None]
    shared = sum(last > start and last in starts for start, last in ranges)
    adjoining = sum(last + 1 in starts for _, last in ranges)
    if shared == adjoining:
        shared += all(last > start and (last - start) % 5 == 0 for start, last in ranges)
    ends_are_included = shared <= adjoining

    step = 1 if ranges else _usual_step(starts)
    following = dict(pairwise(starts))
    spans = {}
    for age in ages:
        if age.end is not None:
            end = age.end
        elif age.last == age.start + 1 and age.last in starting_at and starting_at[age.start] == 1:
            end = age.last  # `0-1` before `1-4` or `1`, where other groups include their ends.
        elif age.last is not None:
            end = max(age.last + ends_are_included, age.start + 1)
        elif age.start in following:
            end = min(age.start + step, following[age.start])
        else:
            end = age.start + 1 if step == 1 else OPEN_AGE_END
        spans[age] = (age.start, end)
    return spans


def _usual_step(starts: list[int]) -> int:
    if starts[:3] == [0, 1, 5]:
        starts = [0, *starts[2:]]
    steps = Counter(later - earlier for earlier, later in pairwise(starts))
    return min(steps, key=lambda step: (-steps[step], step), default=1)


def finest_run(spans: Collection[Span]) -> list[Span]:
    """The run of adjoining groups that has the most of them, and then the widest reach."""

    def merit(run: list[Span]) -> tuple[int, int]:
        return len(run), run[-1][1] - run[0][0]

    best_to: dict[int, list[Span]] = {}
    for start, end in sorted(spans):
        run = [*best_to.get(start, []), (start, end)]
        if end not in best_to or merit(run) > merit(best_to[end]):
            best_to[end] = run
    return max(best_to.values(), key=merit)


def gap_beside(run: list[Span], others: Collection[Span]) -> Span | None:
    """The ages between the run and the nearest group that lies wholly outside it."""
    first, last = run[0][0], run[-1][1]
    if before := [end for _, end in others if end <= first]:
        return max(before), first
    if after := [start for start, _ in others if start >= last]:
        return last, min(after)
    return None


def span_name(span: Span) -> str:
    start, end = span
    if end >= OPEN_AGE_END:
        return f"{start}+"
    return str(start) if end == start + 1 else f"{start}-{end - 1}"
