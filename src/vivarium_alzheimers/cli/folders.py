"""Folders for results, which are never overwritten."""

import shlex
from datetime import datetime
from itertools import count
from pathlib import Path

import click

from vivarium_alzheimers.errors import UserError

COMMAND_FILE = "command.txt"


def refuse_used(folder: Path) -> None:
    if folder.exists() and any(folder.iterdir()):
        raise UserError(f"{folder} is not empty. Choose another folder with -o, or remove it.")


def new_folder(given: Path | None, name: str) -> Path:
    """The given folder if it is unused, or else a new one under ./results."""
    if given:
        refuse_used(given)
        given.mkdir(parents=True, exist_ok=True)
        return given
    stem = f"{name}_{datetime.now():%Y-%m-%d_%H%M%S}"
    for attempt in count(1):
        folder = Path("results", stem if attempt == 1 else f"{stem}_{attempt}")
        try:
            folder.mkdir(parents=True)
            break
        except FileExistsError:
            if not folder.exists():
                raise
    return folder


def record_command(folder: Path) -> None:
    """Keep the command that is now writing results, so that a report can say how to repeat it."""
    context = click.get_current_context()
    if "output" not in context.params:
        return
    words = ["alzsim", str(context.command.name)]
    for parameter in context.command.params:
        given = context.params[str(parameter.name)]
        flag = parameter.opts[:1] if isinstance(parameter, click.Option) else []
        if parameter.name == "output":
            given = "NEW_FOLDER"
        for value in given if isinstance(given, tuple) else [given] * (given is not None):
            words += [*flag, str(value)]
    (folder / COMMAND_FILE).write_text(shlex.join(words) + "\n", "utf-8")


def recorded_command(folder: Path) -> str:
    """Vivarium's own commands record none, so theirs is given in outline."""
    if (folder / COMMAND_FILE).is_file():
        return (folder / COMMAND_FILE).read_text("utf-8").strip()
    branches = next(folder.glob("**/branches.yaml"), None)
    return "psimulate run SPECIFICATION BRANCHES" if branches else "simulate run SPECIFICATION"
