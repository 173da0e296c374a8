"""The `make_artifacts` command."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from vivarium_alzheimers.cli.mistakes import ReportsMistakes


def _table_option(name: str, about: str) -> Callable[..., Any]:
    return click.option(name, multiple=True, metavar="FILE", help=about)


@click.command(cls=ReportsMistakes, context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("recipes", nargs=-1)
@click.option("-l", "--location", help="A country, by name or ISO code, or a region of --country.")
@click.option("--country", help="The country that a region borrows mortality and trends from.")
@_table_option("--population", "Your population table. Repeat it for one file a sex.")
@_table_option("--mortality", "Your life table or death rates. Repeat it likewise.")
@_table_option("--dementia", "Your prevalence or incidence; or european, uk, us or us_chicago.")
@click.option("--ad-share", type=float, help="AD's share of dementia; else it is fitted by age.")
@_table_option("--life-expectancy", "A reference table for years of life lost.")
@click.option(
    "--set",
    "assignments",
    multiple=True,
    metavar="KEY=VALUE",
    help="Any key of a recipe, such as mortality.values=probability or draws=50.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder to write to.  [default: beside the recipe, or ./artifacts]",
)
def make_artifacts(
    recipes: tuple[str, ...], assignments: tuple[str, ...], output: Path | None, **options: Any
) -> None:
    """Build data artifacts from RECIPES, given as paths or shipped names.

    With no arguments, build those that the shipped specifications need. `alzsim read` shows how a
    table of yours will be understood.
    """
    from vivarium_alzheimers.running.artifacts import build_artifacts

    flags = {name: value for name, value in options.items() if value not in (None, ())}
    for path in build_artifacts(recipes, flags, assignments, output):
        click.echo(path)
