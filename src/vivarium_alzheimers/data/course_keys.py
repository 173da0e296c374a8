"""A recipe's keys for the user's own evidence on the course of dementia."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from vivarium_alzheimers.data.sections import Section

COURSE_KEYS = ("survival", "severity_mix", "care_home_share", "admission", "diagnosed_share")
COURSE_YEAR = 2025
"""Whose life table and population serve a figure that has no year, and `alzsim course`."""
_SEXES = {
    **dict.fromkeys(("female", "women", "f"), "Female"),
    **dict.fromkeys(("male", "men", "m"), "Male"),
    **dict.fromkeys(("both", "all"), "Both"),
}


class _Figure(Section):
    year: int = COURSE_YEAR
    counts: Literal["dementia", "ad", "other"] = "dementia"
    source: str = "the recipe"

    @field_validator("counts", mode="before")
    @classmethod
    def _allow_all(cls, given: Any) -> Any:
        return "dementia" if given == "all" else given


class _WithInterval(_Figure):
    lower: float | None = Field(default=None, ge=0)
    upper: float | None = None

    def _check_interval(self, value: float, most: float = float("inf")) -> Self:
        if self.lower is None and self.upper is None:
            return self
        if self.lower is None or self.upper is None or not self.lower <= value <= self.upper:
            raise ValueError("give both lower and upper, with the figure between them.")
        if self.upper > most:
            raise ValueError(f"upper is {self.upper:g}, but can be at most {most:g}.")
        return self


class _Followed(_WithInterval):
    age: int = Field(ge=45, le=100)
    sex: Literal["Female", "Male", "Both"] = "Both"
    start: Literal["onset", "diagnosis"] = "onset"

    @field_validator("sex", mode="before")
    @classmethod
    def _allow_any_case(cls, given: Any) -> Any:
        return _SEXES.get(str(given).lower(), given)

    @field_validator("age", mode="before")
    @classmethod
    def _allow_a_mean_age(cls, given: Any) -> Any:
        return round(given) if isinstance(given, float) and abs(given) < 1000 else given


class Survival(_Followed):
    median_years: float | None = Field(default=None, gt=0)
    mean_years: float | None = Field(default=None, gt=0)

    @property
    def value(self) -> float:
        return self.median_years or self.mean_years or 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.median_years is None) == (self.mean_years is None):
            raise ValueError("give either median_years or mean_years.")
        if self.lower == 0:
            raise ValueError("lower must be above 0.")
        return self._check_interval(self.value)


class Admission(_Followed):
    """The share of those living at home who are admitted to a care home within some years."""

    years: float = Field(gt=0, le=25)
    share: float

    @model_validator(mode="after")
    def _check(self) -> Self:
        return self._check_interval(_share(self.share), most=1)


class Share(_WithInterval):
    value: float
    from_age: int = Field(default=0, ge=0, le=100)

    @model_validator(mode="before")
    @classmethod
    def _allow_a_bare_number(cls, given: Any) -> Any:
        return given if isinstance(given, dict | Share) else {"value": given}

    @model_validator(mode="after")
    def _check(self) -> Self:
        return self._check_interval(_share(self.value), most=1)


class SeverityMix(_Figure):
    mild: float
    moderate: float
    severe: float
    from_age: int = Field(default=0, ge=0, le=100)

    @property
    def shares(self) -> dict[str, float]:
        given = {"mild": self.mild, "moderate": self.moderate, "severe": self.severe}
        return {name: share / sum(given.values()) for name, share in given.items()}

    @model_validator(mode="before")
    @classmethod
    def _allow_a_list(cls, given: Any) -> Any:
        if isinstance(given, list | tuple) and len(given) == 3:
            return dict(zip(("mild", "moderate", "severe"), given, strict=True))
        return given

    @model_validator(mode="after")
    def _check(self) -> Self:
        total = sum(map(_share, (self.mild, self.moderate, self.severe)))
        if abs(total - 1) > 0.015:  # Published shares are rounded.
            raise ValueError(f"mild, moderate and severe sum to {total:g}, but must sum to 1.")
        return self


def _share(value: float) -> float:
    if not 0 <= value <= 1:
        raise ValueError(f"a share is at least 0 and at most 1, such as 0.35, and not {value:g}.")
    return value
