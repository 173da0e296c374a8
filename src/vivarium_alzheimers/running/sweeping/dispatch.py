"""Handing jobs to Dask, which schedules them and runs again any whose worker is lost."""

from collections.abc import Sequence
from concurrent.futures import CancelledError
from uuid import uuid4

from distributed import Client, Future, KilledWorker, as_completed
from tqdm import tqdm

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import seconds_between_redraws, tell
from vivarium_alzheimers.running.sweeping.task import Task, run_task


def run_tasks(client: Client, tasks: Sequence[Task]) -> list[str]:
    """A line for each job that failed."""
    if not client.nthreads():
        tell("Waiting for workers.")
    # Fresh keys stop a scheduler that outlives a sweep from answering with an old result.
    sweep = uuid4().hex[:8]
    by_key = {f"job-{sweep}-{task.task_id}": task for task in tasks}
    futures = client.map(run_task, list(by_key.values()), key=list(by_key))
    failures = []
    pause = seconds_between_redraws()
    with tqdm(total=len(tasks), desc="Sweeping", unit="job", mininterval=pause) as bar:
        for future in as_completed(futures, loop=client.loop):
            if reason := _failure(future):
                task = by_key[future.key]
                failures.append(f"{task.label} (job {task.task_id}): {reason}")
                bar.set_postfix(failed=len(failures), refresh=False)
            bar.update()
    return failures


def _failure(future: Future) -> str | None:
    try:
        return future.result()
    except KilledWorker:
        return "Every worker that tried it died. If memory ran out, use fewer workers or simulants."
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
