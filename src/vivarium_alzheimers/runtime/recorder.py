"""Hands results tables to Vivarium, and decides their strata."""

from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

import pandas as pd
from vivarium.engine.framework.engine import Builder

from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.runtime.tallies import Strata, Stratum, Tally, age_groups, sexes
from vivarium_alzheimers.vocabulary import AD, OTHER, OTHER_TABLE

USUAL_STRATA = ("year", "sex", "age_group", "severity")


class Recorder:
    def __init__(
        self,
        builder: Builder,
        current_year: Callable[[], int],
        causes: range,
        current_cause: Callable[[], int],
    ) -> None:
        self._builder, self._current_year = builder, current_year
        self._causes, self.current_cause = causes, current_cause
        self.is_for_ad_alone = False
        """Whether the component that is declaring its tables is."""
        self._tallies: dict[str, Tally] = {}
        self.names: list[str] = []
        self._view = builder.population.get_view()
        kinds = {type(c).__name__ for c in builder.components.list_components().values()}
        self._taken = ("deaths", "ylls") if "MortalityObserver" in kinds else ()

    @property
    def has_foreign_strata(self) -> bool:
        return any(tally.strata.foreign for tally in self._tallies.values())

    def tally(
        self, name: str, exclude: Sequence[str] = (), include: Sequence[str] = (), **labels: Any
    ) -> Tally:
        """A table with vivarium.public_health's four columns, and any others in `labels`."""
        usual = {"measure": name, "entity_type": "cause", "entity": "alzheimers", "sub_entity": ""}
        tally = Tally(usual | labels, self._current_year, exclude, include, self.current_cause)
        name = f"alzheimers_{name}" if name in self._taken else name
        self.table_by_cause(name, tally.table)
        self._tallies[name] = tally
        return tally

    def columns(self) -> dict[str, list[str]]:
        """Of each tally's table, so that a reader can tell one that has been changed."""
        return {
            name: [*tally.labels, *tally.strata.names, "value"]
            for name, tally in self._tallies.items()
        }

    def table_by_cause(self, name: str, make: Callable[[int], pd.DataFrame]) -> None:
        self.table(name, partial(make, AD))
        if OTHER in self._causes and not self.is_for_ad_alone:
            self.table(OTHER_TABLE + name, partial(make, OTHER))

    def table(self, name: str, make: Callable[[], pd.DataFrame]) -> None:
        """A table that is made when results are asked for. Its last column must be `value`."""
        self.names.append(name)
        self._builder.results.register_unstratified_observation(
            name,
            results_gatherer=lambda population: population,
            results_updater=lambda existing, new: existing,
            results_formatter=lambda measure, results: make(),
            to_observe=lambda event: False,
        )

    def stratify(
        self,
        include: Sequence[str],
        exclude: Sequence[str],
        age_starts: Sequence[int],
        categories: dict[str, tuple[str, Sequence[Any]]],
        attributes: Sequence[str],
    ) -> None:
        own = {n: Stratum(n, labels, itemgetter(col)) for n, (col, labels) in categories.items()}
        own |= {"sex": sexes(), "age_group": age_groups(age_starts)}
        for name in exclude:
            if name not in (*USUAL_STRATA, *include):
                raise UserError(
                    f"observers.exclude has {name}, but the strata are {', '.join(USUAL_STRATA)}."
                )
        for name in include:
            if name not in (*USUAL_STRATA, *attributes):
                raise UserError(
                    f"observers.include has {name}, which is not an attribute."
                    f"{did_you_mean(name, attributes)}"
                )
        for tally in self._tallies.values():
            wanted = dict.fromkeys([*USUAL_STRATA, *include, *tally.include])
            dropped = {*exclude, *tally.exclude, *tally.labels} - set(tally.include)
            names = [name for name in wanted if name not in dropped]
            tally.strata = Strata(
                by_year="year" in names,
                own=tuple(own[name] for name in names if name in own),
                foreign=tuple(n for n in names if n not in own and n not in USUAL_STRATA),
                read=self._read,
            )

    def _read(self, index: pd.Index, names: list[str]) -> pd.DataFrame:
        return self._view.get(index, names, include_untracked=True)
