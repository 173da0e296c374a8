"""Which of our components a run has, and which of them use each hook."""

from collections.abc import Callable, Iterable
from typing import Any

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.settings import Setting


class Roster:
    def __init__(self, parts: Iterable[Part]) -> None:
        # Sorting by name as well keeps results the same however the specification is ordered.
        self.parts = sorted(parts, key=lambda part: (part.order, part.name))
        self._users: dict[str, list[Part]] = {}
        for part in self.parts:
            for role in part.provides:
                rivals = [f"{type(p).__name__}()" for p in self.parts if role in p.provides]
                if len(rivals) > 1:
                    raise UserError(f"Keep only one of {' and '.join(rivals)}: each is a {role}.")
            for role in part.requires:
                self.require(role, f"{type(part).__name__}()")

    def find(self, role: str) -> Any:
        """The component that fills a role, or None."""
        return next((part for part in self.parts if role in part.roles()), None)

    def require(self, role: str, needed_by: str) -> Any:
        if part := self.find(role):
            return part
        able = sorted({f"{kind.__name__}()" for kind in Part.kinds() if role in kind.roles()})
        raise UserError(f"{needed_by} needs the component {' or '.join(able) or role}. Add it.")

    def using(self, hook: str) -> list[Part]:
        if hook not in self._users:
            unused = getattr(Part, hook)
            self._users[hook] = [p for p in self.parts if getattr(type(p), hook) is not unused]
        return self._users[hook]

    def call(self, hook: Callable[..., None], *arguments: Any) -> None:
        for part in self.using(hook.__name__):
            getattr(part, hook.__name__)(*arguments)

    def declared_settings(self) -> dict[str, Setting]:
        return {name: kind for part in self.parts for name, kind in part.SETTINGS.items()}

    def absent_settings(self) -> dict[str, dict[str, Setting]]:
        return {k.__name__: k.SETTINGS for k in Part.kinds() if not self.find(k.__name__)}
