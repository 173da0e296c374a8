"""Every cost and QALY of a run, as it falls and as discounted to the start."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.run_details import StoredLedger, StoredLine
from vivarium_alzheimers.runtime.discounting import Discounting
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.hooks import Hooks
from vivarium_alzheimers.runtime.recorder import Recorder
from vivarium_alzheimers.runtime.settings import Number
from vivarium_alzheimers.runtime.tallies import Sums, Tally
from vivarium_alzheimers.runtime.timeline import INSTANT, Interval
from vivarium_alzheimers.vocabulary import (
    AD,
    CARER,
    COSTS,
    PERSON,
    QALYS,
    STAGES,
    SUSCEPTIBLE,
    UNITS,
    UTILITY,
)

_LABELS = ("account", "kind", "item")


class Payer(Protocol):
    """Pays a share of the costs on some lines."""

    def follows(self, line: "Line") -> bool: ...

    def once(
        self, line: "Line", group: Group, stage: int, amounts: Floats, discount: Floats | float
    ) -> None: ...

    def flow(self, line: "Line", spell: Spell, per_year: Floats | float, years: Floats) -> None: ...


class Line:
    """One thing that is paid for, or that changes health. Amounts are for each simulant."""

    def __init__(self, ledger: "Ledger", account: str, kind: str, item: str) -> None:
        self.labels = dict(zip(_LABELS, (account, kind, item), strict=True))
        self.setting_groups: set[str] = set()
        """Of the components that post to it."""
        self.discounted: dict[int, float] = defaultdict(float)
        """By year."""
        self.discounted_by_cause = self.discounted, defaultdict[int, float](float)
        self.public_share: float | None = None
        self._ledger, self._discounting = ledger, ledger.discounting[account]
        self._is_tallied = account != UNITS  # Those have tables of their own.

    def once(self, group: Group, amounts: Floats | float = 1.0) -> None:
        """Amounts that fall at `group.time`. Any from before the run's start are not the run's."""
        is_in_run = group.time >= self._discounting.start - INSTANT
        amounts = np.full(len(group), np.multiply(amounts, is_in_run), float)
        if not amounts.any():
            return
        self._discount(amounts, self._discounting.at(group.time))
        for stage, chosen in group.places_by("stage") if self._is_tallied else ():
            part = group if chosen.size == len(group) else group.where(chosen)
            self._record(part, amounts[chosen], stage)
            if self._government:
                discount = self._discounting.at(part.time)
                self._government.once(self, part, stage, amounts[chosen], discount)

    def running(self, spell: Spell, per_year: Floats | float, years: Floats | None = None) -> None:
        """From `on_spell`: a flow through the whole spell, or through its first `years`."""
        if spell.is_history:
            return
        if self._government:
            self._government.flow(self, spell, per_year, spell.years if years is None else years)
        if years is not None:
            amounts = per_year * years
            self._discount(amounts, self._discounting.through(spell, years))
            return self._record(spell, amounts, spell.stage)
        self._discount(self._discounting.years(spell), per_year)
        if self._is_tallied:
            self._write(self._ledger.tally.running_sums(spell, per_year), spell.stage)

    def changing(self, spell: Spell, per_year: Floats, more: Floats, after: Floats) -> None:
        """Like `running`, for a flow that is greater by `more` after each one's first years."""
        if spell.is_history:
            return
        later = per_year + more
        if self._government:
            self._government.flow(self, spell, later, spell.years)
            self._government.flow(self, spell, -more, after)
        self._discount(self._discounting.years(spell), later)
        self._discount(self._discounting.years(spell, after), -more)
        self._record(spell, later * spell.years - more * after, spell.stage)

    def expected(self, cells: Group, amounts: Floats) -> None:
        """This interval's totals for people without AD, for whom `cells` stand in."""
        interval = self._ledger.current_interval()
        discount = self._discounting.over(interval.start, interval.years)
        self._discount(amounts, discount)
        if self._government:
            self._government.once(self, cells, SUSCEPTIBLE, amounts, discount)
        if self._is_tallied:
            self._write([((), self._ledger.tally.cell_sums(cells, amounts))], SUSCEPTIBLE)

    @property
    def _government(self) -> Payer | None:
        """Its account is of AD alone."""
        return self._payer if self._ledger.current_cause() == AD else None

    @cached_property
    def _payer(self) -> Payer | None:
        payer = self._ledger.government
        return payer if payer and self.labels["account"] == COSTS and payer.follows(self) else None

    def _discount(self, amounts: Floats, factors: Floats | float) -> None:
        varies = isinstance(factors, np.ndarray) and factors.ndim
        total = np.einsum("i,i", amounts, factors) if varies else amounts.sum() * factors
        if not math.isfinite(total):
            raise UserError(f"An amount posted for {self.labels['item']} is not a finite number.")
        by_year = self.discounted_by_cause[self._ledger.current_cause()]
        by_year[self._ledger.current_interval().year] += total

    def _record(self, group: Group, amounts: Floats, stage: int) -> None:
        if self._is_tallied:
            self._write(self._ledger.tally.sums(group, amounts), stage)

    def _write(self, sums: Iterable[Sums], stage: int) -> None:
        views = self._ledger.views_of(self, stage)
        for categories, values in sums:
            self._ledger.tally.add_sums(values, categories, sub_entity=STAGES[stage], **self.labels)
            for view in views:
                view.add_sums(values, categories, sub_entity=STAGES[stage])


class Ledger:
    """Writes the tables `ledger` and `ledger_discounted`. Lines can be opened at any time."""

    def __init__(
        self,
        results: Recorder,
        of_money: Discounting,
        of_health: Discounting,
        current_interval: Callable[[], Interval],
    ) -> None:
        self.discounting = {COSTS: of_money, UNITS: of_money, QALYS: of_health}
        self.current_interval, self.current_cause = current_interval, results.current_cause
        self.government: Payer | None = None
        self.tally = results.tally("ledger", account="", kind="", item="")
        results.table_by_cause("ledger_discounted", self._discounted_table)
        self._results = results
        self._lines: dict[tuple[str, str, str], Line] = {}
        self._views: dict[str, tuple[Tally, Mapping[str, str]]] = {}
        self._views_of: dict[tuple[Line, int], list[Tally]] = {}
        self.covered_tables: set[str] = set()
        """Other results tables whose amounts are in the ledger too."""

    def cost(
        self, owner: Hooks, kind: str, item: str | None = None, public_share: float | None = None
    ) -> Line:
        """In the run's money. The summary adds costs up by `kind`, and a budget by `item`.

        Government pays `public_share` of it, or else its usual share of that kind of care.
        """
        line = self._line(owner, COSTS, kind, item or kind)
        if public_share is not None:
            name = f"The public share of {item or kind}"
            line.public_share = Number(None, "", minimum=0, maximum=1).check(name, public_share)
            if kind == "unpaid_care" and public_share:
                raise UserError(f"{name} must be 0, since nobody pays for unpaid care.")
        return line

    def qalys(self, owner: Hooks, item: str, whose: str = PERSON) -> Line:
        """A gain in the health of the `person` or their `carer`. A loss is negative."""
        if whose not in (PERSON, CARER):
            raise UserError(f"The QALYs of {item} must be the {PERSON}'s or the {CARER}'s.")
        return self._line(owner, QALYS, whose, item)

    def utility(self, owner: Hooks) -> Line:
        """The quality of life that other lines change. With them, it makes the table `qalys`."""
        self.show("qalys", account=QALYS, kind=PERSON)
        return self.qalys(owner, UTILITY)

    def units(self, owner: Hooks, item: str) -> Line:
        """Things used. Discounted as money is, they give the price that would break even."""
        return self._line(owner, UNITS, "", item)

    def show(self, table: str, **labels: str) -> None:
        """At setup: also write what has these labels, or this `stage`, to a table of its own."""
        self._views[table] = self._results.tally(table), labels
        self.covered_tables.add(table)

    def views_of(self, line: Line, stage: int) -> list[Tally]:
        if (views := self._views_of.get((line, stage))) is None:
            labels = {**line.labels, "stage": STAGES[stage]}.items()
            views = [view for view, wanted in self._views.values() if wanted.items() <= labels]
            self._views_of[line, stage] = views
        return views

    def described(self) -> StoredLedger:
        """For the run's details."""
        lines = [
            StoredLine(
                account=account,
                kind=kind,
                item=item,
                setting_groups=sorted(line.setting_groups),
            )
            for (account, kind, item), line in sorted(self._lines.items())
        ]
        return {"lines": lines, "covered_tables": sorted(self.covered_tables)}

    def _line(self, owner: Hooks, account: str, kind: str, item: str) -> Line:
        if not (isinstance(kind, str) and isinstance(item, str) and item):
            raise UserError(f"{type(owner).__name__}() must name its line of the ledger in text.")
        line = self._lines.setdefault((account, kind, item), Line(self, account, kind, item))
        line.setting_groups |= owner.setting_groups()
        return line

    def _discounted_table(self, cause: int) -> pd.DataFrame:
        rows = [
            ("ledger_discounted", *labels, year, value)
            for labels, line in sorted(self._lines.items())
            for year, value in line.discounted_by_cause[cause].items()
            if value
        ]
        table = pd.DataFrame(rows, columns=["measure", *_LABELS, "year", "value"])
        return table.astype({"year": int, "value": float})
