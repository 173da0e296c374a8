"""A sweep from start to results."""

import shutil
from collections.abc import Callable
from pathlib import Path
from tempfile import mkdtemp

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import removed_if_killed
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.running.folders import held, record_command
from vivarium_alzheimers.running.results import Results, report_on, results_in_scratch
from vivarium_alzheimers.running.sweeping.clusters import Cluster
from vivarium_alzheimers.running.sweeping.dispatch import run_tasks
from vivarium_alzheimers.running.sweeping.folder import SweepFolder
from vivarium_alzheimers.running.sweeping.plan import Plan

FAILURES_SHOWN = 10


class JobsFailed(UserError):
    def __init__(self, message: str, results: Results | None = None) -> None:
        super().__init__(message)
        self.results = results
        """Of the jobs that finished, if any did."""


def run_sweep(
    make_plan: Callable[[], Plan], output: Path, cluster: Cluster, command: str
) -> Results:
    """The plan is made once the folder is known to be fit, since it may build artifacts."""
    with held(output):
        folder = SweepFolder(output)
        plan = make_plan()
        failures = run_missing(plan, folder, cluster)
        finished = folder.finished_ids()
        if others := len(finished - plan.jobs.keys()):
            tell(f"The report includes {others} earlier jobs that are not in {plan.source}.")
        record_command(output, command)
        if not failures:
            return report_on(output)
        mend = f"Run the same command to try them again; {folder.logs} has the details."
        raise JobsFailed(_failed(failures, plan, mend), report_on(output) if finished else None)


def run_unsaved_sweep(make_plan: Callable[[], Plan], cluster: Cluster, command: str) -> Results:
    """In a temporary folder, which is removed when the results are dropped."""
    if cluster.scheduler or cluster.slurm:
        raise UserError("A cluster needs output: a folder on a disk that all its workers share.")
    scratch = Path(mkdtemp(prefix="alzsim-"))
    try:
        with removed_if_killed(scratch):
            plan = make_plan()
            failures = run_missing(plan, SweepFolder(scratch), cluster)
        if failures:
            raise JobsFailed(_failed(failures, plan, "Give output, to keep the others and logs."))
        record_command(scratch, command)
        return results_in_scratch(scratch)
    except BaseException:
        shutil.rmtree(scratch, ignore_errors=True)
        raise


def run_missing(plan: Plan, folder: SweepFolder, cluster: Cluster) -> dict[str, str]:
    """Why each job that failed did so, by its id."""
    tasks, failures = folder.missing_tasks(plan), {}
    if tasks:
        plan.check_branches()
        with cluster.connect(len(tasks), folder.logs) as client:
            folder.prepare(plan)
            tell(f"Running {len(tasks)} of {len(plan.jobs)} jobs.")
            failures = run_tasks(client, tasks)
    else:
        tell(f"All {len(plan.jobs)} jobs are already done.")
    folder.tidy(plan)
    return failures


def _failed(failures: dict[str, str], plan: Plan, mend: str) -> str:
    lines = sorted(
        f"\n  {plan.jobs[job].label} (job {job}): {why}" for job, why in failures.items()
    )
    shown = "".join(lines[:FAILURES_SHOWN])
    return f"{len(failures)} of {len(plan.jobs)} jobs failed. {mend}{shown}"
