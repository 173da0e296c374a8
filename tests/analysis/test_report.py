import json
import re
import shutil

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright
from vivarium.artifact import Artifact

from tests.support import CHROMIUM, QUIET_CHROMIUM, alzsim
from vivarium_alzheimers.analysis.headline import rounded
from vivarium_alzheimers.running.simulation import simulate
from vivarium_alzheimers.running.specification import read_specification

BOLD, FORMULA = "<b>x</b>", "=1+1"


def figures(folder):
    """Each chart's traces, by its title."""
    page = (folder / "report.html").read_text("utf-8")
    drawn = json.loads(re.search(r'id="figures">(.*?)</script>', page, re.S)[1])
    return dict(zip(re.findall(r"<h3>(.*?)</h3>", page), (f["data"] for f in drawn), strict=True))


def prose(folder):
    return (folder / "report.html").read_text("utf-8").partition("<script")[0]


@pytest.fixture(scope="module")
def single(artifact, tmp_path_factory):
    folder = tmp_path_factory.mktemp("single")
    settings = ["--set", "population.population_size=1000", "--set", "time.end.year=2060"]
    assert alzsim("run", "-i", artifact, *settings, "-o", folder).exit_code == 0
    return folder


@pytest.fixture(scope="module")
def sweep(artifact, tmp_path_factory):
    """Two draws of three scenarios in psimulate's layout, with awkward names throughout."""
    folder = tmp_path_factory.mktemp("sweep")
    renamed = shutil.copy(artifact, folder / "renamed.hdf")
    Artifact(renamed).replace("population.location", f"{FORMULA}{BOLD}</script>")
    specification = read_specification("model_spec").changed(
        {
            "input_data.artifact_path": str(renamed),
            "population.population_size": 1000,
            "time.end.year": 2028,
            "intervention.scenarios": {
                BOLD: {"stages.mci.mean_years": 6},
                FORMULA: {"mortality.multiplier": 0.5},
            },
        }
    )
    for number, scenario in enumerate(["baseline", BOLD, FORMULA]):
        for draw in (1, 2):
            job = {"intervention.scenario": scenario, "input_data.input_draw_number": draw}
            for name, table in simulate(specification.changed(job)).items():
                (folder / "results" / name).mkdir(parents=True, exist_ok=True)
                table.to_parquet(folder / "results" / name / f"{number}_{draw}.parquet")
    assert alzsim("report", folder).exit_code == 0
    return folder


@pytest.fixture(scope="module")
def cohort(artifact, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cohort")
    settings = ["--set", "population.population_size=500"]
    assert alzsim("run", "paquete", "-i", artifact, *settings, "-o", folder).exit_code == 0
    return folder


def test_the_page_opens_with_the_summarys_figures_and_ends_with_the_command(single):
    means = pd.read_csv(single / "summary.csv").set_index(["measure", "category", "year"])["mean"]
    opening, _, rest = prose(single).partition("</header>")
    for year in (2025, 2040, 2060):
        assert rounded(means["people", "dementia", year]) in opening
        assert rounded(-means["fiscal", "net", year]) in opening
    assert "CFAS II" in rest
    assert "--set population.population_size=1000 --set time.end.year=2060 -o NEW_FOLDER" in rest


def test_a_chart_draws_the_summarys_numbers_in_its_stated_unit(single):
    mci = pd.read_csv(single / "summary.csv").query("measure == 'people' and category == 'mci'")
    (line,) = (trace for trace in figures(single)["People by stage"] if trace["name"] == "MCI")
    assert "People, on average over the year (millions)" in prose(single)
    assert line["x"] == mci.year.tolist()
    assert line["y"] == pytest.approx((mci["mean"] / 1e6).tolist(), rel=1e-3)


def test_sections_follow_the_kind_of_result(single, sweep, cohort):
    assert {"Unpaid care", "Effect on government", "Prevalence"} <= set(figures(single))
    assert not any("Acceptability" in title or title == "Survival" for title in figures(single))
    assert any(title.startswith("Acceptability") for title in figures(sweep))
    assert not any(trace.get("fill") for trace in figures(sweep)["People by stage"])
    assert "needs 39 random draws, and there are 2" in (sweep / "report.html").read_text("utf-8")
    assert {"Survival", "Time in each stage"} <= set(figures(cohort))
    assert "People by stage" not in figures(cohort)


def test_a_cohorts_survival_curve_adds_up_to_its_years_in_each_stage(cohort):
    alive, bars = figures(cohort)["Survival"][0], figures(cohort)["Time in each stage"][0]
    assert bars["y"][0] == pytest.approx(3.5)
    assert sum(alive["y"]) / 100 == pytest.approx(sum(bars["y"]), rel=1e-3)


def test_the_workbook_by_age_and_sex_adds_up_to_the_summary(single):
    sheets = pd.read_excel(single / "results.xlsx", sheet_name=["people", "fiscal"])
    means = pd.read_csv(single / "summary.csv").set_index(["measure", "category"]).sort_index()
    for measure, category in (("people", "dementia"), ("fiscal", "net")):
        yearly = sheets[measure].groupby("year")[category].sum()
        assert yearly.tolist() == pytest.approx(means.loc[(measure, category), "mean"].tolist())
    assert {"85_to_89", "95_plus"} < set(sheets["people"].age_group)


def test_awkward_names_stay_text_in_every_file(sweep):
    assert BOLD not in prose(sweep)
    assert "&lt;b&gt;x&lt;/b&gt;" in prose(sweep)
    cells = [
        c for sheet in openpyxl.load_workbook(sweep / "results.xlsx") for r in sheet for c in r
    ]
    assert {BOLD, FORMULA} <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}
    for file in sweep.glob("*.csv"):
        names = pd.read_csv(file).filter(["scenario", "comparator"])
        assert names.size
        assert set(names.to_numpy().flat) <= {"baseline", BOLD, f"'{FORMULA}"}


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH")
def test_every_chart_draws_on_a_phone_with_no_error_and_no_request(single, sweep, cohort):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET_CHROMIUM)
        for folder in (single, cohort, sweep):
            page = browser.new_page(viewport={"width": 375, "height": 700}, offline=True)
            seen = []
            page.on("console", lambda message, seen=seen: seen.append(message.text))
            page.on("pageerror", lambda error, seen=seen: seen.append(str(error)))
            page.on("request", lambda request, seen=seen: seen.append(request.url))
            address = (folder / "report.html").as_uri()
            page.goto(address, timeout=120_000)
            drawn = page.locator(".chart:has(.trace path)")
            drawn.last.wait_for()
            assert drawn.count() == len(figures(folder))
            assert page.evaluate("document.documentElement.scrollWidth") <= 375
            assert seen == [address]
        assert BOLD in page.locator(".legendtext").all_text_contents()
        assert BOLD in page.locator("h1").inner_text()
        browser.close()
