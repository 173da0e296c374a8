"""Everything that a report shows, worked out once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from vivarium_alzheimers.analysis.all_dementia import in_dementia
from vivarium_alzheimers.analysis.headline import money_unit, whole_years
from vivarium_alzheimers.analysis.inputs import inputs_table
from vivarium_alzheimers.analysis.intervals import CENTRAL_DRAW, FEWEST_DRAWS, why_no_interval
from vivarium_alzheimers.analysis.measures import MEASURES
from vivarium_alzheimers.analysis.results import Job, years_covered
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.scenarios.tables import ScenarioTables
from vivarium_alzheimers.analysis.small_runs import SmallRuns
from vivarium_alzheimers.analysis.summary import summarise
from vivarium_alzheimers.notes import Note, by_importance
from vivarium_alzheimers.run_details import RunDetails, notes_of

FEW_SIMULANTS = 1000
_COMPARED = ("differences", "outcomes", "cost_effectiveness", "budget_impact", "break_even")
_JUDGED_BY_ALL = Note(
    "Scenarios are compared here for dementia of any cause, as in the files whose names begin with "
    "all_dementia. The other files, and the effect on government, are for AD alone.",
    "method",
    "major",
    "scenario",
)
_NAMES = {
    "susceptible": "Without AD",
    "ad": "Alzheimer's disease",
    "other": "Other dementias",
    "bbbm": "Preclinical",
    "mci": "MCI",
    "none": "Before dementia",
    "ylds": "Years lived with disability",
    "ylls": "Years of life lost",
    "qalys": "QALYs",
    "carer_qalys": "Carers' QALYs",
    "qaly_changes": "Changes in QALYs",
    "dalys": "DALYs",
    "fiscal": "Effect on government",
    "fiscal_years_lost": "Effect on government of the years of life lost",
}


def plain_name(name: str) -> str:
    return _NAMES.get(name, name.replace("_", " ").capitalize())


def yearly(rows: pd.DataFrame, measure: str, *categories: str) -> pd.DataFrame:
    """By year and draw: the sum of the given categories, or of all."""
    chosen = rows.index.get_level_values("measure") == measure
    if categories:
        chosen &= rows.index.get_level_values("category").isin(categories)
    return rows[chosen].groupby("year").sum()


@dataclass
class Findings:
    jobs: Sequence[Job]
    comparison: Comparison
    scenarios: ScenarioTables
    command: str
    small_runs: SmallRuns | None = None
    """Of a single job, for its intervals."""
    all_dementia: "Findings | None" = None
    """The same for both causes together, if other dementias were simulated. These are AD's."""

    @cached_property
    def leading(self) -> "Findings":
        """Those by which scenarios are judged: all dementia's, if any acts on more than AD."""
        both = self.all_dementia
        if both is None:
            return self
        changes = both.comparison.differences.values()
        moves_others = any(yearly(c, "people_by_cause", "other").any(axis=None) for c in changes)
        settings = (name for contrast in self.comparison.contrasts for name in contrast.changes)
        return both if moves_others or any(n.startswith("diagnosis.") for n in settings) else self

    @cached_property
    def all_dementia_tables(self) -> dict[str, pd.DataFrame]:
        """By the stem of their files."""
        if (both := self.all_dementia) is None:
            return {}
        summary = summarise({name: in_dementia(rows) for name, rows in both.draws.items()})
        compared = both.scenarios.tables if self.leading is both else {}
        kept = {f"all_dementia_{name}": compared[name] for name in _COMPARED if name in compared}
        return {"all_dementia": summary} | kept

    @cached_property
    def draws(self) -> dict[str, pd.DataFrame]:
        """By scenario. The report describes the first, and sets the others against it."""
        draws, small = self.comparison.draws, self.small_runs
        return {name: small.around(draws[name].iloc[:, 0]) for name in draws} if small else draws

    @property
    def scenario(self) -> str:
        return next(iter(self.draws))

    @cached_property
    def job(self) -> Job:
        return next(job for job in self.jobs if job.scenario == self.scenario)

    @property
    def details(self) -> RunDetails:
        return self.job.details

    @property
    def draw_count(self) -> int:
        """Of the jobs."""
        return self.comparison.draws[self.scenario].shape[1]

    @property
    def why_no_interval(self) -> str:
        return why_no_interval(self.draws[self.scenario].columns)

    @property
    def about_intervals(self) -> str:
        """What the figures and their intervals are, or how to get intervals."""
        if self.small_runs:
            return (
                "Figures are the central run's. Their 95% intervals come from "
                f"{self.small_runs.measures.shape[1] - 1} draws of the uncertain inputs, at "
                f"{self.small_runs.simulants:,} simulants each, and leave out the run's own chance."
            )
        if self.draw_count > 1:
            meaning = self.why_no_interval or "Ranges are 95% intervals."
            return (
                f"Figures are means over {self.draw_count} draws of the uncertain inputs. {meaning}"
            )
        if (draw := self.job.identity.draw) != CENTRAL_DRAW:
            return (
                f"These figures are from one random draw of the uncertain inputs (draw {draw}), "
                "and can be far from the best estimates. For those, use draw 0: in a sweep's "
                f"branches, input_draws: [0]. A 95% interval needs {FEWEST_DRAWS} random draws."
            )
        more = "add --draws 60 to alzsim run (draws=60 in Python)"
        return (
            "This is one set of inputs, so it has no interval: the true figures could be well "
            f"above or below. For 95% intervals, which need {FEWEST_DRAWS} draws or more, "
            f"{more if len(self.jobs) == 1 else 'raise input_draw_count'}."
        )

    @cached_property
    def years(self) -> list[int]:
        """The whole calendar years, since part of one would look like a fall in every total."""
        return whole_years(self.details, self.draws[self.scenario].index.unique("year"))

    @cached_property
    def assumptions(self) -> list[Note]:
        """The notes of the runs themselves, the weightiest first."""
        notes = [note for details in self.comparison.details.values() for note in notes_of(details)]
        if (size := self.details["population_size"]) < FEW_SIMULANTS:
            text = f"With only {size} simulants, these figures are largely chance."
            notes.insert(0, Note(text, "warning", "major"))
        return by_importance(notes)

    @property
    def notes(self) -> list[Note]:
        """With those on how scenarios compare."""
        of_cause = [_JUDGED_BY_ALL] if self.leading is not self else []
        return by_importance([*of_cause, *self.leading.scenarios.notes, *self.assumptions])

    @cached_property
    def inputs(self) -> pd.DataFrame:
        return inputs_table(self.jobs)

    @cached_property
    def parameters(self) -> list[dict[str, Any]]:
        """Those of every scenario, in the draw of `details`. The first scenario's value stands."""
        jobs = [job for job in self.jobs if job.identity[2:] == self.job.identity[2:]]
        found: dict[str, dict[str, Any]] = {}
        for parameter in (p for job in (self.job, *jobs) for p in job.details["parameters"]):
            found.setdefault(parameter["name"], parameter)
        return list(found.values())

    def categories(self, measure: str) -> list[str]:
        """Those that have any data."""
        rows = self.draws[self.scenario]
        rows = rows[(rows.index.get_level_values("measure") == measure) & rows.any(axis=1)]
        return list(rows.index.unique("category"))

    def yearly(self, measure: str, *categories: str) -> pd.DataFrame:
        rows = yearly(self.draws[self.scenario], measure, *categories)
        return rows[rows.index.isin(self.years)]

    def whole_run(self, measure: str, *categories: str) -> pd.Series:
        """By draw. An average number of people adds up to person-years."""
        rows = yearly(self.draws[self.scenario], measure, *categories)
        if MEASURES[measure].is_average:
            rows = rows.mul(years_covered(self.details, rows.index.to_numpy()), axis=0)
        return rows.sum()

    def unit(self, measure: str) -> str:
        return money_unit(self.details, measure)
