"""Answers questions on warm workers, and runs no job twice while its results can be kept."""

import asyncio
import pickle
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vivarium_alzheimers.analysis.areas.findings import AreaFindings
from vivarium_alzheimers.analysis.areas.outputs import write_outputs as write_area_outputs
from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.analysis.report.offers import Offer, offers
from vivarium_alzheimers.analysis.report.outputs import work_out, write_outputs
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.small_runs import SmallRuns
from vivarium_alzheimers.files import scratch_folder, version_on_disk
from vivarium_alzheimers.notes import Note
from vivarium_alzheimers.running.areas.run import for_areas, for_draws
from vivarium_alzheimers.running.areas.sharing import share_out
from vivarium_alzheimers.running.live import jobs
from vivarium_alzheimers.running.live.question import Question
from vivarium_alzheimers.running.live.workers import Progress, Workers
from vivarium_alzheimers.running.specification import Specification

KEPT_BYTES = 400_000_000


@dataclass(frozen=True)
class Outcome:
    found: Findings | AreaFindings
    warnings: list[Note]
    """Such as of a setting that had no effect."""
    by_seed: list[Offer] = field(default_factory=list)
    """What each seed gives alone, if there are several. Their spread is the Monte Carlo error."""


class Desk:
    def __init__(self, workers: int) -> None:
        self._workers = Workers(workers, jobs.__name__)
        self._artifacts: dict[str, Path] = {}
        self._kept: OrderedDict[str, bytes] = OrderedDict()

    async def answer(self, question: Question, progress: Progress) -> Outcome:
        planned = question.jobs(await self._artifact(question.location))
        if question.areas:
            return await self._areas(question, planned[0], progress)
        small_runs = None
        if question.draws and not question.scenario:
            small_runs = await self._small_runs(planned[0], question, progress)
        runs = await self._run_all(jobs.tables_of, planned, _unheeded if small_runs else progress)
        return await asyncio.to_thread(_outcome, question, runs, small_runs)

    async def file_of(self, question: Question, name: str) -> bytes:
        """One of those that the question's command would write."""
        outcome = await self.answer(question, _unheeded)
        return await asyncio.to_thread(_written, outcome.found, name)

    def has_kept(self, question: Question) -> bool:
        """Whether it can be answered with no simulation."""
        artifact = self._artifacts.get(question.location)
        if not (artifact and artifact.is_file()):
            return False
        return all(_key(jobs.tables_of, each) in self._kept for each in question.jobs(artifact))

    def close(self) -> None:
        self._workers.close()

    async def _artifact(self, location: str) -> Path:
        if not (location in self._artifacts and self._artifacts[location].is_file()):
            built = await self._workers.run(jobs.artifact_of, location, progress=_unheeded)
            self._artifacts[location] = built
        return self._artifacts[location]

    async def _areas(self, question: Question, usual: Specification, progress: Progress) -> Outcome:
        reading = jobs.area_inputs_of, usual, question.areas
        inputs = await self._workers.run(*reading, progress=_unheeded)
        main, small = for_areas(usual, inputs), None
        if question.draws:
            small = await self._small_runs(for_draws(main, inputs), question, progress)
        runs = await self._run_all(jobs.tables_of, [main], _unheeded if small else progress)
        tables, warnings = runs[0]
        job = Job.in_memory(tables)
        found = await asyncio.to_thread(share_out, job, inputs, question.command, small)
        return Outcome(found, warnings)

    async def _small_runs(
        self, main: Specification, question: Question, progress: Progress
    ) -> SmallRuns:
        planning = jobs.small_plan_of, main, question.draws, bool(question.areas)
        plan = await self._workers.run(*planning, progress=_unheeded)
        job = jobs.small_run_for_areas if question.areas else jobs.small_run_of
        return plan.gathered(await self._run_all(job, plan.runs, progress))

    async def _run_all(
        self, job: Callable[..., bytes], planned: Sequence[Specification], progress: Progress
    ) -> list[Any]:
        done = [0.0] * len(planned)
        # With no more in the queue than there are workers, other visitors get their turns.
        turns = asyncio.Semaphore(self._workers.count)

        async def run(position: int, specification: Specification) -> bytes:
            def note(share: float) -> None:
                done[position] = share
                progress(sum(done) / len(done))

            key = _key(job, specification)
            if key not in self._kept:
                async with turns:
                    self._kept[key] = await self._workers.run(job, specification, progress=note)
            done[position] = 1.0
            return self._used(key)

        tasks = [asyncio.create_task(run(*each)) for each in enumerate(planned)]
        try:
            return [pickle.loads(result) for result in await asyncio.gather(*tasks)]
        finally:
            for task in tasks:
                task.cancel()

    def _used(self, key: str) -> bytes:
        """Those that have gone unused the longest make room."""
        self._kept.move_to_end(key)
        result = self._kept[key]
        while sum(map(len, self._kept.values())) > KEPT_BYTES:
            self._kept.popitem(last=False)
        return result


def _key(job: Callable[..., bytes], specification: Specification) -> str:
    on_disk = version_on_disk(specification.artifact)
    return repr((job.__name__, specification.path, specification.overrides, on_disk))


def _written(found: Findings | AreaFindings, name: str) -> bytes:
    with scratch_folder() as folder:
        if isinstance(found, Findings):
            write_outputs(found, folder)
        else:
            write_area_outputs(found, folder)
        return (folder / name).read_bytes()


def _outcome(question: Question, runs: list[Any], small_runs: SmallRuns | None) -> Outcome:
    ran = [Job.in_memory(dict(sorted(tables.items()))) for tables, _ in runs]
    found = work_out(ran, question.command, small_runs=small_runs)
    pairs = zip(ran[::2], ran[1::2], strict=True) if question.seeds > 1 else ()
    by_seed = [offer for pair in pairs for offer in offers(work_out(pair, "").leading)]
    _, warnings = runs[-1]  # The scenario's, since a baseline has no use for its settings.
    return Outcome(found, warnings, by_seed)


def _unheeded(share: float) -> None:
    pass
