"""What a run or a sweep returns."""

import shutil
import weakref
from collections.abc import Callable
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from tempfile import mkdtemp
from typing import TYPE_CHECKING

import pandas as pd

from vivarium_alzheimers.analysis.report.appraisal import read_tornado
from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.analysis.report.notebook import notebook_html
from vivarium_alzheimers.analysis.report.outputs import (
    summary_of,
    terminal_text,
    work_out,
    write_outputs,
)
from vivarium_alzheimers.analysis.results import (
    HOW_TO_GET_ALL_DEMENTIA,
    find_jobs,
    joined_tables,
    results_folder,
    unfinished_count,
)
from vivarium_alzheimers.analysis.small_runs import SmallRuns
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import drafts_for, scratch_folder
from vivarium_alzheimers.running.folders import contents, record_command, recorded_command, unused

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TORNADO = "tornado.csv"
Store = Callable[[Path], None]
"""Writes raw results and their specification into an empty folder."""


class Results:
    """The results of `run` or `sweep`. Print them, or end a notebook's cell with them."""

    def __init__(self, found: Findings, store: Store, folder: Path | None = None) -> None:
        self._found, self._store = found, store
        self.folder = folder.resolve() if folder else None
        """Where they were last written, if anywhere."""

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The rows of summary.csv, which count AD alone."""
        return summary_of(self._found)

    @cached_property
    def all_dementia(self) -> pd.DataFrame:
        """The rows of all_dementia.csv: the summary's columns, for dementia of any cause."""
        if self._found.all_dementia is None:
            raise UserError(f"Only AD was simulated. {HOW_TO_GET_ALL_DEMENTIA}")
        return self._found.all_dementia_tables["all_dementia"].copy()

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every results table in real people and money, as `load_results` gives them."""
        return joined_tables(self._found.jobs)

    @cached_property
    def comparisons(self) -> dict[str, pd.DataFrame]:
        """The other CSV files' tables, such as `differences` and `cost_effectiveness`."""
        tables = self._found.scenarios.tables | self._found.all_dementia_tables
        return {name: table.copy() for name, table in tables.items() if name != "all_dementia"}

    @property
    def assumptions(self) -> list[str]:
        """What a reader must know before quoting a figure."""
        return [note.text for note in self._found.notes]

    def write(self, folder: str | PathLike[str]) -> Path:
        """Write all that the command would, into a folder that is new or empty."""
        path = Path(folder).expanduser()
        if self.folder and contents(path) and path.resolve() == self.folder:
            write_outputs(self._found, path)
        else:
            with unused(path):
                store_in(path, self._store, self._found.command)
                write_outputs(self._found, path)
        self.folder = path.resolve()
        return path

    def plot(self, measure: str = "people", category: str | None = None) -> "Figure":
        """One of the summary's measures by year, with its interval if there is one."""
        from vivarium_alzheimers.analysis.report.plot import plot

        return plot(self._found, measure, category)

    def __reduce__(self) -> tuple[Callable[..., "Results"], tuple[object, ...]]:
        """As the files of the raw results, which need no folder and which later releases read."""
        with scratch_folder() as scratch:
            store_in(scratch, self._store, self._found.command)
            files = {
                file.relative_to(scratch).as_posix(): file.read_bytes()
                for file in scratch.rglob("*")
                if file.is_file() and file.suffix not in (".html", ".xlsx", ".csv")
            }
        return _unpickled, (files, self.folder)

    def __repr__(self) -> str:
        return terminal_text(self._found)

    def _repr_html_(self) -> str:
        return notebook_html(self._found)


def store_in(folder: Path, store: Store, command: str) -> None:
    """The raw results go first, so that a report that fails can be made again from them."""
    with drafts_for(folder) as drafts:
        store(drafts)
        record_command(drafts, command)


def _unpickled(files: dict[str, bytes], folder: Path | None) -> Results:
    scratch = Path(mkdtemp(prefix="alzsim-"))
    for name, content in files.items():
        (scratch / name).parent.mkdir(parents=True, exist_ok=True)
        (scratch / name).write_bytes(content)
    return results_in_scratch(scratch, folder)


def results_in_scratch(scratch: Path, folder: Path | None = None) -> Results:
    """Tables are read from `scratch` when asked for, so it lasts as long as the results do."""
    results = Results(read_folder(scratch), partial(copy_folder, scratch), folder)
    weakref.finalize(results, shutil.rmtree, scratch, ignore_errors=True)
    return results


def read_folder(folder: Path, threshold: float | None = None) -> Findings:
    """The output of `simulate`, `psimulate`, a run or a sweep."""
    jobs = find_jobs(folder)
    small_runs = SmallRuns.read(results_folder(folder).parent) if len(jobs) == 1 else None
    command, unfinished = recorded_command(folder), unfinished_count(folder)
    found = work_out(jobs, command, unfinished, threshold, small_runs)
    if (folder / TORNADO).is_file():
        found.scenarios.tables["tornado"] = read_tornado(folder / TORNADO)
    return found


def report_on(folder: Path, threshold: float | None = None) -> Results:
    """Write the summary, report and workbook beside the raw results."""
    found = read_folder(folder, threshold)
    write_outputs(found, folder)
    return Results(found, partial(copy_folder, folder.resolve()), folder)


def copy_folder(source: Path, target: Path) -> None:
    hidden = shutil.ignore_patterns(".*")
    shutil.copytree(source, target, ignore=hidden, dirs_exist_ok=True)
