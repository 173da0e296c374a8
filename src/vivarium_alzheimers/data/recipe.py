"""A recipe: the YAML file that says what goes into an artifact."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from vivarium_alzheimers.data.course_keys import Admission, SeverityMix, Share, Survival
from vivarium_alzheimers.data.reading.request import ReadOptions
from vivarium_alzheimers.data.sections import Section
from vivarium_alzheimers.equations.estimates import Distribution, interval_fault
from vivarium_alzheimers.yaml_files import read_yaml

Preset = Literal["national", "european", "uk", "us", "us_chicago"]
PRESETS: tuple[str, ...] = get_args(Preset)
FILE_LISTS = ("population", "mortality", "dementia", "life_expectancy")


class TableFile(ReadOptions):
    """One of the user's files, with how to read it."""

    file: Path
    source: str | None = None
    """The citation that reports give for it."""
    trust: bool = False
    """Use its mortality or dementia rates even if they are far from the defaults."""


class Estimate(Section):
    """A parameter's value. With `lower` and `upper`, its draws vary."""

    value: float
    lower: float | None = None
    upper: float | None = None
    distribution: Distribution = "lognormal"
    source: str = "The recipe"
    is_assumed: bool = False
    """Whether the value or its interval is a judgement, and not a published figure."""

    @model_validator(mode="after")
    def _check_interval(self) -> Self:
        if self.lower is None and self.upper is None:
            return self
        if self.lower is None or self.upper is None:
            raise ValueError("give both lower and upper, with the value between them.")
        if fault := interval_fault(self.value, self.lower, self.upper, self.distribution):
            raise ValueError(fault)
        return self


class Calibration(Section):
    """Assumptions of the fit to prevalence and incidence."""

    prevalence_interval: float = Field(default=1.2, gt=1)
    """Where a source gives no 95% interval, it is the value divided and multiplied by this."""
    incidence_interval: float = Field(default=1.3, gt=1)
    error_correlation: float = Field(default=0.5, ge=0, le=1)
    """Between any two of the source's figures. It widens the draws but does not move the fit."""
    maximum_entry_hazard: float = Field(default=0.25, gt=0, le=2)
    youngest_age: int = Field(default=50, ge=35, le=80)
    """Age groups that end by this age hold too few cases to fit, and are left out."""
    excess_mortality: float | None = Field(default=None, gt=0, lt=1)
    """Per person-year with AD dementia, at every age. It takes the place of shipped survival."""
    excess_mortality_interval: float = Field(default=1.5, gt=1)


class DementiaTotal(Section):
    """One figure for everyone from an age up."""

    people: float | None = Field(default=None, gt=0)
    percent: float | None = Field(default=None, gt=0)
    lower: float | None = Field(default=None, gt=0)
    upper: float | None = None
    """A 95% interval, in the same unit."""
    year: int
    from_age: int | None = Field(default=None, ge=0, le=100)
    """A count of people is for all ages without it."""
    counts: Literal["dementia", "ad"] = "dementia"
    source: str = "the recipe"

    @property
    def value(self) -> float:
        return self.people or self.percent or 0.0

    @model_validator(mode="after")
    def _check_figures(self) -> Self:
        if (self.people is None) == (self.percent is None):
            raise ValueError("give either people or percent.")
        if self.percent and self.from_age is None:
            raise ValueError("give from_age, the youngest age that the percent is of (0 for all).")
        if self.lower is None and self.upper is None:
            return self
        if self.lower is None or self.upper is None or not self.lower <= self.value <= self.upper:
            raise ValueError("give both lower and upper, with the total between them.")
        return self


class Recipe(Section):
    format_version: Literal[2] = 2
    location: str
    country: str | None = None
    """Makes `location` a region, which borrows from this country whatever it does not bring."""
    population: list[TableFile] = []
    mortality: list[TableFile] = []
    dementia: list[TableFile] = []
    dementia_preset: Preset = "national"
    """The shipped rates that serve where `dementia` does not."""
    dementia_total: DementiaTotal | None = None
    ad_share: float | None = None
    survival: list[Survival] = []
    severity_mix: SeverityMix | None = None
    care_home_share: Share | None = None
    admission: list[Admission] = []
    diagnosed_share: Share | None = None
    life_expectancy: list[TableFile] = []
    tables: dict[str, TableFile] = {}
    draws: int = Field(default=250, ge=1, le=1000)
    seed: int = Field(default=0, ge=0)
    calibration: Calibration = Calibration()
    stages: dict[str, dict[str, Any]] = {}
    parameters: dict[str, Estimate] = {}

    @model_validator(mode="before")
    @classmethod
    def _allow_a_preset_as_dementia(cls, given: Any) -> Any:
        named = given.get("dementia") if isinstance(given, dict) else None
        if isinstance(named, str) and named.lower() in PRESETS:
            return given | {"dementia": [], "dementia_preset": named.lower()}
        return given

    @model_validator(mode="before")
    @classmethod
    def _allow_format_1(cls, given: Any) -> Any:
        """It differs only in its default preset."""
        if isinstance(given, dict) and given.get("format_version") in (1, "1"):
            return {"dementia_preset": "european"} | given | {"format_version": 2}
        return given

    @field_validator(*FILE_LISTS, mode="before")
    @classmethod
    def _allow_one_file(cls, given: Any) -> Any:
        return [_as_options(file) for file in (given if isinstance(given, list) else [given])]

    @field_validator("survival", "admission", mode="before")
    @classmethod
    def _allow_one_row(cls, given: Any) -> Any:
        return [given] if isinstance(given, dict) else given

    @field_validator("tables", mode="before")
    @classmethod
    def _allow_bare_paths(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {key: _as_options(file) for key, file in given.items()}

    @model_validator(mode="after")
    def _check_ad_share(self) -> Self:
        if self.ad_share is not None and not 0 < self.ad_share <= 1:
            raise ValueError("ad_share (--ad-share) must be above 0 and at most 1, such as 0.62.")
        is_european = self.dementia_preset == "european"
        if (
            self.ad_share not in (None, 1)
            and is_european
            and not (self.dementia or self.dementia_total)
        ):
            raise ValueError(
                "ad_share (--ad-share) needs dementia figures to apply to: the European rates "
                "are already those of AD. Give dementia (--dementia) too."
            )
        return self

    def files(self) -> list[Path]:
        listed = [table for name in FILE_LISTS for table in getattr(self, name)]
        paths = (
            p for table in (*listed, *self.tables.values()) for p in (table.file, table.layout)
        )
        return [path for path in paths if isinstance(path, Path)]

    def with_paths(self, change: Callable[[Path], Path]) -> Self:
        def moved(table: TableFile) -> TableFile:
            layout = change(table.layout) if isinstance(table.layout, Path) else table.layout
            return table.model_copy(update={"file": change(table.file), "layout": layout})

        lists = {name: [moved(table) for table in getattr(self, name)] for name in FILE_LISTS}
        tables = {key: moved(table) for key, table in self.tables.items()}
        return self.model_copy(update=lists | {"tables": tables})

    def relative_to(self, folder: Path) -> Self:
        return self.with_paths(lambda path: (folder / path.expanduser()).resolve())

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


def _as_options(given: Any) -> Any:
    if isinstance(given, str | Path):
        return {"file": given}
    if not isinstance(given, dict | TableFile):
        raise ValueError("give a file's path, or `file:` and the options to read it with.")
    return given


def read_recipe(path: Path) -> Recipe:
    return make_recipe(read_yaml(path), str(path)).relative_to(path.parent)


def make_recipe(content: dict[str, Any], where: str) -> Recipe:
    return Recipe.checked(content, where)
