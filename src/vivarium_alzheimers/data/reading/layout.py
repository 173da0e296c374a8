"""A layout: where a table's numbers are, and what they mean. A user can state one."""

import re
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator, ConfigDict, Field, PositiveFloat, model_validator

from vivarium_alzheimers.data.reading.labels import Period, to_age, to_period, to_sex
from vivarium_alzheimers.data.sections import Section

SKIP, OTHERWISE = "skip", "otherwise"
"""Under `labels`: the meaning that leaves a row out, and the label that stands for the rest."""


class Facts(NamedTuple):
    """What is known of a number. `Meaning` explains the fields."""

    measure: str | None = None
    metric: str | None = None
    per: Any = None
    times: float | None = None
    sex: str | None = None
    year: Period | None = None
    age: str | None = None
    cause: str | None = None
    within: str | None = None
    incidence_among: str | None = None

    def over(self, weaker: "Facts") -> "Facts":
        """These facts, with the gaps filled from `weaker`."""
        return Facts._make(own or other for own, other in zip(self, weaker, strict=True))

    def stated(self) -> dict[str, Any]:
        known = {name: fact for name, fact in self._asdict().items() if fact}
        return known | ({"year": str(self.year)} if self.year else {})


def as_list(given: Any) -> Any:
    return given if isinstance(given, list) else [given]


def row_numbers(rows: list[str]) -> list[range]:
    """From the likes of `7`, `20-25` and `30-`."""
    spans = []
    for text in filter(None, ",".join(rows).replace(" ", "").split(",")):
        match = re.fullmatch(r"(\d{1,9})(-(\d{0,9}))?", text)
        span = match and range(int(match[1]), int(match[3] or 10**9 if match[2] else match[1]) + 1)
        if not span:
            raise ValueError(f"{text[:40]} is not a row. Write rows as 7, 20-25 or 30-.")
        spans.append(span)
    return spans


Names = Annotated[list[str], BeforeValidator(as_list)]
_Measure = Literal[
    "population", "deaths", "probability", "survivors", "life_expectancy", "prevalence",
    "incidence", "other",
]  # fmt: skip


class Meaning(Section):
    """A column's meaning wins over its row's labels, and those over the whole table's meaning."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    measure: _Measure | None = None
    metric: Literal["rate", "count"] | None = None
    per: PositiveFloat | list[PositiveFloat] | None = None
    """What a rate is divided by. A list leaves the choice to the user."""
    times: PositiveFloat | None = None
    """What a count is multiplied by."""
    sex: str | None = None
    year: str | None = None
    age: str | None = None
    cause: str | None = None
    within: Literal["year", "group"] | None = None
    """Whether a probability is of dying within one year, or within the whole age group."""
    incidence_among: Literal["at_risk", "everyone"] | None = None

    @model_validator(mode="after")
    def _check_labels(self) -> "Meaning":
        forms = {"sex": (to_sex, "female"), "year": (to_period, "2019"), "age": (to_age, "80-84")}
        for name, (read, example) in forms.items():
            if (text := getattr(self, name)) is not None and not read(text):
                raise ValueError(f"the {name} {text!r} is not understood. Write it like {example}.")
        return self

    def facts(self, kind: str) -> Facts:
        facts = Facts._make(getattr(self, name) for name in Facts._fields)
        if isinstance(self.per, list):
            facts = facts._replace(per=tuple(self.per))
        elif (self.measure or kind) == "population" and self.metric != "rate":
            # As with the option `per`, people are in units of it.
            facts = facts._replace(per=None, times=self.times or self.per)
        return facts._replace(sex=to_sex(self.sex or ""), year=to_period(self.year or ""))


class ValueColumn(Meaning):
    column: str
    age_column: str | None = None
    """For tables set side by side, which each have their own."""
    lower: str | None = None
    upper: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _allow_a_bare_name(cls, given: Any) -> Any:
        return {"column": given} if isinstance(given, str | int) else given


class Layout(Meaning):
    """Of one table. Columns are named by heading or by letter."""

    sheet: str | None = None
    separator: str | None = None
    header_rows: Names = ["1"]
    rows: Names = []
    skip_rows: Names = []
    columns: dict[str, Names] = {}
    """Those of labels, by what they give."""
    value: Annotated[list[ValueColumn], BeforeValidator(as_list), Field(min_length=1)]
    labels: dict[str, dict[str, str]] = {}
    location: str | None = None
    """That of a table with no column for it."""
    age_ends: Literal["included", "excluded"] | None = None
    age_pattern: str | None = None
    """A regular expression whose groups pick out a label's age, or its first and last."""
    age_offset: int = 0
    """Added to ages that are codes."""
    gbd: bool = False
    """GBD's metric Percent is a share of all causes, and its Number is never a rate."""

    @model_validator(mode="before")
    @classmethod
    def _allow_value_among_columns(cls, given: Any) -> Any:
        columns = given.get("columns") if isinstance(given, dict) else None
        if isinstance(columns, dict) and "value" in columns and "value" not in given:
            labels = {role: name for role, name in columns.items() if role != "value"}
            return given | {"columns": labels, "value": columns["value"]}
        return given

    @model_validator(mode="after")
    def _check_rows(self) -> "Layout":
        row_numbers(self.rows + self.skip_rows)
        if any(span.stop > 10_001 for span in row_numbers(self.header_rows)):
            raise ValueError("header_rows must be among the first 10,000 rows.")
        return self

    @model_validator(mode="after")
    def _check_pattern(self) -> "Layout":
        try:
            groups = re.compile(self.age_pattern or "()").groups
        except re.error as error:
            raise ValueError(f"age_pattern is not a regular expression: {error}.") from error
        if not groups:
            raise ValueError(r"age_pattern needs brackets around the age, as in 'Y(\d+)'.")
        return self

    def age_in(self, label: str) -> str:
        """The label as `age_pattern` and `age_offset` rewrite it."""
        if self.age_pattern and (match := re.fullmatch(self.age_pattern, label)):
            label = "-".join(filter(None, match.groups())).replace("-+", "+")
        if self.age_offset:
            return re.sub(r"\d+(\.0+)?", lambda n: str(int(float(n[0])) + self.age_offset), label)
        return label


def checked_layouts(given: Any, where: str) -> list[Layout]:
    """One table's layout, or several: as a list, or under `tables` or `layout`."""
    while isinstance(given, dict) and list(given) in (["tables"], ["layout"]):
        (given,) = given.values()
    return [Layout.checked(each, where) for each in as_list(given) or [{}]]
