import pytest

from vivarium_alzheimers.data.build import artifact_contents
from vivarium_alzheimers.data.recipe import Recipe


@pytest.fixture(scope="session")
def contents_of():
    def build(location="United Kingdom", draws=1, **recipe):
        return artifact_contents(Recipe(location=location, draws=draws, **recipe))

    return build


@pytest.fixture(scope="session")
def default(contents_of):
    return contents_of()


@pytest.fixture(scope="session")
def european(contents_of):
    return contents_of(dementia="european")


@pytest.fixture
def write(tmp_path):
    def write(name, *lines):
        (path := tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        return path

    return write
