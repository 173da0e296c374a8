"""Lays the flags of `make_artifacts` over a recipe."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml

from vivarium_alzheimers.data.recipe import FILE_LISTS, PRESETS, Recipe, make_recipe
from vivarium_alzheimers.errors import UserError

_READ_AS_YAML = ("stages", "parameters")


def overridden(base: Recipe | None, flags: dict[str, Any], assignments: Iterable[str]) -> Recipe:
    """`flags` are by recipe key. Their paths are relative to the working directory."""
    content = base.model_dump(mode="json", exclude_defaults=True) if base else {}
    for name, value in flags.items():
        if name == "dementia" and len(value) == 1 and value[0].lower() in PRESETS:
            content |= {"dementia": [], "dementia_preset": value[0].lower()}
        else:
            content[name] = [{"file": file} for file in value] if name in FILE_LISTS else value
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not (name and equals):
            raise UserError(f"--set takes KEY=VALUE, such as mortality.year=2019: {assignment!r}.")
        _assign(content, name.strip(), value.strip())
    return make_recipe(content, "The command").relative_to(Path.cwd())


def _assign(content: dict[str, Any], name: str, text: str) -> None:
    section, _, rest = name.partition(".")
    value = _as_yaml(text) if section in _READ_AS_YAML else text
    if section in FILE_LISTS and not rest:
        content[section] = [{"file": text}]
    elif section in FILE_LISTS:
        if not content.get(section):
            raise UserError(f"--set {name} says how to read a file, so give --{section} FILE too.")
        for options in content[section]:
            _place(options, rest.split(".", 1), text, name)
    elif section == "tables":
        # A table's key has a dot of its own.
        group, _, after = rest.partition(".")
        table, _, option = after.partition(".")
        _place(content, [section, f"{group}.{table}", option or "file"], text, name)
    elif section == "parameters":
        _place(content, [section, rest], value, name)
    else:
        _place(content, name.split("."), value, name)


def _place(tree: dict[str, Any], path: list[str], value: object, name: str) -> None:
    for part in path[:-1]:
        tree = tree.setdefault(part, {})
        if not isinstance(tree, dict):
            raise UserError(f"--set {name}: {part} is a single value.")
    tree[path[-1]] = value


def _as_yaml(text: str) -> object:
    try:
        return yaml.safe_load(text)
    except yaml.YAMLError:
        return text
