"""Building artifacts on request, for `make_artifact` and the command `make_artifacts`."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from vivarium_alzheimers.artifact_format import open_artifact
from vivarium_alzheimers.data.artifact import build_artifact
from vivarium_alzheimers.data.course_keys import COURSE_KEYS
from vivarium_alzheimers.data.describe import fit_text, remarks
from vivarium_alzheimers.data.overrides import overridden
from vivarium_alzheimers.data.own_tables import location_and_country
from vivarium_alzheimers.data.recipe import Recipe, read_recipe
from vivarium_alzheimers.data.stored import path_for, recipe_behind
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.shipped import ARTIFACTS, ROOT, find_file


def build_artifacts(
    recipes: Sequence[str | Path],
    keys: Mapping[str, Any],
    assignments: Sequence[str],
    output: Path | None,
) -> Iterator[Path]:
    """`keys` and `assignments` lie over a recipe. With no recipe or key, the shipped are built."""
    for recipe, path in _plans(recipes, keys, assignments, output):
        tell(f"Building {path}.")
        earlier = recipe_behind(path) if path.exists() else None
        dropped = _file_names(earlier) - _file_names(recipe)
        build_artifact(recipe, path, tell, from_recipe_file=not (keys or assignments))
        if dropped:
            tell(
                f"Warning: the earlier {path} used {', '.join(sorted(dropped))}. This one does not."
            )
        is_own = bool(recipe.dementia) or any(getattr(recipe, key) for key in COURSE_KEYS)
        _report(path, with_fit=is_own or recipe.dementia_preset in ("uk", "us"))
        yield path


def _plans(
    recipes: Sequence[str | Path],
    keys: Mapping[str, Any],
    assignments: Sequence[str],
    output: Path | None,
) -> list[tuple[Recipe, Path]]:
    names = recipes or [path.stem for path in sorted((ROOT / ARTIFACTS).glob("*.yaml"))]
    files = [find_file(name, "recipe", ARTIFACTS) for name in names]

    def path_of(file: Path) -> Path:
        usual = Path(ARTIFACTS) if file.parent == ROOT / ARTIFACTS else file.parent
        return (output or usual) / f"{file.stem}.hdf"

    if not (keys or assignments):
        return [(read_recipe(file), path_of(file)) for file in files]
    if len(recipes) > 1:
        raise UserError("These flags describe one artifact, so give at most one recipe with them.")
    if not recipes and "location" not in keys:
        raise UserError("Say which location the artifact is for, with -l LOCATION or a recipe.")
    recipe = overridden(read_recipe(files[0]) if recipes else None, keys, assignments)
    if "location" not in keys:
        return [(recipe, path_of(files[0]))]
    recipe = recipe.model_copy(update={"location": location_and_country(recipe)[0]})
    return [(recipe, path_for(recipe, output or Path(ARTIFACTS)))]


def _file_names(recipe: Recipe | None) -> set[str]:
    return {file.name for file in recipe.files()} if recipe else set()


def _report(path: Path, *, with_fit: bool) -> None:
    artifact = open_artifact(path)
    warnings = remarks(artifact, "warnings")
    for note in remarks(artifact, "notes"):
        tell(f"Note: {note}")
    if with_fit:
        tell(fit_text(artifact))
    for sentence in remarks(artifact, "assumptions"):
        tell(f"{'Warning' if sentence in warnings else 'Assumed'}: {sentence}")
