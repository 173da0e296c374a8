"""A sweep's output folder: psimulate's layout, and a record of what the results were made from."""

import hashlib
import json
import shutil
from importlib.metadata import version
from pathlib import Path
from typing import Any

from vivarium.cluster_tools.psimulate.jobs import build_job_parameters_from_keyspace
from vivarium.cluster_tools.psimulate.results.writing import write_metadata

from vivarium_alzheimers.data.stored import mark_as_used
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.running.folders import contents
from vivarium_alzheimers.running.specification import ARTIFACT_PATH, DRAW, SEED, Specification
from vivarium_alzheimers.running.sweeping.plan import Plan
from vivarium_alzheimers.running.sweeping.task import (
    DRAFTS,
    LOGS,
    PACKAGE,
    RECORD,
    ArtifactState,
    SweepTask,
    artifact_state,
    is_whole,
)
from vivarium_alzheimers.trees import flatten


class SweepFolder:
    def __init__(self, path: Path) -> None:
        self.path, self._given = path.resolve(), path
        self.logs = self.path / LOGS
        self._earlier = self._read_record()

    def finished_ids(self) -> set[str]:
        return {file.stem for file in (self.path / "results" / "run").glob("*.parquet")}

    def missing_tasks(self, plan: Plan) -> list[SweepTask]:
        """Refuses a plan whose results could not be pooled with those that are here."""
        self._record = _record(plan)
        missing = {name: job for name, job in plan.jobs.items() if not is_whole(self.path, name)}
        if self.finished_ids():
            self._refuse_changes(plan, adds_jobs=bool(missing))
        specification = plan.specification
        return [
            SweepTask(
                task_id=task_id,
                label=job.label,
                folder=str(self.path),
                specification=specification.changed(job.settings),
                columns={**job.branch, "input_draw": job.draw, "random_seed": job.seed},
                artifact=artifact_state(plan.artifact_of(job)),
                version=self._record["version"],
                model=self._record["model_digest"],
            )
            for task_id, job in missing.items()
        ]

    def prepare(self, plan: Plan) -> None:
        """The record comes first, since it is what marks the folder as a sweep's."""
        root, specification = self.path, self.path / "model_specification.yaml"
        (root / DRAFTS).mkdir(parents=True, exist_ok=True)
        earlier = self._earlier if self.finished_ids() else {}
        record = self._record | {
            key: earlier.get(key, {}) | self._record[key] for key in ("artifacts", "contents")
        }
        (root / DRAFTS / RECORD).write_text(json.dumps(record, indent=1), "utf-8")
        (root / DRAFTS / RECORD).replace(root / RECORD)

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

    def _read_record(self) -> dict[str, Any]:
        file = self.path / RECORD
        if file.is_file():
            try:
                record = json.loads(file.read_bytes())
                needed = {key: record[key] for key in ("version", "varied", "model", "artifacts")}
                return {"contents": record.get("contents", {}), **needed}
            except (ValueError, KeyError, TypeError) as error:
                raise UserError(f"{file} is damaged. Choose another folder.") from error
        if contents(self.path) - {DRAFTS, LOGS}:
            raise UserError(
                f"{self._given} is not empty, and is not a sweep's. Choose another folder."
            )
        return {}

    def _refuse_changes(self, plan: Plan, adds_jobs: bool) -> None:
        then, now = self._earlier, self._record
        changes = changes_between(then, now)
        if then["version"] != now["version"] and (changes or adds_jobs):
            raise of_another_release(f"The sweep in {self._given}", then)
        if then["varied"] != now["varied"]:
            changes.append(
                f"its branches set {_short(then['varied'])}, not {_short(now['varied'])}"
            )
        for name, path in _artifacts(plan).items():
            earlier = ArtifactState(then["artifacts"].get(name), then["contents"].get(name))
            if earlier.checksum and not earlier.is_that_of(path):
                changes.append(f"the artifact {name} has changed".replace("  ", " "))
        if changes:
            raise UserError(
                f"The sweep in {self._given} cannot go on, because {changes[0]}. Undo that, or "
                "choose another folder."
            )


def model_of(specification: Specification) -> dict[str, Any]:
    """All that it holds, by dotted name."""
    merged = specification.merged()
    return dict(flatten(merged.pop("configuration"))) | dict(flatten(merged))


def changes_between(then: dict[str, Any], now: dict[str, Any]) -> list[str]:
    """How two records differ in their `model`."""
    return [
        f"the specification has changed: {name} was {_short(then['model'].get(name))}, and is "
        f"now {_short(now['model'].get(name))}"
        for name in sorted(then["model"].keys() | now["model"].keys())
        if then["model"].get(name) != now["model"].get(name)
    ]


def of_another_release(what: str, record: dict[str, Any]) -> UserError:
    return UserError(
        f"{what} was begun with release {record['version']} of {PACKAGE}, and results of two "
        "releases are never pooled. What is there still opens. To run more, choose another folder."
    )


def _artifacts(plan: Plan) -> dict[str, Path]:
    """One that every job shares has no name, and is known by its contents, so it can be moved."""
    return {job.branch.get(ARTIFACT_PATH, ""): plan.artifact_of(job) for job in plan.jobs.values()}


def _record(plan: Plan) -> dict[str, Any]:
    model = model_of(plan.specification)
    for name in (ARTIFACT_PATH, DRAW, SEED):
        model.pop(name, None)
    states = {name: artifact_state(path) for name, path in _artifacts(plan).items()}
    shared = json.dumps(
        [model, states[""].contents if "" in states else ""], default=str, sort_keys=True
    )
    record = {
        "version": version(PACKAGE),
        "varied": plan.varied,
        "model": model,
        "model_digest": hashlib.sha256(shared.encode()).hexdigest(),
        "artifacts": {name: state.checksum for name, state in states.items()},
        "contents": {name: state.contents for name, state in states.items()},
    }
    return json.loads(json.dumps(record, default=str))


def _short(value: Any) -> str:
    if isinstance(value, list):
        return f"a list of {len(value)}" if len(str(value)) > 120 else str(value)
    return "not set" if value is None else str(value)
