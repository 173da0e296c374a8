"""The artifact's contents for one draw, as the arrays that components look rates up in."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.artifact_format import open_artifact
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.tables import by_year_sex_and_age
from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.runtime.settings import Number
from vivarium_alzheimers.vocabulary import AGE_COUNT, OPEN_AGE_END, SEXES

Source = str | float | list[dict[str, Any]]
"""What a `Table` setting holds."""
_WIDEST = {"age_start": 0, "age_end": OPEN_AGE_END, "year_start": 0, "year_end": 10_000}


class Inputs:
    def __init__(self, path: Path, draw: Any) -> None:
        self.path = path
        self._artifact = open_artifact(path)
        draws = self.load("metadata.draw_count")
        allowed = Number(None, "", minimum=0, maximum=draws - 1, whole=True)
        name = f"The artifact holds {draws} draws: input_data.input_draw_number"
        self.draw = int(allowed.check(name, 0 if draw is None else draw))
        self.scales: dict[str, float] = {}
        """Multipliers of whole tables, by artifact key."""
        self.used: set[str] = set()
        self._grids: dict[tuple[str, range, float | None], Floats] = {}

    def has(self, key: str) -> bool:
        return key in self._artifact

    def load(self, key: str) -> Any:
        """As stored, and shared with other runs: do not change it."""
        if not self.has(key):
            hint = did_you_mean(key, self._artifact.keys) or " Build it again with make_artifacts."
            raise UserError(f"The artifact {self.path} has no table {key}.{hint}")
        return self._artifact.load(key)

    def parameters(self) -> dict[str, float]:
        return self._for_draw("parameters.values").to_dict()

    def table(self, source: Source) -> pd.DataFrame:
        """Tidy, with this draw as `value`."""
        table = self._unscaled(source)
        return (
            table.assign(value=table.value * self._scale(source))
            if isinstance(source, str)
            else table
        )

    def by_year_and_cell(self, source: Source, years: range, gaps: float | None = None) -> Floats:
        """Index it with `[year - years.start, group.cell]`.

        A table must cover every year. Ages that it leaves out are refused, or get `gaps`.
        """
        if not isinstance(source, str):
            return self._grid("A table in the specification", source, years, gaps)
        return self._stored_grid(source, years, gaps) * self._scale(source)

    def as_calibrated(self, key: str, year: int) -> Floats:
        """Like `by_cell`, for working out the past: `table_scale` does not reach it."""
        return self._stored_grid(key, range(year, year + 1), None)[0]

    def _scale(self, key: str) -> float:
        self.used.add(key)
        return self.scales.get(key, 1.0)

    def _unscaled(self, source: Source) -> pd.DataFrame:
        if isinstance(source, str):
            return self._for_draw(source).rename("value").reset_index()
        return _as_table(source if isinstance(source, list) else [{"value": source}])

    def _stored_grid(self, key: str, years: range, gaps: float | None) -> Floats:
        if (key, years, gaps) not in self._grids:
            self._grids[key, years, gaps] = self._grid(key, key, years, gaps)
        return self._grids[key, years, gaps]

    def _grid(self, name: str, source: Source, years: range, gaps: float | None) -> Floats:
        table = self._unscaled(source)
        check_rows(name, table)
        values, coverage = by_year_sex_and_age(table, years)
        for year in np.array(years)[coverage.sum(axis=(1, 2)) == 0]:
            if "year_start" in table:
                raise UserError(
                    f"The run needs the year {year}, but {name} covers {table.year_start.min():.0f}"
                    f" to {table.year_end.max() - 1:.0f}. Change time.start or time.end, or "
                    "mortality.fixed_year if that is set."
                )
        faults = {"overlaps itself at": coverage > 1, "has no value for": coverage == 0}
        for fault, cells in list(faults.items())[: 2 if gaps is None else 1]:
            for _, sex, age in np.argwhere(cells)[:1]:
                raise UserError(f"{name} {fault} {SEXES[sex].lower()}s aged {age}.")
        return np.where(coverage > 0, values, gaps or 0.0).reshape(len(years), 2 * AGE_COUNT)

    def by_cell(self, source: Source, year: int, gaps: float | None = None) -> Floats:
        """One year's values. Index them with `group.cell`."""
        return self.by_year_and_cell(source, range(year, year + 1), gaps)[0]

    def _for_draw(self, key: str) -> pd.Series:
        table = self.load(key)
        columns = getattr(table, "columns", ())
        column = "value" if "value" in columns else f"draw_{self.draw}"
        if column not in columns:
            raise UserError(f"{key} in {self.path} has no values for draw {self.draw}.")
        return table[column]


def _as_table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """A row that leaves out its sex, or an end of its ages or years, is open on that side."""
    everyone = {"sex": "Both", **_WIDEST}
    named = {key.partition("_")[0] for key in everyone if any(key in row for row in rows)}
    unsaid = {key: value for key, value in everyone.items() if key.partition("_")[0] in named}
    return pd.DataFrame([unsaid | row for row in rows])


def check_rows(name: str, table: pd.DataFrame) -> None:
    edges = list(_WIDEST)
    for column in table.columns.difference(["value", "sex", "location", *edges], sort=False):
        raise UserError(f"{name} has a column {column}, where sex, {', '.join(edges)} can be.")
    for column in table.columns.intersection(["value", *edges]):
        numbers = table[column].to_numpy()
        if not (numbers.dtype.kind in "iuf" and np.isfinite(numbers).all() and numbers.min() >= 0):
            raise UserError(f"{name} needs a number of 0 or more as {column} in every row.")
    for start, end in (edges[:2], edges[2:]):
        if start in table and (table[start] >= table[end]).any():
            raise UserError(f"{name} needs {end} above {start} in every row.")
    for sex in table.sex[~table.sex.isin([*SEXES, "Both"])] if "sex" in table else ():
        raise UserError(f"{name} has {sex} as sex, but needs Female, Male or Both as sex.")
