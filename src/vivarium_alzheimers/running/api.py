"""The Python API. Numerical libraries load at the first call, so importing this is instant."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vivarium_alzheimers.errors import UserError, plain_file_errors
from vivarium_alzheimers.running.folders import unused
from vivarium_alzheimers.running.specification import (
    Specification,
    read_specification,
    with_artifact,
)
from vivarium_alzheimers.trees import plain

if TYPE_CHECKING:
    from vivarium_alzheimers.running.areas.run import AreaResults
    from vivarium_alzheimers.running.results import Results

AnyPath = str | PathLike[str]


def run(
    spec: AnyPath = "model_spec",
    *,
    location: str | None = None,
    artifact: AnyPath | None = None,
    settings: Mapping[str, Any] | None = None,
    draws: int = 0,
    output: AnyPath | None = None,
    workers: int | None = None,
) -> "Results":
    """Run one simulation, as `alzsim run` does.

    `spec` is a model specification's path or a shipped name. `location` (a country) or `artifact`
    replaces its data, and `settings`, by dotted name or nested, replace its settings. `draws` (39
    or more) adds 95% intervals, from small runs on `workers` processes or every core. Nothing is
    written, but a missing artifact, unless `output` names a new folder.
    """
    given = {"location": location, "artifact": artifact, "settings": settings}
    with _as_the_commands_run():
        from vivarium_alzheimers.running.single import run_single

        folder = _path("output", output)
        with unused(folder) if folder else nullcontext():
            specification = _specification(spec, settings)
            specification = with_artifact(specification, location, _path("artifact", artifact))
            command = _call("run", spec, **given, draws=draws)
            return run_single(specification, command, folder, draws, workers)


def sweep(
    spec: AnyPath = "model_spec",
    branches: AnyPath | Mapping[str, Any] = "scenarios",
    *,
    location: str | None = None,
    artifact: AnyPath | None = None,
    settings: Mapping[str, Any] | None = None,
    output: AnyPath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    slurm: AnyPath | None = None,
) -> "Results":
    """Run scenarios × draws × seeds and compare them, as `alzsim sweep` does.

    `branches` is a branches file, or a dict of what one holds. Calling again with the same `output`
    resumes. Without `output`, the jobs' files are temporary, and last as long as the results do.
    """
    given = {"location": location, "artifact": artifact, "settings": settings}
    with _as_the_commands_run():
        from vivarium_alzheimers.running.sweeping.clusters import Cluster
        from vivarium_alzheimers.running.sweeping.plan import Plan
        from vivarium_alzheimers.running.sweeping.sweep import run_sweep, run_unsaved_sweep

        cluster = Cluster(workers, scheduler, _path("slurm", slurm))
        listed = branches if isinstance(branches, Mapping) else _path("branches", branches)
        data = location, _path("artifact", artifact)
        plan = partial(Plan, _specification(spec, settings), listed or "scenarios", *data)
        command = _call("sweep", spec, branches, **given)
        if folder := _path("output", output):
            return run_sweep(plan, folder, cluster, command)
        return run_unsaved_sweep(plan, cluster, command)


def areas(
    file: AnyPath,
    *,
    country: str | None = None,
    artifact: AnyPath | None = None,
    from_age: int | None = None,
    draws: int = 0,
    settings: Mapping[str, Any] | None = None,
    spec: AnyPath = "model_spec",
    factors: Mapping[str, float] | None = None,
    overlap: str | None = None,
    recorded: AnyPath | None = None,
    recorded_column: str | None = None,
    map: AnyPath | None = None,
    output: AnyPath | None = None,
    workers: int | None = None,
    **reading: Any,
) -> "AreaResults":
    """Project every area in a file of populations by age and sex, as `alzsim areas` does.

    The areas take the rates of `country` or `artifact`. `factors` give areas, by name or code, a
    multiple of the country's risk. `reading` says how to read the file, as in `year=2024`.
    """
    files = {"recorded": recorded, "recorded_column": recorded_column, "map": map}
    given: dict[str, Any] = {"country": country, "artifact": artifact, "from_age": from_age}
    given |= {"draws": draws, "settings": settings, "factors": factors, "overlap": overlap}
    if not isinstance(factors, Mapping | None):
        raise UserError('factors must be a dict, such as {"Arun": 1.1}.')
    with _as_the_commands_run():
        from vivarium_alzheimers.running.areas.inputs import AreaOptions
        from vivarium_alzheimers.running.areas.run import run_areas

        options = AreaOptions(
            _path("file", file or "") or Path(),
            from_age,
            factors or {},
            overlap,
            _path("recorded", recorded),
            recorded_column,
            _path("map", map),
            reading,
        )
        command = _call(
            "areas", file, **given, **files, **reading, spec=None if spec == "model_spec" else spec
        )
        folder, data = _path("output", output), (country, _path("artifact", artifact))
        with unused(folder) if folder else nullcontext():
            specification = _specification(spec, settings)
            return run_areas(specification, *data, options, command, folder, draws, workers)


def make_artifact(
    location: str | None = None,
    *,
    recipe: AnyPath | None = None,
    output: AnyPath | None = None,
    **keys: Any,
) -> Path:
    """Build an artifact, as `make_artifacts` does, and give its path.

    `keys` are those of a recipe, such as `dementia="gbd.zip"`, and lie over the file `recipe` if
    there is one. It goes in the folder `output`, or else where `run(location=...)` will find it.
    """
    if location is None and recipe is None:
        raise UserError('Give a location, as in make_artifact("Canada"), or a recipe.')
    with _as_the_commands_run():
        from vivarium_alzheimers.running.artifacts import build_artifacts

        given = {k: v for k, v in {"location": location, **keys}.items() if v is not None}
        file = _path("recipe", recipe)
        (path,) = build_artifacts([file] if file else [], given, (), _path("output", output))
        return path.resolve()


@contextmanager
def _as_the_commands_run() -> Iterator[None]:
    """Importing Vivarium makes NumPy raise on overflow and 0/0. That must end with the call."""
    import numpy as np

    with np.errstate(all="raise", under="ignore"), plain_file_errors():
        yield


def _specification(spec: AnyPath, settings: Mapping[str, Any] | None) -> Specification:
    if not isinstance(settings, Mapping | None):
        raise UserError('settings must be a dict, such as {"time.end.year": 2050}.')
    return read_specification(_path("spec", spec) or "model_spec").changed(settings or {})


def _path(name: str, given: AnyPath | None) -> Path | None:
    if given is not None and not (isinstance(given, str | PathLike) and given):
        raise UserError(f"{name} is {given!r:.80}, but must be a path.")
    return None if given is None else Path(given).expanduser()


def _call(function: str, *values: Any, **named: Any) -> str:
    """The call as Python, for the report to say how to repeat it."""
    words = [repr(plain(value)) for value in values]
    words += [f"{name}={plain(value)!r}" for name, value in named.items() if value]
    return f"vivarium_alzheimers.{function}({', '.join(words)})"
