"""Finding and reading results, whichever command wrote them."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd
from pyarrow import parquet

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.run_details import RunDetails
from vivarium_alzheimers.vocabulary import OTHER_TABLE, RESULTS_FORMAT

RUN = "run"
JOB_COLUMNS = ("scenario", "input_draw", "random_seed")
WHOLE_RUN = -1
"""Stands for the year in results that are not stratified by it."""
HOW_TO_GET_ALL_DEMENTIA = (
    "For all dementia, build the artifact again with make_artifacts (without --ad-share 1), and "
    "run a national specification with population.other_dementias: true, as the shipped one has."
)
_USUAL_COLUMNS = {
    **dict.fromkeys(("person_time", "entrants", "transitions", "deaths"), ("sub_entity", "value")),
    **dict.fromkeys(("tests", "intervention_cost", "fiscal_npv"), ("sub_entity", "value")),
    **dict.fromkeys(
        ("ylds", "qalys", "care_cost", "setting_time", "informal_care_hours"), ("value",)
    ),
    "ylls": ("entity", "value"),
    "fiscal": ("arm", "line", "value"),
    "fiscal_discounted": ("arm", "value"),
    "ledger_discounted": ("account", "kind", "item", "value"),
}
"""What is read of tables whose columns a run does not record, as none of format 1 does."""
_BESIDE_STOCK_OBSERVERS = ("deaths", "ylls")


class Identity(NamedTuple):
    """What tells the jobs of a sweep apart."""

    name: str
    """Of the scenario, without its branch."""
    branch: str
    draw: int
    seed: int


@dataclass(eq=False)
class Job:
    """One simulation's results. Tables are read when asked for, and not kept."""

    tables: Mapping[str, Callable[[], pd.DataFrame]]
    where: str = "These results"
    cause: str = "ad"
    """Whose its plain tables are. As it was stored, it also holds other dementias' beside AD's."""

    @classmethod
    def in_memory(cls, results: Mapping[str, pd.DataFrame]) -> "Job":
        return cls({name: table.copy for name, table in results.items()})

    @cached_property
    def model_scale(self) -> float:
        """Simulants for each real person."""
        return float(_run(self)[0]["value"])

    @property
    def details(self) -> RunDetails:
        """The run's provenance."""
        return _run(self)[1]

    @property
    def people_at_start(self) -> float:
        """The real people whom the first simulants stand for."""
        return self.details["population_size"] / self.model_scale

    @property
    def branch(self) -> dict[str, Any]:
        """Settings, other than the scenario, that a branches file gave this job."""
        ours = {"measure", "format_version", "details", "value", *JOB_COLUMNS}
        return {str(name): value for name, value in _run(self)[0].items() if name not in ours}

    @cached_property
    def identity(self) -> Identity:
        varied = ", ".join(f"{name}={value}" for name, value in self.branch.items())
        details = self.details
        return Identity(details["scenario"], varied, details["input_draw"], details["random_seed"])

    @property
    def scenario(self) -> str:
        """With the values of `branch`, so that different branches are never pooled."""
        name, branch, *_ = self.identity
        return f"{name} ({branch})" if branch else name

    @property
    def has_all_dementia(self) -> bool:
        return bool(self.details.get("has_other_dementias"))

    def of_cause(self, cause: str) -> "Job":
        """With the tables of `ad`, `other` dementias or `all`, under their usual names."""
        if cause not in ("ad", "other", "all"):
            raise UserError(f"cause is {cause!r:.40}, but must be ad, other or all.")
        if cause != "ad" and not self.has_all_dementia:
            raise UserError(f"{self.where}: only AD was simulated. {HOW_TO_GET_ALL_DEMENTIA}")
        if not self.has_all_dementia or self.cause == cause != "ad":
            return self
        assert self.cause == "ad", "Only a job as it was stored holds each cause."
        tables = self.tables
        others = {n: tables[OTHER_TABLE + n] for n in tables if OTHER_TABLE + n in tables}
        own = {n: tables[n] for n in tables if n not in [OTHER_TABLE + other for other in others]}
        if cause == "ad":
            return Job(own, self.where)
        if cause == "other":
            return Job({RUN: own[RUN], **others}, self.where, cause)
        # Tests and drugs are for AD alone, so theirs are whole. Government's account is not.
        whole = [RUN, *self.details.get("ledger", {}).get("covered_tables", ())]
        both = {name: partial(_both, own[name], read) for name, read in others.items()}
        return Job({name: own[name] for name in whole if name in own} | both, self.where, cause)

    def table(self, measure: str) -> pd.DataFrame | None:
        """In real people and money; None if the run did not observe it."""
        ours = f"alzheimers_{measure}"
        if measure in _BESIDE_STOCK_OBSERVERS and ours in self.tables:
            measure = ours
        return self.scaled(measure) if measure in self.tables else None

    def scaled(self, name: str) -> pd.DataFrame:
        table = self.tables[name]()
        self._check_columns(name, table)
        if "value" in table:
            table["value"] = table["value"] / self.model_scale
        return table

    def _check_columns(self, name: str, table: pd.DataFrame) -> None:
        """A table without one of its strata would be read as if it had never had it."""
        needed = self.details.get("columns", {}).get(name, _USUAL_COLUMNS.get(name, ()))
        faults = [f"no column {column}" for column in needed if column not in table]
        faults += [
            f"a {column} that is not a number"
            for column in ("year", "value")
            if column in needed and column in table and len(table)
            if table[column].dtype.kind not in "iuf" or table[column].isna().any()
        ]
        if faults:
            raise UserError(
                f"{self.where}: the table {name} has {faults[0]}. Restore it, or run again."
            )


def _both(*reads: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    return stacked([read() for read in reads])


@lru_cache(maxsize=4)
def _run(job: Job) -> tuple[pd.Series, RunDetails]:
    """Only the latest few are kept, since a sweep can have thousands of jobs."""
    try:
        run = job.tables[RUN]().iloc[0]
        is_newer = run["format_version"] > RESULTS_FORMAT
        details = {} if is_newer else json.loads(run["details"])
        float(run["value"])
    except (LookupError, ValueError, TypeError) as error:
        raise UserError(
            f"{job.where}: the table {RUN} is not one that vivarium-alzheimers wrote."
        ) from error
    if is_newer:
        raise UserError(
            f"{job.where} has format version {run['format_version']}, which is newer than "
            f"this release's {RESULTS_FORMAT}. Upgrade vivarium-alzheimers."
        )
    return run, cast(RunDetails, details)


def year_limits(details: RunDetails, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """When a run enters and leaves each year."""
    start, end, years = details["start"], details["end"], years.astype(float)
    return np.maximum(years, start), np.where(years == WHOLE_RUN, end, np.minimum(years + 1, end))


def years_covered(details: RunDetails, years: np.ndarray) -> np.ndarray:
    """How much of each year a run covers."""
    first, last = year_limits(details, years)
    return last - first


def rows_where(table: pd.DataFrame, labels: Mapping[str, Any]) -> pd.DataFrame:
    for column, label in labels.items():
        table = table[table[column] == label]
    return table


def first_age(age_group: str) -> int:
    """From its label in a table. That of `all` is 0."""
    return int(age_group.partition("_")[0]) if age_group[0].isdigit() else 0


def find_jobs(folder: Path) -> list[Job]:
    """The finished jobs in the output of `simulate`, `psimulate`, `alzsim run` or a sweep."""
    results = results_folder(folder)
    if (results / f"{RUN}.parquet").is_file():
        files = sorted(results.glob("*.parquet"))
        return [_whole(Job({file.stem: partial(read_table, file) for file in files}, str(results)))]
    measures = sorted(path for path in results.iterdir() if path.is_dir())
    jobs = []
    for run in sorted((results / RUN).glob("*.parquet")):
        files = [file for measure in measures if (file := measure / run.name).is_file()]
        jobs.append(Job({file.parent.name: partial(read_table, file) for file in files}, str(run)))
    return list(map(_whole, jobs))


def unfinished_count(folder: Path) -> int:
    """Jobs that a sweep or psimulate planned, and that have no results."""
    results = results_folder(folder)
    planned = {file.stem for file in (results.parent / "metadata").glob("*.json")}
    return len(planned - {file.stem for file in (results / RUN).glob("*.parquet")})


def _whole(job: Job) -> Job:
    """psimulate's worker writes in no set order, and a missing table would be read as zeros."""
    for name in sorted(set(job.details["tables"]) - set(job.tables)):
        raise UserError(
            f"The job of {job.where} has no {name} table, though it made one. Run it again."
        )
    return job


def results_folder(folder: Path) -> Path:
    """`simulate` and `psimulate` write a few levels below the folder that they are given."""
    if not folder.is_dir():
        raise UserError(f"There is no folder {folder}.")
    for command in ("countries", "areas"):
        if (folder / f"{command}.csv").is_file() and (folder / "report.html").is_file():
            raise UserError(
                f"{folder} is from alzsim {command}, which keeps only summaries. Read its "
                f"{command}.csv, or run that command again to rewrite its report."
            )
    for depth in range(5):
        below = "*/" * depth
        found = {file.parent for file in folder.glob(f"{below}{RUN}.parquet")}
        found |= {file.parents[1] for file in folder.glob(f"{below}{RUN}/*.parquet")}
        if len(found) == 1:
            return found.pop()
        if found:
            newest = max(found, key=lambda path: path.stat().st_mtime).parent
            raise UserError(f"{folder} holds {len(found)} runs. Name one, such as {newest}.")
    raise UserError(f"{folder} holds no finished results of vivarium-alzheimers.")


def load_results(folder: str | Path, cause: str = "ad") -> dict[str, pd.DataFrame]:
    """Every results table in `folder`, by name, in real people and money.

    Each row has its job's `scenario`, `input_draw` and `random_seed`. Every job stands for the
    whole population, so average over seeds and draws: do not add them up. The table `run` holds
    each job's model scale and provenance. `cause` is `ad`, `other` (dementias) or `all`.
    """
    return joined_tables(find_jobs(Path(folder)), cause)


def joined_tables(jobs: Sequence[Job], cause: str = "ad") -> dict[str, pd.DataFrame]:
    pieces: dict[str, list[pd.DataFrame]] = {}
    for job in (job.of_cause(cause) for job in jobs):
        for name, read in job.tables.items():
            table = read() if name == RUN else job.scaled(name)
            for column in (column for column in JOB_COLUMNS if column not in table):
                table.insert(max(len(table.columns) - 1, 0), column, job.details.get(column))
            pieces.setdefault(name, []).append(table)
    return {name: stacked(tables) for name, tables in pieces.items()}


def stacked(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Empty tables are left out, since their columns can have other types."""
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)


def read_table(file: Path) -> pd.DataFrame:
    try:
        # Quicker than pandas' reader, which treats even one small file as a data set.
        with parquet.ParquetFile(file) as opened:
            return opened.read(use_threads=False).to_pandas(use_threads=False)
    except (ValueError, OSError) as error:
        raise UserError(f"{file} is damaged: it cannot be read as Parquet.") from error
