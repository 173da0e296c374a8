"""A user can overrule any guess, and the guess itself is printed in the form for doing so."""

import csv
import io
import random
import string

import pytest
import yaml
from click.testing import CliRunner

from tests.reading.test_layouts import LAYOUTS
from tests.reading.test_round_trip import UNITS, invent, lay_out, written
from vivarium_alzheimers.cli.read import read
from vivarium_alzheimers.errors import UserError

CZECH = """\
Obyvatelstvo
pohlavi;vek;rok;pocet
1;osmdesat;2020;6,5
1;starsi;2020;3
2;osmdesat;2020;7
2;starsi;2020;5
2;starsi;2020;999
9;starsi;2020;1
"""
STATED = {
    "header_rows": 2,
    "columns": {"sex": "pohlavi", "age": "B", "year": "rok"},
    "value": "D",
    "labels": {
        "sex": {1: "male", 2: "female", "otherwise": "skip"},
        "age": {"osmdesat": "80-84", "starsi": "85+"},
    },
    "skip_rows": 7,
    "times": 1000,
}


def printed(path, kind, *flags):
    result = CliRunner().invoke(read, [str(path), "--as", kind, *flags], catch_exceptions=False)
    return result.stdout


def test_a_table_that_cannot_be_guessed_is_read_as_stated(read_text):
    with pytest.raises(UserError, match=r"--explain.*--layout FILE.*sex,age_start,age_end"):
        read_text(CZECH, "population")
    assert [line[:6] for line in read_text(CZECH, "population", layout=STATED).lines] == [
        ("Female", 80, 85, 2020, 2021, 7000),
        ("Female", 85, 125, 2020, 2021, 5000),
        ("Male", 80, 85, 2020, 2021, 6500),
        ("Male", 85, 125, 2020, 2021, 3000),
    ]


def test_where_nothing_is_guessed_a_layout_to_fill_in_is_printed(tmp_path, read_file):
    (path := tmp_path / "table.csv").write_text("a,b,c,d\n80,F,2020,5")
    layout = yaml.safe_load(printed(path, "population", "--explain"))
    layout["header_rows"], layout["columns"] = 0, {"age": "A", "sex": "B"}
    assert read_file(path, "population", layout=layout | {"rows": "2-"}).lines[0].value == 5


def test_blocks_can_be_stated_as_tables_of_their_own(read_text):
    shared = {"columns": {"age": "A"}, "value": "B", "measure": "deaths", "per": 1000}
    layout = [shared | {"rows": "2-3", "sex": "male"}, shared | {"rows": 5, "sex": "female"}]
    lines = read_text("x,y\n80,60\n81,70\nzeny\n80,40", "mortality", layout=layout).lines
    assert [(line.sex, line.value) for line in lines] == [
        ("Female", 0.04),
        ("Male", 0.06),
        ("Male", 0.07),
    ]


def test_deaths_stated_beside_a_population_are_counts(read_text):
    value = [{"column": "B", "measure": "deaths"}, {"column": "C", "measure": "population"}]
    layout = {"columns": {"age": "A"}, "value": value, "sex": "male"}
    assert read_text("x,y,z\n80,5,100", "mortality", layout=layout).lines[0].value == 0.05


def test_a_unit_in_the_heading_holds_unless_the_layout_gives_another(read_text):
    text, layout = "Age,Men (thousands)\n80,5", {"columns": {"age": "A", "value": "B"}, "sex": "m"}
    assert read_text(text, "population", layout=layout).lines[0].value == 5000
    assert read_text(text, "population", layout=layout | {"per": 1}).lines[0].value == 5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"value": "Q"}, r"no column 'Q'. The columns are A \(pohlavi\)"),
        ({"columns": {"sex": "A"}}, "gives no age"),
        ({"columns": {"agee": "B"}}, "has agee, where"),
        ({"skip_rows": "seven"}, "not a row"),
        ({"skip_row": 7}, "Did you mean skip_rows"),
        ({"sex": "zeny"}, "not understood"),
        ({"sheet": "Data"}, "no sheet 'Data'"),
        ({"separator": "|"}, "does not fit"),
        ({"header_rows": "1-"}, "among the first"),
    ],
)
def test_a_mistake_in_a_layout_is_named(tmp_path, read_text, change, message):
    (path := tmp_path / "layout.yaml").write_text(yaml.safe_dump(STATED | change))
    with pytest.raises(UserError, match=message):
        read_text(CZECH, "population", layout=path)


def test_a_name_that_is_both_a_heading_and_a_letter_is_not_guessed_at(read_text):
    text, layout = "Age,C,B\n80,5,6", {"columns": {"age": "A"}, "sex": "male"}
    with pytest.raises(UserError, match=r"could be column \$B or \$C"):
        read_text(text, "population", layout=layout | {"value": "B"})
    assert read_text(text, "population", layout=layout | {"value": "$B"}).lines[0].value == 5


@pytest.mark.parametrize("kind", UNITS)
def test_a_printed_layout_passed_back_gives_the_same_table(tmp_path, kind):
    for seed in range(25):
        path, _ = written(random.Random(f"explained {kind} {seed}"), tmp_path, kind)
        (layout := tmp_path / "layout.yaml").write_text(printed(path, kind, "--explain"), "utf-8")
        assert printed(path, kind, "--layout", layout) == printed(path, kind), f"seed {seed}"


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_publishers_layout_can_be_passed_back(tmp_path, read_text, name):
    kind, text, options, _ = LAYOUTS[name]
    guessed = read_text(text, kind, **options).lines
    layout = yaml.safe_load(printed(tmp_path / "table.csv", kind, "--explain"))
    assert repr(read_text(text, kind, layout=layout, **options).lines) == repr(guessed)


@pytest.mark.parametrize("kind", UNITS)
def test_scrambled_headings_are_read_by_a_stated_layout(tmp_path, read_file, kind):
    def save(rows):
        csv.writer(text := io.StringIO()).writerows(rows)
        (path := tmp_path / "table.csv").write_text(text.getvalue(), "utf-8")
        return path

    for seed in range(25):
        choose = random.Random(f"scrambled {kind} {seed}")
        truth, (heading, write) = invent(choose, kind), choose.choice(UNITS[kind])
        header, body = lay_out(choose, truth, heading, write)
        layout = yaml.safe_load(printed(save(header + body), kind, "--explain"))
        header = [["".join(choose.choices(string.ascii_letters, k=7)) for _ in r] for r in header]
        lines = read_file(save(header + body), kind, layout=layout).lines
        truth = {key: v for key, v in truth.items() if not (heading == "qx" and key[2] == 125)}
        assert {line[:4]: line.value for line in lines} == pytest.approx(truth), f"seed {seed}"


@pytest.mark.parametrize("kind", UNITS)
def test_the_printed_table_is_a_template_that_reads_back_the_same(tmp_path, kind):
    for seed in range(10):
        path, _ = written(random.Random(f"template {kind} {seed}"), tmp_path, kind)
        (copy := tmp_path / "copy.csv").write_text(printed(path, kind))
        assert printed(copy, kind) == copy.read_text(), f"seed {seed}"


def test_a_garbled_layout_is_applied_or_refused_but_never_crashes(tmp_path, read_text, rounds):
    odd = [None, 0, -1, 3, 1.5, "", "A", "ZZ", "$", "80+", "2-", [], [1, 2], {}, {"age": "C"}, True]
    keys = [*STATED, "rows", "per", "age", "year", "separator", "age_ends", "gbd", "measure"]
    refused = 0
    for seed in range(150 * rounds):
        choose = random.Random(seed)
        layout = yaml.safe_load(yaml.safe_dump(STATED))
        layout["value"] = {"column": "D"}
        for _ in range(choose.randint(1, 2)):
            part = choose.choice([layout, layout, *(v for v in layout.values() if type(v) is dict)])
            inner = [*part, "age_end", "year_end", "location", "unit", "lower", "age_column"]
            part[choose.choice(keys if part is layout else inner)] = choose.choice(odd)
        (path := tmp_path / "layout.yaml").write_text(yaml.safe_dump(layout))
        try:
            read_text(CZECH, choose.choice([*UNITS, "life_expectancy"]), layout=path)
        except UserError:
            refused += 1
    assert 0 < refused < 150 * rounds
