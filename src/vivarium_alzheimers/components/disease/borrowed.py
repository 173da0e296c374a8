"""What the outputs say when a study's rates are used for another place."""

from vivarium_alzheimers.runtime.inputs import Source
from vivarium_alzheimers.runtime.world import World

STUDY_COUNTRIES = {
    "hyle.incidence_rotterdam": "Netherlands",
    "hyle.mortality_netherlands": "Netherlands",
    "hyle.": "United States",
}
"""By the start of an artifact key; the first match counts."""


def note_borrowed(world: World, what: str, country: str) -> None:
    if country != world.location:
        world.note(f"{what} is that of another country ({country}).", "borrowed")


def note_borrowed_table(world: World, what: str, source: Source) -> None:
    for start, country in STUDY_COUNTRIES.items():
        if isinstance(source, str) and source.startswith(start):
            return note_borrowed(world, what, country)
