"""`alzsim app` in a process of its own, and visitors to it in a browser."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import mkdtemp
from urllib.parse import urlencode

import pandas as pd
import psutil
from playwright.sync_api import Page

COMMANDS = Path(sys.executable).parent
SMALL = {"population.population_size": 1000, "time.end.year": 2035}
_IS_ANSWERED = """(settled) => {
    const answer = document.querySelector("[data-address]")?.dataset;
    const isSettled = "isSettled" in (answer ?? {}) && !document.querySelector(".working");
    return answer?.address === location.search.slice(1) && (isSettled || !settled);
}"""


@dataclass
class Visitor:
    page: Page
    troubles: list[str] = field(default_factory=list)

    def set(self, label, value):
        box = self.page.get_by_label(re.compile(f"^{re.escape(label)}(?!.*slider)")).first
        box.evaluate("(box) => box.closest('details')?.setAttribute('open', '')")
        if box.evaluate("(box) => box.tagName") == "SELECT":
            box.select_option(label=value)
        else:
            box.fill(str(value))
            box.press("Enter")

    def answer(self, settled=True):
        """The visible text, once it answers the address."""
        self.page.wait_for_function(_IS_ANSWERED, arg=settled, polling=50)
        return self.page.inner_text("#answer")

    def fault(self):
        return self.page.locator("#status .fault").inner_text()


@dataclass
class App:
    process: subprocess.Popen
    address: str
    folder: Path

    @property
    def workers(self):
        children = psutil.Process(self.process.pid).children()
        alive = [child for child in children if child.status() != psutil.STATUS_ZOMBIE]
        return [child for child in alive if "spawn_main" in " ".join(child.cmdline())]

    @contextmanager
    def workers_paused(self):
        workers = self.workers
        assert workers
        for worker in workers:
            worker.suspend()
        try:
            yield workers
        finally:
            for worker in self.workers:
                worker.resume()

    def visitor(self, browser, screen, fields, usual=SMALL, **options):
        page = browser.new_context(**options).new_page()
        page.set_default_timeout(90_000)
        visitor, ours = Visitor(page), (self.address, "blob:", "data:")
        page.on("pageerror", lambda error: visitor.troubles.append(str(error)))
        page.on("request", lambda r: r.url.startswith(ours) or visitor.troubles.append(r.url))
        page.on("response", lambda r: r.status >= 400 and visitor.troubles.append(r.url))
        page.goto(f"{self.address}?{urlencode({'screen': screen, **usual, **fields})}")
        return visitor

    def run_command_of(self, visitor):
        """Runs the command that is on the screen. Gives its output, and a reader of its tables."""
        out = Path(mkdtemp(dir=self.folder))
        command = visitor.page.inner_text("#command").replace("NEW_FOLDER", str(out))
        path = f"{COMMANDS}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(
            ["sh", "-ec", command],
            cwd=self.folder,
            env=os.environ | {"PATH": path},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return " ".join(done.stdout.split()), lambda name: pd.read_csv(out / f"{name}.csv")


@contextmanager
def running_app(folder, commands=COMMANDS):
    (folder / "tmp").mkdir()
    with subprocess.Popen(
        [commands / "alzsim", "app", "--port", "0", "--no-browser"],
        cwd=folder,
        env=os.environ | {"TMPDIR": str(folder / "tmp")},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            said = process.stderr.readline()
            address = re.search(r"http://\S+", said)
            assert address, said + process.stderr.read()
            yield App(process, address[0], folder)
        finally:
            process.terminate()
