"""The government's part of health and social care."""

from collections.abc import Iterator

import numpy as np

from vivarium_alzheimers.components.economics.accounts import Account, Entry, Pair
from vivarium_alzheimers.components.economics.care_cost import CareCost, cells_of
from vivarium_alzheimers.components.economics.fiscal_table import FiscalTable
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.money import CARE_KINDS, CARE_SETTINGS
from vivarium_alzheimers.runtime.configuration import Settings
from vivarium_alzheimers.runtime.money import FISCAL
from vivarium_alzheimers.runtime.settings import Choice, Parameter, Table
from vivarium_alzheimers.runtime.upgrade import LEDGER, PUBLIC_COSTS, TABLES
from vivarium_alzheimers.vocabulary import AGE_COUNT, GRADES, MILD, PERSON

SERVICES = ("social_care", "healthcare")
_COMPARATOR = "public_care.comparator"
_BY = "by `service`, `setting` and `stage`"


def usual_shares(settings: Settings, service: str) -> tuple[float, float]:
    """What government pays of a service, at home and in a care home."""
    shares = settings.under("public_care.government_share")
    if service == "healthcare":
        return shares[service], shares[service]
    return shares["community"], shares["residential"]


class PublicCare(Account):
    """A share of the care that `CareCost` posts, or else of Paquete 2022's Table 4."""

    SETTINGS = {
        PUBLIC_COSTS: Choice(
            None,
            "`ledger`: government pays a share of the run's own health and social care. `tables`: "
            "of the next three, as in Paquete 2022. Giving one of those selects them, as do "
            "`match_stage`, a conversion by hand, and Evenden's line",
            (LEDGER, TABLES),
        ),
        "public_care.with_ad": Table("fiscal.care_with_ad", f"Whole cost a year, {_BY}"),
        "public_care.without_ad": Table("fiscal.care_without_ad", f"The comparator's, {_BY}"),
        "public_care.residents_without_ad": Table(
            "fiscal.residential_prevalence", "The share of comparators in residential care"
        ),
        _COMPARATOR: Choice(
            "match_stage",
            "`ordinary`: a comparator costs what `without_ad` gives at MCI, or at mild dementia if "
            "in a care home. `match_stage`: by the stage of their match, as in Paquete 2022",
            ("ordinary", "match_stage"),
        ),
        "public_care.government_share.*": Parameter(minimum=0, maximum=1),
        "public_care.price_level.*": Parameter(minimum=0),
    }
    requires = (*Account.requires, "model of severity", "ResidentialCare")

    def declare(self) -> None:
        if self.settings[PUBLIC_COSTS] == TABLES:
            self._read_tables()

    def link(self) -> None:
        if self.settings[PUBLIC_COSTS] == LEDGER:
            self._share_the_ledger()

    def _share_the_ledger(self) -> None:
        """Comparators have the ordinary care that the ledger gives to anyone without symptoms."""
        world, money = self.world, self.world.money
        cells = cells_of(world.roster.require(CareCost, f"{PUBLIC_COSTS}: {LEDGER}"))
        to_fiscal = money.factor(money.unit, "Care costs", money.prices(FISCAL).unit)
        self._with_ad, self._ordinary = {}, {}
        for service in SERVICES:
            kind, level = CARE_KINDS.index(service), f"public_care.price_level.{service}"
            usual = np.reshape(usual_shares(self.settings, service), (2, 1, 1, 1))
            shares = np.where(np.isnan(cells.public_shares[kind]), usual, cells.public_shares[kind])
            public = cells.values[kind] * shares * to_fiscal
            # The ledger's own price level is drawn, so this one is not drawn as well.
            if world.is_users_own(level):
                public *= self.settings[level]
            else:
                world.idle_parameters.add(level)
            at_home, resident = public.swapaxes(1, 2)
            self._with_ad[service] = at_home[:, 1:].copy(), (resident - at_home)[:, 1:].copy()
            self._ordinary[service] = at_home[:, :1].copy()
        self._without_ad = {
            service: costs.repeat(len(GRADES), axis=1) for service, costs in self._ordinary.items()
        }

    def _read_tables(self) -> None:
        table = FiscalTable(self.world, "public_care.residents_without_ad", 1)
        residents = table.by_cell(needed=True)[:, None]
        self._with_ad = self._costs("public_care.with_ad")
        self._without_ad, self._ordinary = {}, {}
        for service, (at_home, more) in self._costs("public_care.without_ad").items():
            self._without_ad[service] = at_home + residents * more
            in_homes = residents * ((at_home + more)[:, [MILD]] - at_home[:, :1])
            self._ordinary[service] = at_home[:, :1] + in_homes
            if self.settings[_COMPARATOR] == "ordinary":
                self._without_ad[service] = self._ordinary[service].repeat(len(GRADES), axis=1)
                # People with MCI enter care homes for other reasons as often as anyone does.
                self._with_ad[service][0][:, :1] += in_homes

    def entries(self, pair: Pair) -> Iterator[Entry]:
        spell, years, now = pair.spell, pair.treated_years, self.world.year_index
        if years is None:
            return
        place = spell.remember(
            self, lambda: spell["severity"] * np.intp(2 * AGE_COUNT) + spell.cell
        )
        for service in SERVICES:
            if not pair.has_ad:
                costs = self._ordinary if pair.outlives else self._without_ad
                yield PERSON, service, costs[service][now].take(place) * years
                continue
            at_home, more = self._with_ad[service]
            cost = at_home[now].take(place) * years
            if pair.at_home is not None:
                cost += more[now].take(place) * (years - pair.at_home)
            yield PERSON, service, cost

    def _costs(self, name: str) -> dict[str, tuple[Floats, Floats]]:
        """By service: the cost at home, and the extra in a care home, by year, severity, cell."""
        labels = {"service": SERVICES, "setting": CARE_SETTINGS, "stage": GRADES}
        table = FiscalTable.of_money(self.world, name, **labels)
        if table.is_shipped:
            self.borrowed = "public care costs"

        def cost(service: str, setting: str, stage: str) -> Floats:
            # Nobody with MCI is in residential care.
            setting = CARE_SETTINGS[0] if stage == "mci" else setting
            whole = table.by_cell(service, setting, stage, needed=True)
            share = usual_shares(self.settings, service)[CARE_SETTINGS.index(setting)]
            return whole * share * self.settings[f"public_care.price_level.{service}"]

        costs: dict[str, tuple[Floats, Floats]] = {}
        for service in SERVICES:
            at_home, resident = (
                np.stack([cost(service, setting, stage) for stage in GRADES], axis=1)
                for setting in CARE_SETTINGS
            )
            costs[service] = at_home, resident - at_home
        return costs
