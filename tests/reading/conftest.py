import textwrap

import pytest

from vivarium_alzheimers.data.reading.kinds import read_table
from vivarium_alzheimers.data.reading.request import ReadOptions, Request


@pytest.fixture(scope="session")
def read_file():
    def read(path, kind, **options):
        return read_table(Request(path, ReadOptions(**options)), kind)

    return read


@pytest.fixture
def read_text(tmp_path, read_file):
    def read(text, kind, name="table.csv", **options):
        path = tmp_path / name
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return read_file(path, kind, **options)

    return read
