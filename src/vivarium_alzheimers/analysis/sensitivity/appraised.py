"""Outcomes of a sensitivity analysis that set a scenario against its baseline."""

from dataclasses import dataclass

import pandas as pd

from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.scenarios.tables import scenario_tables
from vivarium_alzheimers.errors import UserError

ICER, NET_BENEFIT = APPRAISED = "icer", "net_benefit"
_USUAL_VERDICT = "more health at more cost"


@dataclass(frozen=True)
class Appraised:
    name: str
    row: pd.Series
    """Of cost_effectiveness.csv."""
    money: str

    @classmethod
    def of(cls, name: str, job: Job, baseline: Job) -> "Appraised":
        found = scenario_tables(Comparison([baseline, job]))
        table = found.tables.get("cost_effectiveness")
        if table is None or table.unpriced.iloc[0]:
            reasons = [note.text for note in found.notes if note.about == "icer"]
            why = " ".join(reasons) or "It needs costs and QALYs by year, as its baseline has them."
            raise UserError(f"{job.scenario} has no {name}. {why}")
        return cls(name, table.iloc[0], found.money)

    @property
    def value(self) -> float:
        return float(self.row[self.name])

    @property
    def title(self) -> str:
        row = self.row
        what = "ICER" if self.name == ICER else f"Net benefit at {row.threshold:,.0f} a QALY"
        return (
            f"{what} of {row.scenario} against {row.comparator}, {row.perspective} ({self.money})"
        )

    def caveat(self, when: str) -> list[str]:
        """An ICER means what it usually does only where more health costs more."""
        if self.name != ICER or self.row.verdict == _USUAL_VERDICT:
            return []
        meaning = "there is no ICER" if pd.isna(self.value) else "a higher ICER is better"
        return [f"{when}, the verdict is {self.row.verdict}, so {meaning}. Try {NET_BENEFIT}."]
