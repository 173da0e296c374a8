"""A sweep's page answers its question first, and at any price."""

import json
import re
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

from tests.browser import PHONE, chromium, cut_off, needs_chromium
from vivarium_alzheimers.analysis.report.answer import in_words
from vivarium_alzheimers.analysis.report.charts import lines
from vivarium_alzheimers.analysis.report.offers import Offer, Price, offers
from vivarium_alzheimers.analysis.report.outputs import terminal_text, work_out
from vivarium_alzheimers.analysis.report.page import write_page
from vivarium_alzheimers.analysis.report.verdicts import judged, verdicts
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.data.artifact import ensure_artifact
from vivarium_alzheimers.data.recipe import Recipe
from vivarium_alzheimers.running.simulation import simulate
from vivarium_alzheimers.running.specification import read_specification
from vivarium_alzheimers.trees import plain

PRICE, PROGRAMME = "early_therapy.annual_cost", "prevention.annual_cost"
THRESHOLD = "cost_effectiveness.threshold"
SMALL = {"population.population_size": 1500, "time.end.year": 2040, "time.step_size": 365.25}
PRICES = {PRICE: 20_000, "early_therapy.start_cost": 300}


def findings(artifact, settings, scenarios=("early_therapy", "prevention")):
    model = read_specification("model_spec").changed(
        SMALL | settings | {"input_data.artifact_path": str(artifact)}
    )
    jobs = [model.changed({"intervention.scenario": name}) for name in ("baseline", *scenarios)]
    return work_out([Job.in_memory(simulate(job)) for job in jobs], "")


@pytest.fixture(scope="module")
def found(artifact):
    return findings(artifact, PRICES)


@pytest.fixture(scope="module")
def repriced(artifact):
    return findings(artifact, PRICES | {PRICE: 900, PROGRAMME: 7, THRESHOLD: 60_000})


def written(found, folder):
    write_page(found, folder / "report.html")
    return folder / "report.html"


def test_the_answer_has_the_tables_own_figures(found):
    therapy, prevention = verdicts(found)
    tables = {
        name: found.leading.scenarios.tables[name].query("scenario == 'early_therapy'")
        for name in ("break_even", "budget_impact", "cost_effectiveness")
    }
    break_even = tables["break_even"].set_index("item").break_even["early_therapy_year"]
    budget = (
        tables["budget_impact"]
        .query("line == 'total' and 2027 <= year <= 2031", engine="python")["mean"]
        .sum()
    )
    assert therapy.answer == (
        "Early therapy is not worth its price of GBP 20,000 a year: it would be at GBP "
        f"{in_words(break_even)}. In 2027–2031 it adds GBP {in_words(budget)} to spending, net of "
        "changes in paid care."
    )
    assert f"costs GBP {in_words(tables['cost_effectiveness'].icer.item())}" in therapy.reasons
    assert "20% of those eligible by 2035" in therapy.about
    assert "every risk factor goes down 10% a decade" in prevention.about
    cases = found.leading.draws["prevention"].loc["cases_avoided"].groupby("category").sum()
    assert f"matters most is {cases[0].idxmax().replace('_', ' ')}" in prevention.about
    assert terminal_text(found).startswith("Early therapy is not worth its price")


def test_another_price_gives_what_a_run_at_that_price_does(found, repriced):
    for moved, run in zip(offers(found.leading), offers(repriced.leading), strict=True):
        moved = moved.at({PRICE: 900, PROGRAMME: 7}, 60_000)
        assert moved.cost == pytest.approx(run.cost, rel=1e-9)
        assert moved.budget == pytest.approx(run.budget, rel=1e-9)
    table = repriced.leading.scenarios.tables["cost_effectiveness"]
    assert [offer.cost.item() for offer in offers(repriced.leading)] == pytest.approx(
        table.cost.tolist()
    )


def test_a_price_given_afterwards_heeds_a_cheaper_phase_of_dosing(artifact):
    (unpriced,), (priced,) = (
        offers(findings(artifact, settings, ["lecanemab"])) for settings in ({}, {PRICE: 9000})
    )
    assert unpriced.at({PRICE: 9000}).budget == pytest.approx(priced.budget, rel=1e-9)
    assert unpriced.at({PRICE: 9000}).cost == pytest.approx(priced.cost, rel=1e-9)


def test_a_gain_to_government_is_charted_with_the_years_of_life_or_not_at_all(
    found, artifact_folder, tmp_path
):
    titles = re.findall("<h3>(Gain to government.*?)</h3>", written(found, tmp_path).read_text())
    assert len(titles) == 2 and "years of life lost" in titles[1]
    recipe = Recipe(location="Japan", draws=1)
    japan = ensure_artifact(artifact_folder / "japan_central.hdf", lambda _: None, recipe)
    page = written(findings(japan, {"time.end.year": 2030}, ["prevention"]), tmp_path).read_text()
    assert "is not given here" in page
    assert not re.findall("<h3>[^<]*government", page)


def test_a_scenario_keeps_its_colour(found, tmp_path):
    drawn = re.search('id="figures">(.*?)</script>', written(found, tmp_path).read_text(), re.S)[1]
    styles = [
        (trace["name"], (trace.get("line") or trace["marker"])["color"])
        for figure in json.loads(drawn)
        for trace in figure["data"]
        if trace["name"] in found.draws
    ]
    colours = pd.DataFrame(styles).drop_duplicates()
    assert len(styles) > 8
    assert colours[0].is_unique and colours[1].is_unique


@needs_chromium
def test_the_page_moves_prices_offline_and_can_be_read_on_a_phone(found, repriced, tmp_path):
    with chromium() as browser:
        page = browser.new_page(viewport=PHONE, offline=True)
        page.goto(written(found, tmp_path).as_uri(), timeout=120_000)

        def shown():
            return page.locator(".verdict .answer, .verdict .reasons").all_inner_texts()

        def told(every):
            return [text for offer in every for text in judged(offer)]

        assert shown() == told(offers(found.leading))
        page.fill("#price-0-0", "900")
        page.fill("#price-1-0", "7")
        page.fill("#threshold", "60000")
        assert shown() == told(offers(repriced.leading))
        assert "at the run's own" in page.inner_text("header")
        page.fill("#threshold", "-1")
        assert shown() == told(offers(repriced.leading)) and page.is_visible("#lever-fault")
        page.get_by_role("button", name="Go back").click()
        page.wait_for_selector("#lever-moved", state="hidden")
        page.get_by_label("Early therapy: GBP a year, slider").press("Home")
        assert shown() == told(offer.at({PRICE: 0}) for offer in offers(found.leading))

        chart = page.locator("figure", has_text="by severity").first
        chart.locator(".chart").hover()
        severe = found.all_dementia.yearly("people_by_severity", "severe")[0]
        tooltip = chart.locator(".hoverlayer")
        tooltip.locator("text").first.wait_for()
        year = int(re.search(r"20\d\d", tooltip.text_content())[0])
        figure = f"{float(f'{severe[year]:.4g}'):,.0f}"
        assert f"Severe: {figure}People, on average" in tooltip.text_content()
        page.evaluate("document.querySelectorAll('details').forEach((d) => (d.open = true))")
        chart.locator("table").wait_for()
        assert figure in chart.locator("tr", has_text=str(year)).inner_text()
        assert page.locator(".chart-table table").count() == page.locator(".chart").count()
        for width in (320, 600, 900):
            page.set_viewport_size({"width": width, "height": 700})
            page.wait_for_function(f"document.documentElement.scrollWidth <= {width}")
            assert not cut_off(page)

        page.evaluate("document.querySelectorAll('.technical').forEach((e) => e.remove())")
        sentences = " ".join(page.locator("header p, main p").all_inner_texts())
        assert not re.findall(r"[a-z]+_[a-z]+\.[a-z_]{4,}|input_draw", sentences)
        for term in ("QALY (quality", "DALY (disability", "ICER (incremental"):
            assert term in sentences


def random_offer(random):
    def amounts(scale):
        return scale * (random.choice([-0.3, 1, 1]) + random.normal(0, 0.3, count))

    count = random.choice([1, 5, 41, 60])
    prices = [
        Price(name, name, "a year", random.choice([None, 0, 0.25, 4e4]), amounts(50), amounts(9))
        for name in "abc"[: random.integers(4)]
    ]
    years = [2030, 2031][: random.integers(3)]
    draws, other = np.arange(count), amounts(10 ** random.uniform(3, 8))
    return Offer("x", "GBP", 2e4, draws, amounts(100), prices, other, amounts(1e5), years)


@needs_chromium
def test_the_page_and_python_judge_any_offer_alike_and_tooltips_have_limits(found, tmp_path):
    random = np.random.default_rng(0)
    cases = [random_offer(random) for _ in range(300)]
    chart = lines("", "Widgets", {"Sold": pd.DataFrame([np.arange(40) * 1e6], [2030])})
    with chromium() as browser:
        page = browser.new_page(offline=True)
        page.goto(written(found, tmp_path).as_uri(), timeout=120_000)
        given = json.dumps([plain(asdict(offer)) | {"title": "X"} for offer in cases])
        said = page.evaluate("(all) => JSON.parse(all).map((o) => judged(o, o.threshold))", given)
        figure = {"data": chart.traces, "layout": chart.layout}
        tooltip = page.evaluate("(figure) => withTooltips(figure).at(-1).hovertext[0]", figure)
    assert said == [list(judged(offer)) for offer in cases]
    assert sum("95% interval" in answer for answer, _ in said) > 30
    assert (
        tooltip == "Sold: 19.50 million<br>95% interval 1.000 million to 39.00 million<br>Widgets"
    )


def test_more_capacity_is_not_said_to_have_the_drugs_price(artifact):
    limited = {"early_therapy.enabled": True, "capacity.specialist_visits": 5000}
    more = {"intervention.scenarios.more.capacity": {"specialist_visits": 90_000, "annual_cost": 1}}
    specification = read_specification("model_spec").changed(
        SMALL | PRICES | {"input_data.artifact_path": str(artifact)}
    )
    content = specification.changed(limited).merged()
    shared = replace(specification, content=content, overrides={}).changed(more)
    arms = (shared.changed({"intervention.scenario": name}) for name in ("baseline", "more"))
    (verdict,) = verdicts(work_out([Job.in_memory(simulate(arm)) for arm in arms], ""))
    assert "worth it at the drug's price of GBP 20,000 a year" in verdict.answer
