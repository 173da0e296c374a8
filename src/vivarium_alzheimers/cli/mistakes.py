"""Turns a user's mistake into one short message with no traceback."""

from typing import Any

import click

from vivarium_alzheimers.errors import UserError, plain_file_errors


class ReportsMistakes(click.Command):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            with plain_file_errors():
                return super().invoke(ctx)
        except UserError as error:
            raise click.ClickException(str(error)) from error
        except KeyboardInterrupt:
            raise SystemExit(130) from None
