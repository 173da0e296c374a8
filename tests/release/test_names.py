"""What a release offered keeps working under its old name."""

from importlib import import_module

import numpy as np
import pytest

from vivarium_alzheimers import UserError, components
from vivarium_alzheimers.running.simulation import world_of
from vivarium_alzheimers.runtime.rates import Rate


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("disease.incidence", "Incidence"),
        ("interventions.medication", "Medication"),
        ("population.whole", "WholePopulation"),
        ("observers.cohort", "CohortObserver"),
    ],
)
def test_a_study_component_imports_from_its_released_module(module, name):
    released = import_module(f"vivarium_alzheimers.components.{module}")
    assert getattr(released, name) is getattr(components, name)


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("specification", "read_specification"),
        ("simulation", "simulate"),
        ("folders", "held"),
        ("sweeping.plan", "Plan"),
        ("sweeping.clusters", "Cluster"),
    ],
)
def test_what_left_the_commands_imports_from_its_released_module(module, name):
    released, today = (
        import_module(f"vivarium_alzheimers.{f}.{module}") for f in ("cli", "running")
    )
    assert getattr(released, name) is getattr(today, name)


@pytest.fixture(scope="module")
def world(model):
    return world_of(model.shipped("model_spec").sized(200, 2025).start())


def test_a_rate_answers_as_both_releases_asked(world):
    rate, everyone = world.rates["mortality_rate"], world.everyone()
    assert np.array_equal(rate.source(everyone), rate.source(everyone, rate.name))
    assert rate.source(everyone).min() > 0
    rate = Rate("own")
    rate.attach({"own": [len], "all_causes.own": [sum]})
    assert list(rate.modifiers) == [len, sum]
    assert rate.modifiers["own"] == rate.modifiers.get("own") == [len]
    rate.modifiers = [lambda index: 2.0]
    assert rate.multiplier(everyone) == 2


def test_an_account_refuses_a_setting_that_it_cannot_use(world):
    account = world.roster.find(components.Benefits)
    account.refuse_unused("benefits.", "Carers()")
    with pytest.raises(UserError, match=r"fiscal\.years_lost has no effect without Carers"):
        account.refuse_unused("fiscal.", "Carers()")


def test_the_disease_keeps_its_released_members(world):
    course = world.roster.find(components.GetsiosMmse)
    assert np.array_equal(course.path_severities(), course.path_values("severity"))
    assert world.roster.find(components.ExcessMortality).mix.mean_weight.min() > 0
