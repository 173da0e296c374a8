"""BBBM → MCI → dementia."""

from functools import partial

import numpy as np

from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.equations.arrays import Floats, positions
from vivarium_alzheimers.equations.dwell import DISTRIBUTIONS, Dwell, make_dwell
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import RISK, Part
from vivarium_alzheimers.runtime.settings import Choice, Parameter, Setting
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import BBBM, MCI, STAGES

_DWELL_SETTINGS: dict[str, Setting] = {
    "distribution": Choice(None, "Of time in the stage; else the artifact's", tuple(DISTRIBUTIONS)),
    "shape": Parameter(about="Of a Weibull distribution", minimum=0.1, maximum=20),
    "scale_years": Parameter(about="Of a Weibull distribution", above=0),
    "mean_years": Parameter(about="Of any distribution but the Weibull", above=0),
    "sd_years": Parameter(about="Of a gamma or normal distribution", above=0),
}
_HELD_FROM, _HELD_YEARS = "stay_held_from", "stay_held_years"


class Stages(Part):
    """Draws each stay's length on entry. A multiplier of its hazard then moves the exit."""

    SETTINGS = {
        f"stages.{stage}.{name}": setting
        for stage in ("bbbm", "mci")
        for name, setting in _DWELL_SETTINGS.items()
    }
    is_for_ad_alone = True
    order = RISK
    provides = ("model of the early stages",)

    def declare(self) -> None:
        self.world.store.add_column("stay_years", float, np.inf)
        self.dwells = {stage: self._dwell(stage) for stage in (BBBM, MCI)}
        is_taken_over = self.world.roster.has("model of the end of MCI")
        if is_taken_over:
            report_idle(self.world, ["stages.mci.*"], "another component ends MCI")
        self._rates = {
            stage: self.world.define_rate(
                f"{STAGES[stage]}_to_{STAGES[stage + 1]}.transition_rate",
                partial(self._hazard, stage),
            )
            for stage in ((BBBM,) if is_taken_over else self.dwells)
        }

    def hold(self, group: Group, start: float, years: float) -> None:
        """Stop the clock of their present stage, so that no multiplier can change the pause."""
        for name in (_HELD_FROM, _HELD_YEARS):
            if name not in self.world.store:
                self.world.store.add_column(name, float, 0.0)
        group[_HELD_FROM], group[_HELD_YEARS] = start, years
        group["stay_years"] = group["stay_years"] + years

    def on_stage_entry(self, group: Group, stage: int) -> None:
        if _HELD_YEARS in self.world.store:
            group[_HELD_YEARS] = 0.0
        if stage in self._rates:
            so_far = np.maximum(group["entrance"] - group.time, 0)
            stay = stage + len(STAGES) * group["moves_back"]
            allowance = self.world.random("stay").exponential(group, stay)
            group["stay_years"] = self.dwells[stage].draw(allowance, so_far)

    def years_to_event(self, spell: Spell) -> Floats | None:
        if spell.stage not in self._rates:
            return None
        so_far = spell.start - spell["stage_entry"]
        years = spell["stay_years"] - so_far
        changed, multiplier = self._changed(spell)
        if changed.size:
            dwell, held = self.dwells[spell.stage], self._held_by(spell, np.inf)[changed]
            spent = dwell.cumulative_hazard(self._clock(spell, spell.start)[changed])
            left = dwell.cumulative_hazard(spell["stay_years"][changed] - held) - spent
            at_this_pace = dwell.years_at(
                spent + np.maximum(left, 0) / np.maximum(multiplier, 1e-9)
            )
            years[changed] = at_this_pace + held - so_far[changed]
        return years

    def on_spell(self, spell: Spell) -> None:
        if spell.stage not in self._rates:
            return
        changed, multiplier = self._changed(spell)
        if changed.size:
            dwell, group = self.dwells[spell.stage], spell.where(changed)
            start, held = spell.start[changed], self._held_by(group, np.inf)
            before, after = (
                dwell.cumulative_hazard(self._clock(group, time))
                for time in (start, start + spell.years[changed])
            )
            spared = (1 - multiplier) * (after - before)
            total = dwell.cumulative_hazard(group["stay_years"] - held) + spared
            group["stay_years"] = dwell.years_at(np.maximum(total, 0)) + held

    def on_event(self, group: Group, stage: int) -> None:
        self.world.move(group, stage, stage + 1)

    def _held_by(self, group: Group, time: Floats | float) -> Floats:
        """The years for which the clock of their stage has been stopped."""
        if _HELD_YEARS not in self.world.store:
            return np.zeros(len(group))
        return (time - group[_HELD_FROM]).clip(0, group[_HELD_YEARS])

    def _clock(self, group: Group, time: Floats | float) -> Floats:
        """The years of their stage that have counted towards its end."""
        return np.maximum(time - group["stage_entry"] - self._held_by(group, time), 0)

    def _changed(self, spell: Spell) -> tuple[np.ndarray, Floats]:
        """Those whose hazard is multiplied. The others' exits stay exactly as they were drawn."""
        rate = self._rates[spell.stage]
        if not rate.is_modified:
            return spell.rows[:0], spell.start[:0]

        def work_out() -> tuple[np.ndarray, Floats]:
            multiplier = np.broadcast_to(rate.multiplier(spell), len(spell))
            changed = positions(multiplier != 1)
            return changed, multiplier[changed]

        return spell.remember((self, "changed"), work_out)

    def _hazard(self, stage: int, group: Group) -> Floats:
        is_running = self._held_by(group, group.time) == self._held_by(group, np.inf)
        hazard = self.dwells[stage].hazard(self._clock(group, group.time))
        return np.where((group["stage"] == stage) & is_running, hazard, 0.0)

    def _dwell(self, stage: int) -> Dwell:
        world, where = self.world, f"stages.{STAGES[stage]}"
        usual = world.inputs.load("metadata.stages")[STAGES[stage]]
        given, stored = (
            _numbers(v, where) for v in (self.settings.given, world.inputs.parameters())
        )
        dwell = make_dwell(where, self.settings[f"{where}.distribution"] or usual, given, stored)
        is_drawn = any(name.startswith(where) for name in self.settings.uncertain)
        is_other = is_drawn or dwell != calibrated_dwell(world, stage)
        if is_other and world.roster.has("InitialPopulation"):
            world.note(
                f"{where} differs from the dwell time that the artifact was calibrated with, so "
                "dementia will drift from its source's prevalence. To recalibrate, set it in the "
                "artifact's recipe.",
                "warning",
                "major",
            )
        return dwell


def calibrated_dwell(world: World, stage: int) -> Dwell:
    inputs, where = world.inputs, f"stages.{STAGES[stage]}"
    distribution = inputs.load("metadata.stages")[STAGES[stage]]
    return make_dwell(where, distribution, {}, _numbers(inputs.parameters(), where))


def _numbers(values: dict[str, float], where: str) -> dict[str, float]:
    names = (name for name in _DWELL_SETTINGS if name != "distribution")
    return {n: v for n in names if (v := values.get(f"{where}.{n}")) is not None}
