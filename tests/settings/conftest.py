import pytest

from tests.settings.trials import Trials


@pytest.fixture(scope="module")
def trials(artifact):
    return Trials(artifact)
