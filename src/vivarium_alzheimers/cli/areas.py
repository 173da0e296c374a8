"""`alzsim areas`."""

from pathlib import Path
from typing import Any

import click

from vivarium_alzheimers.cli.options import FOLDER, artifact_option, set_option, workers_option
from vivarium_alzheimers.cli.printing import show_results, typed_command
from vivarium_alzheimers.cli.read import pairs, table_options
from vivarium_alzheimers.errors import UserError

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.argument("file", type=_FILE)
@click.option("--country", help="The country whose rates the areas take.")
@artifact_option
@click.option("-o", "--output", type=FOLDER, help="A new folder.  [default: one under ./results]")
@click.option("--from-age", type=int, help="Count only people of this age and over.")
@click.option("--draws", type=click.IntRange(min=0), help="Give 95% intervals, from so many draws.")
@set_option
@click.option("--spec", help="A specification's path or shipped name.  [default: model_spec]")
@click.option(
    "--factor",
    "factors",
    multiple=True,
    metavar="AREA=NUMBER",
    help="An area's risk, as a multiple of the country's. Repeat it for more.",
)
@click.option("--overlap", type=click.Choice(["none"]), help="No area lies within another.")
@click.option("--recorded", type=_FILE, help="A table of recorded diagnoses by area.")
@click.option("--recorded-column", help="The heading of its counts.")
@click.option("--map", "boundaries", type=_FILE, help="The areas' boundaries, as GeoJSON.")
@workers_option
@click.option("--sex", help="both, for a file that names no sex.")
@click.option("--year", help="The year to pick, or that the file is for.")
@click.option("--per", type=float, help="Populations are in units of N.")
@table_options
def areas(
    file: Path,
    country: str | None,
    artifact: Path | None,
    output: Path | None,
    from_age: int | None,
    draws: int | None,
    assignments: tuple[str, ...],
    spec: str | None,
    factors: tuple[str, ...],
    overlap: str | None,
    recorded: Path | None,
    recorded_column: str | None,
    boundaries: Path | None,
    workers: int | None,
    **reading: Any,
) -> None:
    """Project every area of a country, from a FILE of their populations by age and sex.

    alzsim areas councils.csv --country England --from-age 65 -o councils

    The country is run once, and each area takes its share of the results at each age and sex.
    """
    from vivarium_alzheimers.running.areas.inputs import AreaOptions
    from vivarium_alzheimers.running.areas.run import run_areas
    from vivarium_alzheimers.running.folders import new_folder
    from vivarium_alzheimers.running.specification import read_specification

    reading["where"] = pairs(reading["where"], "--where takes COLUMN=VALUE, such as Type=District.")
    options = AreaOptions(
        file, from_age, _factors(factors), overlap, recorded, recorded_column, boundaries, reading
    )
    specification = read_specification(spec or "model_spec", assignments)
    with new_folder(output, "areas") as folder:
        results = run_areas(
            specification, country, artifact, options, typed_command(), folder, draws or 0, workers
        )
    show_results(results, folder)


def _factors(given: tuple[str, ...]) -> dict[str, float]:
    usage = "--factor takes AREA=NUMBER, such as Arun=1.1."
    try:
        return {name: float(number) for name, number in pairs(given, usage).items()}
    except ValueError:
        raise UserError(usage) from None
