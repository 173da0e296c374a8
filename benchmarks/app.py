"""How long a visitor to the app waits, from a change to the new answer on the screen.

Usage: python -m benchmarks.app ARTIFACT. It prints the median seconds of five changes: of uptake,
to the first answer and to the settled one, and of price, for which the workers are paused.
"""

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from tests.app.driving import running_app
from tests.browser import chromium


def main(artifact: str) -> None:
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        Path(name, "artifacts").mkdir()
        shutil.copy(artifact, Path(name, "artifacts"))
        with running_app(Path(name)) as app:
            visitor = app.visitor(browser, "drug", {}, usual={})
            visitor.answer()

            def seconds(label: str, value: float, *stages: bool) -> list[float]:
                time.sleep(1)  # The last charts are still being drawn.
                started, waits = time.perf_counter(), []
                visitor.set(label, value)
                for is_settled in stages:
                    visitor.answer(is_settled)
                    waits.append(time.perf_counter() - started)
                return waits

            uptake = [seconds("Uptake", times, False, True) for times in (0.5, 0.8, 1.2, 1.5, 2)]
            with app.workers_paused():
                price = [seconds("Price of a year", 1000 * n, True) for n in range(1, 6)]
    print(*map(statistics.median, [*zip(*uptake, strict=True), *zip(*price, strict=True)]))


if __name__ == "__main__":
    main(*sys.argv[1:])
