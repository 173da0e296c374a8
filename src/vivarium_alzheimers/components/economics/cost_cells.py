"""A year's care by kind, setting, stage, sex and age: the country's figures under the user's."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.components.economics.fiscal_table import FiscalTable, are_shipped
from vivarium_alzheimers.equations.arrays import Bools, Floats
from vivarium_alzheimers.equations.money import (
    CARE_KINDS,
    CARE_SETTINGS,
    COST_STAGES,
    PRICE_YEAR,
    real_growth,
)
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.money import CARE, YEAR, Unit
from vivarium_alzheimers.runtime.settings import Number, Text
from vivarium_alzheimers.runtime.upgrade import LEDGER, PUBLIC_COSTS
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import AGE_COUNT, CARE_COSTS_KEY

AMOUNTS, KEEP_SHIPPED = "care_cost.amounts", "care_cost.keep_shipped"
BORROWED_LEVEL = "care_cost.borrowed_level"
_LABELS = {"kind": CARE_KINDS, "setting": CARE_SETTINGS, "stage": COST_STAGES}
_CELLS = list(product(*_LABELS.values()))
PUBLIC_SHARE = "public_share"


def level_by_year(world: World) -> Floats:
    """What multiplies every cost of care."""
    settings, prices = world.settings, world.money.prices(CARE)
    growth = real_growth(world.timeline.years, prices.base_year, settings[f"{CARE}.real_growth"])
    return growth * settings[f"{CARE}.price_level"] * prices.conversion


class CostCells:
    """`values` are in the run's money, by kind, setting, stage, year and cell.

    `public_shares` are those that the user's rows state, and NaN elsewhere.
    """

    def __init__(self, world: World) -> None:
        self._world, self._prices = world, world.money.prices(CARE)
        values: Floats = np.zeros((len(_CELLS), len(world.timeline.years), 2 * AGE_COUNT))
        is_shipped = np.zeros(values.shape, bool)
        self._has_own = has_amounts = world.settings[AMOUNTS] is not None
        if world.settings[KEEP_SHIPPED]:
            values, is_shipped = self._countrys()
        elif not has_amounts:
            raise UserError(f"{KEEP_SHIPPED} is false, so give your own costs as {AMOUNTS}.")
        shares = np.full(values.shape, np.nan)
        if has_amounts:
            rows = self._own_rows()
            stated = rows.pop(PUBLIC_SHARE) if PUBLIC_SHARE in rows else None
            own = FiscalTable(world, AMOUNTS, np.inf, rows, **_LABELS)
            for place, labels in enumerate(_CELLS):
                values[place] = own.laid_over(values[place], *labels)
                is_shipped[place] &= ~own.covers(*labels)
            if stated is not None:
                own = FiscalTable(
                    world, AMOUNTS, 1, rows.assign(value=stated)[stated.notna()], **_LABELS
                )
                shares = np.array([own.laid_over(shares[0], *labels) for labels in _CELLS])
        self.has_shipped = bool(is_shipped.any())
        shape = (*map(len, _LABELS.values()), *values.shape[1:])
        self.values: Floats = values.reshape(shape) * level_by_year(world)[:, None]
        self.public_shares: Floats = shares.reshape(shape)

    @property
    def basis(self) -> str:
        """Ends the sentence "Care costs are"."""
        if not self.has_shipped:
            return "your own"
        basis, prices = self._world.money.economy["cost_basis"], self._prices
        if self._has_own:
            basis += ", with some of your own"
        if prices.is_by_hand:
            basis += (
                f", at the UK's level in {prices.published}, multiplied by {prices.conversion:g}"
            )
        return basis

    def _countrys(self) -> tuple[Floats, Bools]:
        """Cells that a recipe has replaced are only converted, and are not scaled by GDP."""
        world, money, prices = self._world, self._world.money, self._prices
        inputs, factor = world.inputs, prices.from_country * world.settings[BORROWED_LEVEL]

        def lay_out() -> Floats:
            table = FiscalTable(
                world, CARE_COSTS_KEY, np.inf, inputs.table(CARE_COSTS_KEY), **_LABELS
            )
            # The table has no years.
            return np.array([table.by_cell(*labels, needed=True)[:1] for labels in _CELLS])

        inputs.used.add(CARE_COSTS_KEY)
        stored = inputs.remember((CostCells, inputs.scales.get(CARE_COSTS_KEY)), lay_out)
        is_shipped, of_own = are_shipped(world, CARE_COSTS_KEY, stored), 1.0
        self._has_own |= not is_shipped.all()
        if not prices.is_by_hand:
            of_own = money.factor(Unit(money.economy["currency"], PRICE_YEAR), CARE_COSTS_KEY)
        values, years = stored * np.where(is_shipped, factor, of_own), len(world.timeline.years)
        return values.repeat(years, axis=1), is_shipped.repeat(years, axis=1)

    def _own_rows(self) -> pd.DataFrame:
        """One for each stage and setting, in the run's money."""
        world, unit = self._world, self._prices.unit
        source = world.settings[AMOUNTS]
        table = pd.DataFrame() if isinstance(source, float) else world.inputs.table(source)
        if not {"kind", "stage"} <= set(table.columns):
            raise UserError(f"{AMOUNTS} needs rows that each have a kind, a stage and a value.")
        rows = []
        for given in table.to_dict("records"):
            row = {str(key): value for key, value in given.items() if pd.isna(value) is not True}
            currency = Text(None, "").check(
                f"A currency of {AMOUNTS}", row.pop("currency", unit.currency)
            )
            year = YEAR.check(f"A price_year of {AMOUNTS}", row.pop("price_year", unit.price_year))
            factor = world.money.factor(Unit.of(currency, year), f"A row of {AMOUNTS}")
            if type(row.get("value")) in (int, float):
                row["value"] *= factor
            if PUBLIC_SHARE in row:
                self._check_share(row)
            if (row.get("stage"), row.get("setting")) == ("none", "residential"):
                world.warn(
                    f"A row of {AMOUNTS} has no effect: nobody without MCI or dementia is in a "
                    "care home. Include their share of that cost in the row for the community."
                )
            stages = COST_STAGES[2:] if row.get("stage") == "dementia" else [row.get("stage")]
            settings = [row["setting"]] if "setting" in row else CARE_SETTINGS
            rows += [row | {"stage": s, "setting": at} for s, at in product(stages, settings)]
        return pd.DataFrame(rows)

    def _check_share(self, row: dict[str, Any]) -> None:
        name = f"A {PUBLIC_SHARE} of {AMOUNTS}"
        row[PUBLIC_SHARE] = Number(None, "", minimum=0, maximum=1).check(name, row[PUBLIC_SHARE])
        if row.get("kind") == "unpaid_care" and row[PUBLIC_SHARE]:
            raise UserError(f"{name} is for unpaid care, which nobody pays for. Leave it out.")
        world = self._world
        if not (world.roster.has("PublicCare") and world.settings[PUBLIC_COSTS] == LEDGER):
            world.warn(f"{name} has no effect unless PublicCare() has {PUBLIC_COSTS}: {LEDGER}.")
