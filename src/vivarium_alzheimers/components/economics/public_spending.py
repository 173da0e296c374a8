"""The government's share of costs that other components post to the ledger."""

from collections.abc import Callable

import numpy as np

from vivarium_alzheimers.components.economics.by_stage import years_at_home
from vivarium_alzheimers.components.economics.public_care import SERVICES, usual_shares
from vivarium_alzheimers.components.roles import Residence
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.ledger import Line
from vivarium_alzheimers.runtime.money import FISCAL
from vivarium_alzheimers.runtime.upgrade import LEDGER, PUBLIC_COSTS
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import CARE_ITEMS, MCI

Spend = Callable[[Group, int, str, Floats, Floats | float], None]
"""Takes who it is for, their stage, the kind of cost, the amounts and their discount factors."""


class PublicSpending:
    """A line pays the share that it states. Else health and social care from MCI on pay the usual.

    `PublicCare` has the care of `CareCost`, since comparators have some of that too.
    """

    def __init__(self, world: World, spend: Spend) -> None:
        self._world, self._spend = world, spend
        self._residence = world.roster.find(Residence)
        is_shared = world.roster.has("PublicCare") and world.settings[PUBLIC_COSTS] == LEDGER
        self._usual = {kind: usual_shares(world.settings, kind) for kind in SERVICES if is_shared}

    def follows(self, line: Line) -> bool:
        is_usual = line.labels["kind"] in self._usual and line.labels["item"] not in CARE_ITEMS
        return is_usual if line.public_share is None else line.public_share > 0

    def once(
        self, line: Line, group: Group, stage: int, amounts: Floats, discount: Floats | float
    ) -> None:
        at_home, resident = self._shares(line, stage)
        share = np.where(group["setting"], resident, at_home) if at_home != resident else at_home
        self._pay(line, group, stage, amounts * share, discount)

    def flow(self, line: Line, spell: Spell, per_year: Floats | float, years: Floats) -> None:
        at_home, resident = self._shares(line, spell.stage)
        home_years = years_at_home(spell, self._residence)
        at_first = years if home_years is None else np.minimum(years, home_years)
        paid_years = at_home * at_first + resident * (years - at_first)
        self._pay(
            line, spell, spell.stage, per_year * paid_years, self._world.spell_discount(spell)
        )

    def _shares(self, line: Line, stage: int) -> tuple[float, float]:
        if line.public_share is not None:
            return line.public_share, line.public_share
        return self._usual[line.labels["kind"]] if stage >= MCI else (0.0, 0.0)

    def _pay(
        self, line: Line, group: Group, stage: int, amounts: Floats, discount: Floats | float
    ) -> None:
        if amounts.any():
            money = self._world.money
            factor = money.factor(money.unit, line.labels["item"], money.prices(FISCAL).unit)
            self._spend(group, stage, line.labels["kind"], amounts * factor, discount)
