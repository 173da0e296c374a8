"""Whatever is done to a table's cells, rows and columns, the end is a result or a plain message."""

import csv
import io
import math
import random
import textwrap

import pytest
from click.testing import CliRunner

from tests.reading.test_exports import WONDER
from tests.reading.test_layouts import LAYOUTS
from vivarium_alzheimers.cli.read import read
from vivarium_alzheimers.data.reading.replacements import read_replacement
from vivarium_alzheimers.data.reading.request import ReadOptions, Request
from vivarium_alzheimers.data.source_tables import shipped_tables
from vivarium_alzheimers.errors import UserError

ODD = [
    "", "0", "-1", "1", "1e308", "1e-320", "nan", ":", "x", "e", "²", "٣", "2020", "2019/21", "80",
    "85+", "<1", "0-200", "5%", "1,5", "(3)", "Total", "Males", "F", "Age", "age_0", "Sex: Men",
    "Age: 80", "Year", "1: Males", "qx", "lx", "Deaths", "Population", "val", "metric", "per 1000",
    "Note: a", "**", "$B",
]  # fmt: skip
TABLES = [(kind, textwrap.dedent(text), options) for kind, text, options, _ in LAYOUTS.values()] + [
    ("mortality", WONDER.format("Year/Month: 2019"), {}),
    ("mortality", ";Male;;Female;\n;qx;;qx;\n2021/23;;;;\n80;0,1;e;0,05;e\n81;0,1;e;0,05;e", {}),
    ("population", "Sex,Year,TOTAL_POP,POP_0,POP_1,POP_2\nF,2030,9,2,3,4\nM,2030,9,2,3,4", {}),
    ("population", "Age class,,80 years\nSex,,Females\n\nTIME,2022,2023\nGEO,,\nChad,90,91", {}),
    ("dementia", "measure,sex,age,cause,metric,year,val\n5,2,30,543,3,2021,14000", {}),
]


def garbled(choose, text, path):
    separator = max(",;\t", key=text.count)
    rows = list(csv.reader(io.StringIO(text.strip("\n")), delimiter=separator))
    for _ in range(choose.randint(1, 3)):
        row, other = choose.choice(rows), choose.choice(rows)
        at, new = choose.randrange(len(row) + 1), [choose.choice([*ODD, *other])]
        change = choose.choice(["cell", "cell", "cell", "short row", "row", "column"])
        if change == "row":
            rows.insert(choose.randint(0, len(rows)), list(choose.choice([other, new, []])))
        elif change == "column":
            width = choose.randint(0, 1)
            rows = [cells[:at] + new * (1 - width) + cells[at + width :] for cells in rows]
        else:
            row[at : at + 1 if change == "cell" else None] = new
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=separator).writerows(rows)
    return path


def test_a_table_by_age(tmp_path, read_file, rounds):
    refused = 0
    for seed in range(300 * rounds):
        choose = random.Random(seed)
        kind, text, options = choose.choice(TABLES)
        path = garbled(choose, text, tmp_path / "table.csv")
        try:
            lines = read_file(path, kind, **options).lines
            assert all(0 <= line.value < math.inf for line in lines), f"seed {seed}"
        except UserError as error:
            refused += 1
            assert "--explain" in str(error), f"seed {seed}"
            explained = CliRunner().invoke(read, [str(path), "--as", kind, "--explain"])
            assert isinstance(explained.exception, UserError | None), f"seed {seed}"
    assert 0 < refused < 300 * rounds


@pytest.mark.parametrize("group", ["fiscal", "interventions"])
def test_a_table_that_stands_in_for_a_shipped_one(tmp_path, group, rounds):
    tables, refused = [t for key, t in shipped_tables().items() if key.startswith(group)], 0
    for seed in range(40 * rounds):
        choose = random.Random(seed)
        table = choose.choice(tables)
        path = garbled(choose, table.frame.head(4).to_csv(index=False), tmp_path / "table.csv")
        try:
            frame, _ = read_replacement(Request(path, ReadOptions()), table.frame, table.unit)
            assert (frame.value.dropna().abs() < math.inf).all(), f"seed {seed}"
        except UserError as error:
            refused += 1
            assert "--layout" in str(error), f"seed {seed}"
    assert 0 < refused < 40 * rounds
