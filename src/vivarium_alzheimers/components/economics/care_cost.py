"""The cost of care, whoever pays it: health care, social care and unpaid care."""

from functools import cached_property

import numpy as np

from vivarium_alzheimers.components.economics.by_stage import (
    MODEL,
    follows_line,
    level,
    post,
    years_at_home,
)
from vivarium_alzheimers.components.economics.cost_cells import (
    AMOUNTS,
    BORROWED_LEVEL,
    KEEP_SHIPPED,
    CostCells,
    level_by_year,
)
from vivarium_alzheimers.components.economics.prices import CONVERSION, state_prices
from vivarium_alzheimers.components.roles import Residence
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.cognition import BEST_MMSE
from vivarium_alzheimers.equations.economics import monthly_care_cost
from vivarium_alzheimers.equations.money import CARE_KINDS
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Spell
from vivarium_alzheimers.runtime.ledger import Line
from vivarium_alzheimers.runtime.lives import LivesWithoutAd
from vivarium_alzheimers.runtime.money import CARE, MONEY_SETTINGS
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.settings import Flag, Number, Parameter, Table
from vivarium_alzheimers.runtime.upgrade import COST_CELLS, COST_LINE
from vivarium_alzheimers.vocabulary import (
    AGE_COUNT,
    ALL_CARE,
    CARE_COST,
    CARE_ITEMS,
    DEMENTIA,
    ORDINARY_CARE,
    SUSCEPTIBLE,
)


class CareCost(Part):
    """Posts care in every stage. `care_cost` is the part in dementia."""

    SETTINGS = {
        "care_cost.model": MODEL,
        AMOUNTS: Table(
            None,
            "Your own costs of a year: rows of `kind`, `stage` and `value`, and if you like "
            "`setting`, sex, ages, `currency`, `price_year` and `public_share`",
        ),
        KEEP_SHIPPED: Flag(True, "Use the country's costs where `care_cost.amounts` gives none"),
        "care_cost.real_growth": Number(
            0.0, "A year, above inflation, from 2024 on", minimum=-0.1, maximum=0.2
        ),
        **dict.fromkeys(
            ("care_cost.price_level", BORROWED_LEVEL, *COST_LINE), Parameter(minimum=0)
        ),
        "care_cost.price_year": Parameter(minimum=1900, maximum=2200, whole=True),
        "care_cost.conversion": CONVERSION,
        **MONEY_SETTINGS,
    }

    def declare(self) -> None:
        self.world.ledger.show("care_cost", item=CARE_COST, stage="dementia")

    def link(self) -> None:
        is_line = follows_line(self, CARE, COST_LINE, COST_CELLS)
        self._model = _CostsByMmse(self) if is_line else _CostsByStage(self, self._cells)
        self.world.facts["economy"]["cost_basis"] = self._model.basis
        self.world.note(f"Care costs are {self._model.basis}.", "borrowed", "usual", "cost")
        if rate := self.settings["care_cost.real_growth"]:
            text = f"Care costs change by {rate:+.2%} a year, beyond inflation."
            self.world.note(text, "assumed", "major", "cost")

    def on_spell(self, spell: Spell) -> None:
        self._model.post(spell)

    def on_lives_without_ad(self, lives: LivesWithoutAd) -> None:
        self._model.post_ordinary(lives)

    @cached_property
    def _cells(self) -> CostCells:
        return CostCells(self.world)


def cells_of(care: CareCost) -> CostCells:
    """The costs by stage that it posts, of which government pays a share."""
    return care._cells


class _CostsByMmse:
    """Evenden 2020, appendix A.7."""

    def __init__(self, owner: Part) -> None:
        world = self._world = owner.world
        prices, is_own = world.money.prices(CARE), list(map(world.is_users_own, COST_LINE))
        at_0, per_point = (
            world.settings[name] * (1 if own else prices.from_uk)
            for name, own in zip(COST_LINE, is_own, strict=True)
        )
        if at_0 < BEST_MMSE * per_point:
            raise UserError(
                f"Care would cost less than nothing at MMSE 30: {COST_LINE[0]} ({at_0:g}) must be "
                f"at least 30 times {COST_LINE[1]} ({per_point:g})."
            )
        self._by_year = np.outer(level_by_year(world), [at_0, per_point])
        self._line = world.ledger.cost(owner, ALL_CARE, CARE_COST)
        state_prices(world, CARE, "Care costs", prices.unit.price_year, are_shipped=not any(is_own))
        self.basis = (
            "your own line in MMSE, for dementia alone, and are all taken to be money spent"
            if all(is_own)
            else "Evenden's line in MMSE, for dementia alone. It includes unpaid care (44% of its "
            "benchmark), so it is not all money spent"
        )

    def post(self, spell: Spell) -> None:
        if spell.stage == DEMENTIA:
            at_0, per_point = self._by_year[self._world.year_index]
            self._line.running(spell, 12 * monthly_care_cost(spell["mmse"], at_0, per_point))

    def post_ordinary(self, lives: LivesWithoutAd) -> None:
        """The line has no cost without dementia."""


class _CostsByStage:
    def __init__(self, owner: Part, cells: CostCells) -> None:
        world = self._world = owner.world
        self._residence, values = world.roster.find(Residence), cells.values
        self._cells = 2 * AGE_COUNT if np.ptp(values, axis=-1).any() else 1
        """Costs that are the same at every age need no look-up by sex and age."""

        def by_year(table: Floats) -> Floats:
            return table[..., : self._cells].swapaxes(0, 1).reshape(table.shape[1], -1)

        self._lines: list[list[tuple[Line, Floats, Floats | None]]] = [[] for _ in CARE_ITEMS]
        """By stage: each kind's line, its cost at home, and any extra in a care home."""
        for kind, (at_home, resident) in zip(CARE_KINDS, values, strict=True):
            more = by_year(resident - at_home) if (resident != at_home).any() else None
            for stage, item in enumerate(CARE_ITEMS):
                if item != ORDINARY_CARE or at_home[0].any():
                    line = world.ledger.cost(owner, kind, item)
                    self._lines[stage].append((line, by_year(at_home), more))

        year = world.money.prices(CARE).unit.price_year
        state_prices(world, CARE, "Care costs", year, are_shipped=False)
        self.basis = cells.basis
        if not cells.has_shipped:
            world.idle_parameters.add(BORROWED_LEVEL)
        if not self._residence and (values[:, 0] != values[:, 1]).any():
            text = (
                "Nobody is in a care home without ResidentialCare(), so all care is priced at home."
            )
            world.note(text, "warning", "usual", "cost")

    def post(self, spell: Spell) -> None:
        now = self._world.year_index
        place = level(spell) * self._cells + (spell.cell if self._cells > 1 else 0)
        home_years = years_at_home(spell, self._residence)
        for line, at_home, more in self._lines[spell.stage]:
            extra = None if more is None or home_years is None else more[now].take(place)
            post(line, spell, at_home[now].take(place), extra, home_years)

    def post_ordinary(self, lives: LivesWithoutAd) -> None:
        for line, at_home, _ in self._lines[SUSCEPTIBLE]:
            cost = at_home[self._world.year_index].take(lives.cells.cell if self._cells > 1 else 0)
            line.expected(lives.cells, cost * lives.years)
