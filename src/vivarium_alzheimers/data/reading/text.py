"""Decoding a text file and splitting its lines into cells."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO

from vivarium_alzheimers.data.reading.request import Request

Row = tuple[int, list[str]]
"""A row's number in its file or sheet, and its cells."""
Rows = Callable[[], Iterator[Row]]
"""Gives them from the start each time."""
Check = Callable[[int], None]
"""Refuses a file that unpacks to so many bytes or cells."""

WIDE_GAPS, SPACES = "gaps", "spaces"
_GAPS = {WIDE_GAPS: r"\s{2,}|\t", SPACES: r"[ \t]+"}
_SAMPLE_BYTES = 2**20
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_WESTERN = "alzsim_cp1252"
_EUROSTAT_HEADER = re.compile(r"(\w+,)+\w+\\\w+ *\t")


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Reads bytes that are not UTF-8 as Windows' Western code page, so a mix of both works."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WESTERN, _as_western)


def splittings(request: Request, file: IO[bytes], check: Check) -> dict[str, Rows]:
    """The file's rows under each separator that it might use."""
    file.seek(0)
    sample = file.read(_SAMPLE_BYTES)
    encoding = _encoding(request, sample)
    errors = _WESTERN if encoding.startswith("utf-8") else "replace"
    stream = io.TextIOWrapper(file, encoding, errors)

    def lines() -> Iterator[str]:
        stream.seek(0)
        length = 0
        while line := stream.readline(_SAMPLE_BYTES):
            check(length := length + len(line))
            if len(line) == _SAMPLE_BYTES:
                raise csv.Error("a line has over a million characters")
            yield line.replace("\0", "")

    start = sample.decode(encoding, errors)
    if _EUROSTAT_HEADER.match(start):
        return {"\t": partial(_eurostat, lines)}
    found: dict[str, Rows] = {
        s: partial(_separated, request, lines, s) for s in "\t;|," if s in start
    }
    return found | {name: partial(_aligned, lines, gap) for name, gap in _GAPS.items()}


def _encoding(request: Request, sample: bytes) -> str:
    if given := request.options.encoding:
        try:
            b"text".decode(given, "replace")
        except LookupError as error:
            raise request.refusal(f"there is no encoding {given!r}. Try cp1250.") from error
        return codecs.lookup(given).name
    for encoding, marks in _MARKS.items():
        if sample.startswith(marks):
            return encoding
    if sample.count(0) > len(sample) / 4:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeDecodeError:
        return _code_page(request, sample)
    return "utf-8"


def _code_page(request: Request, sample: bytes) -> str:
    """Digits read the same in every code page, so a wrong guess can garble only names."""
    from charset_normalizer import from_bytes

    # Detection is poor on a few accents among Latin letters, so it is kept for other scripts.
    is_other_script = re.search("[\ufffd]{3}", sample.decode("utf-8", "replace"))
    best = from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES).best() if is_other_script else None
    request.note(
        f"The text is not UTF-8, and is read as {best.encoding if best else 'cp1252'}. "
        f"If names look wrong, give {request.flag('encoding', 'NAME')}."
    )
    return best.encoding if best else "utf-8"


def _separated(request: Request, lines: Callable[[], Iterator[str]], mark: str) -> Iterator[Row]:
    reader = csv.reader(lines(), delimiter=mark, skipinitialspace=True)
    number, holds_number = 1, re.compile(rf"(?m){re.escape(mark)} ?\d[\d.,]*(?:[,;\t|]|$)")
    for cells in reader:
        # An unclosed quotation mark swallows every later row into one cell.
        if reader.line_num > number + 1 and any(holds_number.findall(cell)[1:] for cell in cells):
            raise request.refusal("a quotation mark is never closed. Remove it.", f"row {number}")
        yield number, cells
        number = reader.line_num + 1


def _eurostat(lines: Callable[[], Iterator[str]]) -> Iterator[Row]:
    """Its TSV packs the labels into the first cell, and puts letters after numbers as flags."""
    for number, line in enumerate(lines(), 1):
        labels, *values = line.strip().split("\t")
        unflagged = [re.sub(r" +@?[a-zA-Z]*$", "", value) for value in values]
        yield number, [*labels.partition("\\")[0].split(","), *unflagged]


def _aligned(lines: Callable[[], Iterator[str]], gap: str) -> Iterator[Row]:
    for number, line in enumerate(lines(), 1):
        yield number, [cell.strip('"') for cell in re.split(gap, line.strip())]
