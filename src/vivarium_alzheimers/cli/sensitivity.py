"""`alzsim sensitivity`."""

from pathlib import Path

import click

from vivarium_alzheimers.cli.options import FOLDER, artifact_option, location_option, set_option
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.notes import NOTES_FILE, for_terminal
from vivarium_alzheimers.vocabulary import SCENARIO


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
    help="icer, net_benefit, inc, or a measure such as care_cost or people.dementia.  "
    "[default: inc, if there is one]",
)
@click.option("--scenario", metavar="NAME", help="The one to run, as for icer and net_benefit.")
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
    scenario: str | None,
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
    from vivarium_alzheimers.analysis.headline import rounded
    from vivarium_alzheimers.running.folders import new_folder
    from vivarium_alzheimers.running.sensitivity import vary_inputs
    from vivarium_alzheimers.running.specification import read_specification, with_artifact

    specification = read_specification(spec, assignments)
    if scenario is not None:
        if specification.overrides.get(SCENARIO, scenario) != scenario:
            raise UserError(f"--scenario and --set {SCENARIO} differ. Keep one.")
        specification = specification.changed({SCENARIO: scenario})
    with new_folder(output, f"{specification.path.stem}_sensitivity") as folder:
        specification = with_artifact(specification, location, artifact)
        found = vary_inputs(specification, vary, ranges_file, outcome_name, year)
        found.write(folder)
    shown = found.table.set_index("input")[["at_low", "at_high", "swing"]].rename_axis(None)
    click.echo(f"{found.title}: {rounded(found.at_base)}")
    click.echo(shown.map(rounded, "ignore").to_string(col_space=10, na_rep="none"))
    if found.notes:
        tell(for_terminal(found.notes, NOTES_FILE))
    tell(f"The table and the chart are in {folder}.")
