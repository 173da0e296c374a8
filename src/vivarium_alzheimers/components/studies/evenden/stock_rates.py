"""The rates that drive a stock-and-flow population."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vivarium_alzheimers.equations.arrays import Bools, Floats
from vivarium_alzheimers.equations.money import UK
from vivarium_alzheimers.equations.stock_and_flow import (
    mortality_at_ratio,
    mortality_without_dementia,
)
from vivarium_alzheimers.errors import NoEffect, UserError
from vivarium_alzheimers.runtime.settings import Number, Numbers, Setting, Table
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import AGE_COUNT, SEXES

SHIPPED_KEY = "planning.age_bands"
BAND_YEARS = 5
FLOWS = ("incidence", "mortality", "dementia_mortality")


@dataclass(frozen=True)
class OneOrMore(Numbers):
    def check(self, name: str, value: Any) -> tuple[float, ...]:
        if isinstance(value, list | tuple):
            return super().check(name, value)
        return (Number.check(self, name, value),)


RATE_SETTINGS: dict[str, Setting] = {
    "incidence": Table(None, "Cases per person-year free of dementia; else Evenden's Table A3"),
    "mortality": Table(None, "Deaths per person-year free of dementia; else Table A3"),
    "dementia_mortality": Table(None, "Deaths per person-year with dementia; else Table A3"),
    "dementia_mortality_ratio": Number(
        None,
        "Mortality with dementia as a multiple of that without, in place of a table. Table A3 "
        "prints 1.5; the paper's Table 4 implies 2",
        minimum=0,
    ),
    "all_cause_mortality": Table(
        None, "Deaths per person-year of everyone, from which to derive `mortality` (appendix A.5)"
    ),
    "prevalence": Table(
        None, "Share with dementia, for a cross-section and appendix A.5; else Dementia UK 2014"
    ),
    "mortality_decline": Number(
        0.0,
        "The share by which both death rates fall each year, applied at each five-year ageing",
        minimum=-0.1,
        maximum=0.5,
    ),
    "mortality_decline_from": Number(
        None,
        "The year from which that fall is counted; else the run's first",
        minimum=1900,
        maximum=2200,
        whole=True,
    ),
    **{
        f"multipliers.{flow}": OneOrMore(
            (1.0,),
            "Of that rate. With lists, every combination is simulated as a `parameter_set`",
            minimum=0,
            maximum=100,
            rising=True,
        )
        for flow in FLOWS
    },
}


class StockRates:
    """Each table is by year, sex and single year of age, and is 0 where nobody can be."""

    def __init__(self, world: World, lived: Bools, is_cross_section: bool, removes: bool) -> None:
        """`lived` marks the years, sexes and ages that the stocks pass through."""
        self._world, self._lived = world, lived
        self._given = given = world.settings.under("stock_and_flow")
        self._shipped: list[str] = []
        is_corrected = given["all_cause_mortality"] is not None
        self._refuse_idle_settings(is_corrected, is_cross_section, removes)

        incidence = self._table("incidence", lived)
        self.prevalence: Floats = np.zeros(lived.shape)
        if is_corrected or is_cross_section:
            at_start = np.arange(len(lived))[:, None, None] == 0
            self.prevalence = self._table("prevalence", lived & (at_start | is_corrected))
            self._refuse(self.prevalence >= 1, "prevalence must be a share below 1, but is not")
        ill = lived & np.logical_or.accumulate((incidence + self.prevalence > 0).any(axis=0), 1)
        mortality, with_dementia = self._deaths(ill & (removes or is_corrected))

        # A band's rates hold for its five years (section 4), so the fall comes at each ageing.
        years = np.array(world.timeline.years)
        last_ageing = years - (years - years[0]) % BAND_YEARS
        since = np.maximum(last_ageing - (given["mortality_decline_from"] or years[0]), 0)
        decline = ((1 - given["mortality_decline"]) ** since)[:, None, None]
        self.tables = np.stack([incidence, mortality * decline, with_dementia * decline], axis=1)
        """By year, `FLOWS`, sex and age."""
        self._state_assumptions()

    def _deaths(self, ill: Bools) -> tuple[Floats, Floats]:
        """Without dementia, and with it."""
        ratio = self._given["dementia_mortality_ratio"]
        table = self._table("dementia_mortality", ill) if ratio is None else np.zeros(0)
        if self._given["all_cause_mortality"] is None:
            mortality = self._table("mortality", self._lived)
        elif ratio is not None:
            all_cause = self._table("all_cause_mortality", self._lived)
            mortality = mortality_at_ratio(all_cause, self.prevalence, ratio)
        else:
            all_cause = self._table("all_cause_mortality", self._lived)
            mortality = mortality_without_dementia(all_cause, self.prevalence, table)
            self._refuse(
                mortality < 0,
                "all_cause_mortality is less than the deaths of people with dementia alone",
                " Set stock_and_flow.dementia_mortality_ratio, or lower the prevalence.",
            )
        return mortality, table if ratio is None else ratio * mortality

    def _table(self, name: str, needed: Bools) -> Floats:
        if not needed.any():
            return np.zeros(needed.shape)
        inputs, source = self._world.inputs, self._given[name]
        if source is None:
            self._shipped.append(name)
            rows = inputs.table(SHIPPED_KEY)
            source = rows[rows.measure == name].drop(columns="measure").to_dict("records")
        years = self._world.timeline.years
        values = inputs.by_year_and_cell(source, years, np.nan).reshape(len(years), 2, AGE_COUNT)
        self._refuse(needed & np.isnan(values), f"{name} has no value", " Give a table that has.")
        self._refuse(
            needed & (values > 10),
            f"{name} is above 10",
            " Give it for one person, not for 1,000 or in per cent.",
        )
        return np.where(needed, values, 0.0)

    def _refuse(self, cells: Bools, fault: str, mend: str = "") -> None:
        for _, sex, age in np.argwhere(cells)[:1]:
            raise UserError(f"stock_and_flow.{fault} for {SEXES[sex].lower()}s aged {age}.{mend}")

    def _refuse_idle_settings(
        self, is_corrected: bool, is_cross_section: bool, removes: bool
    ) -> None:
        given = self._given
        for pair in (
            ("mortality", "all_cause_mortality"),
            ("dementia_mortality", "dementia_mortality_ratio"),
        ):
            if all(given[name] is not None for name in pair):
                raise UserError(
                    "Set stock_and_flow.{} or stock_and_flow.{}, not both.".format(*pair)
                )
        needs = {
            "prevalence": (is_corrected or is_cross_section, "a cross-section or all-cause rates"),
            "mortality_decline_from": (given["mortality_decline"], "a mortality_decline"),
            "dementia_mortality": (removes or is_corrected, "removal"),
            "dementia_mortality_ratio": (removes or is_corrected, "removal"),
            "multipliers.dementia_mortality": (removes, "removal"),
        }
        for name, (is_used, what) in needs.items():
            if given[name] != RATE_SETTINGS[name].default and not is_used:
                raise NoEffect(f"stock_and_flow.{name}", f" without {what}. Remove it.")

    def _state_assumptions(self) -> None:
        world, shipped = self._world, ", ".join(self._shipped).replace("_", " ")
        if "incidence" in self._shipped:
            world.note("The stocks count dementia of every cause, not only AD.", "method", "major")
        if shipped and self._given["sex"] != "mixed":
            world.note(f"One sex is simulated, with figures for both sexes together: {shipped}.")
        if shipped and world.location != UK:
            world.note(
                f"These are UK figures, not {world.location}'s: {shipped}.", "borrowed", "major"
            )
