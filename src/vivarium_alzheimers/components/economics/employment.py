"""Work and earnings of people and their carers, as expected values (Paquete 2022, Table 3)."""

from collections.abc import Iterator

import numpy as np

from vivarium_alzheimers.components.care.carers import Carers
from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.components.economics.accounts import Account, Entry, Pair
from vivarium_alzheimers.components.economics.fiscal_table import FiscalTable
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.caring import (
    WEEKS_PER_MONTH,
    care_band,
    employment_at_hazard_ratio,
    employment_in_mci,
    share_of_hours_worked,
)
from vivarium_alzheimers.equations.cognition import BEST_MMSE
from vivarium_alzheimers.runtime.settings import Parameter, Table
from vivarium_alzheimers.vocabulary import AGE_COUNT, CARER, PERSON, SEXES


class Employment(Account):
    """Earnings lost to MCI, dementia and caring, and lower pay for carers who go back to work."""

    SETTINGS = {
        "employment.rate": Table("fiscal.employment_rate", "The share of people in work"),
        "employment.earnings": Table("fiscal.earnings", "Gross, a year, of those in work"),
        "employment.disability": Table("fiscal.disability_prevalence", "The share disabled"),
        "employment.mci_disability_ratio": Parameter(minimum=1),
        "employment.dementia_hazard_ratio": Parameter(above=0),
        "employment.stops_below_mmse": Parameter(minimum=0, maximum=BEST_MMSE + 1),
        "employment.carers.hazard_ratio": Parameter(above=0),
        "employment.carers.pay_cut": Parameter(minimum=0, maximum=1),
        "employment.carers.pay_cut_after_years": Parameter(above=0),
        "employment.carers.*male.?*": Parameter(minimum=-10, maximum=1),
    }
    requires = (*Account.requires, MmseModel)

    def declare(self) -> None:
        world, given = self.world, self.settings.under("employment")
        self._given, self._carers = given, world.roster.find(Carers)
        if not self._carers:
            self.settings.refuse_idle(["employment.carers.*"], "without the component Carers()")
        earnings = FiscalTable.of_money(world, "employment.earnings")
        disabled = FiscalTable(world, "employment.disability", 1)
        working_ages = earnings.covers() & disabled.covers()
        rate = FiscalTable(world, "employment.rate", 1).by_cell(within=working_ages)
        disability, pay = disabled.by_cell(needed=rate), earnings.by_cell(needed=rate)
        self.borrowed = "earnings" * earnings.is_shipped

        self._general = rate * pay
        self._in_mci = employment_in_mci(rate, disability, given["mci_disability_ratio"]) * pay
        self._in_dementia = employment_at_hazard_ratio(rate, given["dementia_hazard_ratio"]) * pay
        self.carers_in_work = employment_at_hazard_ratio(rate, given["carers.hazard_ratio"])
        """The share, by year and cell, while they care."""
        terms = (self.settings.under(f"employment.carers.{sex.lower()}") for sex in SEXES)
        worked = np.repeat([share_of_hours_worked(**each) for each in terms], AGE_COUNT, axis=0)
        self._lost_by_caring = (
            self._general[..., None] - (self.carers_in_work * pay)[..., None] * worked
        )
        """By year, cell and band of hours."""

    def entries(self, pair: Pair) -> Iterator[Entry]:
        if pair.years is not None:
            yield PERSON, "earnings", self._of_person(pair, pair.years)
        if pair.carer_years is not None:
            yield CARER, "earnings", self._of_carer(pair, pair.carer_years)

    def _of_person(self, pair: Pair, years: Floats) -> Floats:
        spell, now = pair.spell, self.world.year_index
        if not pair.has_ad:
            return self._general[now].take(spell.cell) * years
        if pair.at_home is None:
            return self._in_mci[now].take(spell.cell) * years
        is_able = spell["mmse"] >= self._given["stops_below_mmse"]
        return self._in_dementia[now].take(spell.cell) * pair.at_home * is_able

    def _of_carer(self, pair: Pair, years: Floats) -> Floats:
        assert self._carers
        spell, cell, now = pair.spell, self._carers.cell(pair.spell), self.world.year_index
        general = self._general[now].take(cell)
        if not pair.has_ad:
            return general * years
        is_paid_less = spell["years_cared"] >= self._given["carers.pay_cut_after_years"] - 1e-6
        cut = self._given["carers.pay_cut"] * is_paid_less
        if pair.caring is None:
            return general * (years - cut * years)
        band = care_band(self._carers.hours_a_month(spell) / WEEKS_PER_MONTH)
        lost = self._lost_by_caring[now].take(cell * self._lost_by_caring.shape[2] + band)
        return general * (years - cut * (years - pair.caring)) - lost * pair.caring
