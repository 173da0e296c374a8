"""What a release offered keeps working under its old name."""

from importlib import import_module

import pytest

from vivarium_alzheimers import components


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
