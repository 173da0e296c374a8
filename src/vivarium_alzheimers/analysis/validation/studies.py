"""Finding the studies, and judging each published figure."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Protocol

import pandas as pd

from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.validation.tolerance import NONE, is_within

PUBLISHED = Path(__file__).parent / "published"
COLUMNS = ["study", "quantity", "published", "obtained", "tolerance", "status"]
WITHIN, OUTSIDE, NOT_REPRODUCIBLE = "within", "outside", "not_reproducible"


class Run(Protocol):
    """Runs a shipped specification, by name, with some settings changed."""

    @property
    def seed(self) -> int: ...

    def __call__(self, name: str, settings: Mapping[str, Any] | None = None, /) -> Job: ...


@dataclass(frozen=True)
class Figure:
    """One row of a study's table."""

    quantity: str
    published: float
    tolerance: str = "none"
    check: float = math.nan
    """What a separate calculation from the paper's inputs gives."""
    check_tolerance: str = ""
    reason: str = ""
    """Why the paper's own inputs cannot give the published figure."""
    full_only: bool = False

    def __post_init__(self) -> None:
        if self.tolerance in NONE and not self.reason:
            raise ValueError(f"{self.quantity} needs a tolerance, or a reason for having none.")
        # A figure that is held to the paper can show a check without being held to that too.
        is_only_shown = not self.reason and self.check_tolerance in NONE
        if math.isnan(self.check) != (self.check_tolerance in NONE) and not is_only_shown:
            raise ValueError(f"{self.quantity} needs a check and its tolerance, or neither.")
        for tolerance in {self.tolerance, self.check_tolerance} - set(NONE):
            is_within(0.0, 0.0, tolerance)

    def misses_check(self, obtained: float) -> bool:
        has_check = self.check_tolerance not in NONE
        return has_check and not is_within(obtained, self.check, self.check_tolerance)

    def status(self, obtained: float) -> str:
        if self.misses_check(obtained):
            return OUTSIDE
        if self.reason:
            return NOT_REPRODUCIBLE
        return WITHIN if is_within(obtained, self.published, self.tolerance) else OUTSIDE


def study_names() -> list[str]:
    return sorted(path.stem for path in PUBLISHED.glob("*.csv"))


def study_module(study: str) -> ModuleType:
    return import_module(f"{__package__}.{study}")


def read_figures(path: Path) -> list[Figure]:
    """Lines that start with # are comments."""
    lines = path.read_text("utf-8").splitlines()
    comments = [number for number, line in enumerate(lines) if line.startswith("#")]
    table = pd.read_csv(path, skiprows=comments, dtype=str, keep_default_na=False).fillna("")
    for quantity in table.quantity[table.quantity.duplicated()]:
        raise ValueError(f"{path} lists {quantity} twice.")
    return [
        Figure(
            row.quantity,
            float(row.published or "nan"),
            row.tolerance or "none",
            float(row.check or "nan"),
            row.check_tolerance or "none",
            row.reason,
            row.full_only.lower() in ("true", "yes", "1"),
        )
        for row in table.itertuples()
    ]


def judge(figures: list[Figure], obtained: Mapping[str, float], full: bool) -> pd.DataFrame:
    """A figure that was not obtained is outside, unless its reason says why it cannot be."""
    rows = []
    for figure in figures:
        if full or not figure.full_only:
            value = float(obtained.get(figure.quantity, math.nan))
            verdict = {"status": figure.status(value), "misses_check": figure.misses_check(value)}
            rows.append({**vars(figure), "obtained": value, **verdict})
    return pd.DataFrame(rows)


def validate_study(study: str, run: Run, full: bool = False) -> pd.DataFrame:
    """`COLUMNS`, with the rest of each `Figure` and whether it misses its check."""
    figures = read_figures(PUBLISHED / f"{study}.csv")
    return judge(figures, study_module(study).obtain(run, full), full).assign(study=study)
