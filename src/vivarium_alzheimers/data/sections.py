"""Checked groups of options, whose mistakes become one short message."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from vivarium_alzheimers.errors import UserError, did_you_mean


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                hint = did_you_mean(str(key), cls.model_fields)
                hint = hint or f" Use one of: {', '.join(cls.model_fields)}."
                raise ValueError(f"{key} is not known.{hint}")
        return given

    @classmethod
    def checked(cls, content: dict[str, Any], where: str) -> Self:
        try:
            return cls.model_validate(content)
        except ValidationError as error:
            first = error.errors()[0]
            key = ".".join(part for part in first["loc"] if isinstance(part, str))
            problem = first["msg"].removeprefix("Value error, ").rstrip(".")
            if key == "format_version":
                problem = "this release reads formats 1 and 2. Upgrade vivarium-alzheimers"
            stop = "" if problem.endswith("?") else "."
            raise UserError(f"{where}: {key + ': ' if key else ''}{problem}{stop}") from error
