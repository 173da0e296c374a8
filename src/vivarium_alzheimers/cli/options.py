"""Options that several commands share."""

from pathlib import Path

import click

location_option = click.option(
    "-l", "--location", help="A country, by name or ISO code, instead of the specification's."
)
artifact_option = click.option(
    "-i",
    "--artifact",
    type=click.Path(dir_okay=False, path_type=Path),
    help="An artifact, instead of the specification's.",
)
set_option = click.option(
    "--set",
    "assignments",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change a setting, as in --set time.end.year=2050. Repeat it for more.",
)
FOLDER = click.Path(file_okay=False, path_type=Path)
