"""One country, as a worker runs it. A scheduler imports this too, so numerical libraries wait."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from vivarium_alzheimers.files import checksum, draft_of
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.running.specification import ARTIFACT_PATH, DRAW, Specification
from vivarium_alzheimers.running.sweeping.task import Task
from vivarium_alzheimers.trees import flatten

if TYPE_CHECKING:
    from vivarium_alzheimers.data.recipe import Recipe

FINISHED = "finished"


@dataclass(frozen=True)
class CountryTask(Task):
    """Its `label` is the country."""

    preset: str | None
    own_artifact: Path | None
    """The user's artifact of the country, if it or its recipe exists."""
    draws: int = 0

    @property
    def file(self) -> Path:
        return Path(self.folder, FINISHED, f"{self.task_id}.parquet")

    def run(self) -> None:
        from vivarium_alzheimers.analysis.countries.result import CountryResult
        from vivarium_alzheimers.analysis.results import Job
        from vivarium_alzheimers.running.draws import check_draws, measures_of, plan_draws
        from vivarium_alzheimers.running.simulation import finish, start, world_of

        with self.ready(self.own_artifact) as specification:
            inputs = self.inputs()
            simulation, small = start(specification), None
            if self.draws:
                check_draws(world := world_of(simulation), self.draws)
                plan = plan_draws(specification, world, self.draws)
                small = plan.gathered(list(map(measures_of, plan.runs)))
            job = Job.in_memory(finish(simulation))
        self.check_folder()
        with draft_of(self.file) as draft:
            CountryResult.of(job, inputs, small).write(draft)

    @contextmanager
    def ready(self, own: Path | None = None) -> Iterator[Specification]:
        """The specification with its artifact: `own`, or one built from the shipped data."""
        from vivarium_alzheimers.data.artifact import ensure_place_artifact, passing_artifact

        with (
            nullcontext(ensure_place_artifact(own, tell))
            if own
            else passing_artifact(self._recipe(), _is_read_by_vivarium(self.specification))
        ) as artifact:
            yield self.specification.changed({ARTIFACT_PATH: str(artifact)})

    def inputs(self) -> str:
        """Changes with any of the data that the country's result is made from."""
        from vivarium_alzheimers.data.artifact import fingerprint
        from vivarium_alzheimers.data.stored import recipe_behind

        files = []
        if own := self.own_artifact:
            recipe = recipe_behind(own)
            files = [own, own.with_suffix(".yaml"), *(recipe.files() if recipe else ())]
        parts = [fingerprint(self._recipe()), *(checksum(file) for file in files if file.is_file())]
        return hashlib.sha256("".join(parts).encode()).hexdigest()

    def _recipe(self) -> "Recipe":
        from vivarium_alzheimers.data.recipe import make_recipe

        draws = {} if self.specification.settings.get(DRAW) else {"draws": 1 + self.draws}
        keys = {"location": self.label, "dementia_preset": self.preset or "national", **draws}
        return make_recipe(keys, "--dementia")


def _is_read_by_vivarium(specification: Specification) -> bool:
    """Whether its own manager opens the artifact: at the start, or for another plugin's sake."""
    manager = dict(flatten(specification.plugins)).get("required.data.controller", "")
    is_lazy = str(manager).endswith(".LazyArtifactManager")
    return not is_lazy or specification.has_others_components
