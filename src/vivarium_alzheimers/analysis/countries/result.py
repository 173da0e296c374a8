"""What is kept of one country's run."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
import pyarrow
from pyarrow import parquet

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

    @classmethod
    def of(cls, job: Job, inputs: str, small: SmallRuns | None = None) -> Self:
        main = job_measures(job)
        measures = small.around(main) if small else main.to_frame(job.identity.draw)
        draws = measures.to_numpy(np.float32)[:, 1:]
        return cls(summarise({job.scenario: measures}), job.details, inputs, draws)

    @classmethod
    def read(cls, path: Path) -> Self | None:
        """None if the file is missing or damaged."""
        try:
            with parquet.ParquetFile(path) as file:
                table = file.read(use_threads=False)
            about = json.loads(table.schema.metadata[_ABOUT])
            rows = table.to_pandas(use_threads=False)
            draws = rows.filter(like=_DRAW)
            return cls(rows.drop(columns=draws.columns), draws=draws.to_numpy(np.float32), **about)
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def write(self, path: Path) -> None:
        rows = self.summary.join(pd.DataFrame(self.draws).add_prefix(_DRAW))
        table = pyarrow.Table.from_pandas(rows, preserve_index=False)
        about = {_ABOUT: json.dumps({"details": self.details, "inputs": self.inputs})}
        parquet.write_table(table.replace_schema_metadata(table.schema.metadata | about), path)

    @property
    def location(self) -> str:
        return self.details["location"]
