"""`alzsim countries`, with its tasks run in this process unless a test says otherwise."""

import shutil
from contextlib import chdir, nullcontext
from pathlib import Path

import pandas as pd
import pytest
import yaml
from playwright.sync_api import sync_playwright

import vivarium_alzheimers as alz
from tests.support import CHROMIUM, QUIET_CHROMIUM, alzsim
from vivarium_alzheimers.running.countries import run
from vivarium_alzheimers.running.specification import read_specification
from vivarium_alzheimers.running.sweeping.clusters import Cluster
from vivarium_alzheimers.running.sweeping.task import run_task

SMALL = {"population.population_size": 500, "time.end.year": 2027}
FLAGS = [word for name, value in SMALL.items() for word in ("--set", f"{name}={value}")]
NAMES = ("Kenya", "JPN", "uk")
KEYS = ["measure", "category", "year"]


def rows_of(folder, location):
    table = pd.read_csv(folder / "countries.csv")
    return table[table.location == location].set_index(KEYS)["mean"].sort_index()


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    """On a real worker."""
    with chdir(tmp_path_factory.mktemp("world")):
        assert alzsim("countries", *NAMES, *FLAGS, "--workers", 1, "-o", "out").exit_code == 0
        return Path("out").resolve()


@pytest.fixture
def again(world, tmp_path, monkeypatch):
    """Runs the command on a copy of `world`, in `out`. Its result lists the countries that ran."""
    shutil.copytree(world, tmp_path / "out")
    (tmp_path / "artifacts").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Cluster, "connect", lambda *_, **__: nullcontext())

    def invoke(*arguments, output="out"):
        ran = []

        def run_here(client, tasks, doing):
            ran.extend(task.label for task in tasks)
            return {task.task_id: why for task in tasks if (why := run_task(task))}

        monkeypatch.setattr(run, "run_tasks", run_here)
        result = alzsim("countries", *FLAGS, *arguments, "-o", output)
        result.ran = ran
        return result

    return invoke


def test_a_country_has_the_summary_of_its_own_run_in_dollars(world, artifact):
    alone = alz.run(artifact=artifact, settings=SMALL | {"currency": "USD"}).summary
    assert list(pd.read_csv(world / "countries.csv")) == ["location", *alone]
    expected = alone.astype({"year": int}).set_index(KEYS)["mean"].sort_index()
    pd.testing.assert_series_equal(rows_of(world, "United Kingdom"), expected, rtol=1e-9)


def test_prevention_is_shown_with_its_caveat(again):
    changed = again("Kenya", "--set", "prevention.risk_factors.all=-0.1", output="prevented")
    assert "taken as wholly causal" in " ".join(changed.output.split())
    assert "causal" not in again(*NAMES).output


def test_the_total_is_the_sum_and_no_artifact_is_left(world):
    each = [rows_of(world, name) for name in ("Kenya", "Japan", "United Kingdom")]
    pd.testing.assert_series_equal(rows_of(world, "Total"), sum(each))
    assert not [*world.parent.rglob("*.hdf")]


def test_the_totals_interval_is_summed_within_each_draw(again, tmp_path):
    """Two countries that borrow their rates share their error, so it does not cancel."""
    flags = ("--draws", 39, "--set", "time.end.year=2025", "--spec", "dementia_only")
    assert "95% interval" in again("Kenya", "Ghana", *flags, output="drawn").stdout
    table = pd.read_csv(tmp_path / "drawn" / "countries.csv", index_col="location")
    people = table.query("measure == 'people' and category == 'dementia'")
    assert people.eval("1.3 * lower < mean < upper / 1.3").all()
    widths = people.upper - people.lower
    assert widths.Total == pytest.approx(widths.Kenya + widths.Ghana, rel=0.1)
    assert "--draws" in again("Kenya", *flags[2:], output="drawn").stderr


def test_the_overview_gives_growth_evidence_and_shares_of_gdp(world):
    overview = pd.read_csv(world / "overview.csv", index_col="location")
    assert list(overview.evidence[:3]) == ["borrowed", "national_total", "national_by_age"]
    uk, rows = overview.loc["United Kingdom"], rows_of(world, "United Kingdom")
    dementia, cost = rows["people", "dementia"], rows["cost"].xs(2025, level="year")
    assert uk.growth == pytest.approx(dementia[2027] / dementia[2025] - 1)
    gdp = 41_735 / 0.782 * 69.1e6  # Pounds a head, pounds a dollar and people, in 2024.
    assert uk.cost_share_of_gdp == pytest.approx(cost.sum() / gdp, rel=0.02)
    spent = cost["healthcare"] + cost["social_care"]
    assert uk.spending_share_of_gdp == pytest.approx(spent / gdp, rel=0.02)
    shares = overview.cost_share_of_gdp
    assert shares[:3].min() < shares["Total"] < shares[:3].max()


def test_a_total_that_has_a_drugs_price_in_the_usa_alone_says_so(again):
    result = again("USA", "Kenya", "--set", "intervention.scenario=lecanemab", output="drug")
    assert "In 1 of 2 countries it leaves out" in " ".join(result.output.split())


def test_report_says_what_the_folder_is(world):
    assert "is from alzsim countries" in alzsim("report", world).stderr


def test_only_what_is_missing_or_damaged_runs_again(again, world, tmp_path):
    assert again(*NAMES).ran == []
    (tmp_path / "out/finished/kenya.parquet").write_bytes(b"PAR1")
    assert again(*NAMES).ran == ["Kenya"]
    assert (tmp_path / "out/countries.csv").read_text() == (world / "countries.csv").read_text()
    assert "2 other countries are kept" in again("Japan", "jp").stderr
    assert rows_of(tmp_path / "out", "Total").equals(rows_of(world, "Japan"))


def test_a_failure_stops_no_other_and_the_total_says_so(again, tmp_path):
    (damaged := tmp_path / "artifacts/ghana.hdf").write_text("junk")
    result, out = again("Ghana", "Chad", "Kenya"), tmp_path / "out"
    assert result.exit_code == 1 and "ghana.hdf is damaged" in result.stderr
    for said in (result.stdout, (out / "report.html").read_text("utf-8")):
        assert "The total lacks 1 of 3 countries, which failed: Ghana." in said
    assert list(pd.read_csv(out / "failed.csv").location) == ["Ghana"]
    assert set(pd.read_csv(out / "countries.csv").location) == {"Chad", "Kenya", "Total"}
    damaged.unlink()
    assert again("Ghana", "Chad", "Kenya").ran == ["Ghana"]
    assert not (out / "failed.csv").exists()


def test_a_users_recipe_replaces_an_earlier_result(again, tmp_path):
    total = {"people": 400_000, "year": 2025, "counts": "ad"}
    recipe = {"location": "Kenya", "draws": 1, "dementia_total": total}
    (tmp_path / "artifacts/kenya.yaml").write_text(yaml.safe_dump(recipe))
    assert again(*NAMES).ran == ["Kenya"]
    found = rows_of(tmp_path / "out", "Kenya")["people", "dementia", 2025]
    assert found == pytest.approx(400_000, rel=0.2)
    assert again(*NAMES).ran == []


def test_vivariums_own_manager_gets_a_file_and_the_same_numbers(again, world, tmp_path):
    content = read_specification("model_spec").content
    (tmp_path / "plain.yaml").write_text(yaml.safe_dump(content | {"plugins": None}))
    assert again("Kenya", "--spec", "plain.yaml", output="new").exit_code == 0
    pd.testing.assert_series_equal(rows_of(tmp_path / "new", "Kenya"), rows_of(world, "Kenya"))


@pytest.mark.parametrize(
    ("arguments", "output", "message"),
    [
        (["Kenyya"], "new", "Did you mean Kenya"),
        (["--set", "time.end.yaer=2030"], "new", "time.end.yaer"),
        (["--set", "input_data.artifact_path=x.hdf"], "new", "each country has its own"),
        (["--spec", "paquete"], "new", "does not project a country"),
        (["--set", "time.end.year=2030"], "out", "time.end.year was 2027, and is now 2030"),
        (["--dementia", "european"], "out", "--dementia was not set"),
        ([], ".", "is not from alzsim countries"),
    ],
)
def test_a_mistake_is_named_before_any_country_runs(again, tmp_path, arguments, output, message):
    result = again(*arguments, output=output)
    assert result.exit_code == 1 and message in result.stderr
    assert not result.ran and not (tmp_path / "new").exists()


@pytest.mark.parametrize("setting", ["time.end={year: 2025, month: 6, day: 30}", "currency=EUR"])
def test_other_years_and_money_still_give_a_page(again, tmp_path, setting):
    result = again("Chad", "--set", setting, output="new")
    assert result.exit_code == 0 and (tmp_path / "new/report.html").exists()
    assert ("EUR, 2024" if "EUR" in setting else "no whole calendar year") in result.stdout


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH")
def test_the_page_sorts_and_draws_on_a_phone_with_no_error_and_no_request(world):
    growth = pd.read_csv(world / "overview.csv", index_col="location").growth.drop("Total")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET_CHROMIUM)
        page, seen = browser.new_page(viewport={"width": 375, "height": 700}, offline=True), []
        page.on("console", lambda message: seen.append(message.text))
        page.on("pageerror", lambda error: seen.append(str(error)))
        page.on("request", lambda request: seen.append(request.url))
        page.goto(address := (world / "report.html").as_uri(), timeout=120_000)
        names = page.locator("#countries th")
        for ascending in (False, True):
            page.get_by_role("button", name="Growth").click()
            assert names.all_inner_texts() == list(growth.sort_values(ascending=ascending).index)
        page.get_by_role("button", name="Country").click()
        assert names.all_inner_texts() == sorted(growth.index)

        page.get_by_role("button", name="Kenya").click()
        drawn = page.evaluate("document.querySelector('.chart').data[0].y")
        assert drawn == pytest.approx(list(rows_of(world, "Kenya")["people", "dementia"]), rel=1e-3)
        assert page.locator(".chart:has(.trace path)").count() == 3
        page.locator("select").select_option("Japan")
        assert "Ninomiya" in page.locator("#assumptions").inner_text()
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert seen == [address]
        page.goto("about:blank")
        page.go_back()
        assert page.locator("option:checked").inner_text() == "Japan"
        assert "Ninomiya" in page.locator("#assumptions").inner_text()
        browser.close()
