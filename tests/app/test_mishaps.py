"""Several visitors, bad input, dead workers, other sites, and stopping."""

import os
import signal
import socket
import time
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import psutil
import pytest

from tests.app.driving import running_app
from tests.support import refusal
from vivarium_alzheimers import UserError
from vivarium_alzheimers.app.address import Asked
from vivarium_alzheimers.app.screens import screens

SLOW = {"population.population_size": 200_000, "time.end.year": 2100}


def test_two_visitors_get_their_own_answers_and_a_newer_request_drops_an_older(app, visit):
    one, other = visit("future", SLOW), visit("prevention", {"prevention.risk_factors.all": -30})
    one.page.locator("progress[value]").wait_for()
    one.page.evaluate("go('screen=future&population.population_size=700&time.end.year=2031')")
    assert "2025–2031, with no new treatment" in one.answer()
    assert "goes down 30% a decade" in other.answer()
    assert "risk factor" not in one.answer()
    time.sleep(1)
    assert sum(worker.cpu_percent(0.5) for worker in app.workers) < 10


def test_a_bad_input_gets_a_message_and_the_last_good_result_stays(visit):
    visitor = visit("future")
    good = visitor.answer()
    visitor.set("Last year", "<b>soon</b>")
    assert "“<b>soon</b>”, but must be a whole number from 2030 to 2100" in visitor.fault()
    assert visitor.page.inner_text("#answer") == good
    assert visitor.page.get_by_text("Out of date").is_visible()
    visitor.page.go_back()
    assert visitor.answer() == good
    visitor.page.evaluate("go(location.search.slice(1) + '&stages.mci.mean_years=0')")
    assert "above 0" in visitor.fault()
    assert visitor.page.inner_text("#answer") == good


def test_a_killed_worker_gets_a_message_and_the_app_goes_on(app, visit):
    visitor = visit("future")
    good = visitor.answer()
    with app.workers_paused() as workers:
        visitor.set("Last year", 2040)
        visitor.page.locator("progress").wait_for()
        time.sleep(1)
        for worker in workers:
            worker.kill()
    assert "The process that ran the model stopped" in visitor.fault()
    assert visitor.page.inner_text("#answer") == good
    visitor.page.get_by_role("button", name="Try again").click()
    assert "2025–2040" in visitor.answer()


@pytest.mark.parametrize(
    "fields",
    [
        {"input_data.artifact_path": "mine.hdf"},
        {"components": "mine.Part()"},
        {"mortality.rates": "population.structure"},
        {"country": "../artifacts/mine"},
        {"time.end.year": "{lower: 1}"},
        {"time.end.year": "nan"},
        {"population.population_size": 10**9},
        {"screen": "other"},
        {"intervals": 1000},
        {"pin": "screen=drug"},
        {"screen": "areas", "upload": "districts.csv"},
        {"pin": "pin=screen%3Dfuture"},
    ],
    ids=str,
)
def test_a_link_sets_only_declared_numbers_and_choices(fields):
    with pytest.raises(UserError):
        Asked.read(urlencode(fields))


def test_an_uploads_name_is_never_a_path_and_its_size_is_checked(monkeypatch):
    files = {"1": {"name": "../-a/b.csv", "size": 1, "content": "YWJj"}}
    upload = Asked.read("screen=areas&upload=1", files).question.areas.file
    assert (upload.name, upload.content) == ("_._-a_b.csv", b"abc")
    monkeypatch.setattr("vivarium_alzheimers.app.address.LARGEST_UPLOAD", 2)
    with pytest.raises(UserError, match="the limit"):
        Asked.read("screen=areas&upload=1", files)


def test_every_control_is_a_choice_or_has_bounds_and_one_name():
    for screen in screens().values():
        assert len({control.name for control in screen.controls}) == len(screen.controls)
        for control in screen.controls:
            assert control.options or -1e12 <= control.lowest < control.highest <= 1e12


def status_of(app, path="/", method="GET", **headers):
    connection = HTTPConnection(urlsplit(app.address).netloc, timeout=60)
    connection.request(method, path, headers={k.replace("_", "-"): v for k, v in headers.items()})
    return connection.getresponse().status


def test_it_listens_on_loopback_and_answers_only_its_own_pages(app):
    ours = app.address.rstrip("/")
    assert status_of(app) == status_of(app, Origin=ours) == 200
    assert status_of(app, Host="other.invalid") == 403
    assert status_of(app, Origin="http://other.invalid") == status_of(app, Origin="null") == 403
    assert status_of(app, method="POST") == 403
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec_WebSocket_Version": "13"}
    upgrade["Sec_WebSocket_Key"] = "A" * 22 + "=="
    assert status_of(app, "/websocket/", Origin=ours, **upgrade) == 101
    assert status_of(app, "/websocket/", Origin="http://other.invalid", **upgrade) == 403
    connections = psutil.Process(app.process.pid).net_connections()
    assert [c.laddr.ip for c in connections if c.status == psutil.CONN_LISTEN] == ["127.0.0.1"]


def test_a_port_in_use_is_named(monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} cannot be used" in refusal("app", "--port", port, "--no-browser")


@pytest.mark.parametrize("how", ["Ctrl-C", "kill"])
def test_stopping_it_mid_run_leaves_no_process_and_no_file(app, browser, tmp_path, how):
    (tmp_path / "artifacts").symlink_to(app.folder / "artifacts")
    with running_app(tmp_path) as own:
        visitor = own.visitor(browser, "future", SLOW)
        visitor.page.locator("progress[value]").wait_for()
        children = psutil.Process(own.process.pid).children(recursive=True)
        os.killpg(own.process.pid, signal.SIGINT) if how == "Ctrl-C" else own.process.kill()
        assert own.process.wait(30) == (0 if how == "Ctrl-C" else -signal.SIGKILL)
        _, left = psutil.wait_procs(children, timeout=10)
        assert not [child for child in left if child.status() != psutil.STATUS_ZOMBIE]
        assert "Traceback" not in own.process.stderr.read()
        visitor.page.get_by_text("The app has stopped").wait_for()
    assert not list((tmp_path / "tmp").iterdir())
