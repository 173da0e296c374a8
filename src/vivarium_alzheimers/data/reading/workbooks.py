"""The sheets of .xlsx, .xls and .ods workbooks, and Parquet's one table, as rows of text."""

import io
import warnings
from collections import Counter
from collections.abc import Iterator
from functools import cache, partial
from typing import IO, Any

from vivarium_alzheimers.data.reading.text import Check, Row, Rows

_MOST_REPEATS = 10
"""Of a row that is empty or a copy. A workbook pads its sheets with up to a million."""


def as_text(value: object, form: str | None = None) -> str:
    """A cell that shows 13.6% stores 0.136, which a "(%)" in the header would divide again."""
    if isinstance(value, int | float) and form and "%" in form:
        is_literal = '"%' in form or '%"' in form or "\\%" in form
        return f"{value * (1 if is_literal else 100):.15g}%"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


def xlsx(file: IO[bytes], check: Check) -> dict[str, Rows]:
    import openpyxl

    def rows(sheet: Any) -> Iterator[Row]:
        # Some programs declare a wrong size, which would cut the table short.
        sheet.reset_dimensions()
        size = last_filled = 0
        for number, cells in enumerate(sheet.iter_rows(), 1):
            size += len(cells) + 1
            sizes[sheet.title] = max(size, sizes[sheet.title])
            check(sizes.total())
            texts = ["" if c.value is None else as_text(c.value, c.number_format) for c in cells]
            last_filled = number if any(texts) else last_filled
            if number <= last_filled + _MOST_REPEATS:
                yield number, texts

    sizes: Counter[str] = Counter()
    warnings.filterwarnings("ignore", module="openpyxl")  # It warns about styling.
    book = openpyxl.load_workbook(io.BytesIO(file.read()), read_only=True, data_only=True)
    return {sheet.title: partial(rows, sheet) for sheet in book.worksheets}


def xls(file: IO[bytes], check: Check) -> dict[str, Rows]:
    import xlrd

    def shown(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN):
            return xlrd.error_text_from_code.get(cell.value, "TRUE")
        form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return as_text(cell.value, form and form.format_str)

    @cache
    def row(sheet: Any, number: int) -> list[str]:
        return list(map(shown, sheet.row(number)))

    def rows(sheet: Any) -> Iterator[Row]:
        return ((number + 1, [*row(sheet, number)]) for number in range(sheet.nrows))

    content = file.read()
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    check(sum(sheet.nrows * sheet.ncols for sheet in book.sheets()))
    return {sheet.name: partial(rows, sheet) for sheet in book.sheets()}


def ods(file: IO[bytes], check: Check) -> dict[str, Rows]:
    import odfdo

    seen = 0

    def shown(cell: Any) -> str:
        if cell.type in ("float", "currency", "percentage"):
            return as_text(float(cell.value), "%" * (cell.type == "percentage"))
        return as_text(cell.value)

    def rows(sheet: Any) -> Iterator[Row]:
        nonlocal seen
        first = 1
        for row in sheet.get_elements("descendant::table:table-row"):
            runs = [(shown(cell), max(cell.repeated or 1, 1)) for cell in row.children]
            while runs and not runs[-1][0]:
                runs.pop()
            numbers = range(first, first := first + max(row.repeated or 1, 1))
            seen += len(numbers) * sum(copies for _, copies in runs)
            check(seen)
            cells = [text for text, copies in runs for _ in range(copies)]
            yield from ((number, cells) for number in numbers[:_MOST_REPEATS])

    tables = odfdo.Document(io.BytesIO(file.read())).body.tables
    return {sheet.name or "": partial(rows, sheet) for sheet in tables}


def parquet(file: IO[bytes], check: Check) -> dict[str, Rows]:
    import pyarrow.parquet

    def rows() -> Iterator[Row]:
        yield 1, table.schema_arrow.names
        batches = (zip(*(c.to_pylist() for c in b), strict=True) for b in table.iter_batches())
        yield from enumerate((list(map(as_text, row)) for batch in batches for row in batch), 2)

    table = pyarrow.parquet.ParquetFile(file)
    groups = map(table.metadata.row_group, range(table.num_row_groups))
    check(sum(max(g.total_byte_size, g.num_rows * g.num_columns) for g in groups))
    return {"": rows}
