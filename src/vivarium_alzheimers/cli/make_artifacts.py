"""The `make_artifacts` command."""

from pathlib import Path

import click

from vivarium_alzheimers.cli.mistakes import ReportsMistakes, tell
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.shipped import ARTIFACTS, ROOT, find_file


@click.command(cls=ReportsMistakes, context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("recipes", nargs=-1)
@click.option("-l", "--location", help="A country, by name or ISO code.")
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder to write to.  [default: beside the recipe, or ./artifacts]",
)
def make_artifacts(recipes: tuple[str, ...], location: str | None, output: Path | None) -> None:
    """Build data artifacts from RECIPES, given as paths or shipped names.

    With no arguments, build those that the shipped specifications need.
    """
    from vivarium_alzheimers.data import un
    from vivarium_alzheimers.data.artifact import artifact_name, build_artifact
    from vivarium_alzheimers.data.recipe import Recipe, read_recipe

    if location and len(recipes) > 1:
        raise UserError("--location names one artifact, so give at most one recipe with it.")
    names = recipes or [path.stem for path in sorted((ROOT / ARTIFACTS).glob("*.yaml"))]
    files = [find_file(name, "recipe", ARTIFACTS) for name in names]

    if location:
        country = un.country_name(location)
        base = read_recipe(files[0]) if recipes else Recipe(location=country)
        path = (output or Path(ARTIFACTS)) / artifact_name(country)
        plans = [(base.model_copy(update={"location": country}), path)]
    else:
        plans = []
        for file in files:
            usual = Path(ARTIFACTS) if file.parent == ROOT / ARTIFACTS else file.parent
            plans.append((read_recipe(file), (output or usual) / f"{file.stem}.hdf"))

    for recipe, path in plans:
        tell(f"Building {path}.")
        click.echo(build_artifact(recipe, path, from_recipe_file=not location))
