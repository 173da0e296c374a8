"""From a file of areas to their results."""

from functools import cache, cached_property
from html import escape
from os import PathLike
from pathlib import Path

import pandas as pd

from vivarium_alzheimers.analysis.areas.findings import AreaFindings
from vivarium_alzheimers.analysis.areas.national import by_sex_and_age
from vivarium_alzheimers.analysis.areas.outputs import terminal_text, write_outputs
from vivarium_alzheimers.analysis.intervals import FEWEST_DRAWS
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.small_runs import SmallRuns
from vivarium_alzheimers.data import un
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.running.areas.inputs import AreaInputs, AreaOptions
from vivarium_alzheimers.running.areas.sharing import share_out
from vivarium_alzheimers.running.draws import checked_draws, run_draws
from vivarium_alzheimers.running.folders import unused
from vivarium_alzheimers.running.simulation import finish, start, world_of
from vivarium_alzheimers.running.specification import Specification, with_artifact

AGE_GROUPS, END_YEAR = "observers.age_groups", "time.end.year"
HORIZON = 2050
"""Where a run ends if the file has no year after its first."""
_USUAL_GROUPS, _GROUPS_OF_A_DRAW = range(40, 100, 5), (65, 75, 85)


class AreaResults:
    """The results of `areas`. Print them, or end a notebook's cell with them."""

    def __init__(self, found: AreaFindings, folder: Path | None = None) -> None:
        self._found = found
        self.folder = folder.resolve() if folder else None
        """Where they were last written, if anywhere."""

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The rows of areas.csv."""
        parts = self._found.projection.summary_parts()
        text = [part.astype(dict.fromkeys(part.select_dtypes("category"), str)) for part in parts]
        return pd.concat(text, ignore_index=True)

    @cached_property
    def overview(self) -> pd.DataFrame:
        """The rows of overview.csv: one for each area, and last the total."""
        return self._found.overview.copy()

    @property
    def left_out(self) -> dict[str, str]:
        """Why each area that has no results has none."""
        return dict(self._found.left_out)

    @property
    def assumptions(self) -> list[str]:
        """What a reader must know before quoting a figure."""
        return [note.text for note in self._found.notes]

    def write(self, folder: str | PathLike[str]) -> Path:
        """Write all that the command would, into a folder that is new or empty."""
        with unused(path := Path(folder).expanduser()):
            write_outputs(self._found, path)
        self.folder = path.resolve()
        return path

    def __repr__(self) -> str:
        return terminal_text(self._found)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"


def run_areas(
    specification: Specification,
    country: str | None,
    artifact: Path | None,
    options: AreaOptions,
    command: str,
    folder: Path | None = None,
    draws: int = 0,
    workers: int | None = None,
) -> AreaResults:
    """The caller holds `folder`, if there is one."""
    if not (country or artifact):
        raise UserError("Say whose rates the areas take, with --country or --artifact.")
    if not specification.lists("InitialPopulation"):
        raise UserError(
            f"{specification.path} does not project a country: it lacks InitialPopulation()."
        )
    location = un.lender(country) if isinstance(country, str) else country
    specification = with_artifact(specification, location, artifact)
    inputs = AreaInputs(options, specification)
    for area, why in sorted(inputs.populations.faults.items())[:10]:
        tell(f"Warning: {inputs.areas[area].name} is left out: {why}")
    specification = for_areas(specification, inputs)
    simulation = start(specification)
    world = world_of(simulation)
    draws = checked_draws(world, draws, workers)

    @cache
    def main_run() -> Job:
        return Job.in_memory(finish(simulation, show_progress=True))

    def results(small: SmallRuns | None) -> AreaResults:
        found = share_out(main_run(), inputs, command, small)
        if folder:
            write_outputs(found, folder)
        return AreaResults(found, folder)

    if draws < FEWEST_DRAWS:
        return results(None)
    coarse = for_draws(specification, inputs)
    try:
        small = run_draws(coarse, world, draws, workers, main_run, by_sex_and_age)
    except (UserError, KeyboardInterrupt):
        if folder and main_run.cache_info().currsize:
            results(None)
            tell(f"\nThe results, without intervals, are in {folder}.")
        raise
    return results(small)


def for_draws(specification: Specification, inputs: AreaInputs) -> Specification:
    """With age groups wide enough for a small run to fill."""
    starts = sorted({inputs.populations.from_age, *_GROUPS_OF_A_DRAW})
    return specification.changed({AGE_GROUPS: starts})


def for_areas(specification: Specification, inputs: AreaInputs) -> Specification:
    """With the age groups that the files need, and ending where the populations do."""
    populations, settings = inputs.populations, specification.settings
    if AGE_GROUPS in specification.overrides:
        raise UserError(f"{AGE_GROUPS} cannot be set here: the file's age groups are used.")
    starts = {*_USUAL_GROUPS, *(age for age in populations.age_starts if age > _USUAL_GROUPS[0])}
    starts |= {populations.from_age, (inputs.recorded and inputs.recorded.from_age) or 0}
    changes: dict[str, object] = {AGE_GROUPS: sorted(starts)}
    first, last = settings.get("time.start.year"), settings.get(END_YEAR)
    if END_YEAR not in specification.overrides and isinstance(first, int) and isinstance(last, int):
        ends = (year for year in (populations.years[-1], HORIZON) if year > first)
        changes[END_YEAR] = min(next(ends, last), last)
    return specification.changed(changes)
