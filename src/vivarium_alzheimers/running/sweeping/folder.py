"""A sweep's output folder: psimulate's layout, and a record of what the results were made from."""

import shutil
from dataclasses import replace
from pathlib import Path

from vivarium.cluster_tools.psimulate.jobs import build_job_parameters_from_keyspace
from vivarium.cluster_tools.psimulate.results.writing import write_metadata

from vivarium_alzheimers.data.stored import mark_as_used
from vivarium_alzheimers.running.specification import ARTIFACT_PATH, DRAW, SEED
from vivarium_alzheimers.running.sweeping.plan import Plan
from vivarium_alzheimers.running.sweeping.record import SWEEP, Record, model_of, short
from vivarium_alzheimers.running.sweeping.task import (
    DRAFTS,
    LOGS,
    ArtifactState,
    SweepTask,
    artifact_state,
    is_whole,
)


class SweepFolder:
    def __init__(self, path: Path) -> None:
        self.path, self._given = path.resolve(), path
        self.logs = self.path / LOGS
        self._earlier = Record.read(path, SWEEP, "varied", "artifacts")

    def finished_ids(self) -> set[str]:
        return {file.stem for file in (self.path / "results" / "run").glob("*.parquet")}

    def missing_tasks(self, plan: Plan) -> list[SweepTask]:
        """Refuses a plan whose results could not be pooled with those that are here."""
        self._record = _record(plan)
        missing = {name: job for name, job in plan.jobs.items() if not is_whole(self.path, name)}
        if self._earlier and self.finished_ids():
            self._refuse_changes(plan, self._earlier, adds_jobs=bool(missing))
        specification = plan.specification
        return [
            SweepTask(
                task_id=task_id,
                label=job.label,
                folder=str(self.path),
                specification=specification.changed(job.settings),
                columns={**job.branch, "input_draw": job.draw, "random_seed": job.seed},
                artifact=artifact_state(plan.artifact_of(job)),
                version=self._record.version,
                model=self._record.model_digest,
            )
            for task_id, job in missing.items()
        ]

    def prepare(self, plan: Plan) -> None:
        """The record comes first, since it is what marks the folder as a sweep's."""
        root, specification = self.path, self.path / "model_specification.yaml"
        (root / DRAFTS).mkdir(parents=True, exist_ok=True)
        earlier = self._earlier.own if self._earlier and self.finished_ids() else {}
        own = self._record.own
        merged = {key: earlier.get(key, {}) | own[key] for key in ("artifacts", "contents")}
        replace(self._record, own=own | merged).write(root)

        for artifact in _artifacts(plan).values():
            mark_as_used(artifact, root)
        for folder in (root / "metadata", root / "results", self.logs):
            folder.mkdir(exist_ok=True)
        plan.specification.write(specification)
        plan.keyspace.persist(root / "keyspace.yaml", root / "branches.yaml")
        for job in build_job_parameters_from_keyspace(
            plan.keyspace,
            model_specification_path=specification,
            output_root=root,
            worker_logging_root=self.logs,
            extras={"sim_verbosity": 0},
        ):
            write_metadata(root / "metadata", job)
            if not is_whole(root, job.task_id):
                (root / "results" / "run" / f"{job.task_id}.parquet").unlink(missing_ok=True)

    def tidy(self, plan: Plan) -> None:
        """Drop drafts, and all trace of unfinished jobs that the branches do not list."""
        shutil.rmtree(self.path / DRAFTS, ignore_errors=True)
        wanted = plan.jobs.keys() | self.finished_ids()
        for file in [*self.path.glob("metadata/*.json"), *self.path.glob("results/*/*.parquet")]:
            if file.stem not in wanted:
                file.unlink(missing_ok=True)

    def _refuse_changes(self, plan: Plan, earlier: Record, adds_jobs: bool) -> None:
        then, changes = earlier.own, []
        if then["varied"] != plan.varied:
            changes.append(f"its branches set {short(then['varied'])}, not {short(plan.varied)}")
        for name, path in _artifacts(plan).items():
            state = ArtifactState(then["artifacts"].get(name), then.get("contents", {}).get(name))
            if state.checksum and not state.is_that_of(path):
                changes.append(f"the artifact {name} has changed".replace("  ", " "))
        self._record.refuse_changes(earlier, f"The sweep in {self._given}", changes, adds_jobs)


def _artifacts(plan: Plan) -> dict[str, Path]:
    """One that every job shares has no name, and is known by its contents, so it can be moved."""
    return {job.branch.get(ARTIFACT_PATH, ""): plan.artifact_of(job) for job in plan.jobs.values()}


def _record(plan: Plan) -> Record:
    states = {name: artifact_state(path) for name, path in _artifacts(plan).items()}
    return Record.of(
        SWEEP,
        model_of(plan.specification, DRAW, SEED),
        states[""].contents if "" in states else "",
        varied=plan.varied,
        artifacts={name: state.checksum for name, state in states.items()},
        contents={name: state.contents for name, state in states.items()},
    )
