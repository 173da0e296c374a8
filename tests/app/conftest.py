import shutil

import pytest

from tests.app.driving import running_app
from tests.browser import chromium
from tests.support import CHROMIUM


@pytest.fixture(scope="module")
def app(artifact, tmp_path_factory):
    folder = tmp_path_factory.mktemp("app")
    (folder / "artifacts").mkdir()
    shutil.copy(artifact, folder / "artifacts")
    with running_app(folder) as started:
        yield started


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not on the PATH")
    with chromium() as launched:
        yield launched


@pytest.fixture
def visit(app, browser):
    """Opens a screen as a new visitor. No page may meet an error, or reach for the network."""
    visitors = []

    def open_screen(screen, fields=None, **options):
        visitors.append(app.visitor(browser, screen, fields or {}, **options))
        return visitors[-1]

    yield open_screen
    for visitor in visitors:
        visitor.page.context.close()
        assert not visitor.troubles
