"""`alzsim run`."""

from pathlib import Path

import click

from vivarium_alzheimers.cli.folders import new_folder, refuse_used
from vivarium_alzheimers.cli.options import FOLDER, artifact_option, location_option, set_option


@click.command()
@click.argument("spec", default="model_spec")
@location_option
@artifact_option
@set_option
@click.option("-o", "--output", type=FOLDER, help="An unused folder.  [default: under ./results]")
def run(
    spec: str,
    location: str | None,
    artifact: Path | None,
    assignments: tuple[str, ...],
    output: Path | None,
) -> None:
    """Run one simulation and report on it.

    SPEC is a model specification's path, or a shipped name such as dementia_only. The default is
    the national projection. Its artifact is built if it is missing or stale.
    """
    from vivarium_alzheimers.cli.report import write_outputs
    from vivarium_alzheimers.running.simulation import finish, start
    from vivarium_alzheimers.running.specification import (
        ARTIFACT_PATH,
        read_specification,
        with_artifact,
    )

    if output:
        refuse_used(output)
    specification = with_artifact(read_specification(spec, assignments), location, artifact)
    simulation = start(specification)
    place = Path(specification.settings[ARTIFACT_PATH]).stem
    folder = new_folder(output, f"{specification.path.stem}_{place}")
    results = finish(simulation, show_progress=True)

    (folder / "results").mkdir()
    specification.write(folder / "model_specification.yaml")
    # The run table goes last: its presence says that the others are whole.
    for name in sorted(results, key=lambda name: name == "run"):
        results[name].to_parquet(folder / "results" / f"{name}.parquet", index=False)
    write_outputs(folder)
