"""Tables of several places, and the labels that publishers of local figures use."""

import pytest

from vivarium_alzheimers.data.demography import un_demography
from vivarium_alzheimers.data.own_demography import with_population
from vivarium_alzheimers.data.own_tables import OwnTables, location_and_country
from vivarium_alzheimers.data.reading.kinds import read_table
from vivarium_alzheimers.data.reading.request import ReadOptions, Request
from vivarium_alzheimers.data.recipe import Recipe
from vivarium_alzheimers.errors import UserError

BODY = "Age,Sex,Year,Population\n75-79,female,2024,300\n80-84,female,2024,200\n85+,female,2024,100"


def values(table):
    return {line.age_start: line.value for line in table.lines}


@pytest.mark.parametrize("line", ["Geography,Norway", "Region: Norway", "Area:,Norway (map) 2"])
def test_a_place_above_the_table_must_be_the_one_asked_for(read_text, line):
    text = f"Residents\n{line}\n\n{BODY}"
    assert values(read_text(text, "population", location="Norway"))[80] == 200
    assert values(read_text(text, "population"))[80] == 200
    with pytest.raises(UserError, match=r"no rows for 'Bergen'. It has Norway"):
        read_text(text, "population", location="Bergen")


@pytest.mark.parametrize(
    ("heading", "cell", "times"),
    [("PowerCode", "Thousands", 1e3), ("PowerCode", "3", 1e3), ("Counted in", "millions", 1e6)],
)
def test_any_column_that_gives_a_multiple_is_applied(read_text, heading, cell, times):
    head, *rows = BODY.splitlines()
    text = "\n".join([f"Unit,{heading},{head}", *(f"Persons,{cell},{row}" for row in rows)])
    assert values(read_text(text, "population"))[80] == 200 * times


@pytest.mark.parametrize("heading", ["county", "Municipality", "Hundred", "Code"])
def test_a_place_is_found_in_any_column(read_text, heading):
    head, *rows = BODY.splitlines()
    lines = [f"{name},{row}{more}" for name, more in (("Ash", ""), ("Elm", "0")) for row in rows]
    text = "\n".join([f"{heading},{head}", *lines])
    assert values(read_text(text, "population", location="elm"))[80] == 2000


def test_a_total_that_is_picked_and_names_no_cause_is_of_all_causes(read_text):
    text = """
        Notes,Age,Cause,Year,Deaths,Population
        ,75-84,Stroke,2020,10,1000
        Total,75-84,,2020,50,1000
        ,85+,Stroke,2020,30,1000
        Total,85+,,2020,160,1000
    """
    table = read_text(text, "mortality", sex="both", where={"Notes": "Total"})
    assert values(table) == pytest.approx({75: 0.05, 85: 0.16})


def test_a_row_of_units_can_lie_below_ages_that_run_across(read_text):
    text = "Males, 2021\n,75-79,80-84,85+\nArea,no.,no.,no.\n\nAsh,3,2,1\nElm,30,20,10"
    assert values(read_text(text, "population", location="Elm")) == {75: 30, 80: 20, 85: 10}


@pytest.mark.parametrize("label", ["Âge moyen", "Edad media", "Durchschnittsalter", "Sex ratio"])
def test_summary_rows_are_no_age_group(read_text, label):
    assert len(read_text(f"{BODY}\n{label},female,2024,79.5", "population").lines) == 3


@pytest.mark.parametrize("first", [1, 101])
def test_ages_that_may_be_codes_are_warned_of_and_can_be_offset(tmp_path, first):
    path = tmp_path / "codes.csv"
    path.write_text("age,population\n" + "".join(f"{first + n},{900 - n}\n" for n in range(19)))
    request = Request(path, ReadOptions(sex="male"))
    read_table(request, "population")
    assert f"start at {first}" in request.warnings[0]
    layout = {"columns": {"age": "A"}, "value": "B", "age_offset": -first}
    request = Request(path, ReadOptions(sex="male", layout=layout))
    assert values(read_table(request, "population"))[0] == 900
    assert not request.warnings


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ("k,n\nQ75_79,3\nQ80_84,2\nQ85_+,1", {"columns": {"age": "A"}, "value": "B"}),
        ("Q75_79,Q80_84,Q85_+\n3,2,1", {"value": ["A", "B", "C"]}),
    ],
)
def test_a_pattern_takes_ages_from_labels(read_text, text, layout):
    layout = layout | {"age_pattern": r"Q(\d+)_(\d+|\+)"}
    lines = read_text(text, "population", sex="male", layout=layout).lines
    assert [(x.age_start, x.age_end, x.value) for x in lines] == [
        (75, 80, 3),
        (80, 85, 2),
        (85, 125, 1),
    ]


def test_a_header_too_far_down_is_refused_with_the_limit(read_text):
    with pytest.raises(UserError, match="first 200 rows"):
        read_text("A line of notes\n" * 205 + BODY, "population")


def region(tmp_path, counts, **options):
    path = tmp_path / "people.csv"
    rows = (f"{age},both,2024,{n}" for age, n in zip(("0-64", "65-84", "85+"), counts, strict=True))
    path.write_text("\n".join(["age,sex,year,population", *rows]))
    own = OwnTables(
        Recipe(location="Kent", country="England", population={"file": path, **options})
    )
    with_population(un_demography(own.country), own)
    return own


def test_a_region_far_larger_than_its_country_is_questioned(tmp_path):
    with pytest.raises(UserError, match="times the people of United Kingdom"):
        region(tmp_path, (1.5e9, 3e8, 5e7))
    assert region(tmp_path, (1.5e9, 3e8, 5e7), trust=True).warnings
    assert region(tmp_path, (56e6, 11.5e6, 1.8e6)).warnings


def test_decimals_are_questioned_only_if_thousands_would_fit_the_country(tmp_path):
    assert "thousands" in region(tmp_path, (1500.5, 300.2, 50.1)).warnings[0]
    assert not region(tmp_path, (1500000.512, 300000.213, 50000.117)).warnings


@pytest.mark.parametrize("nation", ["England", "scotland", "Wales", "Northern Ireland"])
def test_the_nations_of_the_uk_lend_its_rates_but_never_its_population(nation):
    recipe = Recipe(location="Here", country=nation, population="people.csv")
    assert location_and_country(recipe) == ("Here", "United Kingdom")
    with pytest.raises(UserError, match="only as a whole"):
        location_and_country(Recipe(location=nation))
