import numpy as np
import pytest

from tests.manual.code_blocks import code_blocks
from tests.support import total


@pytest.fixture(scope="module")
def examples():
    defined = {"__name__": __name__}
    for block in code_blocks("docs/writing-a-component.md", "python"):
        exec(block, defined)
    return defined


@pytest.fixture(scope="module")
def cohort(model):
    return model.plus("ClosedCohort", "StageObserver").sized(10_000, 2028)


def test_the_plain_component_halves_a_rate(cohort, examples):
    results = cohort.plus("Stages", examples["Exercise"]).run()
    assert total(results["transitions"]) / 10_000 == pytest.approx(-np.expm1(-2 / 3.85), abs=0.02)


def test_the_fast_component_doubles_smokers_deaths_and_counts_their_years(cohort, examples):
    settings = {
        "smoking.share": 0.5,
        "observers.include": ["smoker"],
        "mortality.rates": 0.2,
        "mortality.remove_dementia_deaths": False,
    }
    results = cohort.plus("Mortality", examples["Smoking"]).set(settings).run()
    years = total(results["person_time"], "smoker")
    assert (total(results["deaths"], "smoker") / years).tolist() == pytest.approx([0.2, 0.4], 0.08)
    assert total(results["years_of_smoking"]) == pytest.approx(years["yes"])
