"""The base of our components."""

from typing import Protocol, runtime_checkable

import numpy as np
from vivarium.engine.framework.engine import Builder

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.hooks import Hooks
from vivarium_alzheimers.runtime.world import World

POPULATION, DISEASE, CARE, INTERVENTION, RISK, OBSERVATION = range(0, 60, 10)
"""Values of `order`: within a hook, state is brought up to date before anything reads it."""


@runtime_checkable
class HoldsWorld(Protocol):
    def open_world(self, builder: Builder) -> World: ...


class Part(Hooks):
    """A Vivarium component that works on the shared arrays, through the `Hooks` it overrides."""

    order = OBSERVATION

    def setup(self, builder: Builder) -> None:
        parts = builder.components.get_components_by_type(Part)
        for holder in (part for part in parts if isinstance(part, HoldsWorld)):
            self.world = holder.open_world(builder)
            self.settings = self.world.settings
            self.world.results.is_for_ad_alone = self.is_for_ad_alone
            with np.errstate(under="ignore", divide="ignore"):
                return self.declare()
        raise UserError(f"{type(self).__name__}() needs the component Simulants().")
