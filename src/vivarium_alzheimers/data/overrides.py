"""Lays the flags of `make_artifacts`, or the keys of `make_artifact`, over a recipe."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from vivarium_alzheimers.data.recipe import FILE_LISTS, PRESETS, Estimate, Recipe, make_recipe
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.trees import plain
from vivarium_alzheimers.yaml_files import parse_value

_READ_AS_YAML = ("stages", "parameters", "survival", "admission", "severity_mix")
_SHARES = ("care_home_share", "diagnosed_share")


def overridden(base: Recipe | None, flags: Mapping[str, Any], assignments: Iterable[str]) -> Recipe:
    """`flags` are by recipe key, which can be dotted. Paths start from the working directory."""
    content = base.model_dump(mode="json", exclude_defaults=True) if base else {}
    # Files come before the options that say how to read them.
    for name in sorted(flags, key=lambda name: name.count(".")):
        _assign(content, name, plain(flags[name]))
    for assignment in assignments:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        if not (name and equals):
            raise UserError(f"--set takes KEY=VALUE, such as mortality.year=2019: {assignment!r}.")
        may_nest = "layout" in name.split(".") or name in _SHARES
        is_yaml = may_nest and text.startswith(("{", "["))
        is_yaml = is_yaml or name.partition(".")[0] in _READ_AS_YAML
        _assign(content, name, parse_value(text, f"--set {name}") if is_yaml else text)
    return make_recipe(content, "The command").relative_to(Path.cwd())


def _assign(content: dict[str, Any], name: str, value: Any) -> None:
    """The names of tables, parameters and columns can have dots of their own."""
    section, _, rest = name.partition(".")
    if section in FILE_LISTS and not rest:
        files = value if isinstance(value, list) else [value]
        if section == "dementia" and len(files) == 1 and str(files[0]).lower() in PRESETS:
            content |= {"dementia": [], "dementia_preset": files[0].lower()}
        else:
            content[section] = [
                file if isinstance(file, dict) else {"file": file} for file in files
            ]
    elif section in FILE_LISTS:
        if not content.get(section):
            raise UserError(f"--set {name} says how to read a file, so give --{section} FILE too.")
        for options in content[section]:
            _place(options, _option_path(rest), value, name)
    elif section == "tables" and rest:
        group, _, after = rest.partition(".")
        table, _, option = after.partition(".")
        _place(content, [section, f"{group}.{table}", *_option_path(option or "file")], value, name)
    elif section in _SHARES and not rest and not isinstance(value, dict):
        content[section] = {"value": value}
    elif section == "parameters" and rest:
        parameter, _, field = rest.rpartition(".")
        if field in Estimate.model_fields:
            _place(content, [section, parameter, field], value, name)
        else:
            _place(
                content,
                [section, rest],
                value if isinstance(value, dict) else {"value": value},
                name,
            )
    else:
        _place(content, name.split("."), value, name)


def _option_path(option: str) -> list[str]:
    return option.split(".", 3 if option.startswith("layout.") else 1)


def _place(tree: dict[str, Any], path: list[str], value: object, name: str) -> None:
    for part in path[:-1]:
        tree = tree.setdefault(part, {})
        if not isinstance(tree, dict):
            raise UserError(f"--set {name}: {part} is a single value.")
    tree[path[-1]] = value
