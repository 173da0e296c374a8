"""A recipe: the YAML file that says what goes into an artifact."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.yaml_files import read_yaml


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                hint = did_you_mean(str(key), cls.model_fields)
                raise ValueError(f"{key} is not known.{hint or f' Use {[*cls.model_fields]}.'}")
        return given


class Estimate(_Section):
    """A parameter's value. With `lower` and `upper`, its draws vary."""

    value: float
    lower: float | None = None
    upper: float | None = None
    distribution: Literal["normal", "lognormal", "logitnormal", "uniform"] = "lognormal"
    source: str = "The recipe"

    @model_validator(mode="after")
    def _check_interval(self) -> Self:
        if self.lower is None and self.upper is None:
            return self
        if self.lower is None or self.upper is None or not self.lower <= self.value <= self.upper:
            raise ValueError("give both lower and upper, with the value between them.")
        if self.distribution in ("lognormal", "logitnormal") and self.lower <= 0:
            raise ValueError(f"a {self.distribution} distribution needs lower above 0.")
        if self.distribution == "logitnormal" and self.upper >= 1:
            raise ValueError("a logitnormal distribution needs upper below 1.")
        return self


class Calibration(_Section):
    """Assumptions of the fit to prevalence and incidence."""

    prevalence_interval: float = Field(default=1.2, gt=1)
    """Where a source gives no 95% interval, it is the value divided and multiplied by this."""
    incidence_interval: float = Field(default=1.3, gt=1)
    error_correlation: float = Field(default=0.5, ge=0, le=1)
    """Between any two of the source's figures. It widens the draws but does not move the fit."""
    maximum_entry_hazard: float = Field(default=0.25, gt=0, le=2)


class Recipe(_Section):
    format_version: Literal[1] = 1
    location: str
    draws: int = Field(default=250, ge=1, le=1000)
    seed: int = Field(default=0, ge=0)
    calibration: Calibration = Calibration()
    stages: dict[str, dict[str, Any]] = {}
    parameters: dict[str, Estimate] = {}

    @field_validator("stages")
    @classmethod
    def _only_timed_stages(cls, stages: dict[str, Any]) -> dict[str, Any]:
        if stages.keys() - {"bbbm", "mci"}:
            raise ValueError("only bbbm and mci have a dwell time.")
        return stages

    @field_validator("parameters", mode="before")
    @classmethod
    def _allow_bare_numbers(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {n: v if isinstance(v, dict | Estimate) else {"value": v} for n, v in given.items()}


def read_recipe(path: Path) -> Recipe:
    return make_recipe(read_yaml(path), str(path))


def make_recipe(content: dict[str, Any], where: str) -> Recipe:
    try:
        return Recipe.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"]))
        problem = first["msg"].removeprefix("Value error, ").rstrip(".")
        if key == "format_version":
            problem = "this release reads format 1. Upgrade vivarium-alzheimers"
        stop = "" if problem.endswith("?") else "."
        raise UserError(f"{where}: {key + ': ' if key else ''}{problem}{stop}") from error
