"""Cash benefits, as expected values (Paquete 2022, Table 5)."""

from collections.abc import Iterator

import numpy as np

from vivarium_alzheimers.components.care.carers import Carers
from vivarium_alzheimers.components.economics.accounts import Account, Entry, Pair
from vivarium_alzheimers.components.economics.employment import Employment
from vivarium_alzheimers.components.economics.fiscal_table import FiscalTable
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.caring import WEEKS_PER_MONTH
from vivarium_alzheimers.equations.tables import AGES
from vivarium_alzheimers.runtime.settings import Flag, Parameter, Table
from vivarium_alzheimers.vocabulary import AGE_COUNT, CARER, PERSON

BENEFITS = ("esa", "pip", "attendance_allowance", "carers_allowance")
ESA, PIP, ATTENDANCE, CARING = BENEFITS


class Benefits(Account):
    """ESA, PIP, Attendance Allowance, Carer's Allowance and, if asked for, the state pension."""

    SETTINGS = {
        "benefits.dementia_amounts": Table(
            "fiscal.dementia_benefits", "Paid a year to a recipient, by `benefit`"
        ),
        "benefits.general_shares": Table(
            "fiscal.general_benefit_shares", "Recipients among everyone, by `benefit` and `award`"
        ),
        "benefits.general_amounts": Table(
            "fiscal.general_benefit_amounts", "Paid a year to each, by `benefit` and `award`"
        ),
        "benefits.*share.?*": Parameter(minimum=0, maximum=1),
        "benefits.carers.least_hours": Parameter(minimum=0),
        "benefits.carers.keep_general": Flag(
            True, "In dementia, carers still get at least the general population's mean"
        ),
        "benefits.state_pension": Flag(False, "Count the person's state pension"),
        "benefits.pension.amounts": Table("fiscal.state_pension", "Paid a year"),
        "benefits.pension.age": Parameter(minimum=0, maximum=110, whole=True),
    }
    requires = (*Account.requires, "model of severity")
    borrows_pensions = False

    def declare(self) -> None:
        self._carers = self.world.roster.find(Carers)
        if not self._carers:
            self.settings.refuse_idle(["benefits.carers.*"], "without the component Carers()")

    def link(self) -> None:
        world = self.world
        general, self._pensions = self._general(), self._pension()
        table = self._read("benefits.dementia_amounts", benefit=BENEFITS)
        paid = {name: table.by_cell(name)[:, None] for name in BENEFITS}

        # Tables are by year, severity and cell. AD brings no less than the general population gets.
        in_dementia = self._shares("disability_share") * (paid[ESA] + paid[PIP])
        in_dementia += self._shares("attendance_share") * paid[ATTENDANCE]
        own = general[ESA] + general[PIP] + general[ATTENDANCE]
        self._to_person = np.maximum(in_dementia, own[:, None])

        employment = world.roster.find(Employment)
        out_of_work = 1 - employment.carers_in_work[:, None] if employment else 1
        allowance = self._shares("carers.share") * paid[CARING] * out_of_work
        self._to_any_carer = general[CARING]
        self._keeps_general = self.settings["benefits.carers.keep_general"]
        kept = general[CARING][:, None] * self._keeps_general
        self._more_for_caring = np.maximum(allowance - kept, 0)
        self._least_hours = self.settings["benefits.carers.least_hours"] * WEEKS_PER_MONTH

    def entries(self, pair: Pair) -> Iterator[Entry]:
        spell, now = pair.spell, self.world.year_index
        row = spell["severity"] * np.intp(2 * AGE_COUNT) if pair.has_ad else 0
        if pair.years is not None:
            yield PERSON, "benefits", self._to_person[now].take(row + spell.cell) * pair.years
            if self._pensions is not None and (self._counts_pension or pair.outlives):
                yield PERSON, "pension", self._pensions[now].take(spell.cell) * pair.years
        if self._carers and pair.carer_years is not None:
            cell = self._carers.cell(spell)
            paid = self._to_any_carer[now].take(cell) * pair.carer_years
            if pair.caring is not None:
                is_eligible = self._carers.hours_a_month(spell) >= self._least_hours
                more = self._more_for_caring[now].take(row + cell) * pair.caring * is_eligible
                paid = paid + more if self._keeps_general else more
            yield CARER, "benefits", paid

    def _shares(self, name: str) -> Floats:
        return self.settings.by_severity(f"benefits.{name}")[:, None]

    def _general(self) -> dict[str, Floats]:
        """Of each benefit, the mean over everyone, by year and cell."""
        shares = FiscalTable(self.world, "benefits.general_shares", 1, benefit=BENEFITS, award=None)
        amounts = self._read("benefits.general_amounts", benefit=BENEFITS, award=None)
        shape = (len(self.world.timeline.years), 2 * AGE_COUNT)
        means: dict[str, Floats] = {name: np.zeros(shape) for name in BENEFITS}
        awards = shares.combinations() or amounts.combinations() or [(b, "") for b in BENEFITS]
        for benefit, award in awards:
            paid_at = None if shares.combinations() else amounts.covers(benefit, award)
            share = shares.by_cell(benefit, award, within=paid_at)
            means[benefit] += share * amounts.by_cell(benefit, award, needed=share)
        return means

    def _pension(self) -> Floats | None:
        """It is the same in both arms while the person lives, so only the years lost need it."""
        self._counts_pension = self.settings["benefits.state_pension"]
        if not (self._counts_pension or self.settings["fiscal.years_lost"]):
            self.settings.refuse_idle(
                ["benefits.pension.*"], "without benefits.state_pension: true"
            )
            return None
        if self._counts_pension and self.settings["matched_pair.horizon"] != "lifetime":
            self.world.note(
                "Only the living are compared, so both arms draw the same state pension and it "
                "cancels from the fiscal gap.",
                "method",
                "minor",
                "government",
            )
        is_of_age = np.tile(self.settings["benefits.pension.age"] <= AGES, 2).astype(float)
        table = FiscalTable.of_money(self.world, "benefits.pension.amounts")
        self.borrows_pensions = table.is_shipped
        if table.is_shipped and self._counts_pension:
            self.borrowed = "benefits"
        return table.by_cell(needed=is_of_age) * is_of_age

    def _read(self, setting: str, /, **labels: tuple[str, ...] | None) -> FiscalTable:
        table = FiscalTable.of_money(self.world, setting, **labels)
        if table.is_shipped:
            self.borrowed = "benefits"
        return table
