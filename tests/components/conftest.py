import numpy as np
import pytest

from vivarium_alzheimers.artifact_format import open_artifact


@pytest.fixture(scope="module")
def life_table(artifact):
    """The UK's all-cause rates in 2025, and the population that steady births would give."""
    rates = open_artifact(artifact).load("cause.all_causes.cause_specific_mortality_rate")
    rates = rates.reset_index().query("year_start == 2025").set_index(["sex", "age_start"]).value
    reaching = np.exp(rates - rates.groupby("sex").cumsum())
    return rates, 1e5 * reaching * -np.expm1(-rates) / rates
