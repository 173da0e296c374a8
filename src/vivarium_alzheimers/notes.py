"""What a reader must know before quoting a figure, and which of it a terminal has room for."""

import textwrap
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal, get_args

from vivarium_alzheimers.errors import UserError

Kind = Literal["warning", "borrowed", "assumed", "method", "idle"]
"""In order: a figure is off or missing; an input is another place's; it has no source; how to
read a figure; a setting did nothing."""
Weight = Literal["major", "usual", "minor"]
"""How far it could mislead a reader who missed it."""
Topic = Literal["icer", "scenario", "people", "cost", "government"]
"""The figures that it bears on. `icer` is for why there is none."""
MOST_PRINTED = 5
NOTES_FILE = "notes.txt"
"""For outputs that have no page."""
_CHOICES = {"weight": get_args(Weight), "kind": get_args(Kind), "about": get_args(Topic)}


@dataclass(frozen=True)
class Note:
    text: str
    kind: Kind = "assumed"
    weight: Weight = "usual"
    about: Topic = "people"

    def __post_init__(self) -> None:
        for field, choices in _CHOICES.items():
            if (given := getattr(self, field)) not in choices:
                raise UserError(f"A note's {field} is {given}, but can be {', '.join(choices)}.")

    def __str__(self) -> str:
        return self.text


def distinct(notes: Iterable[Note]) -> list[Note]:
    return list({note.text: note for note in notes}.values())


def by_importance(notes: Iterable[Note], not_shown: Collection[Topic] = ()) -> list[Note]:
    """Those about figures that the reader is `not_shown` come last."""

    def rank(note: Note) -> list[int]:
        places = [choices.index(getattr(note, field)) for field, choices in _CHOICES.items()]
        return [note.about in not_shown, *places]

    return sorted(distinct(notes), key=rank)


def for_terminal(notes: Iterable[Note], rest_in: str, not_shown: Collection[Topic] = ()) -> str:
    ranked = by_importance(notes, not_shown)
    lines = [textwrap.fill(f"Note: {note}", 100) for note in ranked[:MOST_PRINTED]]
    if more := len(ranked[MOST_PRINTED:]):
        lines.append(f"{more} more {'is' if more == 1 else 'are'} in {rest_in}.")
    return "\n".join(lines)
