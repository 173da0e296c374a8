"""One visitor's session: the address comes in, and the answer goes out."""

import asyncio
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from jinja2 import PackageLoader
from shiny import Inputs as ShinyInputs
from shiny import Session, reactive, render, ui
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from vivarium_alzheimers.analysis.report.page import figures_of, templates
from vivarium_alzheimers.app.address import Asked, default_of
from vivarium_alzheimers.app.views import View, differences, side_by_side, view_of
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.running.live.desk import Desk
from vivarium_alzheimers.running.live.question import Question

TEMPLATES = templates(PackageLoader(__package__, "assets"))
FILES = {
    "report.html": "text/html",
    "results.xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_UNEXPECTED = "The model failed with these inputs. The terminal that started the app says why."


@dataclass(frozen=True)
class Shown:
    asked: Asked
    view: View

    @property
    def is_settled(self) -> bool:
        return self.view.question == self.asked.question


@dataclass(frozen=True)
class Status:
    doing: str = ""
    done: float = 0.0
    fault: str = ""


class Slot:
    """Holds the answer to the latest question. A newer one cancels an older."""

    def __init__(self, desk: Desk) -> None:
        self.shown: reactive.Value[Shown | None] = reactive.Value(None)
        self.view: reactive.Value[View | None] = reactive.Value(None)
        """Apart from `shown`, so that a new price redraws no chart."""
        self.status = reactive.Value(Status())
        self._desk = desk
        self._asked: Asked | None = None
        self._task: asyncio.Task[None] | None = None

    def ask(self, asked: Asked | None) -> None:
        earlier, self._asked = self._asked, asked
        with reactive.isolate():
            shown = self.shown()
        if asked and shown and shown.asked.question == asked.question:
            self._show(shown.view)
        is_running = self._task is not None and not self._task.done()
        if asked and earlier and earlier.question == asked.question and is_running:
            return
        self.cancel()
        if asked is None:
            self.shown.set(None)
        elif not (shown and shown.view.question == asked.question):
            self._task = asyncio.create_task(self._work(asked.question))

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = None
        self.status.set(Status())

    async def _work(self, question: Question) -> None:
        try:
            if question.seeds > 1 and not self._desk.has_kept(question):
                await self._stage(replace(question, seeds=1), "Running the model")
                await self._stage(question, "Running it again, to measure chance")
            else:
                await self._stage(
                    question,
                    "Drawing the uncertain inputs" if question.draws else "Running the model",
                )
            status = Status()
        except Exception as error:
            status = Status(
                fault=self._asked.inputs.with_labels(_message(error)) if self._asked else ""
            )
        await _publish(lambda: self.status.set(status))

    async def _stage(self, question: Question, doing: str) -> None:
        done = 0.0

        def progress(share: float) -> None:
            nonlocal done
            done = share

        async def work() -> View:
            outcome = await self._desk.answer(question, progress)
            return await asyncio.to_thread(view_of, question, outcome)

        working = asyncio.create_task(work())
        try:
            while not working.done():
                await _publish(lambda: self.status.set(Status(doing, done)))
                await asyncio.wait([working], timeout=0.4)
        finally:
            working.cancel()
        view = working.result()
        await _publish(lambda: self._show(view))

    def _show(self, view: View) -> None:
        assert self._asked is not None
        self.shown.set(Shown(self._asked, view))
        self.view.set(view)


async def _publish(change: Callable[[], object]) -> None:
    async with reactive.lock():
        change()
        # Sending must not be left half done, so a cancellation waits for it.
        await asyncio.shield(reactive.flush())


def _message(error: Exception) -> str:
    if isinstance(error, UserError):
        return str(error)
    tell("".join(traceback.format_exception(error)))
    return _UNEXPECTED


def visit(desk: Desk, given: ShinyInputs, session: Session) -> None:
    now, pinned = Slot(desk), Slot(desk)
    refusal = reactive.Value("")
    session.on_ended(now.cancel)
    session.on_ended(pinned.cancel)

    @reactive.effect
    @reactive.event(given.address)
    def _take_address() -> None:
        address = str(given.address())
        try:
            asked = Asked.read(address, given.files() if given.files.is_set() else {})
            refusal.set("")
        except UserError as error:
            refusal.set(str(error))
            if now.shown():
                return now.cancel()
            asked = default_of(address)
        now.ask(asked)
        pinned.ask(asked.pinned)

    def part(name: str, **values: Any) -> ui.HTML:
        return ui.HTML(getattr(TEMPLATES.get_template("outputs.html.jinja").module, name)(**values))

    @render.ui
    def status() -> ui.HTML:
        return part("status", status=now.status(), refusal=refusal())

    @render.ui
    def answer() -> ui.HTML | None:
        if not (shown := now.shown()):
            return None
        answer = shown.view.answer_at(shown.asked.inputs)
        return part("answer", shown=shown, answer=answer, defaults=shown.view.defaults())

    @render.ui
    def comparison() -> ui.HTML | None:
        ours, theirs = now.shown(), pinned.shown()
        if not (ours and ours.asked.pinned):
            return None
        if not (theirs and theirs.asked == ours.asked.pinned):
            return part("awaited", status=pinned.status())
        answers = [each.view.answer_at(each.asked.inputs) for each in (theirs, ours)]
        tables = [differences(theirs.asked.inputs, ours.asked.inputs), side_by_side(*answers)]
        return part("comparison", pinned=answers[0], tables=tables, is_settled=theirs.is_settled)

    @render.ui
    def detail() -> ui.HTML | None:
        if not (view := now.view()):
            return None
        figures = figures_of(view.sections, ["baseline", view.question.scenario or ""])
        return part("detail", view=view, figures=figures)

    def download(name: str) -> Callable[[Request], Any]:
        async def send(_: Request) -> Response:
            try:
                if not (shown := now.shown()):
                    raise UserError("There is no result yet.")
                content = await desk.file_of(_as_shown(shown), name)
            except Exception as error:
                return PlainTextResponse(_message(error), 409)
            return Response(content, media_type=FILES[name])

        return send

    links = {name: session.dynamic_route(Path(name).stem, download(name)) for name in FILES}

    @render.ui
    def repeat() -> ui.HTML | None:
        shown = now.shown()
        return part("repeat", question=_as_shown(shown), links=links) if shown else None


def _as_shown(shown: Shown) -> Question:
    return replace(shown.asked.priced, seeds=shown.view.question.seeds)
