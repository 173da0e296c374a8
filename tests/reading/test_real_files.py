"""Publishers' own files, which may not be committed. Expected values are cells of theirs."""

import math
import os
from pathlib import Path

import pytest

from vivarium_alzheimers.errors import UserError

FOLDER = Path(os.environ.get("ALZSIM_REAL_FILES", ""))
pytestmark = pytest.mark.skipif(
    not os.environ.get("ALZSIM_REAL_FILES"),
    reason="ALZSIM_REAL_FILES names no folder of real files",
)
CANADA, TWO_COUNTRIES = "gbd2019_canada_names.csv", "gbd2019_usa_germany_ids_names.csv"
IPECAD, UN_WIDE = "ipecad_uk_life_table.csv", "wpp2019_popF_wide.txt"


def rate(probability):
    return -math.log(1 - probability)


# By file: its kind, its options, and values by sex, age_start, age_end and year_start.
SPOTS = [
    (CANADA, "dementia", {"measure": "prevalence"}, {("Female", 80, 85, 2019): 0.136173}),
    (CANADA, "dementia", {"measure": "incidence"}, {("Female", 80, 85, 2019): 0.019376}),
    (TWO_COUNTRIES, "dementia", {"location": "Germany"}, {("Female", 85, 90, 2018): 0.239455}),
    (TWO_COUNTRIES, "dementia", {"location": "USA"}, {("Female", 85, 90, 2018): 0.251269}),
    ("gbd_colombia_ithim.csv", "dementia", {}, {("Female", 80, 85, None): 0.004317}),
    ("gbd_colombia_ithim.csv", "population", {}, {("Female", 80, 85, None): 333_329.36}),
    ("ons_uk_life_tables_1980_2019.xlsx", "mortality", {},
     {("Male", 80, 81, 2017): 0.055479, ("Female", 80, 81, 2017): 0.039217}),
    (IPECAD, "mortality", {"values": "probability"},
     {("Male", 80, 81, None): 0.057781, ("Male", 99, 100, None): rate(0.369942)}),
    ("hmd_usa_population.txt", "population", {"year": "2019"},
     {("Female", 80, 81, 2019): 826_494.23, ("Male", 80, 81, 2019): 636_272.20}),
    ("hmd_usa_fltper_5x1.txt", "mortality", {},
     {("Female", 80, 85, 2013): 0.05246, ("Female", 110, 125, 2013): 0.66944}),
    ("jmd_japan_Mx_1x1.txt", "mortality", {},
     {("Female", 80, 81, 2019): 0.022422, ("Male", 110, 125, 2024): 1.683408}),
    ("wpp2019_canada_population_long.csv", "population", {},
     {("Male", 80, 85, 2018): 332_538, ("Female", 80, 85, 2018): 433_515}),
    (UN_WIDE, "population", {"location": "Canada"}, {("Female", 80, 85, 2020): 458_654}),
    ("wpp2019_canada_mxF_wide.txt", "mortality", {},
     {("Female", 80, 85, 2015): 0.042101, ("Female", 100, 125, 2015): 0.443054}),
    ("ssa_usa_female_projected.csv", "mortality", {}, {("Female", 80, 81, 2030): rate(0.037920)}),
    ("statcan_canada_2019_survivors.csv", "mortality", {},
     {("Both", 80, 81, 2019): rate(0.040027)}),
]  # fmt: skip


@pytest.mark.parametrize(("name", "kind", "options", "expected"), SPOTS)
def test_spot_values(read_file, name, kind, options, expected):
    found = {line[:4]: line.value for line in read_file(FOLDER / name, kind, **options).lines}
    assert {key: found[key] for key in expected} == pytest.approx(
        expected, rel=1e-7, abs=6e-7 if kind != "population" else 0.01
    )


@pytest.mark.parametrize(
    ("name", "options", "total"),
    [
        ("hmd_usa_population.txt", {"year": "1959"}, 175_695_847),
        ("hmd_usa_population.txt", {"year": "1959-"}, 174_853_438),
        ("wpp2019_canada_population_long.csv", {"year": "2018"}, 37_074_558),
        (UN_WIDE, {"year": "2020", "location": "124"}, 19_009_979),
    ],
)
def test_population_totals(read_file, name, options, total):
    lines = read_file(FOLDER / name, "population", **options).lines
    assert sum(line.value for line in lines) == pytest.approx(total, abs=1)


@pytest.mark.parametrize(
    ("name", "kind", "options", "message"),
    [
        ("gbd2017_england_percent_change.zip", "dementia", {}, "percent change"),
        (TWO_COUNTRIES, "dementia", {}, "Germany, United States of America.*--location"),
        (CANADA, "mortality", {}, "no rows for all causes"),
        (IPECAD, "mortality", {}, "--values rate or --values probability"),
        (UN_WIDE, "population", {"location": "Latin America and the Caribbean"}, "904"),
        ("jmd_japan_Mx_1x1.txt", "population", {}, "no population counts"),
        ("hmd_usa_population.txt", "mortality", {}, "seems to hold population"),
    ],
)
def test_refusals(read_file, name, kind, options, message):
    with pytest.raises(UserError, match=message):
        read_file(FOLDER / name, kind, **options)


def test_a_missing_age_group_is_reported_and_not_filled_with_zero(read_file):
    table = read_file(FOLDER / TWO_COUNTRIES, "dementia", location="Germany", sex="female")
    assert any("no group 65-69" in note for note in table.notes)
    (covering,) = (line for line in table.lines if line.age_start <= 67 < line.age_end)
    assert covering.age_end == 75 and covering.value > 0
