"""The sheets of .xlsx, .xls and .ods workbooks, as rows of text."""

import io
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

Sheets = dict[str, Callable[[], Iterator[list[str]]]]
_MOST_REPEATS = 1024
"""An .ods file pads its sheets with cells and rows that repeat up to a million times."""


def as_text(value: object, form: str = "") -> str:
    """A cell that shows 13.6% stores 0.136, which a "(%)" in the header would divide again."""
    if isinstance(value, int | float) and "%" in form:
        is_literal = '"%' in form or '%"' in form or "\\%" in form
        return f"{value * (1 if is_literal else 100):.15g}%"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


def xlsx(content: bytes) -> Sheets:
    import openpyxl

    def rows(sheet: Any) -> Iterator[list[str]]:
        # Some programs declare a wrong size, which would cut the table short.
        sheet.reset_dimensions()
        for cells in sheet.iter_rows():
            yield [as_text(cell.value, cell.number_format or "") for cell in cells]

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return {sheet.title: partial(rows, sheet) for sheet in book.worksheets}


def xls(content: bytes) -> Sheets:
    import xlrd

    def shown(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN):
            return xlrd.error_text_from_code.get(cell.value, "TRUE")
        form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return as_text(cell.value, (form and form.format_str) or "")

    def rows(sheet: Any) -> Iterator[list[str]]:
        yield from (list(map(shown, cells)) for cells in sheet.get_rows())

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    return {sheet.name: partial(rows, sheet) for sheet in book.sheets()}


def ods(content: bytes) -> Sheets:
    import odfdo

    def shown(cell: Any) -> str:
        if cell.type in ("float", "currency", "percentage"):
            return as_text(float(cell.value), "%" * (cell.type == "percentage"))
        return as_text(cell.value)

    def rows(sheet: Any) -> Iterator[list[str]]:
        for row in sheet.get_elements("descendant::table:table-row"):
            runs = ([shown(c)] * min(c.repeated or 1, _MOST_REPEATS) for c in row.children)
            cells = [cell for run in runs for cell in run]
            while cells and not cells[-1]:
                cells.pop()
            # A second copy shows the duplicate; later ones only keep the rows' numbers right.
            yield from (cells * (copy < 2) for copy in range(row.repeated or 1)[:_MOST_REPEATS])

    tables = odfdo.Document(io.BytesIO(content)).body.tables
    return {sheet.name or "": partial(rows, sheet) for sheet in tables}
