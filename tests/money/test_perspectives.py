"""A cohort simple enough to appraise by hand."""

from math import exp, log

import pytest

from vivarium_alzheimers import Part
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.scenarios.tables import scenario_tables
from vivarium_alzheimers.runtime.money import price_settings
from vivarium_alzheimers.runtime.settings import Number
from vivarium_alzheimers.vocabulary import MCI

PEOPLE, YEARS, ONSET, PRICE = 20_000, 5, 0.4, 15_000
COSTS = {
    "healthcare": (2000, 5000),
    "social_care": (1000, 12_000),
    "unpaid_care": (3000, 11_000),
}
"""A year of MCI, and of dementia."""


class Pill(Part):
    """Halves the onset of dementia, and is paid for throughout MCI."""

    SETTINGS = {"pill.price": Number(0.0, "A year"), **price_settings("pill")}

    def declare(self):
        world = self.world
        factor = world.money.factor(world.money.unit_of("pill"), "pill.price")
        self.price, self.cost = (
            factor * self.settings["pill.price"],
            world.ledger.cost(self, "pill"),
        )
        if self.price:
            world.rate("mci_to_dementia.transition_rate").factors.append(lambda group: 0.5)

    def on_spell(self, spell):
        if spell.stage == MCI:
            self.cost.running(spell, self.price)


def years_in_mci(onset, discount_rate):
    rate = onset + log(1 + discount_rate)
    return (1 - exp(-rate * YEARS)) / rate


@pytest.fixture(scope="module")
def appraise(model):
    severities = ("mild", "moderate", "severe")
    settings = {
        "cohort.stage": "mci",
        "stages.mci.distribution": "weibull",
        "stages.mci.shape": 1,
        "stages.mci.scale_years": 1 / ONSET,
        "discounting.annual_rate": 0.05,
        "discounting.health_rate": 0.015,
        "care_cost.keep_shipped": False,
        "care_cost.amounts": [
            {"kind": kind, "stage": stage, "value": value}
            for kind, values in COSTS.items()
            for stage, value in zip(("mci", "dementia"), values, strict=True)
        ],
        "utility.population": 0.9,
        "utility.ratio.community.mci": 0.8,
        "utility.carer_loss.mci": 0.02,
        **{f"utility.ratio.community.{stage}": 0.5 for stage in severities},
        **{f"utility.carer_loss.{stage}": 0.1 for stage in severities},
        "intervention.scenarios.pill.pill.price": PRICE * 0.751,  # The UK's GDP deflator
        "pill.price_year": 2015,
    }
    parts = ("ClosedCohort", "Stages", "GetsiosMmse", "CareCost", "Utility", "StageObserver")
    cohort = model.plus(*parts, "InterventionObserver", Pill).sized(PEOPLE).set(settings)

    def tables(changes):
        arms = (changes | {"intervention.scenario": name} for name in ("baseline", "pill"))
        return scenario_tables(Comparison([cohort.set(arm).job() for arm in arms])).tables

    return tables


def by_hand():
    """Each year kept in MCI is a year less of dementia, since nobody dies."""
    kept, kept_for_health = (
        years_in_mci(ONSET / 2, rate) - years_in_mci(ONSET, rate) for rate in (0.05, 0.015)
    )
    spent = PRICE * years_in_mci(ONSET / 2, 0.05) - kept * (3000 + 11_000)
    own = 0.9 * (0.8 - 0.5)
    return {
        "payer": spent / (kept_for_health * own),
        "societal": (spent - kept * 8000) / (kept_for_health * (own + 0.08)),
    }


def test_both_icers_match_a_hand_calculation_and_the_payers_is_the_default(appraise):
    tables = appraise({})
    # The years kept have a standard deviation about equal to their mean: 0.7% for these people.
    icers = tables["perspectives"].set_index("perspective").icer
    assert dict(icers) == pytest.approx(by_hand(), rel=0.025)
    chosen = tables["cost_effectiveness"].squeeze()
    assert (chosen.perspective, chosen.icer, chosen.threshold) == ("payer", icers.payer, 25_000)


def test_the_budget_holds_only_money_spent_in_either_perspective(appraise):
    tables = appraise({"cost_effectiveness.perspective": "societal"})
    assert tables["cost_effectiveness"].icer.item() == pytest.approx(
        by_hand()["societal"], rel=0.025
    )
    budget = tables["budget_impact"].groupby("line")["mean"].sum()
    kept = budget["mci_care"] / 3000
    assert budget["care_cost"] == pytest.approx(-17_000 * kept)
    assert budget["total"] == pytest.approx(budget["pill"] - 14_000 * kept)
