"""Workers in Slurm jobs, through dask-jobqueue.

Each job is one single-core worker, since Dask does not replace a lost job that held several.
"""

import logging
import shutil
import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from distributed import Client

from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.runtime.settings import Names, Number, Text
from vivarium_alzheimers.yaml_files import read_yaml

NO_DASHBOARD = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
"""Dask opens a web port even without a dashboard, and by default on every interface."""
KEEP_FREED_MEMORY = {"MALLOC_TRIM_THRESHOLD_": 2**28, "MALLOC_MMAP_THRESHOLD_": 2**25}
"""Dask's default hands freed memory back at once, so that each new array costs page faults."""
_SCRIPT_LINES = ("job_extra_directives", "job_directives_skip", "job_script_prologue")
_TEXTS = ("memory", "walltime", "queue", "account", "job_name", "python", "local_directory")
_KEYS = {
    "jobs": Number(1, "", minimum=1, whole=True),
    **dict.fromkeys((*_TEXTS, "interface", "host"), Text(None, "")),
    **dict.fromkeys(_SCRIPT_LINES, Names((), "")),
}


@dataclass(frozen=True)
class Slurm:
    path: Path
    jobs: int
    host: str | None
    job_options: dict[str, Any]
    """Arguments of dask-jobqueue's `SLURMJob`."""

    def job_script(self) -> str:
        from dask_jobqueue.slurm import SLURMJob

        return SLURMJob("tcp://scheduler:8786", name="worker", **self.job_options).job_script()


def read_slurm(path: Path, logs: Path) -> Slurm:
    from dask.utils import parse_bytes

    given: dict[str, Any] = {}
    for key, value in read_yaml(path).items():
        if key in ("cores", "processes"):
            if value != 1:
                raise UserError(f"In {path}, set jobs instead of {key}: each job has one core.")
            continue
        if key not in _KEYS:
            hint = did_you_mean(str(key), _KEYS) or f" It can have {', '.join(_KEYS)}."
            raise UserError(f"{path} has {key}, which is not a Slurm setting.{hint}")
        if key in ("walltime", "memory") and not isinstance(value, str):
            # YAML reads 1:30:00 as 5400, which Slurm would take for minutes.
            raise UserError(f'In {path}, write {key} in quotes, as in "01:30:00" or "4GB".')
        checked = _KEYS[key].check(f"In {path}, {key}", value)
        given[key] = list(checked) if key in _SCRIPT_LINES else checked
    try:
        parse_bytes(given["memory"])
    except (KeyError, ValueError) as error:
        raise UserError(f"{path} needs the memory of each Slurm job, as in memory: 4GB.") from error
    if "host" in given and "interface" in given:
        raise UserError(f"{path} has both host and interface. Keep one of them.")

    jobs = given.pop("jobs", 1)
    host = given.pop("host", None if "interface" in given else socket.gethostname())
    # Left alone, a worker would listen on every interface of its node.
    node = host if host in ("127.0.0.1", "localhost") else "$(hostname)"
    listening = ["--no-dashboard", "--dashboard-address", NO_DASHBOARD["dashboard_address"]]
    exports = [f"export {name}={value}" for name, value in KEEP_FREED_MEMORY.items()]
    options = {
        "job_name": "alzsim",
        **given,
        "cores": 1,
        "processes": 1,
        "log_directory": str(logs),
        "job_script_prologue": [*exports, *given.get("job_script_prologue", [])],
        "worker_extra_args": [*listening, *(["--host", node] if host else [])],
    }
    return Slurm(path, jobs, host, options)


@contextmanager
def slurm_cluster(slurm: Slurm, tasks: int) -> Iterator[Client]:
    from dask_jobqueue import SLURMCluster

    _check_submission(slurm)
    options = slurm.job_options
    jobs = min(slurm.jobs, tasks)
    scheduler = {**NO_DASHBOARD, "port": 0, **({"host": slurm.host} if slurm.host else {})}
    try:
        cluster = SLURMCluster(
            scheduler_options=scheduler, silence_logs=logging.CRITICAL, **options
        )
    except RuntimeError as error:
        raise UserError(
            f"The scheduler cannot listen at the host or interface of {slurm.path}: "
            f"{error.__cause__ or error}"
        ) from error
    with cluster, Client(cluster, set_as_default=False) as client:
        # Unlike `scale`, this replaces a job that reaches its time limit.
        cluster.adapt(minimum_jobs=jobs, maximum_jobs=jobs)
        tell(f"Slurm jobs: {jobs}. Their logs go to {options['log_directory']}.")
        yield client


def _check_submission(slurm: Slurm) -> None:
    """dask-jobqueue submits in the background, where a refusal would leave the sweep waiting."""
    if not shutil.which("sbatch"):
        raise UserError("--slurm needs sbatch, which is not on the PATH. Run it on a login node.")
    answer = subprocess.run(
        ["sbatch", "--test-only"], input=slurm.job_script(), capture_output=True, text=True
    )
    if answer.returncode:
        raise UserError(f"Slurm refuses the job of {slurm.path}: {' '.join(answer.stderr.split())}")
