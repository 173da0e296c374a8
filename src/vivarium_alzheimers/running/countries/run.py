"""A run of many countries, from their names to the files that sum them up."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from vivarium_alzheimers.analysis.countries.outputs import write_outputs
from vivarium_alzheimers.analysis.countries.overview import Overview
from vivarium_alzheimers.analysis.countries.result import CountryResult
from vivarium_alzheimers.analysis.intervals import FEWEST_DRAWS, why_no_interval
from vivarium_alzheimers.data import un
from vivarium_alzheimers.data.reading.request import some_of
from vivarium_alzheimers.data.recipe import Recipe
from vivarium_alzheimers.data.stored import artifact_name, path_for
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import DRAFT_PREFIX
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.running.countries.task import FINISHED, CountryTask
from vivarium_alzheimers.running.folders import held
from vivarium_alzheimers.running.own_logging import held_warnings, tell_warnings
from vivarium_alzheimers.running.simulation import start
from vivarium_alzheimers.running.specification import ARTIFACT_PATH, DRAW, SIZE, Specification
from vivarium_alzheimers.running.sweeping.clusters import Cluster
from vivarium_alzheimers.running.sweeping.dispatch import run_tasks
from vivarium_alzheimers.running.sweeping.record import Record, model_of
from vivarium_alzheimers.running.sweeping.task import LOGS
from vivarium_alzheimers.shipped import ARTIFACTS

SIMULANTS = 10_000


def run_countries(
    names: Sequence[str],
    specification: Specification,
    preset: str | None,
    output: Path,
    cluster: Cluster,
    command: str,
    draws: int = 0,
) -> Overview:
    """No `names` means all. A country that fails is among the overview's `failures`."""
    countries = list(dict.fromkeys(map(un.country_name, names))) or un.countries()
    specification = _with_defaults(specification)
    if 0 < draws < FEWEST_DRAWS:
        tell(f"Warning: {why_no_interval(range(1, draws + 1))}")
        draws = 0
    if draws and specification.settings.get(DRAW):
        raise UserError(f"--draws gives intervals around draw 0, so {DRAW} cannot be set.")
    options = {"--dementia": preset, **({"--draws": draws} if draws else {})}
    record = Record.of("countries", model_of(specification) | options)
    with held(output):
        earlier = Record.read(output, record.command)
        if earlier and any(output.glob(f"{FINISHED}/*.parquet")):
            record.refuse_changes(earlier, f"The run in {output}", [])
        tasks = [
            _task(country, specification, preset, output, record, draws) for country in countries
        ]
        if own := [task.label for task in tasks if task.own_artifact]:
            tell(f"The artifacts or recipes in {ARTIFACTS}/ are used for {some_of(own, 5)}.")
        results = {task.label: _finished(task) for task in tasks}
        missing = [task for task in tasks if not results[task.label]]
        failures = _run_missing(missing, len(tasks), cluster, record)
        results |= {task.label: _finished(task) for task in missing}
        if others := len({*output.glob(f"{FINISHED}/*.parquet")}) - sum(
            map(bool, results.values())
        ):
            tell(f"{others} other countries are kept in {output}. Name them too to include them.")
        lost = "Its data changed while it ran."
        overview = Overview(
            [result for result in results.values() if result],
            {name: failures.get(name, lost) for name, result in results.items() if not result},
            command,
        )
        write_outputs(overview, output)
    return overview


def _with_defaults(specification: Specification) -> Specification:
    if ARTIFACT_PATH in specification.overrides:
        raise UserError(
            f"{ARTIFACT_PATH} cannot be set here, since each country has its own. Build yours in "
            f"{ARTIFACTS}/ with make_artifacts, and it is used."
        )
    if not specification.lists("InitialPopulation"):
        raise UserError(
            f"{specification.path} does not project a country: it lacks InitialPopulation()."
        )
    currency = specification.settings.get("currency") or "USD"
    size = specification.overrides.get(SIZE, SIMULANTS)
    return specification.changed({"currency": currency, SIZE: size})


def _task(
    country: str,
    specification: Specification,
    preset: str | None,
    output: Path,
    record: Record,
    draws: int,
) -> CountryTask:
    own = path_for(Recipe(location=country), Path(ARTIFACTS).resolve())
    has_own = not preset and (own.exists() or own.with_suffix(".yaml").exists())
    return CountryTask(
        task_id=Path(artifact_name(country)).stem,
        label=country,
        folder=str(output.resolve()),
        specification=specification,
        version=record.version,
        model=record.model_digest,
        preset=preset,
        own_artifact=own if has_own else None,
        draws=draws,
    )


def _finished(task: CountryTask) -> CountryResult | None:
    result = CountryResult.read(task.file)
    return result if result and result.inputs == task.inputs() else None


def _run_missing(
    tasks: Sequence[CountryTask], planned: int, cluster: Cluster, record: Record
) -> dict[str, str]:
    """Why each country that failed did so."""
    if not tasks:
        tell(f"All {planned} countries are already done.")
        return {}
    _check_settings(tasks)
    folder = Path(tasks[0].folder)
    with cluster.connect(len(tasks), folder / LOGS) as client:
        record.write(folder)
        (folder / LOGS).mkdir(exist_ok=True)
        tell(f"Running {len(tasks)} of {planned} countries.")
        failures = run_tasks(client, tasks, "Countries")
    for drafts in folder.glob(f"{FINISHED}/{DRAFT_PREFIX}*"):
        shutil.rmtree(drafts, ignore_errors=True)
    return {task.label: failures[task.task_id] for task in tasks if task.task_id in failures}


def _check_settings(tasks: Sequence[CountryTask]) -> None:
    """A mistake that two countries both meet is the user's, and should cost no cluster time."""
    mistakes = []
    for task in tasks[:2]:
        try:
            with task.ready() as specification, held_warnings() as said:
                start(specification)
        except UserError as error:
            mistakes.append(str(error))
        else:
            tell_warnings(said)
            return
    # With an artifact of the user's, a setting can be right though the shipped data refuse it.
    if len(set(mistakes)) == 1 and not all(task.own_artifact for task in tasks):
        raise UserError(mistakes[0])
