"""The `make_artifacts` command."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from vivarium_alzheimers.cli.mistakes import ReportsMistakes, tell
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.shipped import ARTIFACTS, ROOT, find_file


def _table_option(name: str, about: str) -> Callable[..., Any]:
    return click.option(name, multiple=True, metavar="FILE", help=about)


@click.command(cls=ReportsMistakes, context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("recipes", nargs=-1)
@click.option("-l", "--location", help="A country, by name or ISO code, or a region of --country.")
@click.option("--country", help="The country that a region borrows mortality and trends from.")
@_table_option("--population", "Your population table. Repeat it for one file a sex.")
@_table_option("--mortality", "Your life table or death rates. Repeat it likewise.")
@_table_option("--dementia", "Your prevalence or incidence, or a preset: european, uk or us.")
@click.option("--ad-share", type=float, help="The share of dementia that is AD.  [default: 0.62]")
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
    from vivarium_alzheimers.data.artifact import artifact_name, build_artifact, files_behind
    from vivarium_alzheimers.data.overrides import overridden
    from vivarium_alzheimers.data.own_tables import location_and_country
    from vivarium_alzheimers.data.recipe import read_recipe

    flags = {name: value for name, value in options.items() if value not in (None, ())}
    names = recipes or [path.stem for path in sorted((ROOT / ARTIFACTS).glob("*.yaml"))]
    files = [find_file(name, "recipe", ARTIFACTS) for name in names]

    def path_of(file: Path) -> Path:
        usual = Path(ARTIFACTS) if file.parent == ROOT / ARTIFACTS else file.parent
        return (output or usual) / f"{file.stem}.hdf"

    is_changed = bool(flags or assignments)
    if not is_changed:
        plans = [(read_recipe(file), path_of(file)) for file in files]
    elif len(recipes) > 1:
        raise UserError("These flags describe one artifact, so give at most one recipe with them.")
    elif "location" in flags:
        recipe = overridden(read_recipe(files[0]) if recipes else None, flags, assignments)
        location, _ = location_and_country(recipe)
        path = (output or Path(ARTIFACTS)) / artifact_name(location)
        plans = [(recipe.model_copy(update={"location": location}), path)]
    elif recipes:
        plans = [(overridden(read_recipe(files[0]), flags, assignments), path_of(files[0]))]
    else:
        raise UserError("Say which location the artifact is for, with -l LOCATION or a recipe.")

    for recipe, path in plans:
        tell(f"Building {path}.")
        dropped = files_behind(path) - {file.name for file in recipe.files()}
        build_artifact(recipe, path, from_recipe_file=not is_changed)
        if dropped:
            tell(
                f"Warning: the earlier {path} used {', '.join(sorted(dropped))}. This one does not."
            )
        _report(path, with_fit=bool(recipe.dementia) or recipe.dementia_preset in ("uk", "us"))
        click.echo(path)


def _report(path: Path, *, with_fit: bool) -> None:
    from vivarium_alzheimers.artifact_format import open_artifact
    from vivarium_alzheimers.data.describe import fit_text, remarks

    artifact = open_artifact(path)
    warnings = remarks(artifact, "warnings")
    for note in remarks(artifact, "notes"):
        tell(f"Note: {note}")
    if with_fit:
        tell(fit_text(artifact.load("metadata.fit")))
    for sentence in remarks(artifact, "assumptions"):
        tell(f"{'Warning' if sentence in warnings else 'Assumed'}: {sentence}")
