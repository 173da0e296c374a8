"""Everything that the outputs for areas show, worked out once."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.areas.projection import STATISTICS, Projection
from vivarium_alzheimers.analysis.headline import money_unit, rounded, whole_years
from vivarium_alzheimers.analysis.report.maps import Shape
from vivarium_alzheimers.analysis.report.places import Column
from vivarium_alzheimers.notes import Note, by_importance
from vivarium_alzheimers.run_details import notes_of

_OF_A_ROLL_OUT = {"people_treated": "Treated", "infusions": "Infusions"}


@dataclass(frozen=True)
class Diagnoses:
    table: pd.DataFrame
    """By area's position: `recorded`, `expected` and `share`, which is NaN for AD alone."""
    unmatched: pd.DataFrame
    """`area`, `code` and `only_in`."""


@dataclass
class AreaFindings:
    projection: Projection
    command: str
    left_out: dict[str, str] = field(default_factory=dict)
    """Why each area that has no results has none."""
    diagnoses: Diagnoses | None = None
    shapes: list[Shape] = field(default_factory=list)

    @cached_property
    def years(self) -> list[int]:
        """The whole calendar years."""
        return whole_years(self.projection.details, self.projection.years)

    @property
    def disease(self) -> str:
        return (
            "dementia" if self.projection.is_all_dementia else "dementia from Alzheimer's disease"
        )

    @property
    def aged(self) -> str:
        return f" aged {self.projection.from_age} and over" if self.projection.from_age else ""

    @property
    def money(self) -> str:
        return money_unit(self.projection.details, "cost")

    @cached_property
    def labels(self) -> list[str]:
        """Each area's name, with its code if another has that name too."""
        areas = self.projection.areas
        uses = Counter(areas.area)
        return [
            f"{name} ({code})" if uses[name] > 1 and code else name
            for name, code in zip(areas.area, areas.code, strict=True)
        ]

    def in_year(self, figure: str, year: int) -> pd.DataFrame:
        """By area: the mean, and any limits."""
        values = self.projection.figures[figure][:, self.projection.years.index(year)]
        return pd.DataFrame(values, columns=STATISTICS[: values.shape[1]])

    @cached_property
    def overview(self) -> pd.DataFrame:
        """A row for each area, and last the total."""
        projection, first, last = self.projection, self.years[0], self.years[-1]
        table = projection.areas.assign(first_year=first, last_year=last)
        residents = projection.with_total(projection.residents)[:, projection.years.index(first)]
        table["residents_first_year"] = residents
        for name in projection.figures:
            for which, year in (("first", first), ("last", last)):
                for statistic, values in self.in_year(name, year).items():
                    table[f"{name}_{which}_year_{statistic}".removesuffix("_mean")] = values
        people = table.people_first_year
        table["share_of_residents"] = people / np.where(residents > 0, residents, np.nan)
        table["growth"] = table.people_last_year / people.where(people > 0) - 1
        if self.diagnoses:
            table = table.join(self.diagnoses.table.rename(columns={"share": "recorded_share"}))
        return table

    @cached_property
    def columns(self) -> list[Column]:
        """Those of the page's table and the terminal's."""
        table, first, last = self.overview, self.years[0], self.years[-1]
        wanted = [
            (f"People, {first}", "people_first_year", rounded),
            (f"In {last}", "people_last_year" * (last > first), rounded),
            ("Growth", "growth" * (last > first), "{:+,.0%}".format),
            (f"Of residents, {first}", "share_of_residents", "{:.1%}".format),
            (f"In care homes, {first}", "care_homes_first_year", rounded),
            (f"Cost, {first}", "cost_first_year", rounded),
            *((f"{text}, {last}", f"{n}_last_year", rounded) for n, text in _OF_A_ROLL_OUT.items()),
            ("Recorded", "recorded", "{:,.0f}".format),
            ("Of expected", "recorded_share", "{:.0%}".format),
        ]
        return [
            Column(heading, table[name], shown)
            for heading, name, shown in wanted
            if name in table and table[name].notna().any()
        ]

    @cached_property
    def order(self) -> list[int]:
        """The areas, from the one with the most cases. The total is not among them."""
        people = self.overview.people_first_year
        areas = people[:-1] if self.projection.has_total else people
        return areas.sort_values(ascending=False, kind="stable").index.tolist()

    @property
    def lead(self) -> int:
        """The total, or else the largest area."""
        return len(self.overview) - 1 if self.projection.has_total else self.order[0]

    @property
    def answer(self) -> str:
        counted = np.flatnonzero(self.projection.areas.in_total)
        where = f"these {len(counted):,} areas together"
        if len(counted) < 2:
            where = self.labels[counted[0] if len(counted) else self.lead]
        first, last = self.years[0], self.years[-1]

        def said(figure: str, year: int, noun: str = "") -> str:
            mean, *limits = map(rounded, self.in_year(figure, year).iloc[self.lead])
            limits = limits if figure == "people" else []
            return f"{mean}{noun}" + (f" (95% interval {' to '.join(limits)})" if limits else "")

        people = said("people", first, f" people{self.aged}")
        text = f"In {where}, {people} have {self.disease} in {first}"
        text += f", and {said('people', last)} in {last}." if last > first else "."
        if "care_homes" in self.projection.figures:
            text += f" Of them, {said('care_homes', first)} live in care homes"
            text += (
                f" in {first}, and {said('care_homes', last)} in {last}." if last > first else "."
            )
        return text

    @cached_property
    def notes(self) -> list[Note]:
        national = [
            note for note in notes_of(self.projection.details) if note.about != "government"
        ]
        return by_importance([*self.projection.notes, *national], ["icer"])
