"""The three places that a sweep can run: this machine, a running scheduler, or Slurm."""

import logging
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster

from vivarium_alzheimers.cli.mistakes import tell
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.running.sweeping.slurm import (
    KEEP_FREED_MEMORY,
    NO_DASHBOARD,
    read_slurm,
    slurm_cluster,
)

Connect = Callable[[int], AbstractContextManager[Client]]
"""Takes the number of jobs, and gives a client for as long as they run."""
_DASK_SETTINGS = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    **{f"distributed.nanny.pre-spawn-environ.{k}": v for k, v in KEEP_FREED_MEMORY.items()},
}
_IGNORE_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"
"""It reaches the workers too, which would each print a traceback. The sweep closes them."""


def choose_cluster(
    workers: int | None, scheduler: str | None, slurm: Path | None, logs: Path
) -> Connect:
    """Nothing starts until the result is called."""
    if sum(choice is not None for choice in (workers, scheduler, slurm)) > 1:
        raise UserError("Give only one of --workers, --scheduler and --slurm.")
    if scheduler is not None:
        return partial(_resumable, partial(_join, scheduler))
    if slurm is not None:
        return partial(_resumable, partial(slurm_cluster, read_slurm(slurm, logs)))
    return partial(_resumable, partial(_local, workers or CPU_COUNT))


@contextmanager
def _resumable(connect: Connect, jobs: int) -> Iterator[Client]:
    """Ctrl-C and SIGTERM both close the cluster, so that no worker or Slurm job is left behind."""
    is_main = threading.current_thread() is threading.main_thread()
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler) if is_main else None
    try:
        with dask.config.set(_DASK_SETTINGS), connect(jobs) as client:
            yield client
    except KeyboardInterrupt:
        tell("\nStopped. Finished jobs are kept: run the same command to resume.")
        raise SystemExit(130) from None
    finally:
        if is_main:
            signal.signal(signal.SIGTERM, usual)


@contextmanager
def _local(workers: int, jobs: int) -> Iterator[Client]:
    """Dask gives each worker process one BLAS thread."""
    with (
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
def _join(address: str, jobs: int) -> Iterator[Client]:
    mend = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
    if not address.rpartition(":")[2].isdigit():
        raise UserError(f"--scheduler {address} has no port. {mend}")
    # On losing its scheduler, a client logs tracebacks that would bury our own message.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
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
