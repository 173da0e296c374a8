"""The `alzsim read` command."""

import csv
import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import tell

_DEMENTIA_COLUMNS = ("measure", "lower", "upper")


def _choice(*names: str) -> click.Choice[str]:
    return click.Choice(names, case_sensitive=False)


def table_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Those that any kind of table can need."""
    options = [
        click.option("--sheet", help="The sheet of a workbook, or file in a zip, to read."),
        click.option("--column", help="The column of numbers to read."),
        click.option(
            "--where", multiple=True, metavar="COLUMN=VALUE", help="Keep only these rows."
        ),
        click.option("--decimal", type=_choice("point", "comma"), help="The decimal mark."),
        click.option("--encoding", help="The text's encoding, such as cp1250."),
        click.option(
            "--layout",
            type=click.Path(path_type=Path),
            help="A YAML file that states the table's layout.",
        ),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def pairs(given: tuple[str, ...], usage: str) -> dict[str, str]:
    if not all("=" in pair for pair in given):
        raise UserError(usage)
    return dict(pair.split("=", 1) for pair in given)


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--as",
    "kind",
    required=True,
    type=_choice("population", "mortality", "dementia", "life_expectancy"),
    help="What the file holds.",
)
@click.option("-l", "--location", help="The location to pick, by name or code.")
@click.option("--sex", help="female, male or both: the one to pick, or that the file is for.")
@click.option("--year", help="The year or period to pick, or that the file is for.")
@click.option("--values", type=_choice("rate", "probability"), help="What mortality figures are.")
@click.option("--per", type=float, help="Rates are per N people; populations are in units of N.")
@click.option(
    "--measure",
    type=_choice("prevalence", "incidence", "deaths"),
    help="The dementia measure to pick, or that the file holds.",
)
@click.option(
    "--incidence-among",
    type=_choice("at_risk", "everyone"),
    help="Whose person-years incidence is divided by.",
)
@click.option("--cause", help="The cause to pick.")
@table_options
@click.option("--explain", is_flag=True, help="Print the layout, to edit and give to --layout.")
def read(file: Path, kind: str, where: tuple[str, ...], explain: bool, **options: Any) -> None:
    """Print a table of yours as it is understood, as CSV.

    Values are people, rates per person-year or proportions, before any AD share. An age or year
    group runs up to, but not including, its end; an open age group ends at 125.
    """
    from vivarium_alzheimers.data.reading.kinds import read_table
    from vivarium_alzheimers.data.reading.request import TEMPLATE, ReadOptions, Request

    options["where"] = pairs(where, "--where takes COLUMN=VALUE, such as Variant=Medium.")
    request = Request(file, ReadOptions.checked(options, "The options"), kind=kind)
    if explain:
        from vivarium_alzheimers.cli.explain import print_layout

        return print_layout(request)

    table = read_table(request, kind)
    for note in table.notes:
        tell(f"Note: {note}")
    for warning in request.warnings:
        tell(f"Warning: {warning}")
    columns = TEMPLATE + _DEMENTIA_COLUMNS * (kind == "dementia")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_shown(getattr(line, name)) for name in columns] for line in table.lines)


def _shown(value: object) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.12g}"
    return value
