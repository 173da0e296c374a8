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
        ({"employment.rate": [{"age_start": 20, "value": 0.8}]}, "both age_start and age_end"),
        ({"employment.rate": [{"year_start": 2020, "value": 0.8}]}, "has a column year_start"),
        ({"employment.earnings": [ages(20, 65, 30_000)]}, "no value for females aged 65"),
        ({"employment.earnings": [{"value": "lots"}]}, "needs a number"),
        ({"benefits.dementia_amounts": 100}, "needs rows with benefit"),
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
