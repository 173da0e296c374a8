"""Government pays a share of the costs that the ledger holds, and a unit is only a unit."""

import pytest

from tests.support import total
from vivarium_alzheimers import Part, UserError
from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.runtime.settings import Number, Text
from vivarium_alzheimers.vocabulary import DEMENTIA

MONEY = ("cost", "care_cost", "fiscal", "fiscal_years_lost")


class Visits(Part):
    """100 a year in dementia, and 1,000 at its onset."""

    SETTINGS = {"visits.kind": Text("visits", ""), "visits.share": Number(None, "")}

    def declare(self):
        kind, share = self.settings["visits.kind"], self.settings["visits.share"]
        self.cost = self.world.ledger.cost(self, kind, "visits", public_share=share)

    def on_spell(self, spell):
        if spell.stage == DEMENTIA:
            self.cost.running(spell, 100.0)


def public(job, line, table="fiscal"):
    return -total(job.table(table), arm="with_ad", line=line)


def spent(job, kind):
    ledger = job.table("ledger")
    return sum(total(ledger, kind=kind, sub_entity=stage) for stage in ("mci", "dementia"))


@pytest.fixture(scope="module")
def uk(national):
    return national.job()


@pytest.mark.parametrize(("stated", "share"), [({}, 1), ({"public_share": 0.25}, 0.25)])
def test_government_pays_its_share_of_the_users_own_health_care(national, stated, share):
    rows = [{"kind": "healthcare", "stage": s, "value": 9000} | stated for s in ("mci", "dementia")]
    job = national.set({"care_cost.amounts": rows}).job()
    assert public(job, "healthcare") == pytest.approx(share * spent(job, "healthcare"))


def test_social_care_is_shared_by_setting(national):
    row = {"kind": "social_care", "stage": "dementia", "value": 1000}
    job = national.set({"care_cost.amounts": [row], "care_cost.keep_shipped": False}).job()
    years = total(job.table("setting_time"), "setting")
    assert public(job, "social_care") == pytest.approx(
        600 * years.community + 350 * years.residential
    )


def test_a_components_cost_reaches_government_by_its_stated_or_usual_share(national, uk):
    years = total(uk.table("setting_time"), "setting")
    stated = national.plus(Visits).set({"visits.share": 0.4}).job()
    assert public(stated, "visits") == pytest.approx(40 * years.sum())
    npv = [total(job.table("fiscal_npv"), sub_entity="inc") for job in (uk, stated)]
    assert npv[0] - npv[1] == pytest.approx(public(stated, "visits", "fiscal_discounted"))
    usual = national.plus(Visits).set({"visits.kind": "social_care"}).job()
    assert public(usual, "social_care") - public(uk, "social_care") == pytest.approx(
        60 * years.community + 35 * years.residential
    )
    assert "visits" not in set(national.plus(Visits).job().table("fiscal").line)


@pytest.mark.parametrize(
    ("row", "named"),
    [
        ({"kind": "healthcare", "public_share": 60}, "public_share"),
        ({"kind": "unpaid_care", "public_share": 0.5}, "nobody pays"),
    ],
)
def test_an_impossible_public_share_is_refused(national, row, named):
    with pytest.raises(UserError, match=named):
        national.set({"care_cost.amounts": [row | {"stage": "mci", "value": 1}]}).start()


def test_a_price_year_is_one_factor_under_real_growth(national):
    growing = national.set({"care_cost.real_growth": 0.02})
    now, then = (job_measures(growing.set(unit).job()) for unit in ({}, {"price_year": 2015}))
    for measure in MONEY:
        assert then[measure].to_numpy() == pytest.approx(0.751 * now[measure].to_numpy())


@pytest.mark.parametrize(("year", "threshold"), [(2025, 25_000), (2015, 0.751 * 25_000)])
def test_a_threshold_fixed_in_cash_is_not_inflated(national, year, threshold):
    job = national.sized(100, 2025).set({"price_year": year}).job()
    assert job.details["appraisal"]["threshold"] == pytest.approx(threshold)


def test_a_currency_without_a_deflator_says_whose_it_took(national):
    job = national.sized(100, 2025).set({"price_year": 2020, "currency": "SEK"}).job()
    (note,) = (note for note in job.details["notes"] if "in SEK are moved" in note["text"])
    assert (note["kind"], note["weight"]) == ("warning", "major")
