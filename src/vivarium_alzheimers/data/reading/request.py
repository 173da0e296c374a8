"""What the user asked to read, and how to speak to them about it."""

import shlex
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import ConfigDict, Field, field_validator

from vivarium_alzheimers.data.reading.layout import Layout, checked_layouts
from vivarium_alzheimers.data.sections import Section
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.yaml_files import read_yaml

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)
TEMPLATE = ("sex", "age_start", "age_end", "year_start", "year_end", "value")
"""The columns that `alzsim read` prints. A table that has them needs no guessing."""
_MEASURES = {
    "mortality": ("deaths", "probability", "survivors"),
    "dementia": ("prevalence", "incidence"),
}


class ReadOptions(Section):
    """Each settles something that a file can leave open."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    layout: list[Layout] | Path | None = None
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

    @field_validator("layout", mode="before")
    @classmethod
    def _allow_one_table(cls, given: Any) -> Any:
        is_path = given is None or isinstance(given, str | Path)
        return given if is_path else checked_layouts(given, "as stated")


class Refusal(UserError):
    problem = ""
    """Without the file's name or the general advice."""


@dataclass
class Request:
    path: Path
    options: ReadOptions
    recipe_key: str = ""
    """Where a recipe holds the options. Empty when they are the flags of `alzsim read`."""
    notes: list[str] = field(default_factory=list)
    """Whatever the reader decided that the file does not spell out."""
    warnings: list[str] = field(default_factory=list)
    """What it read as it stands, but doubts."""
    place: str | None = None
    """The location that is looked for."""
    most_places: int | None = None
    """Set when every location is wanted."""
    country_size: float | None = None
    """The people in the country of a region, by which its counts' unit can be told."""
    borrowed_from: str | None = None
    """The country whose rows were read for want of a region's."""
    advice: str = ""
    """Ends a refusal, for a table that cannot be given a layout."""
    kind: str = ""
    shipped_columns: tuple[str, ...] = ()
    """In place of a kind, for a table that stands in for a shipped one."""

    @property
    def measures(self) -> tuple[str, ...]:
        """Those from which this kind of table can be worked out."""
        return _MEASURES.get(self.kind, (self.kind,))

    @property
    def said_measure(self) -> str | None:
        """By the options."""
        values = self.options.values and self.options.values.replace("rate", "deaths")
        return {"mortality": values, "dementia": self.options.measure}.get(self.kind)

    @property
    def usual_measure(self) -> str | None:
        return None if self.kind == "dementia" else self.measures[0]

    def stated_layouts(self) -> list[Layout]:
        given = self.options.layout or []
        return checked_layouts(read_yaml(given), str(given)) if isinstance(given, Path) else given

    def flag(self, name: str, *values: object) -> str:
        """How to give an option, in the words of the command in use."""
        lead = f"--{name.replace('_', '-')} "
        if self.recipe_key:
            lead = f"--set {self.recipe_key}.{name}{'.' if name == 'where' else '='}"
        return " or ".join(lead + shlex.quote(str(value)) for value in values)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def check_place_count(self, count: int) -> None:
        if self.most_places and count > self.most_places:
            raise UserError(
                f"{self.path} has over {self.most_places:,} areas, the limit. Keep one level of "
                "area, or split the file."
            )

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def refusal(self, problem: str, place: str = "") -> UserError:
        """Each ends with the two ways on that serve for any table."""
        command = f"alzsim read {shlex.quote(str(self.path))} --as {self.kind} --explain"
        state = f"`{command}` prints its layout, to edit and pass back"
        template = (
            "alzsim read prints: " + ",".join(TEMPLATE) + ",measure" * (self.kind == "dementia")
        )
        if self.shipped_columns:
            state = "state its layout (header_rows, columns and value)"
            template = f"the shipped table gives: {','.join(self.shipped_columns)}"
        advice = self.advice or (
            f"If the table is misread, {state} with {self.flag('layout', 'FILE')}. Or copy it into "
            f"the template that {template}."
        )
        refusal = Refusal(f"{self.path}{', ' if place else ''}{place}: {problem}\n{advice}")
        refusal.problem = f"{place}: {problem}" if place else problem
        return refusal


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def some_of(names: Iterable[object], most: int = 6) -> str:
    """A list short enough for a message."""
    distinct = [str(name)[:60] for name in dict.fromkeys(names)]
    more = f" and {len(distinct) - most} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + more
