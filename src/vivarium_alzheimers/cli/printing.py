"""What the commands that give results print and record."""

import shlex
from pathlib import Path

import click

from vivarium_alzheimers.messages import tell


def typed_command() -> str:
    """The command that is running, so that its report can say how to repeat it."""
    context = click.get_current_context()
    words = ["alzsim", str(context.command.name)]
    for parameter in context.command.params:
        given = context.params[str(parameter.name)]
        flag = parameter.opts[:1] if isinstance(parameter, click.Option) else []
        if parameter.name == "output":
            given = "NEW_FOLDER"
        for value in given if isinstance(given, tuple) else [given] * (given is not None):
            words += [*flag, str(value)]
    return shlex.join(words)


def show_results(results: object, folder: Path) -> None:
    click.echo(str(results))
    tell(f"\nResults are in {folder}. Start with {folder / 'report.html'}.")
