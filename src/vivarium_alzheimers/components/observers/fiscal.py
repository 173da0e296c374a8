"""The government's accounts, with AD and without (Paquete 2022, equations 1 to 4)."""

from collections.abc import Iterator, Mapping
from functools import partial
from math import sqrt

import numpy as np
import pandas as pd

from vivarium_alzheimers.components.economics.accounts import Account, Entry, Pair
from vivarium_alzheimers.components.economics.matched_pair import MatchedPair
from vivarium_alzheimers.components.economics.prices import CONVERSION, state_prices
from vivarium_alzheimers.components.economics.taxes import Taxes
from vivarium_alzheimers.components.economics.years_lost import YEARS_LOST, YearsLost
from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.equations.sampling import Z_95
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import listed
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.money import FISCAL, MONEY_SETTINGS
from vivarium_alzheimers.runtime.part import OBSERVATION, Part
from vivarium_alzheimers.runtime.settings import Flag, Parameter
from vivarium_alzheimers.runtime.tallies import Strata, Tally
from vivarium_alzheimers.runtime.timeline import Interval
from vivarium_alzheimers.vocabulary import ALZHEIMERS, CARER, MCI, PERSON, STAGES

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


class _Summer:
    """Plain and discounted sums by stratum. Sorting once is quicker than many `bincount`s."""

    def __init__(
        self, strata: Strata, spell: Spell, chosen: Ints | slice, discount: Floats
    ) -> None:
        self._size = strata.size
        cells = strata.cells(spell)[chosen].astype(np.min_scalar_type(self._size))
        order = np.argsort(cells, kind="stable")
        self._order = np.arange(len(spell))[chosen].take(order)
        edges = np.searchsorted(cells.take(order), np.arange(self._size + 1, dtype=cells.dtype))
        self._filled = np.flatnonzero(np.diff(edges))
        self._starts, self._discount = edges[self._filled], discount.take(self._order)
        self._is_in_order = self._filled.size == 1 and cells.size == len(spell)

    def __call__(self, amounts: Floats) -> Floats:
        ordered = amounts if self._is_in_order else amounts.take(self._order)
        sums = np.zeros((2, self._size))
        sums[0, self._filled] = np.add.reduceat(ordered, self._starts)
        sums[1, self._filled] = np.add.reduceat(ordered * self._discount, self._starts)
        return sums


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
        self._lost = YearsLost(world, self._by_line) if self.settings[YEARS_LOST] else None

    def link(self) -> None:
        taxes = self.world.roster.find(Taxes)
        self._tax_rates = taxes.rates if taxes else {}
        if missing := [what for part, what in _PARTS.items() if not self.world.roster.has(part)]:
            self.world.assumptions.append(
                f"The effect on government is only a part: it leaves out {', '.join(missing)}."
            )
        borrowed = [p.borrowed for p in (*self._accounts, taxes) if p and p.borrowed]
        what = listed(borrowed).capitalize()
        prices = self.world.money.prices(FISCAL)
        state_prices(self.world, FISCAL, what, prices.unit.price_year, bool(borrowed))
        if prices.is_abroad and not prices.is_by_hand and {"tax rates", "benefits"} & {*borrowed}:
            self.world.keep_off_headline("fiscal")
            self.world.assumptions.append(
                "The effect on government stays out of the headline until you give your own tax "
                "rates and benefits. The summary holds it, on the UK's rules."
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
        spell = pairs[0].spell
        discount = self.world.spell_discount(spell)
        nets = []
        for pair in pairs:
            entries = self._entries(pair)
            net = np.zeros(len(spell))
            for _, item, amounts in entries:
                net += sum(self._gains(item).values()) * amounts
            nets.append(net * discount)
            self._npv[ARMS[pair.has_ad]] += nets[-1].sum()
            lives = ((PERSON, pair.years), (CARER, pair.carer_years))
            entries += [(role, "pair_years", years) for role, years in lives if years is not None]
            self._add(spell, entries, discount, sub_entity=stage, arm=ARMS[pair.has_ad])

        before = spell["net_consequence"]
        after = spell["net_consequence"] = before + (nets[0] - nets[1])
        self._sum_of_squares += ((after - before) * (after + before)).sum()

    def _add(self, spell: Spell, entries: list[Entry], discount: Floats, **labels: str) -> None:
        """Each entry is summed by stratum once, however many lines it bears on."""
        strata = self._fiscal[0].strata
        for categories, chosen in strata.foreign_parts(spell):
            sum_up = spell.remember(
                (self, categories), partial(_Summer, strata, spell, chosen, discount)
            )
            for role, item, amounts in entries:
                gains = self._gains(item).items()
                for kind, sums in enumerate(sum_up(amounts)):
                    for line, gain in gains:
                        tally = self._fiscal[kind]
                        tally.add_sums(gain * sums, categories, role=role, line=line, **labels)
                    if item in self._memos:
                        self._memos[item][kind].add_sums(sums, categories, role=role, **labels)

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
