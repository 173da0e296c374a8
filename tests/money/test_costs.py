"""Costs and utilities by stage, and the money that they are in."""

import shutil
from dataclasses import replace

import pytest
from vivarium.artifact import Artifact

from tests.support import total
from vivarium_alzheimers.analysis.headline import money_unit
from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.analysis.report.answer import projection_answer
from vivarium_alzheimers.analysis.report.outputs import terminal_text, work_out
from vivarium_alzheimers.data.artifact import ensure_artifact
from vivarium_alzheimers.data.recipe import make_recipe
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.running.sensitivity import vary_inputs
from vivarium_alzheimers.running.specification import read_specification

MONEY_MEASURES = ("cost", "care_cost", "fiscal", "fiscal_years_lost")
GDP = {2015: 29_622, 2020: 31_836, 2024: 41_735}
"""The UK's for each head, in pounds (World Bank)."""
DEFLATOR = {2015: 0.751, 2020: 0.85, 2025: 1.037}
RELEASED = {"care_cost.model": "mmse_line", "utility.model": "mmse_line"}


def each_year(job, stage, **where):
    """What the ledger holds for a year in a stage."""
    people = {name: value for name, value in where.items() if name not in ("kind", "item")}
    years = total(job.table("person_time"), sub_entity=stage, **people)
    return total(job.table("ledger"), sub_entity=stage, **where) / years


def sums(job):
    return job_measures(job).groupby(["measure", "category"]).sum()


@pytest.fixture(scope="module")
def uk(national):
    return national.job()


def test_the_uks_costs_are_paquetes_at_the_prices_of_2024(uk):
    rise = GDP[2024] / GDP[2020]
    assert each_year(uk, "mci", kind="healthcare") == pytest.approx(2560 * rise, rel=1e-3)
    assert each_year(uk, "bbbm", item="ordinary_care") == pytest.approx(2383 * rise, rel=1e-3)
    homes = total(uk.table("setting_time"), "setting", severity="severe")
    social = total(uk.table("ledger"), kind="social_care", severity="severe")
    assert social == pytest.approx(
        rise * (11_266.67 * homes.community + 28_245.71 * homes.residential), rel=1e-3
    )


def test_the_kinds_add_up_to_care_in_dementia_and_mci_without_ordinary_care(uk):
    found = sums(uk)
    assert set(found["cost"].index) == {"healthcare", "social_care", "unpaid_care"}
    in_mci = total(uk.table("ledger"), account="cost", sub_entity="mci")
    assert found["cost"].sum() == pytest.approx(found["care_cost"].sum() + in_mci)


def test_utility_is_the_norm_times_a_ratio_with_the_carers_loss_beside_it(model):
    cohort = model.plus("ClosedCohort", "Stages", "GetsiosMmse", "Utility", "StageObserver").set(
        {"utility.model": "by_stage", "cohort.stage": "mci", "cohort.age.mean": 70}
    )
    job = cohort.sized(200, 2025).set({"time.step_size": 365.25}).job()
    norm = 0.9508566 + 0.0212126 - 0.0002587 * 70.5 - 0.0000332 * 70.5**2
    assert each_year(job, "mci", kind="person", sex="Male") == pytest.approx(
        norm * 0.681 / 0.851, rel=1e-3
    )
    assert each_year(job, "mci", kind="carer") == pytest.approx(-0.03)


def test_a_row_replaces_only_its_own_cells_and_is_converted(national, uk):
    cell = {"kind": "healthcare", "stage": "mci", "sex": "Female", "age_start": 85}
    own = national.set({"care_cost.amounts": [cell | {"value": 1000, "price_year": 2015}]}).job()
    old, young = {"age_group": "85_to_89"}, {"age_group": "80_to_84"}
    assert each_year(own, "mci", kind="healthcare", sex="Female", **old) == pytest.approx(
        1000 / DEFLATOR[2015]
    )
    for others in ({"sex": "Male", **old}, {"sex": "Female", **young}):
        assert each_year(own, "mci", kind="healthcare", **others) == pytest.approx(
            each_year(uk, "mci", kind="healthcare")
        )


def test_costs_that_are_all_the_users_can_be_in_any_money(national):
    own = {
        "care_cost.amounts": [{"kind": "social_care", "stage": "dementia", "value": 100}],
        "care_cost.keep_shipped": False,
        "care_cost.real_growth": 0.02,
        "currency": "XTS",
        "price_year": 2010,
    }
    fiscal = ("Employment", "Benefits", "Taxes", "PublicCare", "MatchedPair", "FiscalObserver")
    job = national.without(*fiscal).set(own).job()
    assert money_unit(job.details, "cost") == "XTS, 2010 prices"
    assert each_year(job, "dementia", item="care_cost", year=2026) == pytest.approx(100 * 1.02**2)
    assert sums(job)["cost"].sum() == pytest.approx(sums(job)["care_cost"].sum())


@pytest.mark.parametrize(
    ("settings", "unit", "factor"),
    [
        ({"price_year": 2020}, "GBP, 2020 prices", DEFLATOR[2020]),
        ({"price_year": 2025, "currency": "USD"}, "USD, 2025 prices", 1.028 / 0.782),
        ({"currency": "xts", "economy.per_usd": 5}, "XTS, 2024 prices", 5 / 0.782),
        ({"economy.gdp_per_head": 2 * GDP[2024]}, "GBP, 2024 prices", 2),
        (
            {
                "price_year": 2026,
                "economy.price_index": [{"year": 2024, "value": 100}, {"year": 2026, "value": 106}],
            },
            "GBP, 2026 prices",
            1.06,
        ),
    ],
)
def test_other_money_multiplies_every_amount_alike(national, uk, settings, unit, factor):
    job = national.set(settings).job()
    before, after = sums(uk), sums(job)
    for measure in MONEY_MEASURES:
        assert money_unit(job.details, measure) == unit
        assert after[measure].sum() == pytest.approx(factor * before[measure].sum(), rel=2e-3)


def test_the_rows_that_a_recipe_leaves_are_converted_and_its_own_are_not(national, uk, tmp_path):
    (tmp_path / "care.csv").write_text(
        "kind,setting,stage,sex,age_start,age_end,value\nhealthcare,community,mci,both,0,125,777\n"
    )
    (tmp_path / "public.csv").write_text(
        "service,setting,stage,value\nhealthcare,community,mci,9\n"
    )
    files = {"care.costs": "care.csv", "fiscal.care_with_ad": "public.csv"}
    tables = {key: {"file": str(tmp_path / name)} for key, name in files.items()}
    recipe = make_recipe({"location": "United Kingdom", "draws": 1, "tables": tables}, "A test")
    path = ensure_artifact(tmp_path / "own.hdf", lambda said: None, recipe)
    job = replace(national, artifact=path).set({"economy.gdp_per_head": 2 * GDP[2024]}).job()
    assert each_year(job, "mci", kind="healthcare") == pytest.approx(777)
    assert each_year(job, "mci", kind="social_care") == pytest.approx(
        2 * each_year(uk, "mci", kind="social_care"), rel=1e-3
    )
    where = {"arm": "with_ad", "line": "healthcare", "sub_entity": "dementia"}
    assert total(job.table("fiscal"), **where) == pytest.approx(
        2 * total(uk.table("fiscal"), **where), rel=1e-3
    )


def _row(**changes):
    return {"care_cost.amounts": [{"kind": "healthcare", "stage": "mci", "value": 1} | changes]}


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"currency": "XYZ"}, "currency XYZ is not known"),
        ({"currency": "USD", "economy.per_usd": 150}, "but that is USD"),
        ({"price_year": 1990}, "price year 1990 is not known for GBP"),
        ({"price_year": 2020, "care_cost.price_year": 2015}, "differs from price_year"),
        (_row(currency="JPY", price_year=2009), "price year 2009 is not known for JPY"),
        (_row(kind="helthcare"), "helthcare as kind"),
        (_row(stage="late"), "late as stage"),
        (_row(value=-1), "0 or more"),
        (_row(value="a lot"), "0 or more"),
        (_row(severity="mild"), "a column severity"),
        ({"care_cost.amounts": 2 * _row()["care_cost.amounts"]}, "overlaps itself"),
        ({"care_cost.amounts": 5000}, "each have a kind"),
        ({"care_cost.keep_shipped": False}, "give your own costs"),
        (_row() | {"care_cost.monthly_per_point": 1}, "Remove one"),
        ({"utility.population": 1.2}, "at most 1"),
        (
            {"intervention.scenario": "x", "intervention.scenarios.x.currency": "USD"},
            "different money",
        ),
    ],
)
def test_a_mistake_is_refused_by_name(national, settings, named):
    with pytest.raises(UserError, match=named):
        national.set(settings).start()


_THERAPY_IN_DOLLARS = {"early_therapy.enabled": True, "early_therapy.currency": "USD"}


@pytest.mark.parametrize(
    ("idle", "use"),
    [
        ({"economy.per_usd": 0.5}, _row(currency="USD")),
        (
            {"economy.price_index": [{"year": 2024, "value": 1}, {"year": 2026, "value": 2}]},
            {"price_year": 2025},
        ),
        (_THERAPY_IN_DOLLARS, {"early_therapy.annual_cost": 1}),
        (_row(stage="none", setting="residential"), _row(stage="none")),
    ],
)
def test_money_that_nothing_uses_gets_a_warning(national, capsys, idle, use):
    national.set(idle).start()
    assert "has no effect" in capsys.readouterr().out
    national.set(idle | use).start()
    assert "has no effect" not in capsys.readouterr().out


def test_one_random_draw_is_not_passed_off_as_the_best_estimate(national):
    for draw in (0, 1):
        job = national.sized(200, 2025).set({"input_data.input_draw_number": draw}).job()
        text = " ".join(terminal_text(work_out([job], "")).split())
        assert ("one random draw" in text) == bool(draw)


def test_a_coefficient_selects_the_line_in_its_own_pounds(national):
    line = {"care_cost.monthly_at_mmse_0": 1000, "care_cost.monthly_per_point": 0}
    job = national.set(line | {"utility.at_mmse_0": 0.5, "utility.per_point": 0}).job()
    assert money_unit(job.details, "care_cost") == "GBP, 2015 prices"
    assert each_year(job, "dementia", item="care_cost") == pytest.approx(12_000)
    assert each_year(job, "bbbm", item="utility") == pytest.approx(0.5)


def test_varying_a_coefficient_puts_the_base_case_on_the_line_too(national):
    spec = read_specification("model_spec").changed(
        national.sized(300, 2025).settings | {"input_data.artifact_path": str(national.artifact)}
    )
    one_way = vary_inputs(spec, ("care_cost.monthly_per_point=177.85,197.85",), None, "cost", None)
    ends = one_way.table[["at_low", "at_high"]].to_numpy()
    assert ends.min() < ends.mean() == pytest.approx(one_way.at_base)


def test_a_conversion_is_not_converted_again(abroad):
    by_hand = {"currency": "INR", "care_cost.conversion": 100, "fiscal.conversion": 100}
    jobs = [abroad("India").set(RELEASED | more).job() for more in ({}, by_hand)]
    assert jobs[0].details["discount_rate"] == 0.035
    pounds, rupees = map(sums, jobs)
    for measure in MONEY_MEASURES:
        assert rupees[measure].sum() == pytest.approx(100 * pounds[measure].sum())


def test_an_artifact_without_money_runs_in_the_papers_pounds(national, tmp_path):
    path = shutil.copy(national.artifact, tmp_path / "old.hdf")
    for key in ("metadata.economy", "metadata.kept_values", "care.costs"):
        Artifact(path).remove(key)
    old = replace(national, artifact=path)
    job = old.job()
    assert "too old" in " ".join(job.details["assumptions"])
    assert sums(job)["care_cost"].equals(sums(national.set(RELEASED).job())["care_cost"])
    with pytest.raises(UserError, match="Build it again"):
        old.set({"currency": "USD"}).start()


def test_a_poorer_country_has_its_own_money_and_no_borrowed_headline(abroad):
    job = abroad("India").job()
    found, economy = work_out([job], ""), job.details["economy"]
    mild = 1.5 * economy["gdp_per_head"] / (0.44 + 1.65 * 0.40 + 2.44 * 0.16)
    assert each_year(job, "dementia", item="care_cost", severity="mild") == pytest.approx(
        mild, rel=1e-4
    )
    assert job.details["appraisal"]["threshold"] == pytest.approx(economy["gdp_per_head"] / 2)
    assert job.details["discount_rate"] == 0.03
    table, notes = terminal_text(found).split("Note:", 1)
    assert "INR, 2024 prices" in table and "% of 2024's GDP" in table
    assert "government" not in table
    assert "care homes, 4%, is borrowed" in " ".join(notes.split())
    assert not projection_answer(found).tables[0].index.str.contains("government").any()


def test_the_users_own_rules_return_to_the_headline(abroad):
    own = {
        "residential_care.six_month_probability.severe": 0.01,
        "taxes.direct_rate": 0.1,
        "taxes.indirect_rate": 0.1,
        **dict.fromkeys(("benefits.dementia_amounts", "benefits.general_amounts"), 0),
        "benefits.pension.amounts": 2400,
    }
    table = terminal_text(work_out([abroad("India").set(own).job()], "")).split("Note:")[0]
    for row in ("residential", "government (INR, 2024 prices)", "years of life lost"):
        assert row in table


def test_the_reports_opening_tells_spending_from_unpaid_care_and_the_governments_loss(uk):
    opening, year = projection_answer(work_out([uk], "")), job_measures(uk).xs(2025, level="year")
    shown = opening.tables[0][2025].rename(lambda label: label.partition("\n")[0])
    shown = shown.rename(lambda label: label.removesuffix(", AD alone"))
    cost, loss = year["cost"], -year["fiscal"]["net"]
    for label, amount in {
        "Money spent a year": cost["healthcare"] + cost["social_care"],
        "Unpaid care a year": cost["unpaid_care"],
        "Cost to government a year": loss,
        "The same, with years of life lost": loss - year["fiscal_years_lost"]["net"],
    }.items():
        assert float(shown[label].removesuffix("bn")) == pytest.approx(amount / 1e9, rel=6e-3)
