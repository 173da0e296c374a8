import pandas as pd
import pytest

from vivarium_alzheimers.data.reading.replacements import read_replacement
from vivarium_alzheimers.data.reading.request import ReadOptions, Request
from vivarium_alzheimers.data.source_tables import shipped_tables
from vivarium_alzheimers.errors import UserError

SHIPPED = shipped_tables()
BY_AGE = pd.DataFrame(
    [(sex, *ages, 0.5) for sex in ("Female", "Male") for ages in ((20, 60), (60, 125))],
    columns=["sex", "age_start", "age_end", "value"],
)
COSTS = pd.DataFrame({"severity": ["mild", "severe"], "value": [100.0, 900.0]})
TESTING = SHIPPED["interventions.diagnostic_testing"].frame
AWARDS = pd.DataFrame(
    [("esa", "support", 5.0), ("esa", "work_related", 4.0), ("pip", "standard", 3.0)],
    columns=["benefit", "award", "value"],
)


@pytest.fixture
def replace(tmp_path):
    def replace(shipped, text, unit="proportion"):
        (path := tmp_path / "mine.csv").write_text(text, encoding="utf-8")
        table, is_whole = read_replacement(Request(path, ReadOptions()), shipped, unit, "Ontario")
        return table.to_numpy().tolist(), is_whole

    return replace


def test_money_is_read_with_its_signs_and_separators(replace):
    text = "Our costs\n\nSeverity;Cost\nSevere;€12.345,50\n MILD ;1.000 €\nSource: accounts"
    assert replace(COSTS, text, "money") == ([["mild", 1000], ["severe", 12345.5]], True)


def test_rows_replace_only_the_ages_and_sexes_that_they_cover(replace):
    rows, is_whole = replace(BY_AGE, "Age group,Women\n50-59,80%\n60-64,40%")
    assert not is_whole
    assert rows == [
        ["Female", 20, 50, 0.5],
        ["Female", 50, 60, 0.8],
        ["Female", 60, 65, 0.4],
        ["Female", 65, 125, 0.5],
        ["Male", 20, 60, 0.5],
        ["Male", 60, 125, 0.5],
    ]


@pytest.mark.parametrize(("given", "name"), [("FRA", "France"), ("ontario", "Ontario")])
def test_a_country_is_added_under_the_name_that_a_run_looks_for(replace, given, name):
    rows, _ = replace(TESTING, f"country,CSF,PET\n{given},30%,10%\nUK,1%,2%")
    assert rows[-2:] == [[name, "csf", 0.3], [name, "pet", 0.1]]
    assert ["United Kingdom", "csf", 0.01] in rows and len(rows) == len(TESTING) + 2


def test_new_awards_are_not_paid_on_top_of_the_shipped_ones(replace):
    rows, _ = replace(AWARDS, "benefit,award,value\nesa,Grade 1,7", "money")
    assert rows == [["esa", "grade_1", 7], ["pip", "standard", 3]]


@pytest.mark.parametrize(
    ("shipped", "text", "message"),
    [
        (TESTING, "country,test,value\nFrnace,csf,0.1", "row 2.*not a known country"),
        (TESTING, "country,test,value\nFrance,csf,0.1", "no row for the test pet"),
        (AWARDS, "benefit,award,value\nesa,suport,1", "Did you mean support"),
        (COSTS, "stage,value\nmild,5", "needs the columns severity, value"),
        (COSTS, "severity,value\nmidl,5", "row 2.*not one of mild, severe"),
        (COSTS, "severity,value\nmild,5\nmild,6", "row 3.*duplicates"),
        (COSTS, "severity,value\nmild,-5", "negative"),
        (COSTS, "severity,value\nmild,", "missing"),
        (COSTS, "severity,value\nmild,1,500", "more cells"),
        (BY_AGE, "sex,age,value\nF,20-29,80", "--per 100"),
        (BY_AGE, "sex,age,value\nF,20-29,0.8\nF,40-49,0.8", "gap at 30-39"),
    ],
)
def test_refusal(replace, shipped, text, message):
    with pytest.raises(UserError, match=message):
        replace(shipped, text)


def test_a_row_in_bold_is_read_and_any_other_is_left_out_with_a_note(tmp_path):
    text = "sex,age,value\n**Female**,20+,0.7\n# Male,20+,0.8\nThese are our own figures\n"
    (path := tmp_path / "mine.csv").write_text(text)
    request = Request(path, ReadOptions())
    table, _ = read_replacement(request, BY_AGE, "proportion")
    assert table.value.tolist() == [0.7, 0.5, 0.5]
    assert [note[:5] for note in request.notes] == ["row 3", "row 4"]


def test_no_column_option_or_row_above_the_header_is_left_out_unremarked(tmp_path):
    (path := tmp_path / "mine.csv").write_text("60+,0.1,0.2\nage,Female,Mael\n20-59,0.7,0.8")
    request = Request(path, ReadOptions(year="2020"))
    read_replacement(request, BY_AGE, "proportion")
    for left_out in ("option year", "Mael", "60+, 0.1, 0.2"):
        assert any(left_out in note for note in request.notes)


def test_a_starred_label_is_no_footnote(replace):
    assert replace(COSTS, "severity,value\n*mild,101\n**severe**,902\n* Estimated", "money")[1]


def test_a_refusal_names_both_ways_on(replace):
    with pytest.raises(UserError, match=r"--layout FILE.*template.*severity,value"):
        replace(COSTS, "a,b\nleicht,1")


def test_a_layout_can_be_stated(tmp_path):
    (path := tmp_path / "mine.csv").write_text("Kosten\nGrad,2020,2021\nleicht,1,2\nSumme,9,9")
    labels = {"severity": {"leicht": "mild", "Summe": "skip"}}
    layout = {"header_rows": 2, "columns": {"severity": "Grad"}, "value": 2021, "labels": labels}
    request = Request(path, ReadOptions(layout=layout | {"times": 1000}))
    assert read_replacement(request, COSTS, "money")[0].value.tolist() == [2000, 900]


@pytest.mark.parametrize("key", SHIPPED)
def test_every_shipped_table_can_replace_itself(replace, key):
    shipped = SHIPPED[key]
    rows, is_whole = replace(shipped.frame, shipped.frame.to_csv(index=False), shipped.unit)
    assert is_whole
    assert sorted(rows) == sorted(shipped.frame.to_numpy().tolist())
