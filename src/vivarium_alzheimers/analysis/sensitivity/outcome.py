"""The one number that a sensitivity analysis follows."""

from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.analysis.fiscal import net_present_values
from vivarium_alzheimers.analysis.headline import money_unit, whole_years
from vivarium_alzheimers.analysis.measures import MEASURES, job_measures
from vivarium_alzheimers.analysis.results import WHOLE_RUN, Job, years_covered
from vivarium_alzheimers.analysis.sensitivity.appraised import APPRAISED
from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.vocabulary import DAYS_PER_YEAR

INC = "inc"
_USUAL = {"fiscal_npv": INC, "care_cost": "care_cost"}
"""By the table that a run must have. The first counts."""


@dataclass(frozen=True)
class Outcome:
    name: str
    """`inc`, or a measure of the summary with an optional `.category`."""
    year: int | None = None

    @classmethod
    def chosen(cls, name: str | None, year: int | None, tables: list[str]) -> "Outcome":
        usual = next((_USUAL[table] for table in _USUAL if table in tables), "people.dementia")
        name = name or ("fiscal" if usual == INC and year is not None else usual)
        measure, known = name.partition(".")[0], [INC, *APPRAISED, *MEASURES]
        if measure not in MEASURES and name != INC:
            hint = did_you_mean(measure, known) or f" Choose from: {', '.join(known)}."
            raise UserError(f"--outcome {name} is not a measure.{hint}")
        if name == INC and year is not None:
            raise UserError("The INC covers the whole run. With --year, give --outcome fiscal.net.")
        return cls("fiscal.net" if name == "fiscal" else name, year)

    def of(self, job: Job) -> float:
        if self.name == INC and (values := net_present_values(job)):
            return values[INC]
        measure, _, category = self.name.partition(".")
        rows = job_measures(job).rename("value").reset_index()
        filters = {"measure": measure, "category": category or None, "year": self.year}
        for column, wanted in filters.items():
            if wanted is None:
                continue
            there = rows[column].unique().tolist()
            if wanted not in there:
                listed = f"{min(there)} to {max(there)}" if column == "year" else ", ".join(there)
                if there == [WHOLE_RUN]:
                    listed = "no years, since observers.exclude drops them"
                raise UserError(f"The results have no {column} {wanted}. They have {listed}.")
            rows = rows[rows[column] == wanted]
        if self.year is None and MEASURES[measure].is_average:
            return float(rows.value @ years_covered(job.details, rows.year.to_numpy()))
        return float(rows.value.sum())

    def title(self, job: Job) -> str:
        measure = self.name.partition(".")[0]
        if self.name == INC:
            rate = job.details["discount_rate"]
            what = f"Incremental net consequence, discounted at {rate:.1%}"
        elif self.year is not None:
            what = f"{self.name} in {_period(job, self.year)}"
        else:
            kind = "person-years" if MEASURES[measure].is_average else "undiscounted total"
            what = f"{self.name}, {kind} over the run"
        return f"{what} ({unit})" if (unit := self.money(job)) else what

    def money(self, job: Job) -> str:
        return money_unit(job.details, "fiscal" if self.name == INC else self.name.split(".")[0])


def _period(job: Job, year: int) -> str:
    if whole_years(job.details, [year]):
        return str(year)
    days = round(DAYS_PER_YEAR * years_covered(job.details, np.array([year]))[0])
    return f"part of {year} ({days} days)"
