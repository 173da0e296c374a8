"""Small runs of many draws, which a sweep's workers do while the main run goes on."""

import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import scratch_folder
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.running.specification import DRAW, SIZE, Specification
from vivarium_alzheimers.running.sweeping.task import LOGS, PACKAGE, Task

if TYPE_CHECKING:
    import pandas as pd

    from vivarium_alzheimers.analysis.results import Job
    from vivarium_alzheimers.analysis.small_runs import SmallRuns
    from vivarium_alzheimers.runtime.world import World

SIMULANTS = 2000
"""In a small run. Half as many save a tenth of its time, but leave too few in severe dementia."""
_DECADE_DAYS = 3652.5
ByStratum = Callable[["Job"], "pd.Series"]
"""Takes what is kept of a small run, in place of the summary's rows, by sex and age."""


@dataclass(frozen=True)
class SmallRun(Task):
    by_stratum: ByStratum | None = None

    @property
    def file(self) -> Path:
        return Path(self.folder, self.task_id)

    def run(self) -> None:
        self.file.write_bytes(pickle.dumps(measures_of(self.specification, self.by_stratum)))


def measures_of(
    specification: Specification, by_stratum: ByStratum | None = None
) -> tuple["pd.Series", float]:
    """The summary's rows, and the real people whom the run starts with."""
    from vivarium_alzheimers.analysis.results import Job
    from vivarium_alzheimers.analysis.small_runs import kept_measures
    from vivarium_alzheimers.running.simulation import simulate

    job = Job.in_memory(simulate(specification))
    return (by_stratum or kept_measures)(job), job.people_at_start


def checked_draws(world: "World", draws: int, workers: int | None) -> int:
    """`world` is the main run's, once that is set up."""
    from vivarium_alzheimers.analysis.intervals import FEWEST_DRAWS, why_no_interval
    from vivarium_alzheimers.runtime.settings import Number

    draws = Number(None, "", minimum=0, whole=True).check("draws", draws)
    if workers is not None and not draws:
        raise UserError("--workers has no effect without --draws: one run takes one process.")
    if draws:
        check_draws(world, draws)
    if 0 < draws < FEWEST_DRAWS:
        tell(f"Warning: {why_no_interval(range(1, draws + 1))}")
    return draws


def check_draws(world: "World", draws: int) -> None:
    inputs = world.inputs
    if inputs.draw:
        raise UserError(f"--draws gives intervals around draw 0, but {DRAW} is {inputs.draw}.")
    if draws > (most := inputs.load("metadata.draw_count") - 1):
        raise UserError(
            f"--draws is {draws}, but {inputs.path.name} holds {most} beside the central one. Ask "
            "for fewer, or build it with more."
        )


def small_settings(world: "World", by_sex_and_age: bool = False) -> dict[str, Any]:
    """What makes a run quick. Any bias that it brings is the central draw's too, and cancels."""
    settings = world.settings
    small: dict[str, Any] = {SIZE: min(world.population_size, SIMULANTS)}
    if world.builder.configuration.randomness.additional_seed is None:
        small["randomness.additional_seed"] = 0  # Else Vivarium seeds each draw differently.
    if settings.declares("population.matched_sample"):
        small["population.matched_sample"] = True
    # Other people's components may count on the step or the strata.
    if not world.has_others_components:
        if not (by_sex_and_age or world.builder.configuration.stratification.default):
            small["observers.exclude"] = [*settings["observers.exclude"], "sex", "age_group"]
        if not world.timeline.cycles:
            small["time.step_size"] = _DECADE_DAYS
            if "longest_interval_years" not in settings.given:
                small["longest_interval_years"] = 1
    return small


@dataclass(frozen=True)
class SmallPlan:
    runs: list[Specification]
    """From draw 0 up."""
    people: float
    """The real people whom the main run starts with."""

    def gathered(self, measured: Sequence[tuple["pd.Series", float]]) -> "SmallRuns":
        """From what `measures_of` gives for each of `runs`."""
        from vivarium_alzheimers.analysis.small_runs import SmallRuns
        from vivarium_alzheimers.analysis.summary import side_by_side

        measures, people = zip(*measured, strict=True)
        # A cohort's results are of its own simulants, so a smaller one has smaller totals.
        scaled = self.people / people[0] * side_by_side(dict(enumerate(measures)))
        return SmallRuns(scaled, self.runs[0].overrides[SIZE])


def plan_draws(
    specification: Specification, world: "World", draws: int, by_sex_and_age: bool = False
) -> SmallPlan:
    small = specification.changed(small_settings(world, by_sex_and_age))
    runs = [small.changed({DRAW: draw}) for draw in range(draws + 1)]
    return SmallPlan(runs, world.population_size / world.model_scale)


def run_draws(
    specification: Specification,
    world: "World",
    draws: int,
    workers: int | None,
    meanwhile: Callable[[], object],
    by_stratum: ByStratum | None = None,
) -> "SmallRuns":
    """Draws 0 to `draws`. This process does `meanwhile` once the workers have their jobs."""
    from vivarium_alzheimers.running.sweeping.clusters import Cluster
    from vivarium_alzheimers.running.sweeping.dispatch import run_tasks

    plan = plan_draws(specification, world, draws, by_sex_and_age=bool(by_stratum))
    release = version(PACKAGE)
    with scratch_folder() as scratch:
        folder = str(scratch)
        Path(folder, LOGS).mkdir()
        tasks = [
            SmallRun(str(draw), f"draw {draw}", folder, run, release, "", by_stratum)
            for draw, run in enumerate(plan.runs)
        ]
        with Cluster(workers).connect(len(tasks), Path(folder, LOGS), resumes=False) as client:
            failures = run_tasks(client, tasks, "Drawing", meanwhile)
        # Leaving out the draws that fail would narrow the interval.
        for draw in sorted(failures, key=int):
            raise UserError(
                f"No interval is given, since {len(failures)} of {len(tasks)} small runs failed. "
                f"Draw {draw}: {failures[draw]}"
            )
        return plan.gathered([pickle.loads(task.file.read_bytes()) for task in tasks])
