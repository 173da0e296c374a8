"""A small file that stands for billions of cells is refused before they are made."""

import gzip
import io
import zipfile

import odfdo
import openpyxl
import pyarrow
import pyarrow.parquet
import pytest

from vivarium_alzheimers.errors import UserError

HEADER, TOO_MUCH = ["age", "male", "female"], "unpacks to .* limit"


def save_ods(path, *rows):
    """Each row is how often it repeats, then its cells with how often each does."""
    sheet = odfdo.Table("Data")
    sheet.set_row_values(0, HEADER)
    for copies, *cells in rows:
        row = odfdo.Row(repeated=copies)
        for value, times in cells:
            row.append(odfdo.Cell(value, repeated=times))
        sheet.append_row(row)
    document = odfdo.Document("spreadsheet")
    document.body.clear()
    document.body.append(sheet)
    document.save(path)
    return path


def save_xlsx(path, rows):
    """With rows of XML below the header, which a library would not write."""
    book = openpyxl.Workbook()
    book.active.append(HEADER)
    book.active.append([80, 5, 6])
    book.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", rows + b"</sheetData>"))
    return path


@pytest.mark.parametrize(("rows", "columns"), [(10**6, 16_000), (10**9, 3), (1, 10**10)])
def test_an_ods_workbook_that_repeats_its_cells(tmp_path, read_file, rows, columns):
    with pytest.raises(UserError, match=TOO_MUCH):
        read_file(save_ods(tmp_path / "table.ods", (rows, (80, columns))), "population")


def test_rows_below_a_long_gap_in_an_ods_workbook_keep_their_numbers(tmp_path, read_file):
    rows = (1, (80, 1), (5, 2)), (5000, (None, 3)), (1, (81, 1), (-5, 2))
    with pytest.raises(UserError, match=r"row 5003.*negative"):
        read_file(save_ods(tmp_path / "table.ods", *rows), "population")


@pytest.mark.parametrize(
    "rows",
    [
        b"".join(b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (n, n) for n in range(3, 900)),
        b"<row><c><v>80</v></c></row>" * 400_000,
    ],
    ids=["far to the right", "copies"],
)
def test_an_xlsx_workbook_of_next_to_nothing(tmp_path, read_file, rows):
    with pytest.raises(UserError, match=TOO_MUCH):
        read_file(save_xlsx(tmp_path / "table.xlsx", rows), "population")


def test_a_stray_cell_far_below_an_xlsx_table_does_no_harm(tmp_path, read_file):
    path = save_xlsx(tmp_path / "table.xlsx", b'<row r="50000"><c r="A50000"/></row>')
    assert [line.value for line in read_file(path, "population").lines] == [6, 5]


def test_packed_copies_of_one_row(tmp_path, read_file):
    text = b"age,male,female\n" + b"80,5,6\n" * 3_000_000
    with zipfile.ZipFile(tmp_path / "table.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("table.csv", text)
    (tmp_path / "table.gz").write_bytes(gzip.compress(text))
    table = pyarrow.table(dict.fromkeys(HEADER, pyarrow.repeat(80, 10_000_000)))
    pyarrow.parquet.write_table(table, tmp_path / "table.parquet")
    for path in tmp_path.iterdir():
        with pytest.raises(UserError, match=TOO_MUCH):
            read_file(path, "population")
