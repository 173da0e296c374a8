"""Moving everyone through time.

Events happen at their exact times, so a simulant can pass through several stages in one step and
nothing is counted after a death. Stages run one way, so taking them in order finds every spell.
"""

from functools import reduce

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Spell
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.timeline import INSTANT, Interval
from vivarium_alzheimers.runtime.world import BLOCK_ROWS, World
from vivarium_alzheimers.vocabulary import DEMENTIA, STAGES

REPLAY_YEARS = 0.5


def advance(world: World, until: float) -> None:
    for interval in world.timeline.intervals(world.now, until):
        world.interval = interval
        world.roster.call(Part.on_interval_start, interval)
        for first in range(0, world.store.size, BLOCK_ROWS):
            for stage in range(len(STAGES)):
                spell = _spell(world, slice(first, first + BLOCK_ROWS), stage, interval)
                if spell is not None:
                    _live(world, spell, interval.end)
        world.now = interval.end
        world.roster.call(Part.on_interval_end, interval)
        _release_the_dead(world)


def replay_history(world: World) -> None:
    """Take those who start with dementia from its onset to now. They are known to survive."""
    parts = [part for part in world.roster.parts if part.replays_history]
    rows = np.flatnonzero(world.store["stage"] == DEMENTIA)
    start = world.store["stage_entry"][rows]
    while parts and (unfinished := start < world.now - INSTANT).any():
        rows, start = rows[unfinished], start[unfinished]
        end = np.minimum(start + REPLAY_YEARS, world.now)
        spell = Spell(world.store, rows, DEMENTIA, start, end, world.timeline.cycles)
        for part in parts:
            part.on_spell_start(spell)
        for part in parts:
            part.on_spell(spell)
        start = end


def _spell(world: World, block: slice, stage: int, interval: Interval) -> Spell | None:
    store = world.store
    rows = np.flatnonzero((store["stage"][block] == stage) & store["is_alive"][block])
    if not rows.size:
        return None
    rows += block.start
    start = np.maximum(store["stage_entry"].take(rows), store["entrance"].take(rows))
    np.maximum(start, interval.start, out=start)
    if start.max() > interval.end - INSTANT:
        begun = start <= interval.end - INSTANT
        rows, start = rows[begun], start[begun]
    cycles = world.timeline.cycles
    return Spell(store, rows, stage, start, interval.end, cycles) if rows.size else None


def _live(world: World, spell: Spell, end: float) -> None:
    roster, cycles = world.roster, world.timeline.cycles
    roster.call(Part.on_spell_start, spell)
    asked = ((part, part.years_to_event(spell)) for part in roster.using("years_to_event"))
    waits = {part: years for part, years in asked if years is not None}
    if not waits:
        roster.call(Part.on_spell, spell)
        return

    soonest: Floats = reduce(np.minimum, waits.values())
    ended = np.flatnonzero(soonest <= spell.planned + INSTANT)
    due = np.array([years.take(ended) for years in waits.values()])
    if cycles:
        # Everything due in a cycle happens at its end, when only survivors can move on.
        is_due = due <= spell.planned[ended] + INSTANT
        is_fatal = np.array([[part.is_fatal] for part in waits])
        due = np.where(is_due & (is_fatal | ~(is_due & is_fatal).any(axis=0)), due, np.inf)
        times = np.full(ended.size, end)
    else:
        spell.years = np.minimum(np.maximum(soonest, 0), spell.planned)
        times = spell.start.take(ended) + spell.years.take(ended)
    roster.call(Part.on_spell, spell)

    first = due.argmin(axis=0)
    for position, part in enumerate(waits):
        theirs = np.flatnonzero(first == position)
        if theirs.size:
            part.on_event(spell.where(ended[theirs], times[theirs]), spell.stage)


def _release_the_dead(world: World) -> None:
    rows = np.flatnonzero(~world.store["is_alive"])
    if rows.size:
        world.attributes.remember(rows)
        world.store.remove(rows)
