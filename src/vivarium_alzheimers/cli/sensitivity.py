"""`alzsim sensitivity`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vivarium_alzheimers.cli.folders import new_folder, refuse_used
from vivarium_alzheimers.cli.mistakes import tell
from vivarium_alzheimers.cli.options import FOLDER, artifact_option, location_option, set_option
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.shipped import SPECIFICATIONS, find_file

if TYPE_CHECKING:
    from vivarium_alzheimers.analysis.sensitivity.ranges import Ends, Ranges
    from vivarium_alzheimers.running.specification import Specification

_RANGES = f"{SPECIFICATIONS}/sensitivity"
_FEW = {"population.population_size": 50}


@click.command()
@click.argument("spec")
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY[=LOW,HIGH]",
    help="A setting, a parameter or table_scale.TABLE. A parameter alone takes its own interval.",
)
@click.option("--ranges", "ranges_file", metavar="FILE", help="A YAML file of inputs to vary.")
@click.option(
    "--outcome",
    "outcome_name",
    metavar="NAME",
    help="inc, or a measure such as care_cost or people.dementia.  [default: inc, if there is one]",
)
@click.option("--year", type=int, help="One year's outcome, instead of the whole run's.")
@location_option
@artifact_option
@set_option
@click.option("-o", "--output", type=FOLDER, help="An unused folder.  [default: under ./results]")
def sensitivity(
    spec: str,
    vary: tuple[str, ...],
    ranges_file: str | None,
    outcome_name: str | None,
    year: int | None,
    location: str | None,
    artifact: Path | None,
    assignments: tuple[str, ...],
    output: Path | None,
) -> None:
    """Vary inputs one at a time, and draw a tornado chart.

    Every run of SPEC has the same random numbers. Without --vary or --ranges, the inputs are those
    shipped for SPEC (try paquete), or else every parameter that has an interval.
    """
    from tqdm import tqdm

    from vivarium_alzheimers.analysis.headline import rounded
    from vivarium_alzheimers.analysis.results import Job
    from vivarium_alzheimers.analysis.sensitivity.outcome import Outcome
    from vivarium_alzheimers.analysis.sensitivity.ranges import Ranges
    from vivarium_alzheimers.analysis.sensitivity.tornado import draw_tornado, one_way_table
    from vivarium_alzheimers.analysis.summary import write_csv
    from vivarium_alzheimers.running.simulation import simulate, start
    from vivarium_alzheimers.running.specification import read_specification, with_artifact

    if output:
        refuse_used(output)
    specification = with_artifact(read_specification(spec, assignments), location, artifact)
    details = Job.in_memory(start(specification.changed(_FEW)).get_results()).details
    outcome = Outcome.chosen(outcome_name, year, details["components"])
    inputs = _inputs(Ranges(details), vary, ranges_file, specification.path.stem)
    runs = [
        (label, _variant(specification, details["scenario"], label, ends, side))
        for label, ends in inputs.items()
        for side in (0, 1)
    ]

    base = Job.in_memory(simulate(specification))
    at_base = outcome.of(base)
    folder = new_folder(output, f"{specification.path.stem}_sensitivity")
    outcomes: dict[str, list[float]] = {label: [] for label in inputs}
    notes = list(base.details["assumptions"])
    for label, variant in tqdm(runs, "Varying", unit="run", mininterval=5):
        job = Job.in_memory(simulate(variant))
        outcomes[label].append(outcome.of(job))
        notes += job.details["assumptions"]

    title = outcome.title(base)
    table = one_way_table(inputs, outcomes, title, at_base)
    specification.write(folder / "model_specification.yaml")
    write_csv(table, folder / "sensitivity.csv")
    draw_tornado(table, title, folder / "tornado.png")
    shown = table.set_index("input")[["at_low", "at_high", "swing"]].rename_axis(None)
    click.echo(f"{title}: {rounded(at_base)}\n{shown.map(rounded).to_string(col_space=10)}")
    for note in dict.fromkeys(notes):
        tell(f"Note: {note}")
    tell(f"The table and the chart are in {folder}.")


def _inputs(
    ranges: "Ranges", vary: tuple[str, ...], file: str | None, name: str
) -> "dict[str, Ends]":
    if file or vary:
        listed = ranges.from_file(find_file(file, "file of ranges", _RANGES)) if file else {}
        return listed | ranges.from_options(vary)
    try:
        shipped = find_file(f"{name}_ranges", "file of ranges", _RANGES)
    except UserError:
        return ranges.every_interval()
    return ranges.from_file(shipped)


def _variant(
    specification: "Specification", scenario: str, label: str, ends: "Ends", side: int
) -> "Specification":
    """Set up with a few simulants, so that a mistake shows before the long runs."""
    from vivarium_alzheimers.running.simulation import start
    from vivarium_alzheimers.running.specification import with_artifact

    changes: dict[str, Any] = {}
    for name, values in ends.items():
        # What a scenario sets wins over the rest of the specification.
        in_scenario = f"intervention.scenarios.{scenario}.{name}"
        changes[in_scenario if in_scenario in specification.settings else name] = values[side]
    try:
        start(with_artifact(specification.changed(_FEW | changes)))
    except UserError as error:
        raise UserError(f"At the {('low', 'high')[side]} value of {label}: {error}") from error
    return with_artifact(specification.changed(changes))
