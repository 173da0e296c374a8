import pytest
from pytest import approx

from tests.support import total
from vivarium_alzheimers.errors import UserError


def ages(start, end, value, **labels):
    return {"age_start": start, "age_end": end, "value": value, **labels}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"employment.rate": 60}, "from 0 to 1"),
        ({"table_scale.fiscal.employment_rate": 2}, "fiscal.employment_rate.*from 0 to 1"),
        ({"employment.rate": [ages(20, 40, 0.8), ages(50, 70, 0.5)]}, "no value for .* aged 40"),
        ({"employment.rate": [ages(20, 55, 0.8), ages(50, 70, 0.5)]}, "overlaps itself"),
        ({"employment.rate": [ages(20, 70, 0.8, sex="Male")]}, "no value for females"),
        ({"employment.rate": [ages(20, 70, 0.8, sex="men")]}, "men as sex"),
        ({"employment.rate": [ages(70, 20, 0.8)]}, "age_end above age_start"),
        ({"employment.rate": [{"age": 20, "value": 0.8}]}, "has a column age"),
        ({"employment.rate": [{"year_start": 2030, "value": 0.8}]}, "no row for 2025"),
        (
            {"employment.rate": [{"year_end": 2026, "value": 0.8}], "time.end.year": 2026},
            "no value for .* in 2026",
        ),
        ({"employment.earnings": [ages(20, 65, 30_000)]}, "no value for females aged 65"),
        ({"employment.earnings": [{"value": "lots"}]}, "needs a number"),
        ({"benefits.dementia_amounts": [{"value": 100}]}, "needs rows with benefit"),
        ({"benefits.dementia_amounts": [{"benefit": "rent", "value": 1}]}, "one of esa, pip"),
        ({"benefits.pension.age": 67}, "without benefits.state_pension"),
        ({"benefits.state_pension": True, "benefits.pension.age": 60}, "no value for .* aged 60"),
        (
            {
                "public_care.with_ad": [
                    {"service": "healthcare", "setting": "community", "stage": "mci", "value": 1}
                ]
            },
            "no value .* under social_care, community, mci",
        ),
        ({"departures.carer_account_closes": True}, "unless matched_pair.horizon is lifetime"),
        ({"carers.adl_per_mmse_point": 2}, "has no effect"),
    ],
)
def test_a_bad_table_or_setting_is_refused_before_the_first_step(one_year, settings, message):
    with pytest.raises(UserError, match=message):
        one_year.set(settings).start()


@pytest.mark.parametrize(
    "setting", [{"matched_pair.horizon": "lifetime"}, {"carers.chosen_at": "mci"}]
)
def test_a_population_refuses_what_needs_everyones_whole_past(national, setting):
    with pytest.raises(UserError, match="only in a closed cohort"):
        national.set(setting).start()


def test_one_employment_rate_applies_at_working_ages(one_year):
    job = one_year.set({"employment.rate": 0.5, "employment.earnings": 40_000}).job()
    assert total(job.table("earnings"), arm="without_ad", role="person") == approx(20_000)
    assert any("from age 20 to 79" in note for note in job.details["assumptions"])


def test_a_fiscal_table_can_change_with_the_year(one_year):
    earnings = [{"year_end": 2026, "value": "4e4"}, {"year_start": 2026, "value": 50_000}]
    settings = {"employment.rate": "5e-1", "employment.earnings": earnings, "time.end.year": 2026}
    table = one_year.set(settings).job().table("earnings")
    by_year = total(table, "year", arm="without_ad", role="person")
    assert by_year.tolist() == approx([20_000, 25_000])


def test_care_costs_can_change_with_the_year(one_year):
    """Each row is halved from 2026, in a cohort in which nothing else changes."""
    rows = one_year.finish().get_component("simulants").world.inputs.table("fiscal.care_with_ad")
    before, after = rows.assign(year_end=2026), rows.assign(year_start=2026, value=rows.value / 2)
    given = before.to_dict("records") + after.to_dict("records")
    table = (
        one_year.set({"public_care.with_ad": given, "time.end.year": 2026}).job().table("fiscal")
    )
    first, second = total(table, "year", arm="with_ad", line="healthcare")
    assert first != 0 and second == approx(first / 2)


@pytest.mark.parametrize(
    "name", ["benefits.general_shares", "benefits.general_amounts", "public_care.with_ad"]
)
def test_one_number_stands_for_every_label(one_year, name):
    job = one_year.set({name: 0.01}).job()
    assert any(note.startswith(f"{name} is 0.01 for every") for note in job.details["assumptions"])
    assert total(job.table("fiscal")) != approx(total(one_year.job().table("fiscal")))


def test_a_missing_component_is_named(one_year):
    with pytest.raises(UserError, match=r"needs the component MatchedPair\(\)"):
        one_year.without("MatchedPair").start()


def test_carers_and_taxes_can_be_left_out(one_year):
    model = one_year.without("Carers", "Taxes")
    settings = {name: v for name, v in model.settings.items() if not name.startswith("carers.")}
    fiscal = type(model)(model.artifact, model.parts, settings).job().table("fiscal")
    assert set(fiscal.role) == {"person"}
    assert set(fiscal.line) == {"benefits", "social_care", "healthcare"}


def test_other_prices_replace_the_uks_and_what_is_left_is_named(one_year):
    settings = {
        "currency": "EUR",
        "fiscal.conversion": 1,
        "employment.earnings": 40_000,
        "benefits.dementia_amounts": [{"benefit": "pip", "value": 1000}],
        "benefits.general_shares": 0,
        "benefits.general_amounts": 0,
    }
    job = one_year.set(settings).job()
    assert total(job.table("earnings"), arm="without_ad", role="person") == approx(24_000)
    assert total(job.table("fiscal"), line="benefits") == approx(-286)
    note = job.details["assumptions"][-1]
    assert note.startswith("Public care costs and tax rates use UK prices (GBP, 2020), unconverted")
