"""Invented figures in the exports of statistics offices, with the clutter that real ones have."""

# ruff: noqa: E501
import math

import odfdo
import openpyxl
import pytest
import xlwt

from vivarium_alzheimers.errors import UserError

PEOPLE = {("Female", 80): 70, ("Female", 85): 50, ("Male", 80): 60, ("Male", 85): 30}


def values(table):
    return {(line.sex, line.age_start): line.value for line in table.lines}


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


WONDER = """\
"Notes"	"Five-Year Age Groups"	"Five-Year Age Groups Code"	"Sex"	"Sex Code"	Deaths	Population	Crude Rate
	"80-84 years"	"80-84"	"Female"	"F"	400	10000	4000.0
	"80-84 years"	"80-84"	"Male"	"M"	600	10000	6000.0
"Total"	"80-84 years"	"80-84"			1000	20000	5000.0
	"Not Stated"	"NS"	"Female"	"F"	3	Not Applicable	Not Applicable
"Total"	"Not Stated"	"NS"			3	Not Applicable	Not Applicable
"Total"					1003	20000	5015.0
"---"
"Dataset: Underlying Cause of Death, 2018-2023, Single Race"
"Query Parameters:"
"{}"
"Group By: Five-Year Age Groups; Sex"
"Calculate Rates Per: 100,000"
"---"
"1. Deaths are classified by ICD-10 from 1999 on."
"""


def test_subtotals_marked_in_a_column_of_notes_are_passed_over(read_text):
    table = read_text(WONDER.format("Year/Month: 2019"), "mortality")
    assert values(table) == pytest.approx({("Female", 80): 0.04, ("Male", 80): 0.06})
    assert table.lines[0].year_start == 2019


@pytest.mark.parametrize(
    "line",
    [
        "ICD-10 Codes: I20-I25 (Ischaemic heart diseases)",
        "UCD - ICD-10 113 Cause List: #Malignant neoplasms (C00-C97)",
        "MCD - ICD-10 Codes: U07.1 (COVID-19)",
        "Injury Intent: Suicide",
        "15 Leading Causes of Death: #Malignant neoplasms",
        'UCD - ICD-10 Codes: C00-C97"\n"MCD - ICD-10 Codes: All',
        "Note: deaths from lung cancer only (ICD-10 C33-C34)",
        "Cause of death: Stroke",
        "These are deaths due to Alzheimer's disease.",
    ],
)
def test_one_cause_named_in_a_footer_is_not_all_causes(read_text, line):
    with pytest.raises(UserError, match=r"no rows for all causes.*--cause all"):
        read_text(WONDER.format(line), "mortality")
    assert read_text(WONDER.format(line), "mortality", cause="all").lines


def test_all_causes_can_be_named_in_a_footer(read_text):
    assert read_text(WONDER.format("UCD - ICD-10 Codes: All"), "mortality").lines


@pytest.mark.parametrize(
    "text",
    [
        "Tafel;;\n;männlich;weiblich\n;q(x);q(x)\n2011/13;;\n80 Jahre;0,2;0,3\n81 Jahre;0,2;0,3\n"
        "2021/23;;\n80 Jahre;0,1;0,05\n81 Jahre;0,1;0,05",
        "Life tables\nAge,qx\n2012\nMales\n80,0.2\nFemales\n80,0.3\n2022\nMales\n80,0.1\nFemales\n80,0.05",
        "Age,Male qx,Female qx\n,2012,\n80,0.2,0.3\n,2022,\n80,0.1,0.05",
        "Life tables, 2012 to 2022\n2012\nAge,Male qx,Female qx\n80,0.2,0.3\n2022\nAge,Male qx,Female qx\n80,0.1,0.05",
    ],
)
@pytest.mark.parametrize(("year", "probability"), [("2012", 0.3), ("2022", 0.05)])
def test_each_block_keeps_its_own_year(read_text, text, year, probability):
    found = values(read_text(text, "mortality", year=year))
    assert found["Female", 80] == pytest.approx(-math.log(1 - probability))


def test_a_block_with_no_year_is_not_given_the_one_asked_for(read_text):
    with pytest.raises(UserError, match="other figures have a year"):
        read_text("Age,Male mx\n80,0.2\n2022\n80,0.1", "mortality", year="2012")


@pytest.mark.parametrize(
    ("rows", "ends"),
    [("0,1,0,0.02\n1,1,1,0.002\n2,2,2,0.001", [1, 2, 3]), ("0,1,0,0.02\n1,4,1-4,0.002\n5,9,5-9,0.001", [1, 5, 10])],
)  # fmt: skip
def test_an_end_of_1_does_not_stretch_age_0(read_text, rows, ends):
    lines = read_text(f"AgeStart,AgeEnd,Age,Male death rate\n{rows}", "mortality").lines
    assert [line.age_end for line in lines] == ends


@pytest.mark.parametrize(
    "text",
    [
        # Flags beside the numbers.
        "Bevölkerung;;;;\n;männlich;;weiblich;\n;Anzahl;;Anzahl;\n31.12.2022;;;;\n80 bis unter 85 Jahre;60;e;70;p\n85 Jahre und mehr;30;e;50;()",
        "Age,Men,Men,Women,Women\n80-84,60,r,70,\n85+,30,,50,e",
        "Bevölkerung;;;;\n;männlich;;weiblich;\n80 bis unter 85 Jahre;60;.;70;x\n85 Jahre und mehr;30;-;50;()",
        # Subtotals marked in a last column of notes.
        "Age,Sex,Population,Notes\n80-84,F,70,\n80-84,M,60,\n80-84,,130,Total\n85+,F,50,\n85+,M,30,\n,M,90,Subtotal",
        # Ages inside longer headings.
        "sex,total,age_0,age_1,age_2_79,age_80_84,age_85plus\nF,126,1,2,3,70,50\nM,96,1,2,3,60,30",
        "Entity,Code,Year,Population - Sex: female - Age: 80-84 - Variant: estimates,Population - Sex: female - Age: 85+ - Variant: estimates,"
        "Population - Sex: male - Age: 80-84 - Variant: estimates,Population - Sex: male - Age: 85+ - Variant: estimates\nChad,TCD,2020,70,50,60,30",
        "year,population__sex_female__age_80_84,population__sex_female__age_85plus,population__sex_male__age_80_84,population__sex_male__age_85plus\n2020,70,50,60,30",
        "Sex,All ages,Aged 75 to 79,Aged 80 to 84,Aged 85 and over\nF,121,1,70,50\nM,91,1,60,30",
        # Codes with their labels.
        "DATAFLOW,MEASURE: Measure,SEX: Sex,AGE: Age,REGION: Region,TIME_PERIOD: Time Period,OBS_VALUE,UNIT_MEASURE: Unit of Measure\n"
        + "".join(
            f"X:ERP(1.0),ERP: Estimated Resident Population,{sex},{age},AUS: Australia,2021,{n},PSNS: Persons\n"
            for sex, counts in (("1: Males", (60, 30, 90)), ("2: Females", (70, 50, 120)), ("3: Persons", (130, 80, 210)))
            for age, n in zip(("A80: 80-84", "8599: 85 and over", "TT: All ages"), counts, strict=True)
        ),
        "SEX,Sex,AGE,Age,TIME_PERIOD,OBS_VALUE,UNIT_MULT\n1,Males,A80,80-84,2021,0.06,3\n1,Males,8599,85+,2021,0.03,3\n"
        "2,Females,A80,80-84,2021,0.07,3\n2,Females,8599,85+,2021,0.05,3",
        "age,sex,geo,TIME_PERIOD,OBS_VALUE\n"
        + "".join(f"{'Y80-84:From 80 to 84 years' if a == 80 else 'Y_GE85:85 years or over'},{s[0]}:{s}s,BE:Belgium,2021-Q2,{n}\n" for (s, a), n in PEOPLE.items()),
        "Age class [AGE],Sex [SEX],Value\n"
        + "".join(f"{'80-84 [Y80-84]' if a == 80 else '85+ [Y_GE85]'},{s}s [{s[0]}],{n}\n" for (s, a), n in PEOPLE.items()),
        # Labels with no headings, each given once.
        "Folkmängd\n\n,,2020\n80-84 år,män,60\n,kvinnor,70\n85+ år,män,30\n,kvinnor,50\n\nLatest update:\n20240222 08:00",
        "Population by age and sex\n\n,,2020\n80-84 years,men,60\n,women,70\n85+ years,men,30\n,women,50",
        ",,2020\nmen,80-84 years,60\n,85+ years,30\nwomen,80-84 years,70\n,85+ years,50",
        ",,,Population\n80-84 years,men,2020,60\n,women,2020,70\n85+ years,men,2020,30\n,women,2020,50",
        # A group that comes again among broad ones.
        "Age,Male,Female\n.75 to 79 years,1,1\n.80 to 84 years,60,70\n.85 years and over,30,50\n\n75 years and over,91,121\n.85 years and over,30,50\nMedian age (years),81.5,82.5",
    ],
)  # fmt: skip
def test_a_population_in_an_export(read_text, text):
    found = values(read_text(text, "population"))
    assert {key: found[key] for key in PEOPLE} == pytest.approx(PEOPLE)


@pytest.mark.parametrize("youngest", ["Under-5s", "Children under the age of 5"])
def test_no_column_of_ages_across_is_left_out_unremarked(read_text, youngest):
    text = f"Year,Ages 65+,Ages 15-64,Ages 5-14,{youngest},Babies\n2020,1,2,3,4,5"
    table = read_text(text, "population", sex="both")
    assert [(line.age_start, line.value) for line in table.lines] == [(0, 4), (5, 3), (15, 2), (65, 1)]  # fmt: skip
    assert "left out: Babies" in table.notes[0]


def test_the_ends_of_a_group_run_together_are_not_one_age(read_text):
    text = "YEAR,AGE04_TOT,AGE04_MALE,AGE59_TOT,AGE59_MALE,AGE1014_MALE\n2020,9,4,9,5,6"
    lines = read_text(text, "population").lines
    assert [(x.age_start, x.age_end, x.value) for x in lines] == [
        (0, 5, 4),
        (5, 10, 5),
        (10, 15, 6),
    ]


def test_a_sheets_age_can_be_in_its_title(tmp_path, read_file):
    def sheet(age, men, women):
        return [[f"Population aged {age}"], [], ["Year", "Men", "Women"], [2022, men, women]]

    path = workbook(tmp_path / "a.xlsx", A=sheet("80-84", 60, 70), B=sheet("85+", 30, 50))
    assert values(read_file(path, "population")) == PEOPLE
    whole = [["Age", "Men", "Women"], ["80-84", 60, 70], ["85+", 30, 50]]
    path = workbook(tmp_path / "b.xlsx", Summary=sheet("80+", 90, 120), Data=whole)
    assert values(read_file(path, "population")) == PEOPLE


def test_gbds_id_for_the_only_location_stands_for_the_one_wanted(read_text):
    text = "measure,location,sex,age,cause,metric,year,val\n5,101,2,30,543,3,2021,14000"
    assert (
        "ID 101, is taken to be Canada" in read_text(text, "dementia", location="Canada").notes[0]
    )
    with pytest.raises(UserError, match="It has 101, 102"):
        read_text(text + "\n5,102,2,30,543,3,2021,9000", "dementia", location="Canada")


def test_a_repeated_group_must_have_the_same_numbers(read_text):
    with pytest.raises(UserError, match="duplicate"):
        read_text("Age,Male\n80-84,60\n85+,30\n80+,90\n85+,31", "population")


def test_estimates_and_projections_fill_each_others_years(read_text):
    names = [f"Population - Sex: all - Age: {age} - Variant: {variant}" for variant in ("estimates", "medium") for age in ("0-49", "50+")]  # fmt: skip
    table = read_text(f"Year,{','.join(names)}\n2020,5,6,,\n2030,,,7,8", "population")
    assert [line.value for line in table.lines] == [5, 6, 7, 8]


def test_a_region_with_no_heading_is_picked_by_name(read_text):
    text = ",,,2020\n00 Sweden,80-84 years,men,60\n,,women,70\n,85+ years,men,30\n,,women,50\n"
    text += "01 Stockholm,80-84 years,men,6\n,,women,7\n,85+ years,men,3\n,,women,5"
    assert values(read_text(text, "population", location="Sweden")) == PEOPLE


def test_a_sheet_for_each_age_and_sex(tmp_path, read_file):
    def sheet(age, sex, count):
        return [
            ["Data extracted on 01/02/2024 10:00:00 from [ESTAT]"],
            ["Dataset: ", "Population on 1 January by age and sex [demo_pjan]"],
            [],
            ["Unit of measure", None, "Number"],
            ["Age class", None, age],
            ["Sex", None, sex],
            [],
            ["TIME", "2022", None, "2023", None],
            ["GEO (Labels)"],
            ["Belgium", 1, "b", count, "p"],
            ["Malta", 2, None, ":", None],
            [],
            ["Special value"],
            [":", "not available"],
        ]

    ages = {80: "From 80 to 84 years", 85: "85 years or over"}
    sheets = {f"{sex}_{age}".replace("ale", ""): sheet(ages[age], f"{sex}s", n) for (sex, age), n in PEOPLE.items()}  # fmt: skip
    listing = [["Dimension", "Position", "Label"], *(["Age class", n, a] for n, a in ages.items())]
    path = workbook(
        tmp_path / "a.xlsx", Structure=listing, All=sheet("Total", "Males", 90), **sheets
    )
    assert values(read_file(path, "population", location="Belgium", year="2023")) == PEOPLE


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("measure_id,location_id,sex_id,age_id,cause_id,metric_id,year,val", "{0},101,2,{1},{2},{3},2021,{4}"),
        ("Measure ID,Sex ID,Age Group ID,Cause ID,Metric ID,year,val", "{0}.0,2.0,{1}.0,{2}.0,{3}.0,2021.0,{4}"),
        ("measure,location,sex,age,cause,metric,year,val", "{0},101,2,{1},{2},{3},2021,{4}"),
        ("measure_id,measure_name,sex_id,sex_name,age_id,age_name,cause_id,cause_name,metric_id,metric_name,year,val", "{0},患病率,2,女,{1},八十岁,{2},痴呆,{3},率,2021,{4}"),
        ("measure_id,measure_name,sex_id,sex_name,age_id,age_name,cause_id,cause_name,metric_id,metric_name,year,val", "{0},Prävalenz,2,Weiblich,{1},Achtzig,{2},Demenzen,{3},Rate,2021,{4}"),
    ],
)  # fmt: skip
def test_gbd_is_read_by_its_ids(read_text, header, row):
    rows = [(5, 30, 543, 3, 14000), (5, 160, 543, 3, 30000), (5, 30, 543, 2, 0.15), (5, 30, 494, 3, 9000)]  # fmt: skip
    rows += [(2, 30, 543, 3, 8000), (5, 27, 543, 3, 700), (5, 26, 543, 3, 9000)]
    table = read_text("\n".join([header, *(row.format(*cells) for cells in rows)]), "dementia")
    assert [line[:3] for line in table.lines] == [("Female", 80, 85), ("Female", 85, 125)]
    assert [line.value for line in table.lines] == [0.14, 0.3]


def test_an_xls_workbook_with_cells_shown_as_per_cent(tmp_path, read_file):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Women")
    for index, heading in enumerate(["Age", "Year", "Prevalence (%)"]):
        sheet.write(1, index, heading)
    sheet.write(2, 0, 80)
    sheet.write(2, 1, 2019)
    sheet.write(2, 2, 0.125, xlwt.easyxf(num_format_str="0.0%"))
    book.save(path := tmp_path / "table.xls")
    assert read_file(path, "dementia").lines[0][:6] == ("Female", 80, 81, 2019, 2020, 0.125)


def test_an_ods_workbook_with_repeated_cells_and_rows(tmp_path, read_file):
    sheet, row = odfdo.Table("Data"), odfdo.Row()
    sheet.append_row(odfdo.Row(repeated=2))
    sheet.set_row_values(2, ["Age", "Male prevalence (%)", "Female prevalence (%)"])
    row.append(odfdo.Cell("80+"))
    row.append(odfdo.Cell(0.125, cell_type="percentage", repeated=2))
    row.append(odfdo.Cell(repeated=16_000))
    sheet.append_row(row)
    sheet.append_row(odfdo.Row(width=1, repeated=1_000_000))
    document = odfdo.Document("spreadsheet")
    document.body.clear()
    document.body.append(sheet)
    document.save(path := tmp_path / "table.ods")
    assert values(read_file(path, "dementia")) == {("Female", 80): 0.125, ("Male", 80): 0.125}


def test_gbds_unknown_age_ids_are_named(read_text):
    header, row = "measure_id,sex_id,age_id,cause_id,metric_id,val\n", "5,2,{},543,3,14000\n"
    table = read_text(header + "".join(map(row.format, (30, 26, 234))), "dementia")
    assert [line[1:3] for line in table.lines] == [(80, 85)]
    assert any("left out" in note and "age 26, age 234" in note for note in table.notes)
    with pytest.raises(UserError, match=r"no numbers.*age 26"):
        read_text(header + row.format(26), "dementia")


@pytest.mark.parametrize(
    "text",
    [
        "SEX: Sex,AGE: Age,Time Period: Time Period,Obs Value\n1: Males,A80: 80-84,2021,9000",
        "male,female,\n,,2021\n5,6,80 years\n5,6,81 years\n5,6,82 years",
    ],
)
def test_a_year_is_read_under_a_doubled_heading_and_over_ages_on_the_right(read_text, text):
    assert {line.year_start for line in read_text(text, "population").lines} == {2021}


@pytest.mark.parametrize(
    "text",
    ["age,male,female,remark\n2021,,,seen\n80,5,6,seen", "rok,age,male,female\n2021,80,5,6"],
)
def test_a_year_that_is_not_read_gets_a_note(read_text, text):
    assert any("has 2021. Give --year" in note for note in read_text(text, "population").notes)
    assert read_text(text, "population", year="2021").notes == []


def test_the_column_option_picks_among_rivals(read_text):
    text = "sex,age,urban,rural\nF,80,5,6"
    assert values(read_text(text, "population", column="Rural")) == {("Female", 80): 6}
    with pytest.raises(UserError, match="no column of numbers is named 'town'"):
        read_text(text, "population", column="town")
