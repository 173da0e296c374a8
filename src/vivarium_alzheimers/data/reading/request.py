"""What the user asked to read, and how to speak to them about it."""

import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from vivarium_alzheimers.data.sections import Section
from vivarium_alzheimers.errors import UserError


class ReadOptions(Section):
    """Each settles something that a file can leave open."""

    location: str | None = None
    sex: str | None = None
    year: str | None = None
    values: Literal["rate", "probability"] | None = None
    per: float | None = Field(default=None, gt=0)
    measure: Literal["prevalence", "incidence", "deaths"] | None = None
    incidence_among: Literal["at_risk", "everyone"] | None = None
    cause: str | None = None
    sheet: str | None = None
    column: str | None = None
    where: dict[str, str] = {}
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None

    @field_validator("location", "year", "sheet", "column", "where", mode="before")
    @classmethod
    def _numbers_are_names(cls, given: Any) -> Any:
        if isinstance(given, dict):
            return {str(name): str(value) for name, value in given.items()}
        return str(given) if isinstance(given, int) else given


@dataclass
class Request:
    path: Path
    options: ReadOptions
    recipe_key: str = ""
    """Where a recipe holds the options. Empty when they are the flags of `alzsim read`."""
    notes: list[str] = field(default_factory=list)
    """Whatever the reader decided that the file does not spell out."""
    borrowed_from: str | None = None
    """The country whose rows were read for want of a region's."""

    def flag(self, name: str, *values: object) -> str:
        """How to give an option, in the words of the command in use."""
        lead = f"--{name.replace('_', '-')} "
        if self.recipe_key:
            lead = f"--set {self.recipe_key}.{name}{'.' if name == 'where' else '='}"
        return " or ".join(lead + shlex.quote(str(value)) for value in values)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def refusal(self, problem: str, place: str = "") -> UserError:
        return UserError(f"{self.path}{', ' if place else ''}{place}: {problem}")


def some_of(names: Iterable[object], most: int = 6) -> str:
    """A list short enough for a message."""
    distinct = [str(name)[:60] for name in dict.fromkeys(names)]
    more = f" and {len(distinct) - most} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + more
