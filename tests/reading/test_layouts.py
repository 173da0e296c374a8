"""Small invented tables in the layouts of real publishers."""

# ruff: noqa: E501
from math import log

import pytest

DEMENTIA = "Alzheimer's disease and other dementias"

# Each: the kind, the text, the options, and (sex, age_start, age_end, year_start, year_end, value).
LAYOUTS = {
    "sexes side by side under a two-row header": ("mortality", """
        National life tables, 2020-2022
        Males,,,,,Females,,,
        age,mx,qx,lx,,age,mx,qx,lx
        80,0.06,0.058,60000,,80,0.04,0.039,70000
        81,0.07,0.068,56520,,81,0.05,0.049,67270
        """, {"sex": "f"}, [("Female", 80, 81, 2020, 2023, 0.04), ("Female", 81, 82, 2020, 2023, 0.05)]),
    "side by side with different bands": ("dementia", """
        Age,Prevalence (%),,Age,"Incidence per 1,000"
        70-79,4,,70-74,5
        80+,20,,75-79,10
        ,,,80+,40
        """, {"sex": "both", "measure": "incidence"},
        [("Both", 70, 75, None, None, 0.005), ("Both", 75, 80, None, None, 0.01), ("Both", 80, 125, None, None, 0.04)]),
    "years over sexes": ("population", """
        ,2019,,2020,
        Age group,Men,Women,Men,Women
        0-64,10,11,12,13
        65 and over,20,21,22,23
        """, {"year": "2020", "sex": "male"}, [("Male", 0, 65, 2020, 2021, 12), ("Male", 65, 125, 2020, 2021, 22)]),
    "ages across, in thousands": ("population", """
        Female population by five-year age group (thousands)
        Index,Variant,"Region, subregion, country or area *",Location code,Year,0-4,5-9,10+
        1,Estimates,World,900,2020,300 000,290 000,3 000 000
        2,Estimates,Chad,148,2020,1 500,1 200,5 300
        """, {"location": "chad"},
        [("Female", 0, 5, 2020, 2021, 1.5e6), ("Female", 5, 10, 2020, 2021, 1.2e6), ("Female", 10, 125, 2020, 2021, 5.3e6)]),
    "a block for each sex": ("population", """
        Age,Population 2021
        Males,
        0-49,10
        50+,20
        Total,30
        Females,
        0-49,11
        50+,21
        """, {"sex": "female"}, [("Female", 0, 50, 2021, 2022, 11), ("Female", 50, 125, 2021, 2022, 21)]),
    "a label given once for the rows below": ("population", """
        Sex,Age,People
        Male,All ages,30
        ,<50,10
        ,≥50,20
        Female,All ages,32
        ,<50,11
        ,≥50,21
        """, {"sex": "female"}, [("Female", 0, 50, None, None, 11), ("Female", 50, 125, None, None, 21)]),
    "UN bulk life table": ("mortality", """
        SortOrder,LocID,Notes,ISO3_code,LocTypeName,ParentID,Location,VarID,Variant,Time,MidPeriod,SexID,Sex,AgeGrp,AgeGrpStart,AgeGrpSpan,mx,qx,px,lx,dx,Lx,Sx,Tx,ex,ax
        1,148,,TCD,Country/Area,911,Chad,2,Medium,2020,2020.5,1,Male,95-99,95,5,0.4,0.9,0.1,100,90,225,0.1,245,2.4,2
        1,148,,TCD,Country/Area,911,Chad,2,Medium,2020,2020.5,1,Male,100+,100,-1,0.5,1,0,10,10,20,0,20,2,2
        """, {"location": "TCD"}, [("Male", 95, 100, 2020, 2021, 0.4), ("Male", 100, 125, 2020, 2021, 0.5)]),
    "UN bulk population": ("population", """
        LocID,Location,Variant,Time,AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal
        148,Chad,Medium,2030,100+,100,-1,0.002,0.011,0.013
        148,Chad,High,2030,100+,100,-1,0.003,0.012,0.015
        """, {"where": {"variant": "medium"}}, [("Female", 100, 125, 2030, 2031, 11), ("Male", 100, 125, 2030, 2031, 2)]),
    "Eurostat": ("population", """
        DATAFLOW,LAST UPDATE,freq,unit,age,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG
        ESTAT:DEMO,01/02/24,A,NR,TOTAL,F,MT,2020,60,
        ESTAT:DEMO,01/02/24,A,NR,Y_LT5,F,MT,2020,10,
        ESTAT:DEMO,01/02/24,A,NR,Y5-84,F,MT,2020,45,p
        ESTAT:DEMO,01/02/24,A,NR,Y_GE85,F,MT,2020,5,
        ESTAT:DEMO,01/02/24,A,NR,UNK,F,MT,2020,0,
        """, {}, [("Female", 0, 5, 2020, 2021, 10), ("Female", 5, 85, 2020, 2021, 45), ("Female", 85, 125, 2020, 2021, 5)]),
    "Statistics Canada for databases": ("mortality", """
        REF_DATE,GEO,DGUID,Age group,Sex,Element,UOM,UOM_ID,SCALAR_FACTOR,VECTOR,VALUE,STATUS,DECIMALS
        2019,Canada,2016A0,80 years,Males,Number of survivors at age x (lx),Number,223,units,v1,60000,,0
        2019,Canada,2016A0,80 years,Males,Death probability between age x and x+1 (qx),Number,223,units,v2,0.05,,5
        2019,Canada,2016A0,80 years,Males,Margin of error of the death probability (m.e.(qx)),Number,223,units,v3,0.001,,5
        2019,Canada,2016A0,80 years,Males,Probability of survival between age x and x+1 (px),Number,223,units,v4,0.95,,5
        2019,Canada,2016A0,80 years,Males,Number of deaths between age x and x+1 (dx),Number,223,units,v5,3000,,0
        """, {}, [("Male", 80, 81, 2019, 2020, -log(0.95))]),
    "WHO life table": ("mortality", """
        ,,2019,2019,2019
        Indicator,Age Group,Both sexes,Male,Female
        nMx - age-specific death rate between ages x and x+n,80-84 years,0.06,0.07,0.05
        nMx - age-specific death rate between ages x and x+n,85+ years,0.16,0.17,0.15
        nqx - probability of dying between ages x and x+n,80-84 years,0.26,0.3,0.22
        nqx - probability of dying between ages x and x+n,85+ years,1,1,1
        nLx - person-years lived between ages x and x+n,80-84 years,250000,240000,260000
        """, {"sex": "male"}, [("Male", 80, 85, 2019, 2020, 0.07), ("Male", 85, 125, 2019, 2020, 0.17)]),
    "ages that share their ends": ("mortality", """
        "Table 2. Life table for males: Utopia, 2019",,,
        ,Probability of dying between ages x and x + 1,Number surviving to age x,Number dying between ages x and x + 1
        Age (years),qx,lx,dx
        98–99,0.3,"2,000",600
        99–100,0.35,"1,400",490
        100 and over,1.000000,910,910
        "SOURCE: Office of Statistics, 2021.",,,
        """, {}, [("Male", 98, 99, 2019, 2020, -log(0.7)), ("Male", 99, 100, 2019, 2020, -log(0.65))]),
    "five-year probabilities": ("mortality", "age,nqx\n75,0.2\n80,0.3\n85,1", {"sex": "male"},
        [("Male", 75, 80, None, None, -log(0.8) / 5), ("Male", 80, 85, None, None, -log(0.7) / 5)]),
    "one five-year probability": ("mortality", "age,qx\n80-84,0.3", {"sex": "male"},
        [("Male", 80, 85, None, None, -log(0.7) / 5)]),
    "survivors beside years lived": ("mortality", "age,Male lx,Male Lx\n80,500,475\n81,450,420", {},
        [("Male", 80, 81, None, None, log(500 / 450))]),
    "thousands in a column of units": ("population", "age,sex,population,unit\n0 to 11 months,F,3,1000", {},
        [("Female", 0, 1, None, None, 3000)]),
    "thousands as k": ("population", "age,sex,population_k\n80+,F,3", {}, [("Female", 80, 125, None, None, 3000)]),
    "survivors with footnotes": ("mortality", """
        "Sex","Both sexes"
        "Element","Number of survivors at age x (lx) 7"
        "Age group","2019"
        ,"Number"
        "80 years","60,000"
        "81 years and over","57,000"

        Footnotes:
        1,"These tables are for the whole country."
        """, {}, [("Both", 80, 81, 2019, 2020, log(60 / 57))]),
    "an actuary's M(x) is not a death rate": ("mortality", """
        Females
        Year,x,q(x),l(x),L(x),D(x),M(x),N(x)
        2030,80,0.04,70000,68600,11000,9000,90000
        """, {}, [("Female", 80, 81, 2030, 2031, -log(0.96))]),
    "deaths with population in thousands": ("mortality",
        "sex,age,deaths,population ('000)\nM,80-84,600,10\nM,85+,900,5", {},
        [("Male", 80, 85, None, None, 0.06), ("Male", 85, 125, None, None, 0.18)]),
    "deaths and population for each sex": ("mortality",
        "age,male deaths,male population,female deaths,female population\n85+,90,500,100,800", {},
        [("Female", 85, 125, None, None, 0.125), ("Male", 85, 125, None, None, 0.18)]),
    "a unit in the title": ("mortality",
        "Death rates per 100,000 population, 2018\nAge;Male;Female\n85+;15 000,5;12 000,0", {},
        [("Female", 85, 125, 2018, 2019, 0.12), ("Male", 85, 125, 2018, 2019, 0.150005)]),
    "cases with population": ("dementia",
        "Dementia prevalence\nsex,age,cases,population\nF,80-84,120,1000", {},
        [("Female", 80, 85, None, None, 0.12)]),
    "new cases with person-years": ("dementia",
        "sex,age,new cases,person-years\nF,80-84,30,1000", {}, [("Female", 80, 85, None, None, 0.03)]),
    "aligned text with spaces in its labels": ("population", """
        Sex      Age group       Population
        Female   0 to 79          1,234,567
        Female   80 and over         56,789
        """, {}, [("Female", 0, 80, None, None, 1234567), ("Female", 80, 125, None, None, 56789)]),
    "no heading over the ages": ("population", ",Male\n0-4,5\n5-9,6\n10+,7", {},
        [("Male", 0, 5, None, None, 5), ("Male", 5, 10, None, None, 6), ("Male", 10, 125, None, None, 7)]),
    "a last age that holds everyone older": ("population", "age,male\n88,120\n89,100\n90,400", {},
        [("Male", 88, 89, None, None, 120), ("Male", 89, 90, None, None, 100), ("Male", 90, 125, None, None, 400)]),
    "two territories in one year": ("population",
        "Utopia, Population size\n\n Year  Age  Female\n 1959-  110+  5.00\n 1959+  110+  7.00", {},
        [("Female", 110, 125, 1959, 1960, 7)]),
    "GBD with overlapping groups and every metric": ("dementia", f"""
        measure,location,sex,age,cause,metric,year,val,upper,lower
        Prevalence,Chad,Male,80-84,{DEMENTIA},Rate,2021,10000,12000,8000
        Prevalence,Chad,Male,80-84,{DEMENTIA},Percent,2021,0.11,0.13,0.09
        Prevalence,Chad,Male,80-84,{DEMENTIA},Number,2021,500,600,400
        Prevalence,Chad,Both,80-84,{DEMENTIA},Rate,2021,11000,12000,8000
        Prevalence,Chad,Male,80-84,Stroke,Rate,2021,7000,8000,6000
        Prevalence,Chad,Male,80+ years,{DEMENTIA},Rate,2021,14000,16000,12000
        Prevalence,Chad,Male,85+ years,{DEMENTIA},Rate,2021,20000,24000,16000
        Prevalence,Chad,Male,Age-standardized,{DEMENTIA},Rate,2021,600,700,500
        Deaths,Chad,Male,80-84,{DEMENTIA},Rate,2021,400,900,100
        """, {}, [("Male", 80, 85, 2021, 2022, 0.1), ("Male", 85, 125, 2021, 2022, 0.2)]),
}  # fmt: skip


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(read_text, name):
    kind, text, options, expected = LAYOUTS[name]
    lines = read_text(text, kind, **options).lines
    assert [line[:5] for line in lines] == [row[:5] for row in expected]
    assert [line.value for line in lines] == pytest.approx([row[5] for row in expected])


@pytest.mark.parametrize(
    ("name", "sex"), [("popF.txt", "Female"), ("uk_males.csv", "Male"), ("T_M_2020.csv", "Male")]
)
def test_the_sex_can_come_from_the_name_of_the_file(read_text, name, sex):
    table = read_text("age,population\n0+,5", "population", name)
    assert table.lines[0].sex == sex
    assert any("file's name" in note for note in table.notes)


def test_each_interval_goes_with_its_own_measure_and_unit(read_text):
    text = """
        sex,age,prevalence (%),lower,upper,incidence per 1000,lower 95% CI,upper 95% CI
        F,80-84,12,10,15,30,20,45
        """
    incidence, prevalence = read_text(text, "dementia").lines
    assert incidence[5:] == pytest.approx((0.03, "incidence", 0.02, 0.045))
    assert prevalence[5:] == pytest.approx((0.12, "prevalence", 0.10, 0.15))


def test_an_interval_can_share_a_cell_with_its_value(read_text):
    (line,) = read_text("sex;age;Prevalence (95% CI)\nF;80+;12,5% (10,1–15,0)", "dementia").lines
    assert line[5:] == pytest.approx((0.125, "prevalence", 0.101, 0.15))


def test_gbd_incidence_is_among_everyone_and_a_cohorts_among_those_at_risk(read_text):
    gbd = f"measure,sex,age,cause,metric,val\nIncidence,Male,80-84,{DEMENTIA},Rate,2000"
    cohort = "sex,age,incidence\nMale,80-84,0.02"
    assert not read_text(gbd, "dementia").incidence_is_at_risk
    assert read_text(cohort, "dementia").incidence_is_at_risk
    assert not read_text(cohort, "dementia", incidence_among="everyone").incidence_is_at_risk


@pytest.mark.parametrize("spelling", ["MÉXICO", "Me\u0301xico", "México.", " Mexico "])
def test_one_location_spelled_two_ways_keeps_all_its_rows(read_text, spelling):
    text = f"country,sex,age,population\n{spelling},F,0-49,1\nMéxico,F,50+,2"
    assert [line.value for line in read_text(text, "population").lines] == [1, 2]


def test_a_row_of_units_does_not_hide_a_gbd_export(read_text):
    text = (
        f"measure,sex,age,cause,metric,val\n-,-,-,-,-,-\nPrevalence,Male,80+,{DEMENTIA},Rate,9000"
    )
    assert read_text(text, "dementia").lines[0].value == pytest.approx(0.09)


def test_the_date_of_an_export_is_not_the_year_of_its_figures(read_text):
    text = "Exported on 2024-03-01\nSource: Census Office 2023\nsex,age,population\nF,0+,5"
    assert read_text(text, "population").lines[0].year_start is None
