"""Turns a user's mistake into one short message with no traceback."""

import sys
from typing import Any

import click

from vivarium_alzheimers.errors import UserError


class ReportsMistakes(click.Command):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except UserError as error:
            raise click.ClickException(str(error)) from error
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{where}{error.strerror or error}.") from error


def tell(message: str) -> None:
    """Progress and warnings go to standard error, leaving standard output to data."""
    click.echo(message, err=True)


def seconds_between_redraws() -> float:
    """Of a progress bar. Redrawing would fill a log file, where only a slow run needs a bar."""
    return 0.1 if sys.stderr.isatty() else 10
