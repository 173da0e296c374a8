"""What an artifact on disk holds: its recipe, its place, and tables that its user put there."""

import re
from collections.abc import Collection
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import tables

from vivarium_alzheimers.artifact_format import open_artifact, reading
from vivarium_alzheimers.data import un
from vivarium_alzheimers.data.recipe import Recipe, make_recipe, read_recipe
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import checksum
from vivarium_alzheimers.vocabulary import ARTIFACT_FORMAT


def stored_recipe(path: Path) -> Recipe:
    """It is stored without defaults, so it means what it did in the artifact's own format."""
    artifact = open_artifact(path)
    of_its_time = {"format_version": min(artifact.load("metadata.format_version"), 2)}
    return make_recipe(of_its_time | artifact.load("metadata.build")["recipe"], str(path))


def recipe_behind(path: Path) -> Recipe | None:
    """The stored one, or the file that a missing artifact would be built from, if it reads."""
    try:
        return stored_recipe(path) if path.exists() else read_recipe(path.with_suffix(".yaml"))
    except UserError:
        return None


def is_of_another_release(path: Path) -> bool:
    artifact = open_artifact(path)
    made_by = (
        artifact.load("metadata.build").get("version"),
        artifact.load("metadata.format_version"),
    )
    return made_by != (version("vivarium-alzheimers"), ARTIFACT_FORMAT)


def mark_as_used(path: Path, sweep: Path) -> None:
    """An artifact on a disk that refuses this cannot be overwritten either."""
    with suppress(OSError), _uses(path).open("a", encoding="utf-8") as file:
        print(checksum(path), sweep, file=file)


def is_used_by_a_sweep(path: Path) -> bool:
    """This very build, by one whose folder is still there."""
    lines = _uses(path).read_text("utf-8", "replace").splitlines() if _uses(path).exists() else []
    builds = {
        build for build, _, at in (line.partition(" ") for line in lines) if Path(at).exists()
    }
    return bool(builds) and checksum(path) in builds


def _uses(path: Path) -> Path:
    return path.with_name(f".{path.name}.sweeps")


def artifact_name(location: str) -> str:
    return re.sub(r"\W+", "_", location.lower()).strip("_") + ".hdf"


def path_for(recipe: Recipe, folder: Path) -> Path:
    """Named after its location, unless another place has that name, as the two Georgias do."""
    usual = folder / artifact_name(recipe.location)
    second = folder / artifact_name(f"{recipe.location} {country_around(recipe) or 'country'}")
    there = recipe_behind(usual)
    return second if second.exists() or (there and _place(there) != _place(recipe)) else usual


def regions_called(name: str, folder: Path) -> dict[Path, str]:
    """The artifacts of regions of this name, each with its country."""
    usual = folder / artifact_name(name)
    recipes = {path: recipe_behind(path) for path in (usual, *folder.glob(f"{usual.stem}_*.hdf"))}
    return {
        path: country
        for path, recipe in recipes.items()
        if recipe and artifact_name(recipe.location) == usual.name
        if (country := country_around(recipe))
    }


def country_around(recipe: Recipe) -> str | None:
    """None unless the recipe is a region's."""
    country = un.known_country(un.lender(recipe.country)) if recipe.country else None
    return country if country and un.known_country(recipe.location) != country else None


def _place(recipe: Recipe) -> tuple[str, str | None]:
    country = country_around(recipe)
    name = recipe.location if country else un.known_country(recipe.location) or recipe.location
    return artifact_name(name), country


def users_tables(path: Path, ours: Collection[str]) -> tuple[dict[str, Any], list[str]]:
    """What the user has added to an artifact, by key, and which of `ours` they have replaced."""
    artifact = open_artifact(path)
    built = artifact.load("metadata.build").get("keys")
    keys = set(artifact.keys) - {"metadata.keyspace"}
    not_built = keys - set(ours if built is None else built)
    with reading(path, "its list of tables"), tables.open_file(str(path)) as file:
        # Vivarium gives each table that it writes an index, and a build leaves none.
        indexed = {
            table._v_parent._v_pathname for table in file.walk_nodes("/", "Table") if table.indexed
        }
    by_hand = not_built | {key for key in keys if f"/{key.replace('.', '/')}" in indexed}
    added = {key: artifact.load(key) for key in sorted(by_hand) if key not in ours}
    return added, sorted(by_hand.intersection(ours))
