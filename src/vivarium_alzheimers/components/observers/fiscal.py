"""The government's accounts, with AD and without (Paquete 2022, equations 1 to 4)."""

from collections.abc import Iterator, Mapping
from functools import cache
from math import sqrt

import numpy as np
import pandas as pd

from vivarium_alzheimers.components.economics.accounts import Account, Entry, Pair
from vivarium_alzheimers.components.economics.matched_pair import MatchedPair
from vivarium_alzheimers.components.economics.prices import CONVERSION, state_prices
from vivarium_alzheimers.components.economics.public_spending import PublicSpending
from vivarium_alzheimers.components.economics.taxes import Taxes
from vivarium_alzheimers.components.economics.years_lost import YEARS_LOST, YearsLost
from vivarium_alzheimers.components.observers.fiscal_sums import ByStratum, Posting
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.sampling import Z_95
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import listed
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.money import FISCAL, MONEY_SETTINGS
from vivarium_alzheimers.runtime.part import OBSERVATION, Part
from vivarium_alzheimers.runtime.settings import Flag, Parameter
from vivarium_alzheimers.runtime.tallies import Tally
from vivarium_alzheimers.runtime.timeline import Interval
from vivarium_alzheimers.vocabulary import ALZHEIMERS, CARER, MCI, PERSON, STAGES, SUSCEPTIBLE

ARMS = {True: "with_ad", False: "without_ad"}
_MEMOS = ("earnings", "pair_years")
"""Entries that have tables of their own. Every other is government spending."""
_LINE_OF = {"pension": "benefits"}
_PARTS = {
    "Carers": "carers",
    "Employment": "earnings",
    "Taxes": "taxes",
    "Benefits": "benefits",
    "PublicCare": "health and social care",
}


class FiscalObserver(Part):
    """Counts `fiscal`, `earnings` and `pair_years`, each also discounted, and `fiscal_npv`."""

    SETTINGS = {
        YEARS_LOST: Flag(
            False, "Also count `fiscal_years_lost`: those who would still be alive without AD"
        ),
        "fiscal.price_year": Parameter(minimum=1900, maximum=2200, whole=True),
        "fiscal.conversion": CONVERSION,
        **MONEY_SETTINGS,
    }
    is_for_ad_alone = True
    order = OBSERVATION + 1
    requires = (MatchedPair,)

    def declare(self) -> None:
        world = self.world
        self._pairs = world.roster.require(MatchedPair, "FiscalObserver()")
        self._accounts = world.roster.find_all(Account)
        if not self._accounts:
            raise UserError("FiscalObserver() needs Employment(), Benefits() or PublicCare().")
        self._fiscal = self._tallies("fiscal", line="")
        self._memos = {name: self._tallies(name) for name in _MEMOS}
        world.results.table("fiscal_npv", self._npv_table)
        world.store.add_column("net_consequence")
        self._npv = dict.fromkeys(ARMS.values(), 0.0)
        self._sum_of_squares = 0.0
        self._plan = cache(self._plan_for)
        world.ledger.government = PublicSpending(world, self._spend)
        self._lost = YearsLost(world, self._by_line) if self.settings[YEARS_LOST] else None

    def link(self) -> None:
        taxes = self.world.roster.find(Taxes)
        self._tax_rates = taxes.rates if taxes else {}
        if missing := [what for part, what in _PARTS.items() if not self.world.roster.has(part)]:
            self.world.note(
                f"The effect on government is only a part: it leaves out {', '.join(missing)}.",
                "warning",
                "usual",
                "government",
            )
        borrowed = [p.borrowed for p in (*self._accounts, taxes) if p and p.borrowed]
        what = listed(borrowed).capitalize()
        prices = self.world.money.prices(FISCAL)
        state_prices(self.world, FISCAL, what, prices.unit.price_year, bool(borrowed))
        if prices.is_scaled_abroad and {"tax rates", "benefits"} & {*borrowed}:
            self.world.keep_off_headline("fiscal")
            self.world.note(
                "The effect on government stays out of the headline until you give your own tax "
                "rates and benefits. The summary holds it, on the UK's rules.",
                "borrowed",
                "usual",
                "government",
            )
        if self._lost:
            self._lost.note_borrowed()

    def on_run_start(self, everyone: Group) -> None:
        if self._lost:
            self._lost.start()

    def on_death(self, group: Group, stage: int, cause: int) -> None:
        if self._lost and cause == ALZHEIMERS:
            self._lost.add_deaths(group)

    def on_spell(self, spell: Spell) -> None:
        if spell.stage >= MCI:
            self._count(self._pairs.living(spell), STAGES[spell.stage])

    def on_interval_end(self, interval: Interval) -> None:
        for pairs in self._pairs.surviving(interval):
            self._count(pairs, "after_death")
        if self._lost:
            self._lost.count(interval)

    def _by_line(self, pair: Pair) -> Iterator[tuple[str, Floats]]:
        for _, item, amounts in self._entries(pair):
            for line, gain in self._gains(item, {"pension": "pensions"}).items():
                yield line, gain * amounts

    def _entries(self, pair: Pair) -> list[Entry]:
        entries = [entry for account in self._accounts for entry in account.entries(pair)]
        if (conversion := self.settings["fiscal.conversion"]) != 1:
            return [(role, item, conversion * amounts) for role, item, amounts in entries]
        return entries

    def _gains(self, item: str, line_of: Mapping[str, str] = _LINE_OF) -> dict[str, float]:
        """For each unit of an entry, what the government gains on each line."""
        spending = {} if item in _MEMOS else {line_of.get(item, item): -1.0}
        return spending | self._tax_rates.get(item, {})

    def _tallies(self, name: str, **labels: str) -> tuple[Tally, Tally]:
        # Sex and age would be the person's even on a carer's lines, so they must be asked for.
        dropped = {"sex", "age_group"} - set(self.settings["observers.include"])
        plain, discounted = (
            self.world.results.tally(table, sorted(dropped), arm="", role="", **labels)
            for table in (name, f"{name}_discounted")
        )
        return plain, discounted

    def _count(self, pairs: tuple[Pair, Pair], stage: str) -> None:
        spell, strata = pairs[0].spell, self._fiscal[0].strata
        discount = self.world.spell_discount(spell)
        arms = {ARMS[pair.has_ad]: self._entries(pair) + _lives(pair) for pair in pairs}
        change = np.empty(len(spell))
        for categories, chosen in strata.foreign_parts(spell):
            part, nets = ByStratum(strata, spell, chosen, discount), []
            for arm, entries in arms.items():
                gains, postings = self._plan(*(entry[:2] for entry in entries))
                sums, net = part.add_up(entries, gains)
                for posting in postings:
                    posting.post(sums, categories, sub_entity=stage, arm=arm)
                self._npv[arm] += net.sum()
                nets.append(net)
            change[part.places] = nets[0] - nets[1]
        self._add_to_each(spell, change)

    def _spend(
        self, group: Group, stage: int, line: str, amounts: Floats, discount: Floats | float
    ) -> None:
        """On a cost that comparators do not have."""
        labels = {"sub_entity": STAGES[stage], "arm": ARMS[True], "role": PERSON, "line": line}
        present = -amounts * discount
        for tally, gains in zip(self._fiscal, (-amounts, present), strict=True):
            if stage == SUSCEPTIBLE:
                tally.add_sums(tally.cell_sums(group, gains), (), **labels)
            else:
                tally.add(group, gains, **labels)
        self._npv[ARMS[True]] += present.sum()
        if stage != SUSCEPTIBLE:
            self._add_to_each(group, present)

    def _add_to_each(self, group: Group, change: Floats) -> None:
        before = group["net_consequence"]
        after = group["net_consequence"] = before + change
        self._sum_of_squares += np.einsum("i,i", change, after + before)

    def _plan_for(self, *entries: tuple[str, str]) -> tuple[Floats, list[Posting]]:
        """For entries of these roles and items: the gain from a unit of each, and their tables."""
        gains = [self._gains(item) for _, item in entries]
        lines = [
            (place, gain, {"role": role, "line": line})
            for place, (role, _) in enumerate(entries)
            for line, gain in gains[place].items()
        ]
        rows = {self._fiscal: lines}
        for place, (role, item) in enumerate(entries):
            if item in self._memos:
                rows.setdefault(self._memos[item], []).append((place, 1.0, {"role": role}))
        postings = [Posting.of(tallies, own) for tallies, own in rows.items() if own]
        return np.array([sum(each.values()) for each in gains], float), postings

    def _npv_table(self) -> pd.DataFrame:
        """The interval is that of the simulation's own sampling error, not of its inputs."""
        world = self.world
        inc = self._npv["with_ad"] - self._npv["without_ad"]
        # A cohort's size is fixed. A population's is itself a Poisson count.
        of_mean = inc**2 / world.store.created if world.facts.get("is_cohort") else 0.0
        margin = Z_95 * sqrt(max(self._sum_of_squares - of_mean, 0))
        values = {**self._npv, "inc": inc, "inc_lower": inc - margin, "inc_upper": inc + margin}
        usual = {"measure": "fiscal_npv", "entity_type": "cause", "entity": "alzheimers"}
        return pd.DataFrame({**usual, "sub_entity": list(values), "value": list(values.values())})


def _lives(pair: Pair) -> list[Entry]:
    lives = ((PERSON, pair.years), (CARER, pair.carer_years))
    return [(role, "pair_years", years) for role, years in lives if years is not None]
