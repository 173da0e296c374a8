"""Which of our components a run has, and which of them use each hook."""

import inspect
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, TypeVar, overload

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.hooks import Hooks
from vivarium_alzheimers.runtime.settings import Setting
from vivarium_alzheimers.vocabulary import AD

T = TypeVar("T")


class Roster:
    """A role is a class, a runtime Protocol, or the name of a class or of what it `provides`."""

    def __init__(self, parts: Iterable[Hooks]) -> None:
        # Sorting by name as well keeps results the same however the specification is ordered.
        self.parts = sorted(parts, key=lambda part: (part.order, part.name))
        self.cause = AD
        """Of the people whom hooks are being called for."""
        self._users: dict[tuple[str, int], list[Hooks]] = {}
        self._needs: set[tuple[type | str, str]] = set()
        for part in self.parts:
            for provided in part.provides:
                rivals = [f"{type(p).__name__}()" for p in self.parts if provided in p.provides]
                if len(rivals) > 1:
                    raise UserError(
                        f"Keep only one of {' and '.join(rivals)}: each is a {provided}."
                    )
            for role in part.requires:
                self.require(role, f"{type(part).__name__}()")

    @overload
    def find(self, role: type[T]) -> T | None: ...
    @overload
    def find(self, role: str) -> Any: ...
    def find(self, role: type | str) -> Any:
        """The component that fills a role, or None."""
        return next((part for part in self.parts if _fills(type(part), role)), None)

    def find_all(self, role: type[T]) -> list[T]:
        return [part for part in self.parts if isinstance(part, role)]

    def has(self, role: type | str) -> bool:
        return self.find(role) is not None

    @overload
    def require(self, role: type[T], needed_by: str) -> T: ...
    @overload
    def require(self, role: str, needed_by: str) -> Any: ...
    def require(self, role: type | str, needed_by: str) -> Any:
        self._needs.add((role, needed_by))
        if part := self.find(role):
            return part
        able = sorted({f"{kind.__name__}()" for kind in Hooks.kinds() if _fills(kind, role)})
        wanted = " or ".join(able) or (role if isinstance(role, str) else role.__name__)
        raise UserError(f"{needed_by} needs the component {wanted}. Add it.")

    def needing(self, role: type | str) -> set[str]:
        """The components and settings that have required a role so far, as they named it."""
        return {needed_by for needed, needed_by in self._needs if needed == role}

    def using(self, hook: str) -> list[Hooks]:
        if (key := (hook, self.cause)) not in self._users:
            unused = getattr(Hooks, hook)
            users = (part for part in self.parts if getattr(type(part), hook) is not unused)
            self._users[key] = [p for p in users if self.cause == AD or not p.is_for_ad_alone]
        return self._users[key]

    def call(self, hook: Callable[..., None], *arguments: Any) -> None:
        for part in self.using(hook.__name__):
            getattr(part, hook.__name__)(*arguments)

    def declared_settings(self) -> dict[str, Setting]:
        return {name: kind for part in self.parts for name, kind in part.SETTINGS.items()}

    def absent_settings(self) -> dict[str, dict[str, Setting]]:
        return {k.__name__: k.SETTINGS for k in Hooks.kinds() if not self.has(k.__name__)}


@cache
def _fills(kind: type[Hooks], role: type | str) -> bool:
    """A component can stand in for a class, unrelated to it, by providing its name or its role."""
    if isinstance(role, str):
        return role in kind.roles()
    is_base = inspect.isabstract(role) and issubclass(role, Hooks)
    names = {role.__name__, *(getattr(role, "provides", ())[:1] if is_base else ())}
    return issubclass(kind, role) or not names.isdisjoint(kind.roles())
