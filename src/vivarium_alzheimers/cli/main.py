"""The `alzsim` command."""

from importlib import import_module

import click

from vivarium_alzheimers.cli.mistakes import ReportsMistakes

COMMANDS = (
    "run",
    "app",
    "sweep",
    "countries",
    "areas",
    "report",
    "sensitivity",
    "validate",
    "thal",
    "read",
    "show",
    "course",
    "init",
)


class Commands(ReportsMistakes, click.Group):
    """Finds each command in the module of its name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return getattr(import_module(f"vivarium_alzheimers.cli.{cmd_name}"), cmd_name)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="vivarium-alzheimers")
def alzsim() -> None:
    """Project Alzheimer's disease, its care and its cost. Start with `alzsim run`."""
