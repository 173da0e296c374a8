"""What a visitor can set. An address is read through these alone, so a link can set no more."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from vivarium_alzheimers.errors import UserError

Role = Literal["shared", "scenario", "price", "own"]
"""It sets both arms; the scenario alone; money, which needs no run; or what its screen says."""
Value = float | int | str | bool
YES_OR_NO: dict[str, Value] = {"yes": True, "no": False}


@dataclass(frozen=True)
class Control:
    name: str
    """In the address. Unless its role is `own`, that is the name of the setting."""
    label: str
    role: Role
    _: KW_ONLY
    default: str = ""
    """As typed. An empty one leaves the setting as it is shipped."""
    lowest: float = 0
    highest: float = 1e12
    step: float | None = None
    """Of its slider, if it has one."""
    is_whole: bool = False
    is_percent: bool = False
    is_parameter: bool = False
    """Whether a run reports its value and source. It is hidden while the run has no use for it."""
    options: Mapping[str, str] = field(default_factory=dict)
    """A choice's labels, by value."""
    only_if: tuple[str, ...] = ()
    """Another control's name, and then the values of it for which this one counts."""
    blank: str = "as shipped"
    hint: str = ""

    @property
    def bounds(self) -> str:
        return (
            f"{self.lowest:,.10g} to {self.highest:,.0f}"
            if self.highest > 9999
            else (f"{self.lowest:.10g} to {self.highest:.10g}")
        )

    def read(self, text: str) -> Value:
        if self.options:
            if text not in self.options:
                raise UserError(f"{self.label} is “{text[:40]}”, which is not one of its choices.")
            return YES_OR_NO[text] if self.options.keys() == YES_OR_NO.keys() else text
        try:
            number = float(text)
        except ValueError:
            number = float("nan")
        if not self.lowest <= number <= self.highest or (self.is_whole and number % 1):
            kind = "a whole number" if self.is_whole else "a number"
            raise UserError(
                f"{self.label} is “{text[:40]}”, but must be {kind} from {self.bounds}."
            )
        number = round(number / 100, 12) if self.is_percent else number
        return int(number) if number % 1 == 0 else number


@dataclass(frozen=True)
class Inputs:
    """Every control that has a value."""

    controls: Mapping[str, Control]
    typed: Mapping[str, str]

    @classmethod
    def read(cls, controls: Sequence[Control], given: Mapping[str, str]) -> "Inputs":
        by_name = {control.name: control for control in controls}
        if unknown := given.keys() - by_name.keys():
            raise UserError(
                f"The link sets “{min(unknown)[:60]}”, which this screen does not have."
            )
        typed = {c.name: given.get(c.name) or c.default for c in controls}
        for control in controls:
            if control.only_if and typed[control.only_if[0]] not in control.only_if[1:]:
                if control.name in given:
                    other = by_name[control.only_if[0]].label
                    raise UserError(f"{control.label} has no effect with this choice of: {other}.")
                typed[control.name] = ""
            elif typed[control.name]:
                control.read(typed[control.name])
        return cls(by_name, {name: text for name, text in typed.items() if text})

    def get(self, name: str) -> Any:
        return self.controls[name].read(self.typed[name]) if name in self.typed else None

    def of_role(self, role: Role) -> dict[str, Any]:
        return {name: self.get(name) for name in self.typed if self.controls[name].role == role}

    def with_labels(self, message: str) -> str:
        """The model names settings, where a visitor sees labels."""

        def label(found: re.Match[str]) -> str:
            control = self.controls.get(found[1])
            return f"“{control.label}”" if control else found[0]

        return re.sub(r"(?:intervention\.scenarios\.\w+\.)?(\w+(?:\.\w+)+)", label, message)

    def shown(self, name: str) -> str:
        control = self.controls[name]
        text = self.typed.get(name, control.blank)
        return control.options.get(text, text)
