"""Starting and stopping the app."""

import os
import signal
import socket
import tempfile
import webbrowser
from contextlib import closing, suppress
from importlib.resources import files
from pathlib import Path
from typing import Any

import uvicorn
from dask.system import CPU_COUNT
from shiny import App, Inputs, Outputs, Session, ui
from starlette.requests import Request

from vivarium_alzheimers.analysis import report
from vivarium_alzheimers.app.address import LARGEST_UPLOAD, screen_of
from vivarium_alzheimers.app.guard import OwnPagesOnly
from vivarium_alzheimers.app.screens import EXAMPLE, screens
from vivarium_alzheimers.app.visit import TEMPLATES, visit
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import scratch_folder
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.running.live.desk import Desk

USUAL_PORT = 8765
MOST_WORKERS = 4
_STATIC = {
    "/app": Path(__file__).with_name("assets"),
    "/report": Path(report.__file__).with_name("assets"),
    f"/{EXAMPLE.name}": EXAMPLE,
    "/plotly.min.js": Path(str(files("plotly") / "package_data" / "plotly.min.js")),
}


def serve(port: int | None, opens_browser: bool) -> None:
    """Until Ctrl-C. With no port given, it takes the usual one or else any that is free."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with closing(_listening(port)) as listener, scratch_folder() as scratch:
        # Whatever the app or its workers leave there goes with the app, even if it is killed.
        tempfile.tempdir = os.environ["TMPDIR"] = str(scratch)
        with closing(Desk(min(CPU_COUNT, MOST_WORKERS))) as desk, suppress(KeyboardInterrupt):

            def session(given: Inputs, _: Outputs, session: Session) -> None:
                visit(desk, given, session)

            screens()
            port = listener.getsockname()[1]
            app = App(_page, session, static_assets=_STATIC)
            app.sanitize_errors = True
            settings = uvicorn.Config(
                OwnPagesOnly(app, port),
                log_level="error",
                ws_max_size=3 * LARGEST_UPLOAD,  # A file and a pinned one, as base 64.
                timeout_graceful_shutdown=1,
            )
            address = f"http://127.0.0.1:{port}/"
            tell(f"The app is at {address} and Ctrl-C stops it.")
            if opens_browser:
                webbrowser.open(address)
            uvicorn.Server(settings).run([listener])


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        why = os.strerror(error.errno or 0)
        raise UserError(f"Port {port} cannot be used: {why}. Give another with --port.") from error


def _page(request: Request) -> Any:
    page = TEMPLATES.get_template("app.html.jinja").render(
        screen=screen_of(request.url.query),
        screens=screens().values(),
        largest_upload=LARGEST_UPLOAD,
    )
    return ui.page_html(page, deps_replace_pattern="<!-- Shiny -->")
