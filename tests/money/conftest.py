from dataclasses import replace

import pytest

from vivarium_alzheimers.data.artifact import ensure_artifact
from vivarium_alzheimers.data.recipe import Recipe


@pytest.fixture(scope="session")
def national(model):
    """The shipped model, for two years."""
    return model.shipped("model_spec").sized(1500, 2026).set({"time.step_size": 365.25})


@pytest.fixture(scope="session")
def abroad(national, artifact_folder):
    def in_country(country):
        recipe = Recipe(location=country, draws=1)
        path = ensure_artifact(artifact_folder / f"money_{country}.hdf", lambda said: None, recipe)
        return replace(national, artifact=path)

    return in_country
