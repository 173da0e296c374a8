"""What is kept of one country's run."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import pandas as pd
import pyarrow
from pyarrow import parquet

from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.summary import summarise
from vivarium_alzheimers.run_details import RunDetails

_ABOUT = b"about"


@dataclass(frozen=True, eq=False)
class CountryResult:
    summary: pd.DataFrame
    """The rows of its own summary.csv."""
    details: RunDetails
    inputs: str
    """A digest of the data that it was made from."""

    @classmethod
    def of(cls, job: Job, inputs: str) -> Self:
        measures = job_measures(job).to_frame(job.identity.draw)
        return cls(summarise({job.scenario: measures}), job.details, inputs)

    @classmethod
    def read(cls, path: Path) -> Self | None:
        """None if the file is missing or damaged."""
        try:
            with parquet.ParquetFile(path) as file:
                table = file.read(use_threads=False)
            about = json.loads(table.schema.metadata[_ABOUT])
            return cls(table.to_pandas(use_threads=False), **about)
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def write(self, path: Path) -> None:
        table = pyarrow.Table.from_pandas(self.summary, preserve_index=False)
        about = {_ABOUT: json.dumps({"details": self.details, "inputs": self.inputs})}
        parquet.write_table(table.replace_schema_metadata(table.schema.metadata | about), path)

    @property
    def location(self) -> str:
        return self.details["location"]
