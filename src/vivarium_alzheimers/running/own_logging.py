"""A simulation's messages, kept apart from the caller's logging.

Vivarium's own manager would remove the caller's loguru handler, add one on standard output, and
send several messages a step to any others.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from vivarium.engine.framework.logging import LoggingManager

from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.notes import Note

OWN_LOGGING: dict[str, Any] = {
    "required": {
        "logging": {
            "controller": f"{__name__}.WarningsOnly",
            "builder_interface": "vivarium.engine.framework.logging.LoggingInterface",
        }
    }
}
_HELD: ContextVar[list[Note] | None] = ContextVar("held_warnings", default=None)


@contextmanager
def held_warnings() -> Iterator[list[Note]]:
    """Simulations' warnings go into the list, for the caller to choose from."""
    held: list[Note] = []
    token = _HELD.set(held)
    try:
        yield held
    finally:
        _HELD.reset(token)


def tell_warnings(warnings: Iterable[Note]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


class _Logger:
    """Stands in for loguru's. Its other methods, such as `info` and `bind`, do nothing."""

    def warning(self, message: object, *values: object, **named: object) -> None:
        text = str(message).format(*values, **named) if values or named else message
        note = message if isinstance(message, Note) else Note(str(text), "warning")
        if (held := _HELD.get()) is None:
            tell_warnings([note])
        else:
            held.append(note)

    error = critical = exception = warning

    def __getattr__(self, name: str) -> Callable[..., "_Logger"]:
        if name.startswith("_"):
            raise AttributeError(name)
        return lambda *values, **named: self


class WarningsOnly(LoggingManager):
    def configure_logging(self, *values: Any, **named: Any) -> None:
        pass

    def get_logger(self, component_name: str | None = None) -> Any:
        return _Logger()
