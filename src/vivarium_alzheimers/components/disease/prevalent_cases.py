"""The pasts of people who already have AD, as the calibrated model implies them."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vivarium_alzheimers.components.disease.fitted import is_fitted
from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.components.disease.stages import Stages
from vivarium_alzheimers.components.roles import CalibratedDeaths
from vivarium_alzheimers.equations.arrays import Array, Floats, Ints, positions
from vivarium_alzheimers.equations.cohort import CELL_YEARS, CELLS_PER_YEAR
from vivarium_alzheimers.equations.course import STEP_YEARS
from vivarium_alzheimers.equations.dementia_mix import (
    DementiaMix,
    dementia_mix,
    equal_weights,
)
from vivarium_alzheimers.equations.dwell import Dwell
from vivarium_alzheimers.equations.mortality import mid_year_survival
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import AD, AGE_COUNT, BBBM, DEMENTIA, DEMENTIA_KEYS, MCI

INFLOW_KEYS = {
    BBBM: "cause.alzheimers.entrance_rate",
    MCI: "cause.alzheimers_mci.incidence_rate",
    DEMENTIA: DEMENTIA_KEYS[AD].incidence,
}
"""Each is per person-year of the whole population, with or without AD."""
EXCESS_MORTALITY_KEY = DEMENTIA_KEYS[AD].excess_mortality
DEMENTIA_DEATHS_KEY = DEMENTIA_KEYS[AD].deaths
_CELLS = AGE_COUNT * CELLS_PER_YEAR


def inflow_key(cause: int, stage: int) -> str:
    return DEMENTIA_KEYS[cause].incidence if stage == DEMENTIA else INFLOW_KEYS[stage]


def by_cause(world: World, measure: str) -> Floats:
    """One of `DementiaKeys`, as calibrated, by cell, for each cause that the artifact has."""
    inputs, year = world.inputs, world.timeline.years.start
    held = (keys for keys in DEMENTIA_KEYS if inputs.has(keys.deaths))
    return np.array([inputs.as_calibrated(getattr(keys, measure), year) for keys in held])


class PrevalentCases:
    def __init__(self, world: World, cause: int = AD) -> None:
        self._world, self._cause = world, cause
        self._ladders: dict[int, Floats] = {}

    def mix(self, weights: Floats) -> DementiaMix:
        """Who is alive with dementia, if `weights` share out its excess mortality."""
        excess = self._by_age(DEMENTIA_KEYS[self._cause].excess_mortality)
        return dementia_mix(self._inflow(DEMENTIA), excess, weights)

    def histories(
        self, sex: Ints, age: Floats, stage: Ints, uniform: Callable[[], Floats]
    ) -> tuple[Floats, dict[str, Array]]:
        """Years in the present stage, and the columns that put dementia on its MMSE path."""
        roster = self._world.roster
        years, pick, jitter = np.zeros(age.size), uniform(), uniform()
        if stages := roster.find(Stages):
            for code, dwell in stages.dwells.items():
                who = stage == code
                cells = self._cells_in_stage(code, dwell, sex[who], age[who], pick[who])
                years[who] = np.abs(cells + jitter[who] - 0.5) * CELL_YEARS

        who = stage == DEMENTIA
        excess, course = roster.find(CalibratedDeaths), roster.find(MmseModel)
        steps, path = sample_survivors(self._survivors, sex[who], age[who], pick[who])
        years[who] = np.abs(steps + jitter[who] - 0.5) * STEP_YEARS
        if course and self._is_matched_across_draws:
            order = np.argsort(course.crossings()[0].mean(axis=0), kind="stable")
            path = _paths_in_order(
                self._survivors, sex[who], age[who], steps, order, uniform()[who]
            )
        columns = course.path_columns(who, path) if course and excess else {}
        return np.minimum(years, age), columns

    @property
    def _is_matched_across_draws(self) -> bool:
        settings, name = self._world.settings, "population.matched_sample"
        return is_fitted(self._world) and settings.declares(name) and settings[name]

    @cached_property
    def _survivors(self) -> DementiaMix:
        excess = self._world.roster.find(CalibratedDeaths)
        return excess.survivors(self._cause) if excess else self.mix(equal_weights())

    def _cells_in_stage(
        self, stage: int, dwell: Dwell, sex: Ints, age: Floats, pick: Floats
    ) -> Ints:
        if stage not in self._ladders:
            self._ladders[stage] = self._ladder(stage, dwell)
        row = sex * _CELLS + (age * CELLS_PER_YEAR).astype(int)
        return np.searchsorted(self._ladders[stage], row + pick, side="right") - row * _CELLS

    def _ladder(self, stage: int, dwell: Dwell) -> Floats:
        """Those in a stage now are those who entered at each earlier age and have not left."""
        cells = np.arange(_CELLS)
        inflow = np.repeat(self._inflow(stage), CELLS_PER_YEAR, axis=1)
        staying = dwell.survival(np.maximum(cells, 0.25) * CELL_YEARS)
        # By age now and time in the stage, with nobody who would have entered before birth.
        padded = np.pad(inflow[:, ::-1], ((0, 0), (0, cells.size - 1)))
        weights = sliding_window_view(padded, cells.size, axis=1)[:, ::-1] * staying
        weights[..., 0] = weights[..., 0] / 2 + 1e-200
        shares = weights.cumsum(axis=-1, out=weights).reshape(-1, cells.size)
        shares /= shares[:, -1:].copy()
        # Adding each row's number makes one rising array, so one search serves everybody.
        shares += np.arange(len(shares))[:, None]
        return shares.ravel()

    def _inflow(self, stage: int) -> Floats:
        """In a birth cohort that only dementia thins: background deaths strike all alike."""
        dying = by_cause(self._world, "deaths").sum(axis=0).reshape(2, AGE_COUNT)
        return self._by_age(inflow_key(self._cause, stage)) * mid_year_survival(dying)

    def _by_age(self, key: str) -> Floats:
        year = self._world.timeline.years.start
        return self._world.inputs.as_calibrated(key, year).reshape(2, AGE_COUNT)


def sample_survivors(mix: DementiaMix, sex: Ints, age: Floats, pick: Floats) -> tuple[Ints, Ints]:
    """Each person's half-years since onset, and path."""
    steps, paths = np.zeros((2, age.size), int)
    cohort = (age / STEP_YEARS).astype(int) * 2 + sex
    order = np.argsort(cohort, kind="stable")
    cohorts, starts = np.unique(cohort[order], return_index=True)
    for code, members in zip(cohorts, np.split(order, starts[1:]), strict=False):
        if code // 2 in mix.survivors:
            alive = mix.survivors[code // 2][code % 2]
            steps[members], paths[members] = _pick_cells(alive, pick[members])
    return steps, paths


def _paths_in_order(
    mix: DementiaMix, sex: Ints, age: Floats, steps: Ints, order: Ints, pick: Floats
) -> Ints:
    """With the paths ranked by speed, one number gives much the same severity in every draw."""
    paths, half_years = np.zeros(age.size, int), (age / STEP_YEARS).astype(int)
    for half_year in set(half_years.tolist()) & mix.survivors.keys():
        who = half_years == half_year
        ladders = mix.survivors[half_year][sex[who], steps[who]][:, order].cumsum(axis=1)
        paths[who] = order[(ladders < pick[who, None] * ladders[:, -1:]).sum(axis=1)]
    return paths


def _pick_cells(weights: Floats, pick: Floats) -> tuple[Ints, Ints]:
    """Rows and columns, in proportion to the weights. Only the rows picked are summed along."""
    ends = weights.sum(axis=1, dtype=float).cumsum()
    targets = pick * ends[-1]
    used = positions(np.bincount(ends.searchsorted(targets)) > 0)
    ladder = weights[used].astype(float).cumsum(axis=1)
    ladder += ends[used, None] - ladder[:, -1:]
    found = np.minimum(ladder.ravel().searchsorted(targets), ladder.size - 1)
    rows, columns = np.divmod(found, weights.shape[1])
    return used[rows], columns
