"""Each screen's job, done in a browser. Its figures are those of the command that it offers."""

import re
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest

from tests.browser import PHONE, cut_off
from vivarium_alzheimers.analysis.headline import rounded
from vivarium_alzheimers.analysis.report.answer import in_words

DOUBLED = {"early_therapy.uptake_multiplier": 2}
PRICE, THRESHOLD = "Price of a year's drug", "The most that a year in full health"


def test_a_countrys_future_is_the_commands_and_outlives_reload_and_back(app, visit):
    visitor = visit("future")
    first = visitor.answer()
    visitor.set("Change in new cases", -2)
    second = visitor.answer()
    assert second != first and "go down 2% a year" in second
    _, table = app.run_command_of(visitor)
    for name in ("summary", "all_dementia"):
        people = table(name).query("measure == 'people' and category == 'dementia'")
        for year in (2025, 2035):
            assert rounded(people.set_index("year")["mean"][year]) in second
    visitor.page.locator(".chart .trace path").first.wait_for()

    visitor.page.reload()
    assert visitor.answer() == second
    visitor.page.go_back()
    assert visitor.answer() == first
    assert visitor.page.input_value("[name='incidence_trend.annual_change']") == ""
    visitor.page.get_by_role("link", name="Prevention").click()
    visitor.page.get_by_role("heading", name="Prevention").wait_for()
    visitor.page.go_back()
    assert visitor.answer() == first


def test_a_drugs_price_needs_no_run_and_gives_the_commands_figures(app, visit, tmp_path):
    visitor = visit("drug", DOUBLED)
    visitor.set("PET scans", 20_000)
    assert "40% of those eligible" in visitor.answer()
    with app.workers_paused():
        visitor.set(PRICE, 15_000)
        visitor.set("A PET scan", 900)
        visitor.set("A visit to a specialist", 250)
        visitor.set(THRESHOLD, 40_000)
        answer = visitor.answer()
    printed, table = app.run_command_of(visitor)
    assert answer.startswith("Lecanemab is not worth its price of GBP 15,000 a year")
    assert printed.startswith(answer.splitlines()[0])
    clinics = re.search(r"The limit that binds is that on PET scans.*other steps\.", answer)[0]
    assert clinics in printed and "waiting loses" in clinics
    appraised = table("cost_effectiveness").iloc[0]
    assert f"costs GBP {in_words(appraised.cost_if_free / appraised.qalys)} (the ICER)" in answer
    assert rounded(appraised.net_benefit_if_free) in answer
    error = rounded(appraised.net_benefit_monte_carlo_se, 2)
    assert f"{rounded(appraised.net_benefit_if_free)}\nMonte Carlo error ±{error}" in answer

    for link in ("The report", "the workbook"):
        with visitor.page.expect_download() as download:
            visitor.page.get_by_role("link", name=link).click()
        download.value.save_as(tmp_path / download.value.suggested_filename)
    assert answer.splitlines()[0] in (tmp_path / "report.html").read_text("utf-8")
    sheet = pd.read_excel(tmp_path / "results.xlsx", "cost_effectiveness")
    assert sheet.cost_if_free.item() == pytest.approx(appraised.cost_if_free, rel=1e-5)


def test_your_own_drug_gains_nothing_unless_it_slows_decline(visit):
    visitor = visit("drug")
    assert visitor.page.get_by_label("Infusions a year").is_hidden()
    visitor.set("Drug", "Your own")
    assert re.search(r"My drug has no price yet(.|\n)* gains [\d,]+ quality", visitor.answer(False))
    visitor.set("Slowing of decline", 0)
    assert re.search(r"QALYs gained\s+0\s", visitor.answer(False))
    visitor.set("Giving an infusion", 100)
    assert "“Giving an infusion” has no effect" in visitor.answer(False)


def test_a_verdict_that_chance_could_reverse_says_so(visit):
    visitor = visit("drug", DOUBLED)
    break_even = re.search(r"just worth it\n.*\n\s*(-?[\d,.]+)", visitor.answer())[1]
    visitor.set(PRICE, break_even.replace(",", ""))
    assert "too close to call" in visitor.answer()
    visitor.set(PRICE, 500_000)
    assert "too close to call" not in visitor.answer()


def test_prevention_is_the_python_calls_and_can_be_pinned(app, visit, monkeypatch):
    visitor = visit("prevention", {"prevention.annual_cost": 3})
    visitor.answer()
    visitor.page.get_by_role("button", name="Pin, to compare").click()
    visitor.set("Smoking", -50)
    answer = visitor.answer()
    assert "smoking goes down 50% a decade" in answer and "matters most is smoking" in answer

    monkeypatch.chdir(app.folder)
    exec(visitor.page.inner_text("#call"), names := {})
    appraised = pd.read_csv(names["results"].write("call") / "all_dementia_cost_effectiveness.csv")
    qalys, benefit = rounded(appraised.qalys.item()), rounded(appraised.net_benefit.item())
    error = rounded(appraised.net_benefit_monte_carlo_se.item(), 2)
    assert f"{benefit}\nMonte Carlo error ±{error}" in answer
    assert f"gains {qalys} quality-adjusted" in answer
    visitor.page.reload()
    visitor.answer()
    now, pinned = (
        visitor.page.locator("#comparison tr", has_text="QALYs gained").locator("td").all()
    )
    assert now.inner_text().split()[0] == qalys != pinned.inner_text().split()[0]
    assert "-50" in visitor.page.locator("#comparison tr", has_text="Smoking").inner_text()


def test_areas_come_from_one_visitors_file_and_a_wrong_one_loses_nothing(app, visit):
    visitor = visit("areas", {"from_age": 65})
    page = visitor.page
    assert "They are made up" in visitor.answer()
    rows = [
        f"{area},{sex},{age},{age + 5},2025,{people}"
        for area, people in (("<b>North</b>", 900), ("South", 2000))
        for sex in ("Female", "Male")
        for age in range(0, 100, 5)
    ]
    file = app.folder / "my towns.csv"
    file.write_text("\n".join(["area,sex,age_start,age_end,year,population", *rows]))
    page.set_input_files("#upload", file)
    answer = visitor.answer()
    printed, table = app.run_command_of(visitor)
    assert printed.startswith(answer.splitlines()[0]) and "<b>North</b>" in answer
    for area in table("overview").itertuples():
        row = page.locator("#answer tr", has_text=area.area).inner_text()
        assert rounded(area.people_first_year) in row and rounded(area.cost_first_year) in row
    with page.expect_download() as download:
        page.get_by_role("link", name="The report").click()
    assert "my towns.csv" in download.value.path().read_text("utf-8")

    other = visit("areas", dict(parse_qsl(urlsplit(page.url).query)))
    assert "a link does not hold" in other.fault()
    assert "South" not in other.page.locator("#answer .verdict").locator("..").inner_text()

    wrong = {"name": "notes.csv", "mimeType": "text/csv", "buffer": b"Dear Sir,\nThank you.\n"}
    page.set_input_files("#upload", wrong)
    assert "notes.csv" in visitor.fault() and str(app.folder) not in visitor.fault()
    assert page.inner_text("#answer") == answer
    page.go_back()
    page.reload()
    assert visitor.answer() == answer
    with (huge := app.folder / "huge.csv").open("wb") as opened:
        opened.truncate(50_000_001)
    page.set_input_files("#upload", huge)
    assert "over 50 MB" in visitor.fault()
    assert not list((app.folder / "tmp").rglob("*.csv"))


def test_an_assumption_shows_its_source_and_range_and_reaches_the_model(visit):
    visitor = visit("future")
    usual = visitor.answer()
    visitor.page.get_by_text("Care and its cost").click()
    label = "Residential care: six month probability, mild"
    assert re.search(
        r"Source: \w+.* set from 0 to 1\.",
        visitor.page.locator(".field", has_text=label).inner_text(),
    )
    visitor.set(label, 0.5)
    assert visitor.answer() != usual
    assert "residential_care.six_month_probability.mild=0.5" in visitor.page.inner_text("#command")
    visitor.set("Diagnosis: start year", 2030)
    visitor.page.locator(".fault, .caution").filter(has_text="“Diagnosis: start year”").wait_for()


def test_intervals_come_on_request_with_progress(visit):
    visitor = visit("future", {"time.end.year": 2030, "population.population_size": 500})
    assert not re.search(r"\d to \d", visitor.answer())
    visitor.page.get_by_role("button", name="95% intervals").click()
    visitor.page.locator("progress[value]").wait_for()
    assert visitor.page.get_by_text("Out of date").is_visible()
    assert re.search(r"MCI[^\d]*[\d,]+\s+[\d,]+ to [\d,]+", visitor.answer())
    assert visitor.page.get_by_text("Out of date").is_hidden()
    assert "--draws 40" in visitor.page.inner_text("#command")


def test_it_works_on_a_phone_by_keyboard(visit):
    visitor = visit("drug", DOUBLED, viewport=PHONE)
    visitor.answer()
    page = visitor.page
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    for _ in range(15):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.ariaLabel ?? ''").startswith("Uptake"):
            break
    page.keyboard.press("ArrowRight")
    assert "42% of those eligible" in visitor.answer()
    page.evaluate("document.querySelectorAll('details').forEach((d) => (d.open = true))")
    page.wait_for_function(f"document.documentElement.scrollWidth <= {PHONE['width']}")
    assert not cut_off(page)
