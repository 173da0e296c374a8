"""`alzsim read --explain`: a file's layout, as YAML that can be edited and passed back."""

from typing import Any

import click
import yaml

from vivarium_alzheimers.data.reading.files import open_sheets
from vivarium_alzheimers.data.reading.guess import guessed_tables
from vivarium_alzheimers.data.reading.kinds import read_table
from vivarium_alzheimers.data.reading.labels import letter
from vivarium_alzheimers.data.reading.layout import Layout
from vivarium_alzheimers.data.reading.request import Request, some_of
from vivarium_alzheimers.data.reading.table import Table, stated_tables
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import tell

_TO_FILL_IN = """\
# No table was recognised. Correct these lines, and remove those that do not apply.
header_rows: 1
columns: {age: A, sex: B, year: C}
value: D
# sheet: Data
# skip_rows: [7, 20-25]
# labels: {sex: {1: male, 2: female}}
# per: 1000"""
_FIRST = ("sheet", "separator", "header_rows", "rows", "skip_rows", "columns", "value")


def print_layout(request: Request) -> None:
    """It is printed even if the table is then refused, since that is when it is needed."""
    with open_sheets(request) as sheets:
        tables = stated_tables(request, sheets)
        try:
            tables = tables or guessed_tables(request, sheets)
        except UserError:
            click.echo(_TO_FILL_IN)
    if len(tables) > 1:
        click.echo("tables:")
    for table in tables:
        content = _content(table.layout)
        click.echo(_headings(table))
        click.echo(_dumped([content] if len(tables) > 1 else content), nl=False)
    try:
        for note in read_table(request, request.kind).notes:
            tell(f"Note: {note}")
    except UserError as error:
        tell(f"As it stands, the table is refused. {str(error).splitlines()[0]}")


def _headings(table: Table) -> str:
    named = some_of((f"{letter(i)}: {name}" for i, name in enumerate(table.names) if name), 30)
    return "# " + "".join(filter(str.isprintable, named or "The columns have no headings."))


def _content(layout: Layout) -> dict[str, Any]:
    content = layout.model_dump(exclude_defaults=True)
    content["header_rows"] = layout.header_rows
    content["value"] = [
        {"column": column["column"]} | column if len(column) > 1 else column["column"]
        for column in content["value"]
    ]
    return _as_typed({key: content[key] for key in _FIRST if key in content} | content)


def _as_typed(value: Any) -> Any:
    """As a person would write it: whole numbers bare, and no list of one."""
    if isinstance(value, dict):
        return {_as_typed(key): _as_typed(each) for key, each in value.items()}
    if isinstance(value, list):
        return _as_typed(value[0]) if len(value) == 1 else list(map(_as_typed, value))
    is_whole = isinstance(value, float) and value.is_integer()
    is_digits = isinstance(value, str) and value.isdecimal() and str(int(value)) == value
    return int(value) if is_whole or is_digits else value


def _dumped(content: Any) -> str:
    return yaml.safe_dump(
        content, default_flow_style=None, sort_keys=False, allow_unicode=True, width=100
    )
