"""The files and the page of `alzsim areas`."""

import json
import os
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from tests.browser import PHONE, chromium, needs_chromium
from tests.support import alzsim
from vivarium_alzheimers.analysis.headline import rounded
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.shipped import ROOT

AWKWARD = "=1+1</script><img src=x onerror=alert(1)>"
SMALL = ("--set", "population.population_size=2000", "--set", "time.end.year=2030")
REAL = os.environ.get("ALZSIM_REAL_FILES")


@pytest.fixture(scope="module")
def out(artifact, tmp_path_factory):
    folder, examples = tmp_path_factory.mktemp("areas"), ROOT / "examples"
    text = (examples / "districts.csv").read_text("utf-8")
    (folder / "people.csv").write_text(text.replace("Fenwick", AWKWARD), "utf-8")
    files = ("--recorded", examples / "recorded.csv", "--map", examples / "districts.geojson")
    done = alzsim(
        "areas", folder / "people.csv", "-i", artifact, *files, *SMALL, "-o", folder / "out"
    )
    assert done.exit_code == 0, done.output
    assert done.stdout.startswith("In Exampleshire")
    return folder / "out"


def test_districts_add_up_to_their_county_which_is_not_added_to_them(out):
    table = pd.read_csv(out / "areas.csv")
    assert ",".join(table) == "area,code,cause,scenario,measure,category,year,mean,lower,upper"
    wide = table.pivot(
        index=["cause", "measure", "category", "year"], columns="area", values="mean"
    )
    districts = wide.drop(columns=["Exampleshire", "Total"]).sum(axis=1)
    assert list(wide.Exampleshire) == pytest.approx(list(districts))
    assert list(wide.Total) == pytest.approx(list(districts))


def test_names_stay_text_in_the_tables_and_the_workbook(out):
    assert f"'{AWKWARD}" in set(pd.read_csv(out / "areas.csv").area)
    sheet = openpyxl.load_workbook(out / "results.xlsx")["people"]
    assert (AWKWARD, "s") in [(cell.value, cell.data_type) for cell in sheet["A"]]


def test_records_are_joined_on_codes_and_at_their_own_ages(shared, area, tmp_path):
    (tmp_path / "register.csv").write_text(
        "Diagnoses, June 2026\nName,Code,Diagnosis rate (%),Recorded (80+)\n"
        'ELM,1,50,"1,200"\nOAK,3,50,7\nYEW,4,50,*\n'
    )
    tables = [area(n, 0.01, 0.1 * int(c), code=c) for n, c in (("Elm", "01"), ("Ash", "02"))]
    shared(*tables, recorded=tmp_path / "register.csv").write(tmp_path / "out")
    (elm,) = pd.read_csv(tmp_path / "out" / "recorded.csv").itertuples()
    old = shared(*tables, from_age=80).summary.query("area == 'Elm' and year == 2026")
    assert (elm.recorded, elm.share) == pytest.approx((1200, 1200 / elm.expected))
    assert elm.expected == pytest.approx(
        old.query("measure == 'people' and category == 'dementia'")["mean"].max()
    )
    assert list(pd.read_csv(tmp_path / "out" / "unmatched.csv").area) == ["Ash", "OAK"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("code,recorded\nX,5\n", "none of the areas' codes"),
        ("code,recorded\nA1,5\nA1,6\n", "another count"),
        ("code,estimated\nA1,5\n", "no column of counts"),
        ("code,recorded 2023,recorded 2024\nA1,5,6\n", "several columns"),
    ],
)
def test_doubtful_records_are_refused(inputs_of, area, tmp_path, text, message):
    (tmp_path / "register.csv").write_text(text)
    with pytest.raises(UserError, match=message):
        inputs_of(area("Ash", 0.01, code="A1"), recorded=tmp_path / "register.csv")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"type": "Topology"}, "not GeoJSON"),
        ({"features": [{"geometry": {"type": "Point", "coordinates": [0, 0]}}]}, "no polygons"),
        (
            {"features": [{"geometry": {"type": "Polygon", "coordinates": [[["<b>", 0]]]}}]},
            "not Geo",
        ),
        (
            {"features": [{"geometry": {"type": "Polygon", "coordinates": [[[0, 0]]]}}]},
            "No feature",
        ),
    ],
)
def test_a_wrong_map_is_refused(inputs_of, area, tmp_path, content, message):
    (tmp_path / "map.json").write_text(json.dumps(content))
    with pytest.raises(UserError, match=message):
        inputs_of(area("Ash", 0.01), map=tmp_path / "map.json")


@needs_chromium
def test_the_page_works_offline_on_a_phone_after_back_and_on_paper(out):
    overview = pd.read_csv(out / "overview.csv", index_col="area")
    with chromium() as browser:
        page, seen = browser.new_page(viewport=PHONE, offline=True), []
        page.on("console", lambda message: seen.append(message.text))
        page.on("pageerror", lambda error: seen.append(str(error)))
        page.on("request", lambda request: seen.append(request.url))
        page.goto(address := (out / "report.html").as_uri(), timeout=120_000)
        names, first = page.locator("#areas th button"), page.locator("#by-year tbody td").first
        assert AWKWARD in names.all_inner_texts()
        page.get_by_role("button", name="Growth").click()
        assert names.first.inner_text() == overview.growth.idxmax().lstrip("'")
        page.get_by_label("Search").fill("d3")
        assert names.all_inner_texts() == ["Colne Bay"]
        names.click()
        page.locator("path[data-place='0']").click()
        assert first.inner_text() == rounded(overview.people_first_year["Ashby"])
        page.go_back()
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        assert seen == [address]

        page.goto("about:blank")
        page.go_back()
        assert page.locator("#chosen option:checked").inner_text() == "Colne Bay"
        assert first.inner_text() == rounded(overview.people_first_year["Colne Bay"])
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 1


@pytest.mark.skipif(not REAL, reason="ALZSIM_REAL_FILES is not set")
def test_the_uks_councils_agree_with_the_nhs_estimates_as_well_as_its_own_rates_do(
    artifact, tmp_path
):
    """Its own rates, on these populations, put 78% of councils within 10%."""
    nhs = ("--recorded", Path(REAL, "nhs_england_dementia_june_2024.xlsx"))
    arguments = (Path(REAL, "ons_uk_areas_mid2020.zip"), "-i", artifact, "--from-age", 65, *nhs)
    size = ("--set", "time.end.year=2025", "--recorded-column", "Estimated")
    assert "it is UNITED KINGDOM" in alzsim("areas", *arguments, *size, "-o", tmp_path).stdout
    rows = pd.read_csv(tmp_path / "recorded.csv").dropna(subset="code")
    rows = rows[rows.code.str.match("E0[6-9]")]
    ratios = rows.recorded / rows.expected * rows.expected.sum() / rows.recorded.sum()
    assert len(rows) == 292
    assert ((ratios - 1).abs() <= 0.1).mean() == pytest.approx(0.78, abs=0.05)
