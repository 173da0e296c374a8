"""Each person's copies of APOE ε4. They decide who may be treated and who has ARIA."""

import numpy as np

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.settings import Parameter, Setting
from vivarium_alzheimers.runtime.world import World

APOE = "apoe"
GENOTYPES = ("no_e4", "one_e4", "two_e4")
APOE_SETTINGS: dict[str, Setting] = {f"{APOE}.share.*": Parameter(minimum=0, maximum=1)}


class Genotypes:
    """Drawn among people who have AD, so they change nobody's risk of it."""

    def __init__(self, world: World) -> None:
        one, two = (world.settings[f"{APOE}.share.{name}"] for name in GENOTYPES[1:])
        if one + two > 1 + 1e-9:
            raise UserError(f"The two {APOE}.share settings sum to {one + two:g}, which is over 1.")
        self.shares = np.array([1 - one - two, one, two])
        self._limits, self._stream = (1 - one - two, 1 - two), world.random(APOE)
        world.store.add_column(APOE, np.int8)
        world.attributes.publish_categories(APOE, GENOTYPES)

    def draw(self, group: Group) -> None:
        group[APOE] = np.searchsorted(self._limits, self._stream.uniform(group))
