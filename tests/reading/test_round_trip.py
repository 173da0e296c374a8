"""Any table, written in any supported layout and format, reads back the same."""

import csv
import gzip
import io
import math
import random
import zipfile
from itertools import pairwise

import openpyxl
import pyarrow
import pyarrow.parquet
import pytest

from vivarium_alzheimers.errors import UserError

AGE_STYLES = [
    ("{0}-{1}", "{0}+"),
    ("{0} to {1}", "{0} and over"),
    ("{0}–{1} years", "{0}+ years"),
    ("Aged {0} - {1}", "{0} plus"),
    ("{0}-{2}", "≥{0}"),
]
SEX_STYLES = [("Female", "Male"), ("women", "men"), ("F", "M"), ("FEMALES", "MALES")]
# The heading, and how a true value over n years of age is written under it.
UNITS = {
    "population": [
        ("Population", lambda v, n: v),
        ("Population (thousands)", lambda v, n: v / 1e3),
    ],
    "mortality": [
        ("mx", lambda v, n: v),
        ("Death rate per 1,000", lambda v, n: v * 1e3),
        ("qx", lambda v, n: -math.expm1(-v * n)),
    ],
    "dementia": [
        ("Prevalence", lambda v, n: v),
        ("Prevalence (%)", lambda v, n: v * 100),
        ("Incidence per 100,000", lambda v, n: v * 1e5),
    ],
}


def invent(choose, kind):
    edges = sorted(choose.sample(range(40, 100, 5), choose.randint(4, 8)))
    years = sorted(choose.sample(range(1990, 2030), choose.randint(1, 3)))
    low, high = (1e3, 5e6) if kind == "population" else (0.02, 0.2)
    return {
        (sex, start, end, year): choose.uniform(low, high)
        for sex in ("Female", "Male")
        for start, end in pairwise([*edges, 125])
        for year in years
    }


def lay_out(choose, truth, heading, write):
    """The header rows and the body. The title names the unit where the header cannot."""
    closed, opened = choose.choice(AGE_STYLES)
    sexes = dict(zip(("Female", "Male"), choose.choice(SEX_STYLES), strict=True))
    across = choose.choice([(), ("Sex",), ("Year",), ("Year", "Sex")])
    down = [name for name in ("Sex", "Year", "Age") if name not in across]
    choose.shuffle(down)
    table = {}
    for (sex, start, end, year), value in truth.items():
        age = (opened if end == 125 else closed).format(start, end - 1, end)
        labels = {"Sex": sexes[sex], "Year": str(year), "Age": age}
        row = table.setdefault(tuple(labels[name] for name in down), {})
        row[tuple(labels[name] for name in across)] = write(value, end - start)
    columns = sorted(next(iter(table.values())))
    body = [[*labels, *(row[column] for column in columns)] for labels, row in table.items()]
    choose.shuffle(body)
    if not across:
        return [[*down, heading]], body
    if len(across) == 2 and choose.random() < 0.5:
        years = [year if n % 2 == 0 else "" for n, (year, _) in enumerate(columns)]
        return [[heading], [""] * len(down) + years, [*down, *(sex for _, sex in columns)]], body
    if choose.random() < 0.5:
        return [[heading], [], [*down, *(" ".join(column) for column in columns)]], body
    return [[*down, *(" ".join([heading, *column]) for column in columns)]], body


def save(choose, folder, header, body):
    form = choose.choice(["csv", "csv", "csv", "aligned", "xlsx", "zip", "gz", "parquet"])
    path = folder / f"table.{form}"
    if form == "parquet" and len(header) == 1:
        columns = dict(zip(header[0], zip(*body, strict=True), strict=True))
        pyarrow.parquet.write_table(pyarrow.table(columns), path)
        return path
    case = choose.choice([str, str.upper, str.lower, " {} ".format])
    rows = [["Office of Statistics"], [], *([case(cell) for cell in row] for row in header)]
    rows += [*body[:2], [], *body[2:], [], ["Source: a survey of 1,200 homes"]]
    if form == "xlsx":
        workbook = openpyxl.Workbook()
        workbook.active.append(["Notes on the tables"])
        sheet = workbook.create_sheet("Data")
        for row in rows:
            sheet.append([None, *row])
        workbook.save(path)
        return path

    marks = str.maketrans(
        choose.choice([{",": ""}, {}, {",": ".", ".": ","}, {",": "\xa0", ".": ","}])
    )
    rows = [[f"{c:,.9f}".translate(marks) if isinstance(c, float) else c for c in r] for r in rows]
    if form == "aligned" and not any("" in row for row in header):
        text = "\n".join("".join(cell.rjust(45) for cell in row) for row in rows)
    else:
        text = io.StringIO()
        ending = choose.choice(["\n", "\r\n", "\r"])
        csv.writer(text, delimiter=choose.choice(",;\t"), lineterminator=ending).writerows(rows)
        text = text.getvalue()
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", *["cp1252"] * ("≥" not in text)]
    content = text.encode(choose.choice(encodings))
    if form == "zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("citation.txt", "Please cite the office, 2021.")
            archive.writestr("download/table.csv", content)
    else:
        path.write_bytes(gzip.compress(content) if form == "gz" else content)
    return path


def written(choose, folder, kind):
    truth = invent(choose, kind)
    heading, write = choose.choice(UNITS[kind])
    path = save(choose, folder, *lay_out(choose, truth, heading, write))
    # Everyone in an open group dies, so its probability says nothing of its rate.
    return path, {key: v for key, v in truth.items() if not (heading == "qx" and key[2] == 125)}


@pytest.mark.parametrize("kind", UNITS)
def test_a_table_reads_back_the_same(tmp_path, read_file, kind):
    for seed in range(80):
        path, truth = written(random.Random(f"{kind} {seed}"), tmp_path, kind)
        found = {line[:4]: line.value for line in read_file(path, kind).lines}
        assert found == pytest.approx(truth, rel=1e-6), f"seed {seed}"


@pytest.mark.parametrize("kind", UNITS)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path, read_file, kind, rounds):
    refused = 0
    for seed in range(50 * rounds):
        choose = random.Random(f"damaged {kind} {seed}")
        path, _ = written(choose, tmp_path, kind)
        content = bytearray(path.read_bytes())
        for _ in range(3):
            at = choose.randrange(len(content))
            content[at : at + choose.randint(0, 9)] = choose.choice([b"", b",", b"\n", b'"', b"0"])
        path.write_bytes(content)
        try:
            assert all(0 <= line.value < math.inf for line in read_file(path, kind).lines)
        except UserError as error:
            refused += 1
            assert str(error).startswith(str(path))
    assert refused > 25 * rounds


def test_a_workbook_by_period_and_with_cells_shown_as_per_cent(tmp_path, read_file):
    workbook = openpyxl.Workbook()
    for period, value in (("2017-2019", 0.125), ("2016-2018", 0.25)):
        sheet = workbook.create_sheet(period)
        sheet.append(["Sex", "Age", "Prevalence (%)"])
        sheet.append(["F", "80+", value])
        sheet["C2"].number_format = "0.0%"
    workbook.save(path := tmp_path / "table.xlsx")

    def found(**options):
        return [line[3:6] for line in read_file(path, "dementia", **options).lines]

    assert found() == found(year="2018") == [(2017, 2020, 0.125)]
    assert found(sheet="2016-2018") == found(year="2017") == [(2016, 2019, 0.25)]


@pytest.mark.parametrize(("encoding", "name"), [("cp1252", "Côte d'Ivoire"), ("cp1251", "Россия")])
def test_a_location_is_found_in_a_windows_code_page(tmp_path, read_file, encoding, name):
    rows = [f"{place};{age};{n}" for n, place in enumerate(["Chad", name], 5) for age in range(20)]
    (path := tmp_path / "table.csv").write_text("\n".join(["country;age;male", *rows]), encoding)
    assert {line.value for line in read_file(path, "population", location=name).lines} == {6}
