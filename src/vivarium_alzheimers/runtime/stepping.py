"""Moving everyone through time.

Events happen at their exact times, so a simulant can have several in one step, and nothing is
counted after a death.
"""

from functools import reduce

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats, Ints, between, positions
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.hooks import Hooks
from vivarium_alzheimers.runtime.store import Store
from vivarium_alzheimers.runtime.timeline import INSTANT, Interval
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import AD, DEMENTIA, STAGES, SUSCEPTIBLE

REPLAY_YEARS = 0.5
MOST_SPELLS = 2000
"""In one interval. More are taken for an event that never lets time move on."""


def advance(world: World, until: float) -> None:
    for interval in world.timeline.intervals(world.now, until):
        world.interval = interval
        world.roster.call(Hooks.on_interval_start, interval)
        for _ in world.each_cause():
            for block in world.blocks():
                _live_through(world, block.rows, interval)
        world.now = interval.end
        world.roster.call(Hooks.on_interval_end, interval)
        _release_the_dead(world)
    if world.may_be_asked:
        world.tell_vivarium()


def replay_history(world: World, new: Group) -> None:
    """Take new simulants who have dementia from its onset to now, which they survive."""
    parts = [part for part in world.roster.parts if part.replays_history]
    parts = [part for part in parts if world.cause == AD or not part.is_for_ad_alone]
    rows = new.rows[new["stage"] == DEMENTIA]
    start = world.store["stage_entry"][rows]
    while parts and (unfinished := start < world.now - INSTANT).any():
        rows, start = rows[unfinished], start[unfinished]
        end = np.minimum(start + REPLAY_YEARS, world.now)
        spell = Spell(world.store, rows, DEMENTIA, start, end, world.timeline.cycles)
        spell.is_history = True
        for part in parts:
            part.on_spell_start(spell)
        for part in parts:
            part.on_spell(spell)
        start = end


def _live_through(world: World, rows: Ints, interval: Interval) -> None:
    """Taking stages in order finds all who move on. Those who move back go round again."""
    store, cycles = world.store, world.timeline.cycles
    spells = 0
    while rows.size:
        world.moved_back.clear()
        # Where rows have no gaps, a slice reads them without copying.
        among = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] < rows.size else rows
        for stage in range(len(STAGES)) if world.cause == AD else (SUSCEPTIBLE, DEMENTIA):
            here = rows.take(positions((store["stage"][among] == stage) & store["is_alive"][among]))
            spell = _first_spell(store, here, stage, interval, cycles)
            while spell is not None:
                spells += 1
                spell = _live(world, spell, interval.end, is_endless=spells > MOST_SPELLS)
        rows = np.unique(np.concatenate([rows[:0], *world.moved_back]))


def _first_spell(
    store: Store, rows: Ints, stage: int, interval: Interval, cycles: bool
) -> Spell | None:
    if not rows.size:
        return None
    arrival = np.maximum(store["stage_entry"].take(rows), store["entrance"].take(rows))
    start = between(arrival, interval.start)
    if start.max() > interval.end - INSTANT:
        begun = start <= interval.end - INSTANT
        rows, start = rows[begun], start[begun]
    return Spell(store, rows, stage, start, interval.end, cycles) if rows.size else None


def _live(world: World, spell: Spell, end: float, is_endless: bool) -> Spell | None:
    """Up to each simulant's first event. Returns what is left for those who stay in the stage."""
    roster = world.roster
    roster.call(Hooks.on_spell_start, spell)
    asked = ((part, part.years_to_event(spell)) for part in roster.using("years_to_event"))
    waits = {part: years for part, years in asked if years is not None}
    ended, first, times = _first_events(spell, waits, end, world.timeline.cycles)
    roster.call(Hooks.spend_allowance, spell)
    roster.call(Hooks.on_spell, spell)
    if not ended.size:
        return None

    having = spell.where(ended, times)
    moves_back = having["moves_back"]
    for position, part in enumerate(waits):
        theirs = positions(first == position)
        if theirs.size:
            if is_endless:
                raise UserError(
                    f"The event of {type(part).__name__}() comes without end. Its rate must be "
                    f"under about {MOST_SPELLS:,} a year, and an event at a set time must put that "
                    "time off."
                )
            part.have_event(having.where(theirs), spell.stage)

    has_moved = (having["stage"] != spell.stage) | (having["moves_back"] != moves_back)
    stays = positions(having["is_alive"] & ~has_moved)
    # An instant is left even at the interval's end, for any other event that is due then.
    start = np.minimum(times[stays], end - INSTANT / 10)
    return spell.resumed(ended[stays], start, end) if stays.size else None


def _first_events(
    spell: Spell, waits: dict[Hooks, Floats], end: float, cycles: bool
) -> tuple[Ints, Ints, Floats]:
    """Who has an event, whose it is and when. Cuts `spell.years` short to match."""
    if not waits:
        return spell.rows[:0], spell.rows[:0], spell.start[:0]
    soonest: Floats = reduce(np.minimum, waits.values())
    ended = positions(soonest <= spell.planned + INSTANT)
    due = np.array([years.take(ended) for years in waits.values()])
    if cycles:
        # Everything due in a cycle happens at its end, and only to those who survive it.
        is_due = due <= spell.planned[ended] + INSTANT
        is_fatal = np.array([[part.is_fatal] for part in waits])
        due = np.where(is_due & (is_fatal | ~(is_due & is_fatal).any(axis=0)), due, np.inf)
        times = np.full(ended.size, end)
    else:
        spell.years = np.minimum(between(soonest, 0.0), spell.planned)
        times = spell.start.take(ended) + spell.years.take(ended)
    return ended, due.argmin(axis=0), times


def _release_the_dead(world: World) -> None:
    rows = positions(~world.store["is_alive"])
    if rows.size:
        world.attributes.release(rows)
