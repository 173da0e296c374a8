"""From a file of any supported format to rows of text, a row at a time."""

import csv
import errno
import gzip
import io
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import PurePosixPath
from typing import IO

from vivarium_alzheimers.data.reading import text, workbooks
from vivarium_alzheimers.data.reading.labels import plain
from vivarium_alzheimers.data.reading.request import Request, some_of
from vivarium_alzheimers.data.reading.text import SPACES, Row
from vivarium_alzheimers.errors import UserError

LARGEST_FILE = 2 * 10**9
LARGEST_UNPACKED = 4 * 10**9
TYPED = ""
"""The separator of a format whose cells are already apart."""

_ZIP, _GZIP, _PARQUET, _OLD_EXCEL, _PDF = b"PK", b"\x1f\x8b", b"PAR1", b"\xd0\xcf\x11\xe0", b"%PDF"
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError)


@dataclass(frozen=True)
class Sheet:
    """A text file, a sheet of a workbook or a member of a zip."""

    name: str
    """Empty when it is the whole file."""
    file_name: str
    splittings: dict[str, Callable[[], Iterator[Row]]]
    """By separator, the likeliest first. Only the header can tell which is right."""

    def separator(self, request: Request, stated: str | None, header_row: int) -> str:
        """The one stated, or else the first that splits the header into several cells."""
        stated = {"tab": "\t", " ": SPACES}.get(stated or "", stated)
        if stated and stated not in self.splittings:
            known = some_of(map(repr, filter(None, self.splittings))) or "left out"
            raise request.refusal(f"the separator {stated!r} does not fit. It can be {known}.")
        for separator in self.splittings if not stated else ():
            below = (cells for n, cells in self.splittings[separator]() if n >= header_row)
            if len(next(below, [])) > 1:
                return separator
        return stated or next(iter(self.splittings))

    def place(self, row: int, column: str = "") -> str:
        parts = [self.name, f"row {row}", column and f"column {column!r}"]
        return ", ".join(filter(None, parts))


@contextmanager
def open_sheets(request: Request) -> Iterator[list[Sheet]]:
    """The sheets asked for. Damage found while their rows are read becomes a refusal."""
    path = request.path
    if not path.is_file():
        raise UserError(f"There is no file {path}.")
    _check_size(request, path.stat().st_size, LARGEST_FILE, "is")
    try:
        with path.open("rb") as file:
            yield named_sheets(request, list(_sheets(request, file, "")), request.options.sheet)
    except _DAMAGE as error:
        raise _damaged(request) from error
    except OSError as error:
        # A damaged archive points before its own start.
        if error.errno != errno.EINVAL:
            raise
        raise _damaged(request) from error
    except UnicodeError as error:
        raise request.refusal("the text cannot be decoded. Save it as UTF-8.") from error
    except csv.Error as error:
        raise request.refusal(f"this is not a table of text ({error}). Save it as CSV.") from error


def named_sheets(request: Request, sheets: list[Sheet], wanted: str | None) -> list[Sheet]:
    if wanted is None:
        return sheets
    chosen = [sheet for sheet in sheets if sheet.name == wanted]
    chosen = chosen or [sheet for sheet in sheets if plain(sheet.name) == plain(wanted)]
    if not chosen:
        names = some_of(sheet.name for sheet in sheets) or "only one table"
        raise request.refusal(f"there is no sheet {wanted!r}. The file has {names}.")
    return chosen


def _sheets(request: Request, file: IO[bytes], member: str) -> Iterator[Sheet]:
    file_name = PurePosixPath(member).name or request.path.name
    start = file.read(4)
    if start == _PDF:
        if not member:
            raise request.refusal("a PDF is not read. Save its table as .xlsx or CSV.")
    elif start == _OLD_EXCEL:
        yield from _workbook_sheets(request, file, member, workbooks.xls)
    elif start == _PARQUET:
        yield Sheet(member, file_name, {TYPED: partial(_parquet_rows, request, file)})
    elif start.startswith(_ZIP) and start[2:3] < b" ":
        yield from _archive_sheets(request, file, member)
    else:
        if start.startswith(_GZIP):
            file.seek(-4, io.SEEK_END)
            declared = int.from_bytes(file.read(4), "little")
            _check_size(request, declared, LARGEST_UNPACKED, "unpacks to")
            file.seek(0)
            file = gzip.GzipFile(fileobj=file)  # type: ignore[assignment]
        yield Sheet(member, file_name, text.splittings(request, file, LARGEST_UNPACKED))


def _archive_sheets(request: Request, file: IO[bytes], member: str) -> Iterator[Sheet]:
    archive = zipfile.ZipFile(file)
    entries = archive.infolist()
    _check_size(request, sum(entry.file_size for entry in entries), LARGEST_UNPACKED, "unpacks to")
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        yield from _workbook_sheets(request, file, member, workbooks.xlsx)
    elif "mimetype" in names and b"spreadsheet" in archive.open("mimetype").read(100):
        yield from _workbook_sheets(request, file, member, workbooks.ods)
    elif "mimetype" in names or "[Content_Types].xml" in names:
        if not member:
            raise request.refusal("this kind of document is not read. Save it as .xlsx or CSV.")
    elif member:
        raise request.refusal(f"{member} is a zip inside a zip. Unpack it first.")
    else:
        for entry in entries:
            if entry.flag_bits & 1:
                raise request.refusal("the zip has a password. Unpack it first.")
            if not entry.is_dir() and not PurePosixPath(entry.filename).name.startswith("."):
                yield from _sheets(request, archive.open(entry), entry.filename)


def _workbook_sheets(
    request: Request, file: IO[bytes], member: str, read: Callable[[bytes], workbooks.Sheets]
) -> Iterator[Sheet]:
    def numbered(rows: Callable[[], Iterator[list[str]]]) -> Iterator[Row]:
        remaining = rows()
        for number in count(1):
            with _as_damage(request):
                cells = next(remaining, None)
            if cells is None:
                return
            yield number, cells

    file.seek(0)
    with _as_damage(request):
        sheets = read(file.read())
    file_name = PurePosixPath(member).name or request.path.name
    for title, rows in sheets.items():
        yield Sheet(f"{member} {title}".strip(), file_name, {TYPED: partial(numbered, rows)})


def _parquet_rows(request: Request, file: IO[bytes]) -> Iterator[Row]:
    import pyarrow
    import pyarrow.parquet

    try:
        table = pyarrow.parquet.ParquetFile(file)
        groups = map(table.metadata.row_group, range(table.num_row_groups))
        _check_size(request, sum(g.total_byte_size for g in groups), LARGEST_UNPACKED, "unpacks to")
        yield 1, table.schema_arrow.names
        batches = (zip(*(c.to_pylist() for c in b), strict=True) for b in table.iter_batches())
        for number, cells in enumerate((cells for batch in batches for cells in batch), 2):
            yield number, [workbooks.as_text(cell) for cell in cells]
    except (pyarrow.ArrowException, OSError) as error:
        raise _damaged(request) from error


@contextmanager
def _as_damage(request: Request) -> Iterator[None]:
    """Libraries meet a broken workbook with errors of every type, and warn about styling."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        raise _damaged(request) from error


def _damaged(request: Request) -> UserError:
    return request.refusal("the file is damaged or locked. Save it as .xlsx, or download it again.")


def _check_size(request: Request, size: int, limit: int, verb: str) -> None:
    if size > limit:
        raise request.refusal(
            f"the file {verb} {size / 1e9:.1f} GB, over the limit of {limit / 1e9:g} GB. "
            "Download only the locations and years that you need."
        )
