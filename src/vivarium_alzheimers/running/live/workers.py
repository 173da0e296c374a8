"""Worker processes that stay warm, report progress, and drop a job that is no longer wanted."""

import asyncio
import gc
import io
import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stderr, suppress
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from vivarium_alzheimers.errors import UserError, plain_file_errors

Progress = Callable[[float], None]
"""Is told the share that is done."""
T = TypeVar("T")
DIED = "The process that ran the model stopped, perhaps for lack of memory. Try again."
_CONTEXT = multiprocessing.get_context("spawn")


class _Dropped(Exception):
    pass


class _Worker:
    def __init__(self, module: str) -> None:
        self.pipe, theirs = _CONTEXT.Pipe()
        # Plain shared numbers, since a killed process would never release a lock.
        self.done, self.is_dropped = _CONTEXT.RawValue("d"), _CONTEXT.RawValue("b")
        arguments = (theirs, self.done, self.is_dropped, module)
        self.process = _CONTEXT.Process(target=_serve, args=arguments, daemon=True)
        self.process.start()
        theirs.close()

    def call(self, job: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        """Its result, or its error."""
        try:
            self.pipe.send((job, arguments))
            return self.pipe.recv()
        except (EOFError, OSError):
            self.stop()
            return UserError(DIED)

    def stop(self) -> None:
        self.process.kill()
        self.process.join()


class Workers:
    """Each loads `module` as it starts. A dead one is replaced when its turn comes."""

    def __init__(self, count: int, module: str) -> None:
        for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
            os.environ.setdefault(name, "1")
        self.count, self._module = count, module
        self._all = [_Worker(module) for _ in range(count)]
        self._waiters = ThreadPoolExecutor(count)
        self._idle: asyncio.Queue[int] = asyncio.Queue()
        for place in range(count):
            self._idle.put_nowait(place)

    async def run(self, job: Callable[..., T], *arguments: Any, progress: Progress) -> T:
        """`job` is given a `Progress` and then `arguments`. Cancelling stops it as it reports."""
        place = await self._idle.get()
        if not self._all[place].process.is_alive():
            self._all[place] = _Worker(self._module)
        worker = self._all[place]
        worker.done.value, worker.is_dropped.value = 0.0, False
        reply = asyncio.wrap_future(self._waiters.submit(worker.call, job, arguments))
        reply.add_done_callback(lambda _: self._idle.put_nowait(place))
        try:
            while not (await asyncio.wait([reply], timeout=0.25))[0]:
                progress(worker.done.value)
        except asyncio.CancelledError:
            if not reply.done():
                worker.is_dropped.value = True
            raise
        if isinstance(outcome := reply.result(), Exception):
            raise outcome
        return outcome

    def close(self) -> None:
        for worker in self._all:
            worker.stop()
        self._waiters.shutdown()


def _serve(pipe: Connection, done: Any, is_dropped: Any, module: str) -> None:
    def progress(share: float) -> None:
        if is_dropped.value:
            raise _Dropped
        done.value = share

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    import_module(module)
    gc.freeze()
    with suppress(EOFError, OSError):
        while True:
            job, arguments = pipe.recv()
            pipe.send(_outcome(job, progress, *arguments))
            gc.collect()


def _outcome(job: Callable[..., Any], *arguments: Any) -> Any:
    try:
        # The terminal is not where the reader is looking.
        with plain_file_errors(), redirect_stderr(io.StringIO()):
            return job(*arguments)
    except (UserError, _Dropped) as error:
        return UserError(str(error))
    except Exception as error:
        return RuntimeError("".join(traceback.format_exception(error)))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
