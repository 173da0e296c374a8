"""What is kept of one country's run."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow
from pyarrow import parquet

from vivarium_alzheimers.analysis.all_dementia import in_dementia
from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.small_runs import SmallRuns
from vivarium_alzheimers.analysis.summary import summarise
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.run_details import RunDetails

_ABOUT, _DRAW = b"about", "draw_"


@dataclass(frozen=True, eq=False)
class CountryResult:
    summary: pd.DataFrame
    """The rows of its own summary.csv."""
    details: RunDetails
    inputs: str
    """A digest of the data that it was made from."""
    draws: Floats
    """For each row of the summary, what the run would give with each random draw. Often none."""
    all_dementia: "CountryResult | None" = None
    """With the rows of its all_dementia.csv, if it has one."""

    @classmethod
    def of(cls, job: Job, inputs: str, small: SmallRuns | None = None) -> "CountryResult":
        def made(rows: pd.DataFrame) -> CountryResult:
            draws = rows.to_numpy(np.float32)[:, 1:]
            return cls(summarise({job.scenario: rows}), job.details, inputs, draws)

        def measures(job: Job, small: SmallRuns | None) -> pd.DataFrame:
            main = job_measures(job)
            return small.around(main) if small else main.to_frame(job.identity.draw)

        if not job.has_all_dementia:
            return made(measures(job, small))
        of_all = in_dementia(measures(job.of_cause("all"), small and small.of_all_dementia()))
        return replace(made(measures(job, small)), all_dementia=made(of_all))

    @classmethod
    def read(cls, path: Path) -> Self | None:
        """None if the file is missing or damaged."""
        try:
            with parquet.ParquetFile(path) as file:
                table = file.read(use_threads=False)
            about = json.loads(table.schema.metadata[_ABOUT])
            rows = table.to_pandas(use_threads=False)
            count = about.pop("summary_rows", len(rows))
            of_all = cls._from_rows(rows[count:], about) if len(rows) > count else None
            return replace(cls._from_rows(rows[:count], about), all_dementia=of_all)
        except (OSError, ValueError, KeyError, TypeError):
            return None

    @classmethod
    def _from_rows(cls, rows: pd.DataFrame, about: dict[str, Any]) -> Self:
        draws = rows.filter(like=_DRAW)
        summary = rows.drop(columns=draws.columns).reset_index(drop=True)
        return cls(summary, draws=draws.to_numpy(np.float32), **about)

    def write(self, path: Path) -> None:
        rows = pd.concat(
            part.summary.join(pd.DataFrame(part.draws).add_prefix(_DRAW))
            for part in filter(None, [self, self.all_dementia])
        )
        table = pyarrow.Table.from_pandas(rows, preserve_index=False)
        kept = {"details": self.details, "inputs": self.inputs, "summary_rows": len(self.summary)}
        about = {_ABOUT: json.dumps(kept)}
        parquet.write_table(table.replace_schema_metadata(table.schema.metadata | about), path)

    @property
    def location(self) -> str:
        return self.details["location"]
