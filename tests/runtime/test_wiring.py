"""What other components ask for through Vivarium is honoured, or refused before the first step."""

import numpy as np
import pandas as pd
import pytest
from vivarium.engine import Component
from vivarium.public_health import Risk, RiskEffect

from tests.support import modifier, total
from vivarium_alzheimers import Part, UserError

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:vivarium[.].*")

SMOKING = {"distribution_type": "dichotomous", "data_sources": {"exposure": 0.5}}


class Region(Component):
    def setup(self, builder):
        builder.value.register_attribute_producer(
            "region", lambda index: pd.Series(np.where(index % 2, "north", "south"), index)
        )


@pytest.fixture(scope="module")
def cohort(model):
    mortal = {"mortality.rates": 0.2, "mortality.remove_dementia_deaths": False}
    return model.plus("ClosedCohort", "Mortality", "StageObserver").set(mortal)


def test_a_factor_on_a_rate_that_nothing_defines_is_refused(cohort):
    class Typo(Part):
        def link(self):
            self.world.rate("mortalty_rate").factors.append(lambda group: 2.0)

    with pytest.raises(UserError, match=r"mortalty_rate, which nothing.*mean mortality_rate"):
        cohort.plus(Typo).start()


def test_a_tracked_query_is_refused(cohort):
    class Untracker(Component):
        def setup(self, builder):
            builder.population.register_tracked_query("age < 80")

    with pytest.raises(UserError, match="tracked query `age < 80`"):
        cohort.plus(Untracker).start()


def test_default_stratifications_reach_our_tables(cohort):
    results = cohort.plus(Region).set({"stratification.default": ["region", "sex"]}).run()
    assert set(results["person_time"].region) == {"north", "south"}


@pytest.mark.parametrize(
    "setting", [{"stratification.default": ["regoin"]}, {"stratification.deaths.include": ["sex"]}]
)
def test_a_stratification_that_reaches_no_table_is_refused(cohort, setting):
    with pytest.raises(UserError, match=next(iter(setting))):
        cohort.plus(Region).set(setting).start()


def test_a_stock_risk_effect_can_name_mortality(cohort):
    effect = RiskEffect("risk_factor.smoking", "cause.all_causes.mortality_rate")
    sources = {"relative_risk": 3, "population_attributable_fraction": 0.5}
    simulation = (
        cohort.plus(lambda: Risk("risk_factor.smoking"), lambda: effect)
        .sized(10_000, 2026)
        .set({"observers.include": ["smoking.exposure"]})
        .start({"risk_factor.smoking": SMOKING, effect.name: {"data_sources": sources}})
    )
    simulation.run(with_logging=False)
    results = simulation.get_results()
    deaths, years = (total(results[n], "smoking.exposure") for n in ("deaths", "person_time"))
    expected = pd.Series({"exposed": 0.3, "unexposed": 0.1})
    assert (np.abs(deaths / years / expected - 1) < 4 / np.sqrt(deaths)).all()


def test_both_names_of_mortality_show_every_modifier_once(cohort):
    names = ["mortality_rate", "all_causes.mortality_rate"]
    run = cohort.plus(modifier(names[0], lambda index: 2), modifier(names[1], lambda index: 3))
    assert run.start().get_population(names).to_numpy() == pytest.approx(1.2)


def test_too_few_random_numbers_for_a_stock_risk_are_refused_at_the_start(projection):
    run = projection.sized(500, 2100).set({"randomness.map_size": 1000})
    run.start()
    with pytest.raises(UserError, match=r"Set randomness\.map_size to at least \d+"):
        run.plus(lambda: Risk("risk_factor.smoking")).start({"risk_factor.smoking": SMOKING})


def test_a_huge_entrance_rate_is_refused(projection):
    with pytest.raises(UserError, match="the limit is 50"):
        projection.set({"table_scale.cause.alzheimers.entrance_rate": 1e9}).start()
