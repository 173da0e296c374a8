import pytest

from tests.settings.trials import Trials


@pytest.fixture(scope="session")
def trials(artifact):
    return Trials(artifact)
