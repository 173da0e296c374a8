"""Costs and QALYs that any component posts."""

import numpy as np
import pytest

from tests.support import total
from vivarium_alzheimers import Part, UserError
from vivarium_alzheimers.analysis.ledger import discounted_totals
from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.scenarios.tables import scenario_tables
from vivarium_alzheimers.components.economics.accounts import Account
from vivarium_alzheimers.runtime.settings import Number

SIZE = 10
FORCE = np.log(1.03)


class Gift(Part):
    """After ten years, a payment and a gain in health. All along, a fee and a burden."""

    SETTINGS = {f"gift.{name}": Number(0.0, "") for name in ("once", "qalys", "fee", "burden")}

    def declare(self):
        self.world.store.add_column("gift_due", float, 2035.0)

    def years_to_event(self, spell):
        return spell["gift_due"] - spell.start

    def on_event(self, group, stage):
        group["gift_due"] = np.inf
        self.world.ledger.cost(self, "gifts").once(group, self.settings["gift.once"])
        self.world.ledger.qalys(self, "joy").once(group, self.settings["gift.qalys"])

    def on_spell(self, spell):
        self.world.ledger.cost(self, "fees").running(spell, self.settings["gift.fee"])
        self.world.ledger.qalys(self, "worry", "carer").running(spell, self.settings["gift.burden"])


@pytest.fixture(scope="module")
def cohort(model):
    parts = ("ClosedCohort", "StageObserver", "InterventionObserver", Gift)
    return model.plus(*parts).sized(SIZE, 2039).set({"discounting.annual_rate": 0.03})


def compared(run, **gift):
    changes = {f"intervention.scenarios.gift.gift.{name}": value for name, value in gift.items()}
    jobs = [run.set(changes | {"intervention.scenario": s}).job() for s in ("baseline", "gift")]
    return scenario_tables(Comparison(jobs), threshold=1000).tables


def outcomes(run, **gift):
    return compared(run, **gift)["outcomes"].set_index("outcome")["mean"] / SIZE


@pytest.mark.parametrize("days", [30.4375, 182.625, 100])
def test_a_thousand_paid_after_ten_years_at_three_per_cent_is_worth_744_09(cohort, days):
    found = outcomes(cohort.set({"time.step_size": days}), once=1000)
    assert found["discounted_priced_cost"] == pytest.approx(744.09, abs=0.005)


def test_a_running_amount_is_discounted_as_it_flows(cohort):
    found, annuity = outcomes(cohort, fee=100, burden=-0.1), -np.expm1(-15 * FORCE) / FORCE
    assert found["discounted_cost.fees"] == pytest.approx(100 * annuity, rel=1e-9)
    assert found["discounted_carer_qalys_gained"] == pytest.approx(-0.1 * annuity, rel=1e-9)
    assert found["discounted_qalys_gained"] == 0


def test_whole_years_are_discounted_from_their_start(cohort):
    found = outcomes(cohort.set({"discounting.whole_years": True}), fee=100)
    assert found["discounted_priced_cost"] == pytest.approx(sum(100 / 1.03 ** np.arange(15)))


def test_health_can_have_its_own_discount_rate(cohort):
    tables = compared(cohort.set({"discounting.health_rate": 0.015}), once=1000, qalys=2)
    assert tables["cost_effectiveness"].icer.item() == pytest.approx(500 * (1.015 / 1.03) ** 10)


def test_a_budget_has_a_line_for_each_item_and_is_not_discounted(cohort):
    budget = compared(cohort, once=1000, fee=100)["budget_impact"].groupby("line")["mean"].sum()
    assert (budget / SIZE).to_dict() == pytest.approx({"gifts": 1000, "fees": 1500, "total": 2500})


def test_the_summary_has_every_kind(cohort):
    amounts = {"gift.once": 1000, "gift.qalys": 2, "gift.fee": 100, "gift.burden": -0.1}
    sums = job_measures(cohort.set(amounts).job()).groupby(["measure", "category"]).sum() / SIZE
    assert sums["cost"].to_dict() == pytest.approx({"gifts": 1000, "fees": 1500})
    assert sums["qaly_changes", "joy"] == sums["qalys"].sum() == 2
    assert sums["carer_qalys"].sum() == pytest.approx(-1.5)


def test_an_amount_that_is_no_number_is_refused(model):
    class Careless(Part):
        def on_spell(self, spell):
            self.world.ledger.cost(self, "fees").running(spell, np.nan)

    with pytest.raises(UserError, match="posted for fees is not a finite number"):
        model.plus("ClosedCohort", Careless).run()


def test_qalys_that_a_component_tallies_itself_still_count(model):
    class OwnUtility(Part):
        def declare(self):
            self.qalys = self.world.results.tally("qalys")

        def on_spell(self, spell):
            self.qalys.add(spell, 0.5 * spell.years)

    job = model.plus("ClosedCohort", OwnUtility).sized(SIZE).set({"discounting.health_rate": 0.1})
    job = job.job()
    assert job_measures(job)["qalys"].sum() == pytest.approx(0.5 * 5 * SIZE)
    at_mid_years = sum(1.1 ** -(year + 0.5) for year in range(5))
    assert discounted_totals(job)["qalys"].sum() == pytest.approx(0.5 * at_mid_years * SIZE)


def test_an_account_entry_with_a_new_name_is_government_spending(model):
    class Transport(Account):
        def entries(self, pair):
            if pair.has_ad and pair.years is not None:
                yield "person", "transport", 100 * pair.years

    parts = ("ClosedCohort", "MatchedPair", "FiscalObserver", Transport)
    job = model.plus(*parts).sized(SIZE).job()
    assert total(job.table("fiscal"), line="transport") == pytest.approx(-100 * 5 * SIZE)
    assert job_measures(job)["fiscal"]["net"].sum() == pytest.approx(-100 * 5 * SIZE)
