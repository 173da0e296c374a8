"""The habits of statistics offices and of people's own sheets, each in a few rows."""

import math

import pytest

from vivarium_alzheimers.errors import UserError

PEOPLE = [
    ("Female", 80, 85, 70),
    ("Female", 85, 125, 50),
    ("Male", 80, 85, 60),
    ("Male", 85, 125, 30),
]


def cells(table):
    return [(line.sex, line.age_start, line.age_end, line.value) for line in table.lines]


@pytest.mark.parametrize(
    "text",
    [
        "Edad,H,M\nDe 80 a 84 años,60,70\n85 y más años,30,50",
        "Alter,m,w\n80 bis unter 85 Jahre,60,70\n85 Jahre und mehr,30,50",
        "Âge révolu,Sexe masculin,Sexe féminin\n80-84,60,70\n85 ou plus,30,50",
        "Age,Total Population,Male,Female\n.80 to 84 years,130,60,70\n.85 years and over,80,30,50",
        "Age,Population,Male Population,Female Population\n80-84,130,60,70\n85+,80,30,50",
        'age,male,female\n"[80,85)",60,70\n"[85,Inf)",30,50',
        "Age,Men,Women\nFrom 80 to 84 years,60,70\n&gt;=85,30,50\nNote: rounded to thousands",
        "Name,M80-84,M85+,F80-84,F85+\nLeeds,60,30,70,50",
        "Gender,Age,Value\nTotal - gender,85+,80\nMen+,80-84,60\nMen+,85+,30\nWomen+,80-84,70\n"
        "Women+,85+,50",
        "Table 1: Population of males\nAge,Value\n80-84,60\n85+,30\n\n"
        "Table 2: Population of females\nAge,Value\n80-84,70\n85+,50",
        "unit,age,sex,geo\\TIME_PERIOD\t2023 \nNR,Y80-84,F,MT\t70 p\nNR,Y85-89,F,MT\t: c\n"
        "NR,Y_OPEN,F,MT\t50 ep\nNR,Y80-84,M,MT\t60 \nNR,Y_GE85,M,MT\t30 \nNR,TOTAL,M,MT\t90 ",
    ],
)
def test_a_population_however_it_is_headed(read_text, text):
    assert cells(read_text(text, "population")) == PEOPLE


@pytest.mark.parametrize(
    "text",
    [
        "year_id,age,male\n2022,80,5",
        "Periodo,Edad,Hombres\n1 de enero de 2022,80,5",
        "date : 2022\n\nAge,Male\n80,5",
        ";31.12.2022\n;männlich\n80-Jährige;5\n81-Jährige;4\n82-Jährige;3",
    ],
)
def test_the_year_is_found(read_text, text):
    assert read_text(text, "population").lines[0].year_start == 2022


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("Life table for females\nAge,Central death rate m(x)\n80,0.05", 0.05),
        ("Age,Total death rate,Women\n80,0.06,0.05", 0.05),
        ("Annual probability of death\nAge,Women\n80-84,0.05", -math.log(0.95)),
        ("Age,1000qx female\n80,50", -math.log(0.95)),
        ("indic_de,sex,age\\time\t2022\nDEATHRATE,F,Y80\t0.05 p\nPROBSURV,F,Y80\t0.9", 0.05),
        (
            "Indicator,Dim1 type,Dim1,Dim2 type,Dim2,FactValueNumeric,Value\n"
            "nMx - death rate,Sex,Female,Age Group,80-84 years,0.0504,0.05\n"
            "nMx - death rate,Sex,Female,Age Group,85+ years,0.1504,0.15",
            0.0504,
        ),
        ("Age,Sex,Deaths,Population\n80-84,F,5,100\n85-89,F,9,Not Applicable", 0.05),
    ],
)
def test_womens_mortality_at_80(read_text, text, rate):
    first = read_text(text, "mortality").lines[0]
    assert (first.sex, first.age_start, first.value) == ("Female", 80, pytest.approx(rate))


def test_tables_set_one_below_another_keep_their_own_measure_and_unit(read_text):
    text = (
        "Prevalence (%)\nAge,Men\n80-84,12 (95% CI 10-14)\n\nIncidence per 1000\nAge,Men\n80-84,30"
    )
    found = {line.measure: line.value for line in read_text(text, "dementia").lines}
    assert found == {"prevalence": 0.12, "incidence": 0.03}


def test_numbered_sexes_are_read_on_the_users_word(read_text):
    text = "SEX,AGE,POP\n1,80,5\n1,999,5\n2,80,6"
    table = read_text(text, "population", where={"SEX": "2"}, sex="female")
    assert cells(table) == [("Female", 80, 81, 6)]


@pytest.mark.parametrize(
    ("heading", "name", "wanted"),
    [
        ("location", "Republic of Korea", "KOR"),
        ("geo", "EL", "Greece"),
        ("laname23", "Hull", "Hull"),
    ],
)
def test_a_location_under_its_publishers_name(read_text, heading, name, wanted):
    text = f"{heading},age,male\nFrance,80,9\n{name},80,5"
    assert cells(read_text(text, "population", location=wanted)) == [("Male", 80, 81, 5)]


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("mortality", "Death rates (cohort 1x1)\nYear,Age,Male\n1920,80,0.05", "years of birth"),
        ("mortality", "Dementia death rates\nAge,Male\n80,0.01", "--cause all"),
        ("mortality", "Probability of death\nAge,Male\n80-84,0.05", "row 3.*annual"),
        ("dementia", "5-year cumulative incidence\nAge,Men\n80-84,15%", "not a rate"),
        ("dementia", "Incidence per 1000 person-months\nAge,Men\n80-84,3", "per person-year"),
        ("dementia", "Prevalence\nAge,Men\n77,0.06\n82,0.12", "row 3.*middle of a group"),
        ("dementia", "Prevalence\nAge,Men n (%)\n80-84,24 (12.0)", "row 3.*cell of its own"),
        (
            "dementia",
            "Prevalence\nAge,Men,Women\n80,0.1,0.2\nIncidence\nAge,Women,Men\n80,0.02,0.01",
            "row 5: a second table",
        ),
        ("population", "Age,Men\n0-64,81.5\n65+,18.5", "shares"),
        ("population", "Age,Population (m)\n0-64,81.5\n65+,28.5", "which sex"),
        ("population", "sex,age,pop\n1,80,5", "--where sex=CODE --sex SEX"),
        ("dementia", "measure_id,age_id,val\n5,30,0.1", "metric is not given"),
    ],
)
def test_what_only_looks_right_is_refused(read_text, kind, text, message):
    with pytest.raises(UserError, match=message):
        read_text(text, kind)
