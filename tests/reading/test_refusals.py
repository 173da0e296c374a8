"""A file that is ambiguous or wrong gets one message that names the place and the mend."""

import gzip
import zipfile

import pytest
from click.testing import CliRunner

from vivarium_alzheimers.cli.read import read
from vivarium_alzheimers.data.reading import files
from vivarium_alzheimers.errors import UserError

GBD = "measure,sex,age,cause,metric,year,val\n"
PEOPLE = "sex,age,population\n"

REFUSALS = [
    ("mortality", "age,male\n80,0.05", "row 2, column 'male'.*--values rate or --values prob"),
    ("population", "age,population\n80,5", "which sex.*--sex female"),
    ("population", "country,age,male\nChad,80,5\nMali,80,6", r"\(Chad, Mali\).*--location"),
    ("population", PEOPLE + "F,70-74,5\nF,80-84,6", "gap at 75-79 for females"),
    ("population", PEOPLE + "F,70,5\nF,71,5\nF,72,5\nF,74,6", "gap at 73 "),
    ("population", PEOPLE + "F,60,5\nF,65,5\nF,70,5\nF,80,6", "gap at 75-79"),
    ("population", PEOPLE + "F,80,5\nF,80,5", "row 3.*duplicate of row 2"),
    ("population", "area type,age,male\nurban,80,5\nrural,80,6", "--where 'area type=urban'"),
    ("population", "age,male urban,male rural\n80,5,6", "--column 'male urban'"),
    ("population", PEOPLE + "F,80,-5", "row 2, column 'population': -5 is negative"),
    ("population", PEOPLE + "F,80,5\nF,81,\nF,82,4", "row 3.*age 81 is missing"),
    ("population", PEOPLE + "F,80,5\nF,81,#REF!", "row 3.*'#REF!' is not a number"),
    ("population", PEOPLE + "F,80,5\nF,81,1,234", "row 3: the row has 4 cells"),
    ("population", PEOPLE + "F,0,5\nF,04-Jan,6", "row 3, column 'age'.*dates"),
    ("population", PEOPLE + "F,04-Jan,5\nF,5-9,6", "row 2, column 'age'"),
    ("population", PEOPLE + "1,80,5", "'1' is not a sex"),
    ("population", PEOPLE + "F,80,12.345\nF,81,11.234", "--per 1000"),
    ("population", PEOPLE + "F,80,0.05\nF,81,0.06", "rates or shares"),
    ("population", "sex,age,mx\nF,80,0.05", "no population counts"),
    ("population", 'sex,age,pop,note\nF,1,5,"a\nF,2,6,b\nF,3,7,c\nF,4,8,d', "row 2.*never closed"),
    ("population", "year age male female\n2019 80 5 6\n2019 81 7", "row 3: the row has 3 cells"),
    ("mortality", "sex;age;deaths per 1000\nF;80;45,123", "--decimal point or --decimal comma"),
    ("mortality", "sex;age;mx\nF;80;0,05\nF;81;0.06", "row 3.*different decimal mark"),
    ("mortality", "sex,age,death rate\nF,80,45", "45 is impossible.*--per 1000"),
    ("mortality", "sex,age,death rate per 1000\nF,80,0.045", "too low"),
    ("mortality", "sex,age,qx\nF,80,1.2", "impossible as a probability"),
    ("mortality", "sex,age,qx\nF,80,1\nF,81,0.5", "leaves nobody"),
    ("mortality", "sex,age,lx\nF,80,500\nF,81,600", "row 3.*cannot rise"),
    ("mortality", "sex,age,deaths\nF,80,500", "no population to divide by"),
    ("mortality", GBD + "Deaths,Male,80-84,Stroke,Rate,2019,900", "no rows for all causes"),
    ("dementia", "sex,age,value\nF,80,0.1", "--measure prevalence or --measure incidence"),
    ("dementia", "sex,age,prevalence\nF,80,12", "impossible as a proportion.*--per 100"),
    ("dementia", "sex,age,prevalence\nF,65-69,0.9\nF,70-74,2%", "lacks the %"),
    ("dementia", "sex,age,prevalence,lower,upper\nF,80,0.1,0.2,0.3", "outside its interval"),
    ("dementia", GBD + "Prevalence,Male,80-84,Dementia,Percent,2019,0.1", "share of all causes"),
    ("dementia", GBD + "Prevalence,Male,80-84,Dementia,Number,2019,90", "the metric Rate"),
    ("dementia", GBD + "Prevalence,Male,All ages,Dementia,Rate,2019,900", "table by age"),
    ("dementia", "age,metric,year_start,year_end,val\n80,Rate,1990,2019,1", "percent change"),
    ("dementia", "sex,age,measure,cause,metric,value\nF,80,Incidence,AD,Percent,0.4", "all causes"),
    ("dementia", "sex,age,incidence\nF,70-74,0.34\nF,75-79,0.88", "0.34 is impossible"),
    ("dementia", "Prevalence (%) and incidence\nsex,age,incidence\nF,80,0.9", "unit open"),
    ("mortality", "sex,age,survival probability\nF,80,0.5", "no death rates"),
    ("dementia", "sex,age,cause,rei,metric,val\nMale,80,Dementia,Smoking,Rate,1", "risk factors"),
    ("dementia", "measure_id,sex_id,age_id,val\n5,1,30,900", "metric is not given"),
    ("dementia", "", "no table by age"),
]  # fmt: skip


@pytest.mark.parametrize(("kind", "text", "message"), REFUSALS)
def test_refusal(read_text, kind, text, message):
    with pytest.raises(UserError, match=f"table.csv.*{message}"):
        read_text(text, kind)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"location": "Chaad"}, "Did you mean Chad"),
        ({"year": "2001"}, "no figures for 2001. The file has 2019"),
        ({"sex": "female"}, "only for Male"),
        ({"sheet": "Data"}, "no sheet 'Data'"),
        ({"where": {"variant": "x"}}, "no column 'variant'"),
        ({"encoding": "klingon"}, "no encoding"),
    ],
)
def test_asking_for_what_the_file_lacks(read_text, options, message):
    with pytest.raises(UserError, match=message):
        read_text("country,year,age,male\nChad,2019,80,5", "population", **options)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\x03\x04 cut short", "damaged"),
        (b"PAR1 cut short", "damaged"),
        (b"\x1f\x8b", "damaged"),
        (gzip.compress(b"sex,age,population\n" * 50)[:-12] + bytes(4), "damaged"),
        (b"\xd0\xcf\x11\xe0", r"Save it as \.xlsx"),
        (bytes(range(256)) * 20, "no table by age"),
        (b"x" * 2**21, "no table by age"),
    ],
    ids=range(7),
)
def test_a_file_that_is_no_table(tmp_path, read_file, content, message):
    (tmp_path / "data").write_bytes(content)
    with pytest.raises(UserError, match=message):
        read_file(tmp_path / "data", "population")


def test_a_file_over_the_limit_is_refused_unread(tmp_path, read_file):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(files.LARGEST_FILE + 1)
    with pytest.raises(UserError, match="over the limit of 2 GB"):
        read_file(tmp_path / "big.csv", "population")


def test_a_zip_that_unpacks_to_too_much_is_refused(tmp_path, read_file, monkeypatch):
    monkeypatch.setattr(files, "LARGEST_UNPACKED", 10_000)
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", PEOPLE + "\n" * 20_000)
    with pytest.raises(UserError, match="unpacks to"):
        read_file(tmp_path / "big.zip", "population")


def test_the_command_prints_the_table_and_keeps_its_notes_apart(tmp_path):
    (tmp_path / "women.csv").write_text("age,prevalence (%)\n80-84,12.5\n85+,30")
    result = CliRunner().invoke(read, [str(tmp_path / "women.csv"), "--as", "dementia"])
    assert result.stdout.splitlines() == [
        "sex,age_start,age_end,year_start,year_end,value,measure,lower,upper",
        "Female,80,85,,,0.125,prevalence,,",
        "Female,85,125,,,0.3,prevalence,,",
    ]
    assert "file's name" in result.stderr
