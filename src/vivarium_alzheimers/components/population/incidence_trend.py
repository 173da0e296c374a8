"""A steady change in the incidence of dementia at each age.

Onset is moved ahead of the trend, by the time that dementia takes to follow. That misses those who
have AD already, and does too little at the oldest ages, when few are left without AD. So the rate
from MCI is multiplied by whatever makes up the difference, worked out for each birth cohort.
"""

import math
from typing import NamedTuple

import numpy as np

from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.components.population.entrance import Entrance
from vivarium_alzheimers.components.population.inflow import Inflow
from vivarium_alzheimers.components.population.onset_baseline import (
    by_year_and_cell,
    can_steer_mci,
    onset_baseline,
    steer_mci,
)
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.onset import HIGHEST_RATIO
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.configuration import Settings
from vivarium_alzheimers.runtime.part import POPULATION, Part
from vivarium_alzheimers.runtime.settings import Choice, Number, Parameter
from vivarium_alzheimers.vocabulary import AGE_COUNT, DEMENTIA

CHANGE, YEARS, AMONG = (f"incidence_trend.{name}" for name in ("annual_change", "years", "among"))
DRAWN_YEARS = 30
"""An assumption: about as long as the cohort studies behind the interval ran."""
_EVERY_CELL = np.ones(2 * AGE_COUNT)
_AMONG = {"everyone": "everyone alive", "without_dementia": "people without dementia"}


class _Trend(NamedTuple):
    change: float
    years: float
    among: str


class IncidenceTrend(Part):
    """Moves the rate of onset ahead of the trend, by the time that dementia takes to follow.

    Onset cannot reach those who have AD already, and few of the oldest are left to have it, so the
    rate from MCI to dementia makes up the rest.
    """

    SETTINGS = {
        CHANGE: Parameter(minimum=-0.1, maximum=0.1),
        YEARS: Number(
            None,
            f"How long the trend lasts; else the whole run, or {DRAWN_YEARS} in a draw",
            above=0,
        ),
        AMONG: Choice("everyone", "The people per whom incidence is counted", tuple(_AMONG)),
    }
    order = POPULATION + 2

    def link(self) -> None:
        world, shared = self.world, self.settings.before_scenario
        drawn = world.inputs.parameters().get(CHANGE)
        stated = self._trend(self.settings, drawn or 0.0)
        # A draw's trend is in every scenario, so nobody whom it spares need be followed.
        background = self._trend(shared, drawn or 0.0)
        if shared.is_given(CHANGE):
            background = background._replace(change=0.0)
        if self.settings.is_given(CHANGE):
            self._state(stated)
        elif drawn is None:
            report_idle(world, [YEARS, AMONG], f"{CHANGE} is not set")
            world.note(
                "This artifact has no draws of the trend in incidence, so intervals are too narrow "
                "in later years. Build it again with make_artifacts.",
                "warning",
            )
        is_drawn_only = not (self.settings.is_given(CHANGE) or world.roster.has(Entrance))
        if (stated.change or background.change) and not is_drawn_only:
            for inflow in world.roster.require(Entrance, CHANGE).inflows:
                self._apply(stated, background, inflow)

    def _trend(self, settings: Settings, drawn: float) -> _Trend:
        given = settings.given.get(CHANGE)
        change, years = (drawn, DRAWN_YEARS) if given is None else (given, math.inf)
        return _Trend(change, settings[YEARS] or years, settings[AMONG])

    def _apply(self, stated: _Trend, background: _Trend, inflow: Inflow) -> None:
        world = self.world
        self._baseline = onset_baseline(world, inflow)
        onset, last_step = self._ratios(stated, inflow)
        shared = onset if stated == background else self._ratios(background, inflow)[0]
        if background.change:
            inflow.shift_baseline(shared)
        if stated != background:
            inflow.rate.factors.append(by_year_and_cell(world, onset / np.maximum(shared, 1e-9)))
        if last_step is not None:
            steer_mci(world, last_step)

    def _ratios(self, trend: _Trend, inflow: Inflow) -> tuple[Floats, Floats | None]:
        """Of the rate of onset, and of that from MCI to dementia."""
        timeline, baseline = self.world.timeline, self._baseline
        elapsed = np.maximum(np.array(timeline.years) + 0.5 - timeline.start, 0)
        target, onset = (
            np.outer((1 + trend.change) ** np.minimum(elapsed + lead, trend.years), _EVERY_CELL)
            for lead in (0, baseline.lead_years())
        )
        if onset.max() > HIGHEST_RATIO:
            raise UserError(
                f"{CHANGE} of {trend.change:g} would multiply onset by {onset.max():.3g} within "
                f"the run, and the limit is {HIGHEST_RATIO:g}. Lower it, or set {YEARS}."
            )
        is_direct = inflow.stage == DEMENTIA
        if not (trend.change and (is_direct or can_steer_mci(self.world, inflow))):
            return onset, None
        last_step = baseline.last_step(target, onset, trend.among == "without_dementia").ratio
        return (last_step, None) if is_direct else (onset, last_step)

    def _state(self, trend: _Trend) -> None:
        if trend.change:
            span = "the whole run" if math.isinf(trend.years) else f"{trend.years:g} years"
            self.world.facts.setdefault("described", {})["incidence_trend"] = (
                f"New cases of dementia at each age go {'up' if trend.change > 0 else 'down'} "
                f"{100 * abs(trend.change):.3g}% a year, for {span}."
            )
            self.world.note(
                f"Dementia incidence at each age, among {_AMONG[trend.among]}, is taken to change "
                f"by {100 * trend.change:+.3g}% a year for {span}. Other deaths do not change.",
                "assumed",
                "major",
            )
