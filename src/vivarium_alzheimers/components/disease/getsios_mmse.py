"""MMSE and daily function by the Getsios equations, as Paquete 2022 uses them."""

import numpy as np
from scipy import special

from vivarium_alzheimers.components.disease.fitted import fitted_number, is_fitted
from vivarium_alzheimers.components.disease.mmse import MMSE_SETTINGS, QUANTILES, MmseModel
from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.equations.arrays import Bools, Floats, Ints, between
from vivarium_alzheimers.equations.cognition import (
    BEST_ADL,
    BEST_MMSE,
    GETSIOS_CYCLE_YEARS,
    GetsiosAdlEquation,
    GetsiosMmseEquation,
)
from vivarium_alzheimers.equations.sampling import gamma
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.settings import Flag, Parameter
from vivarium_alzheimers.runtime.timeline import INSTANT
from vivarium_alzheimers.vocabulary import DAYS_PER_YEAR, LATER_PACE, MILD, MILD_PACE

WEEKS_PER_CYCLE = GETSIOS_CYCLE_YEARS * DAYS_PER_YEAR / 7
PHASES = ("none", "plateau", "decline")
PLATEAU, DECLINE = 1, 2


def is_declining(group: Group) -> Bools:
    """Whether each has dementia and is past its plateau."""
    return group["dementia_phase"] == DECLINE


class GetsiosMmse(MmseModel):
    """Scores are level for a plateau, then run in straight lines between six-month updates."""

    SETTINGS = {
        **MMSE_SETTINGS,
        "mmse.getsios.onset.mean": Parameter(minimum=0, maximum=BEST_MMSE),
        "mmse.getsios.adl_onset.mean": Parameter(minimum=0, maximum=BEST_ADL),
        "mmse.getsios.plateau.*_years": Parameter(minimum=0),
        "mmse.getsios.*.sd": Parameter(minimum=0),
        "mmse.getsios.*change.?*": Parameter(),
        "mmse.getsios.plateau.whole_cycles": Flag(False, "Round the plateau to six months"),
        "mmse.getsios.plateau.always_mild": Flag(False, "The plateau is mild whatever the score"),
        "mmse.getsios.fitted_pace": Flag(
            True, "With `ExcessMortality()`, decline at the pace that gives the fitted severities"
        ),
    }

    def declare(self) -> None:
        super().declare()
        store = self.world.store
        for score in ("mmse", "adl"):
            # The score at onset, at both ends of the current cycle, and the lasting deviation.
            for part in ("first", "last", "next", "own"):
                store.add_column(f"{score}_{part}")
        store.add_column("plateau_years")
        store.add_column("mmse_cycle", np.int16, -1)
        store.add_column("adl", float, BEST_ADL)
        self.world.attributes.publish("adl")
        store.add_column("dementia_phase", np.int8)
        self.world.attributes.publish_categories("dementia_phase", PHASES)

        mmse, adl = (self.settings.under(f"mmse.getsios.{n}") for n in ("change", "adl_change"))
        self._mmse_sd, self._adl_sd = mmse.pop("sd"), adl.pop("sd")
        self._mmse, self._adl = GetsiosMmseEquation(**mmse), GetsiosAdlEquation(**adl)
        self._given = self.settings.under("mmse.getsios")

    def usual_paces(self) -> tuple[float, float]:
        if not is_fitted(self.world):
            report_idle(self.world, ["mmse.getsios.fitted_pace"], "no pace is fitted")
        if not self.settings["mmse.getsios.fitted_pace"]:
            return super().usual_paces()
        return fitted_number(self.world, MILD_PACE), fitted_number(self.world, LATER_PACE)

    def begin(self, group: Group) -> None:
        given, stream = self._given, self.world.random("adl")
        plateau, onset, own = (special.ndtri(group[name]) for name in QUANTILES)
        years = gamma(plateau, given["plateau.mean_years"], given["plateau.sd_years"])
        if given["plateau.whole_cycles"]:
            years = np.round(years / GETSIOS_CYCLE_YEARS) * GETSIOS_CYCLE_YEARS
        group["plateau_years"], group["dementia_phase"] = years, PLATEAU
        group["mmse_own"] = self._mmse_sd * own
        group["adl_own"] = self._adl_sd * stream.normal(group, 0)
        mmse = given["onset.mean"] + given["onset.sd"] * onset
        adl = given["adl_onset.mean"] + given["adl_onset.sd"] * stream.normal(group, 1)
        for part in ("first", "last", "next"):
            group[f"mmse_{part}"] = mmse.clip(0, BEST_MMSE)
            group[f"adl_{part}"] = adl.clip(0, BEST_ADL)

    def clear(self, group: Group) -> None:
        super().clear(group)
        group.reset("mmse_cycle", "adl", "dementia_phase")

    def score(self, group: Group, progress: Floats) -> Floats:
        cycles = (progress - group["plateau_years"]) / GETSIOS_CYCLE_YEARS + INSTANT
        while (behind := cycles >= group["mmse_cycle"] + 1).any():
            self._next_cycle(group if behind.all() else group.where(behind))
        share = between(cycles - group["mmse_cycle"] - INSTANT, 0.0)
        group["adl"] = group["adl_last"] + share * (group["adl_next"] - group["adl_last"])
        return group["mmse_last"] + share * (group["mmse_next"] - group["mmse_last"])

    def severity(self, group: Group, progress: Floats) -> Ints:
        by_score = super().severity(group, progress)
        if self._given["plateau.always_mild"]:
            return np.where(group["mmse_cycle"] < 0, np.int8(MILD), by_score)
        return by_score

    def points_lost_a_year(self, group: Group) -> Floats:
        return (group["mmse_last"] - group["mmse_next"]) / GETSIOS_CYCLE_YEARS

    def _next_cycle(self, group: Group) -> None:
        cycle = group["mmse_cycle"] = group["mmse_cycle"] + 1
        group["dementia_phase"] = DECLINE
        mmse, adl = group["mmse_next"], group["adl_next"]
        onset_age = group["stage_entry"] - group["birth"]
        age = onset_age + group["plateau_years"] + (cycle + 1) * GETSIOS_CYCLE_YEARS
        last_change = mmse - group["mmse_last"]
        group["mmse_next"] = self._mmse.next_score(mmse, last_change, age, group["mmse_own"])
        group["adl_next"] = self._adl.next_score(
            weeks=(cycle + 1) * WEEKS_PER_CYCLE,
            first_adl=group["adl_first"],
            recent_adl=adl,
            first_mmse=group["mmse_first"],
            recent_mmse=mmse,
            age=age,
            own=group["adl_own"],
        )
        group["mmse_last"], group["adl_last"] = mmse, adl
