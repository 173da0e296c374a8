"""Components of vivarium.public_health, attached to ours."""

import numpy as np
import pandas as pd
import pytest
from vivarium.public_health import Risk, RiskEffect
from vivarium.public_health.results import DisabilityObserver, DiseaseObserver, MortalityObserver

from tests.support import total
from vivarium_alzheimers import UserError

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:vivarium[.].*")

SIZE = 20_000
RATE = "cause.mci_to_dementia.transition_rate"


def test_a_stock_risk_effect_multiplies_a_transition_rate(model):
    effect = RiskEffect("risk_factor.smoking", RATE)
    run = model.plus("ClosedCohort", "Stages", "StageObserver").sized(SIZE, 2026)
    simulation = (
        run.plus(lambda: Risk("risk_factor.smoking"), lambda: effect)
        .set({"observers.include": ["smoking.exposure"]})
        .start(
            {
                "risk_factor.smoking": {
                    "distribution_type": "dichotomous",
                    "data_sources": {"exposure": 0.5},
                },
                effect.name: {
                    "data_sources": {"relative_risk": 3, "population_attributable_fraction": 0.5}
                },
            }
        )
    )
    simulation.run(with_logging=False)
    results = simulation.get_results()
    onsets = total(results["transitions"], "smoking.exposure")
    rates = onsets / total(results["person_time"], "smoking.exposure", sub_entity="mci")
    expected = pd.Series({"exposed": 1.5 / 3.85, "unexposed": 0.5 / 3.85})
    assert (np.abs(rates / expected - 1) < 4 / np.sqrt(onsets)).all()


def test_stock_observers_agree_with_ours(projection):
    run = projection.plus(MortalityObserver, lambda: DiseaseObserver("alzheimers"))
    results = (
        run.set({"timing": "cycles", "stratification.mortality.aggregate": True})
        .without("Entrance")
        .run()
    )
    assert total(results["deaths"]) == total(results["alzheimers_deaths"]) > 0
    assert total(results["ylls"]) == pytest.approx(total(results["alzheimers_ylls"]))
    for stock, ours in (("person_time", "person_time"), ("transition_count", "transitions")):
        theirs = total(results[f"{stock}_alzheimers"], "sub_entity")
        expected = total(results[ours], "sub_entity").to_dict()
        assert theirs[theirs > 0].to_dict() == pytest.approx(expected)


def test_stock_deaths_agree_with_ours_in_continuous_time(projection):
    run = projection.plus(MortalityObserver).set({"stratification.mortality.aggregate": True})
    job = run.job()
    assert total(job.scaled("deaths")) == pytest.approx(total(job.table("deaths")))
    assert "sub_entity" in job.table("deaths")


def test_a_stock_observer_that_cannot_attach_says_why(projection):
    with pytest.raises(UserError, match=r"stratification\.mortality\.aggregate"):
        projection.plus(MortalityObserver).start()
    with pytest.raises(UserError, match=r"needs the component BurdenObserver"):
        projection.without("BurdenObserver").plus(MortalityObserver).start()
    with pytest.raises(UserError, match="counts ylds"):
        projection.plus(DisabilityObserver).start()
