"""Pages in the system's Chromium."""

from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from tests.support import CHROMIUM, QUIET_CHROMIUM

PHONE = {"width": 360, "height": 700}
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH")


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET_CHROMIUM)
        yield browser
        browser.close()


def cut_off(page):
    """The text of each cell, and of the page itself, that reaches beyond the window."""
    return page.evaluate(
        """[...document.querySelectorAll("td, th, p, label, input, select, pre")]
            .filter((e) => e.checkVisibility() && e.getBoundingClientRect().right > innerWidth)
            .map((e) => e.outerHTML.slice(0, 80))"""
    )
