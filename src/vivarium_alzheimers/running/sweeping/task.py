"""One job, as a worker runs it. A scheduler imports this too, so numerical libraries wait."""

import faulthandler
import gc
import json
import os
import socket
import threading
import traceback
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import uuid4

from vivarium_alzheimers.errors import OUT_OF_MEMORY, UserError
from vivarium_alzheimers.files import checksum, version_on_disk
from vivarium_alzheimers.running.specification import Specification
from vivarium_alzheimers.vocabulary import SCENARIO

if TYPE_CHECKING:
    import pandas as pd

PACKAGE = "vivarium-alzheimers"
DRAFTS, LOGS, RECORD = ".drafts", "logs", "sweep.json"
_SIZES = b"table_sizes"
_ONE_AT_A_TIME = threading.Lock()
"""HDF5 and Vivarium's logger are not safe in threads, which other people's workers may have."""


@dataclass(frozen=True)
class ArtifactState:
    checksum: str
    """Of the file. It is quick to compare, but changes with every build."""
    contents: str

    def is_that_of(self, path: Path) -> bool:
        on_disk = version_on_disk(path)
        return (
            _checksum(path, on_disk) == self.checksum or _contents(path, on_disk) == self.contents
        )


@dataclass(frozen=True)
class Task(ABC):
    task_id: str
    label: str
    folder: str
    specification: Specification
    version: str
    model: str
    """A digest of the sweep's settings, as its record has it."""

    @property
    def log(self) -> Path:
        return Path(self.folder, LOGS, f"{self.task_id}.log")

    @property
    def marks(self) -> Path:
        """A byte for each attempt that has not ended."""
        return self.log.with_suffix(".begun")

    def attempts(self) -> int:
        """How often a worker has begun it, as against merely holding it in a queue."""
        return self.marks.stat().st_size if self.marks.is_file() else 0

    @abstractmethod
    def run(self) -> None:
        """Simulate, and write the results whole or not at all."""

    def check_folder(self) -> None:
        """A cluster's worker can outlive a killed sweep, and so its lock on the folder."""
        if json.loads(Path(self.folder, RECORD).read_bytes()).get("model_digest") != self.model:
            raise UserError(f"Another sweep has taken over {self.folder}.")


@dataclass(frozen=True)
class SweepTask(Task):
    columns: dict[str, Any]
    """Added to every table, as psimulate adds them."""
    artifact: ArtifactState

    def run(self) -> None:
        from vivarium_alzheimers.running.simulation import simulate, with_cost_of_waiting

        results = with_cost_of_waiting(self.specification, simulate(self.specification))
        artifact = self.specification.artifact
        if not self.artifact.is_that_of(artifact):
            raise UserError(f"The artifact {artifact} has changed since the sweep began.")
        self.check_folder()

        columns, sizes = _job_columns(self.columns, results), {}
        run = results.pop("run")
        for name, table in results.items():
            sizes[name] = _write(self, name, table, columns, {})
        _write(self, "run", run, columns, {_SIZES: json.dumps(sizes)})


def run_task(task: Task) -> str | None:
    """Why the job failed, or None. A job that is run twice writes the same files twice."""
    if not task.log.parent.is_dir():
        return f"The worker cannot see {task.folder}. Put it on a disk that all workers share."
    with _ONE_AT_A_TIME, _logging_to(task.log, task.label):
        failure = None
        with task.marks.open("ab") as marks:
            marks.write(b".")
        try:
            _check_release(task.version)
            task.run()
        except Exception as error:
            traceback.print_exc()
            kind = "" if isinstance(error, UserError) else f"{type(error).__name__}: "
            failure = OUT_OF_MEMORY if isinstance(error, MemoryError) else f"{kind}{error}"
        task.marks.unlink(missing_ok=True)
        # A finished simulation is full of cycles, which would hold its arrays for several jobs.
        gc.collect()
        _stop_scanning_imports()
    return failure


@contextmanager
def _logging_to(path: Path, label: str) -> Iterator[None]:
    """Line by line, so that a job that kills its worker leaves a log. A quiet job leaves none."""
    with path.open("a", buffering=1, encoding="utf-8") as log, redirect_stderr(log):
        print(f"Begun on {socket.gethostname()}, process {os.getpid()}: {label}", file=log)
        heading_end = log.tell()
        faulthandler.enable(log)
        try:
            yield
        finally:
            faulthandler.disable()
        is_quiet = log.tell() == heading_end
    if is_quiet:
        path.unlink(missing_ok=True)


def is_whole(folder: Path, task_id: str) -> bool:
    """Whether the job's `run` table, which is written last, still has the tables that it lists."""
    from pyarrow import parquet

    try:
        listed = parquet.read_schema(_table_file(folder, "run", task_id)).metadata or {}
        sizes = json.loads(listed.get(_SIZES, "{}"))
        return all(_table_file(folder, n, task_id).stat().st_size == s for n, s in sizes.items())
    except (OSError, ValueError):
        return False


def artifact_state(path: Path) -> ArtifactState:
    on_disk = version_on_disk(path)
    return ArtifactState(_checksum(path, on_disk), _contents(path, on_disk))


@lru_cache(maxsize=256)
def _checksum(path: Path, on_disk: tuple[int, ...]) -> str:
    return checksum(path)


@lru_cache(maxsize=256)
def _contents(path: Path, on_disk: tuple[int, ...]) -> str:
    from vivarium_alzheimers.artifact_format import contents_digest

    return contents_digest(path)


@cache
def _stop_scanning_imports() -> None:
    """Else each collection would spend a tenth of a second on the libraries' own objects."""
    gc.freeze()


def _check_release(wanted: str) -> None:
    if version(PACKAGE) != wanted:
        raise UserError(f"The worker has release {version(PACKAGE)}. Install {wanted} there.")


def _job_columns(settings: dict[str, Any], results: dict[str, "pd.DataFrame"]) -> dict[str, Any]:
    """By the last part of each name, unless that would be mistaken for another column."""
    short = {name: name.rpartition(".")[2] for name in settings}
    uses = Counter([*short.values(), *{column for table in results.values() for column in table}])
    uses["scenario"] += SCENARIO not in settings
    short = {name: last if uses[last] == 1 else name for name, last in short.items()}
    if SCENARIO in settings:
        short[SCENARIO] = "scenario"
    short |= {"input_draw": "input_draw", "random_seed": "random_seed"}
    return {short[name]: value for name, value in settings.items()}


def _write(
    task: Task, name: str, table: "pd.DataFrame", columns: dict[str, Any], notes: dict[bytes, str]
) -> int:
    """Write a draft, then rename it, so that no reader ever meets half a file. Gives its size."""
    import pyarrow
    from pyarrow import parquet

    for column, value in columns.items():
        table.insert(max(table.shape[1] - 1, 0), column, value)
    arrow = pyarrow.Table.from_pandas(table, preserve_index=False)
    folder = Path(task.folder)
    draft, final = folder / DRAFTS / uuid4().hex, _table_file(folder, name, task.task_id)
    for parent in (draft.parent, final.parent):
        parent.mkdir(exist_ok=True)
    with draft.open("wb") as file:
        parquet.write_table(arrow.replace_schema_metadata(arrow.schema.metadata | notes), file)
        file.flush()
        os.fsync(file.fileno())
    size = draft.stat().st_size
    draft.replace(final)
    return size


def _table_file(folder: Path, name: str, task_id: str) -> Path:
    return folder / "results" / name / f"{task_id}.parquet"
