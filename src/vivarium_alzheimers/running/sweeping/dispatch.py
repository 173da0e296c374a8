"""Handing jobs to Dask, which schedules them and runs again any whose worker is lost."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from uuid import uuid4

from distributed import Client, Future, KilledWorker, as_completed
from tqdm import tqdm

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import seconds_between_redraws, tell
from vivarium_alzheimers.running.sweeping.task import Task, run_task

_KILLED = "Every worker that tried it died. If memory ran out, use fewer workers or simulants."


def run_tasks(
    client: Client,
    tasks: Sequence[Task],
    doing: str = "Sweeping",
    meanwhile: Callable[[], object] | None = None,
) -> dict[str, str]:
    """Why each job that failed did so, by its id. `meanwhile` is done here as the workers begin."""
    if not client.nthreads():
        tell("Waiting for workers.")
    failures: dict[str, str] = {}
    outcomes = _submit(client, tasks)
    if meanwhile:
        meanwhile()
    pause = seconds_between_redraws()
    with tqdm(total=len(tasks), desc=doing, unit="job", mininterval=pause) as bar:
        while tasks:
            bystanders = []
            for task, reason in outcomes:
                # Dask blames a worker's death on the jobs in its queue too.
                if reason == _KILLED and task.attempts() < 2:
                    bystanders.append(task)
                    continue
                if reason:
                    failures[task.task_id] = reason
                    bar.set_postfix(failed=len(failures), refresh=False)
                bar.update()
            if len(bystanders) == len(tasks):
                return failures | {task.task_id: _KILLED for task in tasks}
            tasks, outcomes = bystanders, _submit(client, bystanders)
    return failures


def _submit(client: Client, tasks: Sequence[Task]) -> Iterator[tuple[Task, str | None]]:
    """Starts them at once, and gives their outcomes as they come."""
    # Fresh keys stop a scheduler that outlives a sweep from answering with an old result.
    batch = uuid4().hex[:8]
    by_key = {f"job-{batch}-{task.task_id}": task for task in tasks}
    for task in tasks:
        task.log.unlink(missing_ok=True)
    futures = client.map(run_task, list(by_key.values()), key=list(by_key))
    done = ((future, by_key[future.key]) for future in as_completed(futures, loop=client.loop))
    return ((task, _failure(future, task)) for future, task in done)


def _failure(future: Future, task: Task) -> str | None:
    try:
        return future.result()
    except KilledWorker:
        with suppress(OSError), task.log.open("a", encoding="utf-8") as log:
            print(_KILLED, file=log)
        return _KILLED
    except CancelledError as error:
        raise UserError(
            "The scheduler has gone, or cannot import vivarium-alzheimers. Finished jobs are "
            "kept: run the same command to resume."
        ) from error
    except Exception as error:
        return f"The worker could not run it: {type(error).__name__}: {error}"
    finally:
        # Else Dask would run a finished job again when the worker that holds its answer is lost.
        future.release()
