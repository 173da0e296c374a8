"""A simulation's messages, kept apart from the caller's logging.

Vivarium's own manager would remove the caller's loguru handler, add one on standard output, and
send several messages a step to any others.
"""

from collections.abc import Callable
from typing import Any

from vivarium.engine.framework.logging import LoggingManager

from vivarium_alzheimers.messages import tell

OWN_LOGGING: dict[str, Any] = {
    "required": {
        "logging": {
            "controller": f"{__name__}.WarningsOnly",
            "builder_interface": "vivarium.engine.framework.logging.LoggingInterface",
        }
    }
}


class _Logger:
    """Stands in for loguru's. Its other methods, such as `info` and `bind`, do nothing."""

    def warning(self, message: object, *values: object, **named: object) -> None:
        text = str(message).format(*values, **named) if values or named else message
        tell(f"Warning: {text}")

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
