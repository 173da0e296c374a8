"""A change in onset, against a separate calculation over everyone, with or without AD."""

import numpy as np
import pytest
from scipy.linalg import toeplitz

from tests.components.test_stationary_population import rows
from tests.support import by_age, modifier, total

YEARS, STEP = 25, 1 / 8
AGES = np.arange(0, 111, STEP) + STEP / 2
UTILITY = {"mci": 0.8, "dementia": 0.5}
COSTS = {"none": 1000, "mci": 3000, "dementia": 20_000}


def whole_population(artifact, rates, factor):
    """Life-years, QALYs and costs over `YEARS`, from 100,000 births of each sex a year."""

    def at_ages(table, sex):
        return table[sex].to_numpy()[AGES.astype(int)]

    def staying(entering, survival):
        """Those in a stage at each age, and the flow out of it."""
        left = np.triu(toeplitz(survival(AGES)))
        leaving = np.triu(toeplitz(-np.diff(survival(AGES), prepend=1)))
        return entering @ left, entering @ leaving

    at_start = np.arange(-YEARS, 111, 0.5)[:, None] + 0.25
    in_run = (at_start < AGES) & (at_start + YEARS > AGES)
    totals = np.zeros(3)
    for sex in ("Female", "Male"):
        entrance, prevalence, dying, excess = (
            at_ages(by_age(artifact, f"cause.alzheimers{key}"), sex)
            for key in (
                ".entrance_rate",
                ".prevalence",
                ".cause_specific_mortality_rate",
                "_dementia.excess_mortality_rate",
            )
        )
        hazard = entrance / (1 - prevalence) * np.where(at_start < AGES, factor, 1)
        free = np.exp(-np.cumsum(hazard, axis=1) * STEP)
        bbbm, to_mci = staying(-np.diff(free, prepend=1), lambda t: np.exp(-((t / 6.76) ** 1.22)))
        mci, to_dementia = staying(to_mci, lambda t: np.exp(-t / 3.85))
        spent = np.cumsum(excess) * STEP
        ill = np.exp(-spent) * np.cumsum(to_dementia * np.exp(spent - excess * STEP / 2), axis=1)
        background = np.maximum(at_ages(rates, sex) - dying, at_ages(rates, sex) / 2)
        people = 1e5 * 0.5 * STEP * in_run * np.exp(-np.cumsum(background) * STEP)
        years = np.array([(people * share).sum() for share in (free + bbbm, mci, ill)])
        totals += (
            np.array([[1, 1, 1], [0.9, *(0.9 * u for u in UTILITY.values())], [*COSTS.values()]])
            @ years
        )
    return totals


def stationary(projection, life_table, size):
    rates, people = life_table
    severities = ("mild", "moderate", "severe")
    settings = {
        "population.structure": rows(people),
        "mortality.rates": rows(rates),
        "observers.exclude": ["sex", "age_group", "severity"],
        "utility.population": 0.9,
        "utility.ratio.community.mci": UTILITY["mci"],
        **{f"utility.ratio.community.{name}": UTILITY["dementia"] for name in severities},
        **{f"excess_mortality.hazard_ratio.{name}": 2 for name in severities},
        "care_cost.keep_shipped": False,
        "care_cost.amounts": [
            {"kind": "healthcare", "stage": stage, "value": cost} for stage, cost in COSTS.items()
        ],
    }
    return projection.without("BurdenObserver").set(settings).sized(size, 2024 + YEARS)


def simulated(model):
    """Life-years, QALYs and costs, in simulants, and the results that they come from."""
    results = model.run()
    amounts = [total(results["ledger"], account=account) for account in ("qalys", "cost")]
    amounts[0] -= total(results["ledger"], kind="carer")
    return np.array([total(results["person_time"]), *amounts]), results


@pytest.fixture(scope="module")
def baseline(projection, life_table):
    model = stationary(projection, life_table, 20_000)
    return model, *simulated(model)


# The spread of life-years, QALYs and costs for each onset gained or lost, from five other runs of
# 60,000. In those, every mean was within 0.7% of the calculation.
@pytest.mark.parametrize(("factor", "spread"), [(0.5, (2.8, 4.0, 63e3)), (2, (4.5, 4.2, 55e3))])
def test_gains_and_losses_match_a_calculation_over_everyone(
    baseline, artifact, life_table, factor, spread
):
    model, usual, results = baseline
    changed, _ = simulated(
        model.plus(modifier("susceptible_to_bbbm.transition_rate", lambda index: factor))
    )
    expected = whole_population(artifact, life_table[0], factor)
    expected = (expected - whole_population(artifact, life_table[0], 1)) * results[
        "run"
    ].value.item()
    margins = 3 * np.array(spread) * np.sqrt(abs(factor - 1) * total(results["entrants"]))
    assert (np.abs(changed - usual - expected) < margins).all()
    assert (np.abs(expected) > 2 * margins).all()
