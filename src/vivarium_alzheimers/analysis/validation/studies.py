"""Finding the studies, and judging each one's figures."""

import math
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Protocol

import pandas as pd

from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.validation.figure import WITHIN, Figure
from vivarium_alzheimers.equations.cohort import Cohort
from vivarium_alzheimers.equations.observing import Place

PUBLISHED = Path(__file__).parent / "published"
COLUMNS = [
    *("study", "quantity", "published", "obtained", "tolerance", "status"),
    *("evidence", "recorded", "reason"),
]
_PARSERS = {"published": float, "recorded": float, "full_only": lambda text: text == "true"}


class FittedCourse(Protocol):
    cohort: Cohort

    def place(self, year: int) -> Place: ...


class Run(Protocol):
    """How a study reaches the model. A `recipe` holds an artifact's recipe keys."""

    @property
    def seed(self) -> int: ...

    def __call__(
        self,
        name: str,
        settings: Mapping[str, Any] | None = None,
        /,
        recipe: Mapping[str, Any] | None = None,
        swap: Mapping[str, str | None] | None = None,
    ) -> Job:
        """Runs a shipped specification with some settings changed, on its artifact or another.

        `swap` gives components, by name, another to stand in their place, or none.
        """

    def countries(self) -> list[str]:
        """Every country that can have an artifact."""

    def artifact(self, recipe: Mapping[str, Any]) -> Mapping[str, Any]:
        """What the artifact would hold, by key, without the cost of writing it."""

    def course(self, recipe: Mapping[str, Any]) -> FittedCourse:
        """The cohort model at the artifact's rates."""


def study_names() -> list[str]:
    return sorted(path.stem for path in PUBLISHED.glob("*.csv"))


def study_module(study: str) -> ModuleType:
    return import_module(f"{__package__}.{study}")


def read_figures(study: str) -> list[Figure]:
    """Lines that start with # are comments."""
    path = PUBLISHED / f"{study}.csv"
    lines = path.read_text("utf-8").splitlines()
    comments = [number for number, line in enumerate(lines) if line.startswith("#")]
    table = pd.read_csv(path, skiprows=comments, dtype=str, keep_default_na=False).fillna("")
    for quantity in table.quantity[table.quantity.duplicated()]:
        raise ValueError(f"{path} lists {quantity} twice.")
    return [
        Figure(**{name: _parsed(name, text) for name, text in row.items() if text})
        for row in table.to_dict("records")
    ]


def _parsed(column: str, text: str) -> Any:
    return _PARSERS[column](text) if column in _PARSERS else text


def judge(study: str, obtained: Mapping[str, float], full: bool = False) -> pd.DataFrame:
    """`COLUMNS`, with the rest of each `Figure`."""
    rows = [
        {
            **vars(figure),
            "study": study,
            "obtained": float(obtained.get(figure.quantity, math.nan)),
            "status": figure.status(obtained.get(figure.quantity)),
        }
        for figure in read_figures(study)
        if full or not figure.full_only
    ]
    results = pd.DataFrame(rows)
    # A figure at the edge of its tolerance has a reason for the seeds that miss it.
    return results.assign(reason=results.reason.mask(results.status == WITHIN, ""))


def validate_study(study: str, run: Run, full: bool = False) -> pd.DataFrame:
    return judge(study, study_module(study).obtain(run, full), full)
