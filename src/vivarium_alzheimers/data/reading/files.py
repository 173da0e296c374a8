"""From a file of any supported format to rows of text, a row at a time."""

import csv
import errno
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import IO

from vivarium_alzheimers.data.reading import text, workbooks
from vivarium_alzheimers.data.reading.labels import plain
from vivarium_alzheimers.data.reading.request import Request, some_of
from vivarium_alzheimers.data.reading.text import SPACES, Row, Rows
from vivarium_alzheimers.errors import UserError

LARGEST_FILE = 2 * 10**9
LARGEST_UNPACKED = 4 * 10**9
MOST_GROWTH, _ALWAYS_UNPACKED = 200, 2 * 10**6
"""Real tables pack some tens of times over. A tiny file could otherwise take hours to read."""
TYPED = ""
"""The separator of a format whose cells are already apart."""

_ZIP, _GZIP, _PARQUET, _OLD_EXCEL, _PDF = b"PK", b"\x1f\x8b", b"PAR1", b"\xd0\xcf\x11\xe0", b"%PDF"
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError)
_DAMAGED = "the file is damaged or locked. Save it as .xlsx, or download it again."


@dataclass(frozen=True)
class Sheet:
    """A text file, a sheet of a workbook or a member of a zip."""

    name: str
    """Empty when it is the whole file."""
    file_name: str
    splittings: dict[str, Rows]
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
    if (size := path.stat().st_size) > LARGEST_FILE:
        raise _too_large(request, "is", size, LARGEST_FILE)
    try:
        with path.open("rb") as file:
            yield named_sheets(request, list(_sheets(request, file, "")), request.options.sheet)
    except _DAMAGE as error:
        raise request.refusal(_DAMAGED) from error
    except OSError as error:
        # A damaged archive points before its own start.
        if error.errno != errno.EINVAL:
            raise
        raise request.refusal(_DAMAGED) from error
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
    check = partial(_check_unpacked, request, request.path.stat().st_size)
    start, names = file.read(4), []
    read = {_OLD_EXCEL: workbooks.xls, _PARQUET: workbooks.parquet}.get(start)
    if is_zip := start.startswith(_ZIP) and start[2:3] < b" ":
        archive = zipfile.ZipFile(file)
        check(sum(entry.file_size for entry in archive.infolist()))
        if "xl/workbook.xml" in (names := archive.namelist()):
            read = workbooks.xlsx
        elif "mimetype" in names and b"spreadsheet" in archive.open("mimetype").read(100):
            read = workbooks.ods
    if read:
        file.seek(0)
        with _as_damage(request):
            book = read(file, check)
        for title, rows in book.items():
            name = f"{member} {title}".strip()
            yield Sheet(name, file_name, {TYPED: partial(_workbook_rows, request, rows)})
    elif start == _PDF or "mimetype" in names or "[Content_Types].xml" in names:
        if not member:
            document = "a PDF" if start == _PDF else "this kind of document"
            raise request.refusal(f"{document} is not read. Save its table as .xlsx or CSV.")
    elif is_zip:
        if member:
            raise request.refusal(f"{member} is a zip inside a zip. Unpack it first.")
        for entry in archive.infolist():
            if entry.flag_bits & 1:
                raise request.refusal("the zip has a password. Unpack it first.")
            if not entry.is_dir() and not PurePosixPath(entry.filename).name.startswith("."):
                yield from _sheets(request, archive.open(entry), entry.filename)
    else:
        if start.startswith(_GZIP):
            file.seek(-4, io.SEEK_END)
            check(int.from_bytes(file.read(4), "little"))
            file.seek(0)
            file = gzip.GzipFile(fileobj=file)  # type: ignore[assignment]
        yield Sheet(member, file_name, text.splittings(request, file, check))


def _workbook_rows(request: Request, rows: Rows) -> Iterator[Row]:
    with _as_damage(request):
        yield from rows()


@contextmanager
def _as_damage(request: Request) -> Iterator[None]:
    """Libraries meet a broken workbook with errors of every type."""
    try:
        yield
    except UserError:
        raise
    except Exception as error:
        raise request.refusal(_DAMAGED) from error


def _check_unpacked(request: Request, packed: int, size: int) -> None:
    """`size` counts bytes or cells."""
    if size > LARGEST_UNPACKED:
        raise _too_large(request, "unpacks to", size, LARGEST_UNPACKED)
    if size > max(_ALWAYS_UNPACKED, MOST_GROWTH * packed):
        raise request.refusal(
            f"the file unpacks to over {MOST_GROWTH} times its size, the limit. Unpack it first, "
            "or copy the table into a new workbook without the cells that repeat or are empty."
        )


def _too_large(request: Request, verb: str, size: int, limit: int) -> UserError:
    return request.refusal(
        f"the file {verb} {size / 1e9:.1f} GB, over the limit of {limit / 1e9:g} GB. "
        "Download only the locations and years that you need."
    )
