"""Nested settings, and their dotted names. A key can have a dot of its own."""

import re
from collections.abc import Iterator, Mapping
from os import PathLike, fspath
from typing import Any

from vivarium_alzheimers.errors import UserError

DEEPEST_NESTING = 50
LIMITS = ("lower", "upper")
ESTIMATE_KEYS = ("value", *LIMITS, "distribution", "moves_with", "source", "is_assumed")
"""What can stand in place of one number, to give it an interval."""
DIRICHLET = "dirichlet"
"""The key that makes a group of probabilities uncertain."""
Keys = tuple[Any, ...]
_SEPARATOR = re.compile(r"(?<!\d)\.|\.(?!\d)")
"""Any dot but a decimal point, as in hr_0.5."""


def flatten(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each leaf of nested mappings, under its dotted name."""
    for key, value in tree.items():
        if isinstance(value, Mapping):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def key_paths(tree: Mapping[str, Any], above: Keys = ()) -> dict[str, Keys]:
    """The keys that lead to each group and leaf, by its dotted name."""
    paths = {}
    for key, value in tree.items():
        keys = (*above, key)
        paths[".".join(map(str, keys))] = keys
        if isinstance(value, Mapping):
            paths |= key_paths(value, keys)
    return paths


def keys_of(name: str, known: Mapping[str, Keys]) -> Keys:
    """The longest start of the name that is `known` keeps its keys. The rest is split at dots."""
    parts = _SEPARATOR.split(name)
    if len(parts) > DEEPEST_NESTING:
        raise UserError(f"{name[:60]} is nested over {DEEPEST_NESTING} deep, the limit.")
    for length in range(len(parts), 0, -1):
        if (start := ".".join(parts[:length])) in known:
            return (*known[start], *parts[length:])
    return tuple(parts)


def nest(
    leaves: Mapping[str, Any],
    known: Mapping[str, Keys] | None = None,
    tree: dict[str, Any] | None = None,
) -> dict[str, Any]:
    """The reverse of `flatten`. The leaves are set in `tree`, if one is given."""
    tree = {} if tree is None else tree
    for name, value in leaves.items():
        *parents, leaf = keys_of(name, known or {})
        branch = tree
        for parent in parents:
            if branch.get(parent) is None:
                branch[parent] = {}
            branch = branch[parent]
            if not isinstance(branch, dict):
                raise UserError(f"{name} cannot be set, because {parent} is a single value.")
        if isinstance(branch.get(leaf), dict):
            raise UserError(f"{name} is a group of settings. Set one of those inside it.")
        branch[leaf] = value
    return tree


def is_frame(value: Any) -> bool:
    """Without importing pandas."""
    return hasattr(value, "columns") and hasattr(value, "reset_index")


def plain(value: Any) -> Any:
    """What Python callers give, in the forms that YAML holds.

    A DataFrame becomes its rows, and an empty cell is left out of its row.
    """
    if isinstance(value, Mapping):
        return {plain(key): plain(entry) for key, entry in value.items()}
    if is_frame(value):
        table = value.reset_index(drop=not any(value.index.names))
        rows = zip(table.to_dict("records"), table.notna().to_dict("records"), strict=True)
        return plain([{key: row[key] for key in row if is_filled[key]} for row, is_filled in rows])
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(entry) for entry in value]
    return fspath(value) if isinstance(value, PathLike) else value
