"""What an address asks for."""

import base64
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import parse_qsl

from vivarium_alzheimers.app.controls import Inputs
from vivarium_alzheimers.app.screens import Screen, screens
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.running.live.question import Question, Upload

LONGEST_ADDRESS = 8000
LARGEST_UPLOAD = 50_000_000
"""In bytes."""


@dataclass(frozen=True)
class Asked:
    address: str
    """What follows the question mark."""
    inputs: Inputs
    question: Question
    pinned: "Asked | None" = None

    @classmethod
    def read(cls, address: str, files: Any = None, may_pin: bool = True) -> "Asked":
        """`files` are those that this visitor's browser has sent, by the address's tokens."""
        fields, screen = _fields(address), screen_of(address)
        if fields.pop("screen", screen.name) != screen.name:
            raise UserError("The link names a screen that the app does not have.")
        if (intervals := fields.pop("intervals", None)) not in (None, "yes"):
            raise UserError("In a link, intervals can only be “yes”.")
        pin = fields.pop("pin", None) if may_pin else None
        if pin is not None and screen_of(pin) is not screen:
            raise UserError("What is pinned belongs to another screen.")
        token = fields.pop("upload", None) if screen.takes_file else None
        inputs = Inputs.read(screen.controls, fields)
        question = screen.question(
            inputs, bool(intervals), _upload(files, token) if token else None
        )
        return cls(address, inputs, question, cls.read(pin, files, may_pin=False) if pin else None)

    @property
    def priced(self) -> Question:
        """As a command must put it."""
        settings = {**self.question.settings, **self.inputs.of_role("price")}
        return replace(self.question, settings=settings)


def screen_of(address: str) -> Screen:
    return screens().get(dict(parse_qsl(address)).get("screen", ""), screens()["future"])


def default_of(address: str) -> Asked:
    """Its screen, with nothing set."""
    return Asked.read(f"screen={screen_of(address).name}")


def _fields(address: str) -> dict[str, str]:
    if len(address) > LONGEST_ADDRESS:
        raise UserError(f"The link is longer than {LONGEST_ADDRESS:,} characters, the limit.")
    pairs = parse_qsl(address)
    if len(fields := dict(pairs)) < len(pairs):
        raise UserError("The link sets one thing twice.")
    return fields


def _upload(files: Any, token: str) -> Upload:
    try:
        name, size = str(files[token]["name"]), int(files[token]["size"])
        content = base64.b64decode(files[token]["content"])
    except (LookupError, TypeError, ValueError):
        raise UserError(
            "This link was made with a file of areas, which a link does not hold. Choose the file."
        ) from None
    if max(size, len(content)) > LARGEST_UPLOAD:
        limit = f"{LARGEST_UPLOAD / 1e6:g} MB"
        raise UserError(f"{name[:60]} is over {limit}, the limit. Zip it, or use alzsim areas.")
    return Upload.named(name, content)
