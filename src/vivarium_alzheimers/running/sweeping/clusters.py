"""The three places that a sweep can run: this machine, a running scheduler, or Slurm."""

import logging
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import scratch_folder
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.running.sweeping.slurm import (
    KEEP_FREED_MEMORY,
    NO_DASHBOARD,
    read_slurm,
    slurm_cluster,
)
from vivarium_alzheimers.runtime.settings import Number

_DASK_SETTINGS = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.worker.use-file-locking": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    # Each of these wakes every process, and takes the interpreter from its job.
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "5s",
    **{f"distributed.nanny.pre-spawn-environ.{k}": v for k, v in KEEP_FREED_MEMORY.items()},
}
_IGNORE_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"
"""It reaches the workers too, which would each print a traceback. The sweep closes them."""


@dataclass(frozen=True)
class Cluster:
    """Where jobs run. With no choice made, that is on every core of this machine."""

    workers: int | None = None
    scheduler: str | None = None
    slurm: Path | None = None

    def __post_init__(self) -> None:
        if sum(choice is not None for choice in (self.workers, self.scheduler, self.slurm)) > 1:
            raise UserError("Give only one of --workers, --scheduler and --slurm.")
        if self.workers is not None:
            Number(None, "", minimum=1, whole=True).check("workers", self.workers)
        if self.slurm is not None:
            read_slurm(self.slurm, Path())

    @contextmanager
    def connect(self, jobs: int, logs: Path, resumes: bool = True) -> Iterator[Client]:
        """Ctrl-C and SIGTERM both close the cluster, so no worker or Slurm job is left behind."""
        is_main = threading.current_thread() is threading.main_thread()
        usual = signal.signal(signal.SIGTERM, signal.default_int_handler) if is_main else None
        try:
            with dask.config.set(_DASK_SETTINGS), _quiet_dask(), self._client(jobs, logs) as client:
                yield client
        except KeyboardInterrupt:
            if resumes:
                tell("\nStopped. Finished jobs are kept: run the same command to resume.")
            raise
        finally:
            if is_main:
                signal.signal(signal.SIGTERM, usual or signal.SIG_DFL)

    def _client(self, jobs: int, logs: Path) -> AbstractContextManager[Client]:
        if self.scheduler is not None:
            return _join(str(self.scheduler))
        if self.slurm is not None:
            return slurm_cluster(read_slurm(self.slurm, logs), jobs)
        return _local(int(self.workers or CPU_COUNT), jobs)


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """It logs every connection, and tracebacks that would bury our own message."""
    levels = {
        log: log.level for log in map(logging.getLogger, ("distributed", "distributed.client"))
    }
    for log in levels:
        log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for log, level in levels.items():
            log.setLevel(level)


@contextmanager
def _local(workers: int, jobs: int) -> Iterator[Client]:
    """Dask gives each worker process one BLAS thread."""
    with (
        _main_module_hidden(),
        scratch_folder() as scratch,
        dask.config.set({"temporary-directory": str(scratch)}),
        LocalCluster(
            n_workers=min(workers, jobs),
            threads_per_worker=1,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address=None,
            scheduler_kwargs=NO_DASHBOARD,
            # A worker holds no data that it could spill, so a limit could only kill a large job.
            memory_limit=0,
            silence_logs=logging.CRITICAL,
            preload=[_IGNORE_CTRL_C],
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@contextmanager
def _main_module_hidden() -> Iterator[None]:
    """Else each new worker would run the caller's script again, and so start a sweep of its own."""
    main = vars(sys.modules["__main__"])
    origins: dict[str, object] = {
        name: main[name] for name in ("__spec__", "__file__") if name in main
    }
    main.update(dict.fromkeys(origins))
    try:
        yield
    finally:
        main.update(origins)


@contextmanager
def _join(address: str) -> Iterator[Client]:
    mend = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
    if not address.rpartition(":")[2].isdigit():
        raise UserError(f"--scheduler {address} has no port. {mend}")
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, OverflowError) as error:
        raise UserError(f"No Dask scheduler answers at {address}. {mend}") from error
    with client:
        if max(client.nthreads().values(), default=1) > 1:
            tell(
                "Warning: a worker runs one job at a time, whatever its threads. To use every "
                "core, start workers with --nworkers N --nthreads 1."
            )
        yield client
