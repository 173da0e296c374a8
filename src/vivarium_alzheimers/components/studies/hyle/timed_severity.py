"""Severity by normally distributed lengths of mild and moderate dementia (Hyle 2022)."""

import numpy as np

from vivarium_alzheimers.components.disease.mmse import MMSE_SETTINGS, QUANTILES, MmseModel
from vivarium_alzheimers.components.disease.starting_severity import (
    StartingSeverity,
    starting_settings,
)
from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.equations.cognition import BEST_MMSE
from vivarium_alzheimers.equations.timed_severity import phase_years, severity_at, share_passed
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.settings import Parameter
from vivarium_alzheimers.vocabulary import DEMENTIA, MILD, MODERATE, SEVERITIES

_STARTING = "timed_severity.starting_share"


class TimedSeverity(MmseModel):
    """Each case draws how long mild and moderate dementia last.

    Hyle's model has no MMSE. So that parts which need one can be mixed in, it falls evenly through
    each severity's range, and in severe dementia at the usual pace of moderate. An assumption.
    """

    SETTINGS = {
        **MMSE_SETTINGS,
        "timed_severity.*.mean_months": Parameter(above=0),
        "timed_severity.*.sd_months": Parameter(minimum=0),
        "timed_severity.mmse_at_onset": Parameter(minimum=0, maximum=BEST_MMSE),
        **starting_settings(_STARTING),
    }

    def declare(self) -> None:
        super().declare()
        for name in ("mild_years", "moderate_years"):
            self.world.store.add_column(name)
        self._onset = self.settings["timed_severity.mmse_at_onset"]
        if self._onset < self._cut_offs[0]:
            raise UserError("timed_severity.mmse_at_onset must not be below mmse.moderate_below.")
        self._falls = self._onset - self._cut_offs[0], self._cut_offs[0] - self._cut_offs[1]
        usual_years = self.settings["timed_severity.moderate.mean_months"] / 12
        self._yearly_fall_in_severe = self._falls[1] / usual_years

    def link(self) -> None:
        self._starting = StartingSeverity(self.world, _STARTING, needs_cohort=True)
        self.world.note(
            "Severity follows drawn lengths of time (Hyle 2022). MMSE, and anything worked out "
            "from it, assumes an even fall through each severity's range."
        )

    def on_stage_entry(self, group: Group, stage: int) -> None:
        if stage == DEMENTIA and not self.world.has_started:
            self._starting.draw(group)
        super().on_stage_entry(group, stage)

    def begin(self, group: Group) -> None:
        for severity, quantile in zip((MILD, MODERATE), QUANTILES, strict=False):
            name = SEVERITIES[severity]
            mean, sd = (self.settings[f"timed_severity.{name}.{n}_months"] for n in ("mean", "sd"))
            years = phase_years(group[quantile], mean, sd)
            group[f"{name}_years"] = np.where(group["severity"] > severity, 0.0, years)

    def severity(self, group: Group, progress: Floats) -> Ints:
        return severity_at(progress, group["mild_years"], group["moderate_years"])

    def score(self, group: Group, progress: Floats) -> Floats:
        mild, moderate = group["mild_years"], group["moderate_years"]
        lost = (
            self._falls[0] * share_passed(progress, mild)
            + self._falls[1] * share_passed(progress - mild, moderate)
            + self._yearly_fall_in_severe * np.maximum(progress - mild - moderate, 0)
        )
        return np.maximum(self._onset - lost, 0)

    def points_lost_a_year(self, group: Group) -> Floats:
        now, in_a_day = (self.score(group, group["progress"] + days / 365) for days in (0, 1))
        return 365 * (now - in_a_day)
