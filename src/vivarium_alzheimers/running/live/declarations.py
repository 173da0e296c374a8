"""A model's single numbers and choices, as its components declare them."""

from dataclasses import dataclass
from functools import cache

import pandas as pd

from vivarium_alzheimers import components
from vivarium_alzheimers.data import un
from vivarium_alzheimers.data.parameters import shipped_parameters
from vivarium_alzheimers.running.specification import read_specification
from vivarium_alzheimers.runtime.configuration import expand
from vivarium_alzheimers.runtime.settings import Choice, Flag, Number, Parameter

countries = un.countries


@dataclass(frozen=True)
class Declared:
    name: str
    setting: Number | Choice | Flag
    shipped: pd.Series | None
    """A parameter's value, interval, unit and source."""

    @property
    def number(self) -> Number | None:
        return self.setting if isinstance(self.setting, Number) else None


@cache
def declared_in(model: str) -> list[Declared]:
    """No table, list or text is among them, since those can name a file or an artifact's key."""
    specification, parameters = read_specification(model), shipped_parameters()
    kinds = [getattr(components, name) for name in components.__all__ if specification.lists(name)]
    settings = {
        name: setting
        for kind in kinds
        for name, setting in expand(kind.SETTINGS, parameters.value.to_dict()).items()
    }
    return [
        Declared(name, setting, parameters.loc[name] if name in parameters.index else None)
        for name, setting in settings.items()
        if isinstance(setting, Number | Choice | Flag)
        if type(setting) in (Number, Parameter, Choice, Flag) and "*" not in name
    ]
