"""Finds, for each sex, the entry hazard and excess mortality that reproduce dementia's targets."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

from vivarium_alzheimers.data.dementia import Targets
from vivarium_alzheimers.data.recipe import Calibration
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.natural_history import CELL_AGES, AgeProfile, NaturalHistory
from vivarium_alzheimers.equations.sampling import Z_95
from vivarium_alzheimers.equations.tables import AGES
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import SEXES

# The curves' shapes are assumptions. Each is a spline of log rates, level outside its knots, and
# nobody enters before the first entry knot.
ENTRY_KNOTS = np.arange(30.0, 91.0, 10.0)
EXCESS_KNOTS = np.array([65.0, 80.0, 95.0])
ENTRY_BEND_SD = 0.3
EXCESS_BEND_SD = 0.2
EXCESS_SLOPE_SD = 0.5
TYPICAL_EXCESS, EXCESS_LEVEL_SD = 0.1, 1.5
HIGHEST_EXCESS = 2.0
PLAUSIBLE_EXCESS = (0.02, 0.5)
"""Per person-year with dementia, over all ages. Outside it the inputs are said to conflict."""
WORST_MISFIT_SDS = 3.0
YOUNGEST_SHAPED_AGE, YOUNGER_SHAPE_SD = 40, 0.1
"""Below a table's ages, log prevalence keeps this close to the shape of a curve that is given."""
_HARDLY_ANYONE = 1e-6


class Curves:
    """From one sex's unknowns, which are log rates at the entry knots, then at the excess knots."""

    def __init__(self, history: NaturalHistory, maximum_entry_hazard: float) -> None:
        self.history, self._cap = history, maximum_entry_hazard
        self._entry_basis, self._excess_basis = _basis(ENTRY_KNOTS), _basis(EXCESS_KNOTS)

    def profile(self, unknowns: Floats) -> AgeProfile:
        entry, excess = np.split(unknowns, [ENTRY_KNOTS.size])
        hazard = _capped(self._entry_basis @ entry, self._cap) * (ENTRY_KNOTS[0] <= CELL_AGES)
        return self.history.profile(hazard, _capped(self._excess_basis @ excess, HIGHEST_EXCESS))

    def with_onset_scaled(self, unknowns: Floats, log_scale: float) -> Floats:
        return unknowns + log_scale * (np.arange(unknowns.shape[-1]) < ENTRY_KNOTS.size)

    def log_headroom(self, unknowns: Floats, age: float) -> float:
        """How far the entry hazard at `age` is below its cap."""
        return float(np.log(self._cap) - np.interp(age, ENTRY_KNOTS, unknowns[: ENTRY_KNOTS.size]))


@dataclass(frozen=True, eq=False)
class Calibrated:
    curves: Curves
    unknowns: Floats
    """By sex, draw and knot. Draw 0 is the best fit."""
    fit: pd.DataFrame
    """The targets, with `fitted` and `ratio` (fitted over given)."""
    warnings: list[str]

    @cached_property
    def draws(self) -> AgeProfile:
        """Each field by sex, single year of age and draw."""
        profiles = [[self.curves.profile(draw) for draw in of_sex] for of_sex in self.unknowns]

        def gather(name: str) -> Floats:
            return np.array([[getattr(p, name) for p in row] for row in profiles]).swapaxes(1, 2)

        return AgeProfile(*(gather(field.name) for field in fields(AgeProfile)))

    @cached_property
    def prevalence(self) -> Floats:
        """Of dementia in the best fit, by sex and single year of age."""
        return np.array([self.curves.profile(best).dementia for best in self.unknowns[:, 0]])

    @property
    def log_excess(self) -> Floats:
        """The best fit, by sex and knot."""
        return self.unknowns[:, 0, ENTRY_KNOTS.size :]


def calibrate(
    targets: Targets,
    history: NaturalHistory,
    assumed: Calibration,
    draws: int,
    seed: int,
    usual_log_excess: Floats | None = None,
    younger: Floats | None = None,
) -> Calibrated:
    """One measure alone cannot tell more onsets from longer survival, so a sex that has only one
    has its excess mortality held near `usual_log_excess`, by sex and knot.

    Below the targets' ages, prevalence takes the shape of `younger`, by sex and age.
    """
    random = np.random.default_rng(seed)
    shared_error = np.random.default_rng([seed, 1]).standard_normal(draws)
    log_share = np.log(targets.share.draws(draws, seed)) if targets.share else np.zeros(draws)
    curves, fit = Curves(history, assumed.maximum_entry_hazard), targets.rows.copy()
    mend = (
        ""
        if targets.evidence.kind == "national_by_age"
        else " Check their units, ages and sources."
    )
    unknowns, warnings = [], []
    for index, (sex, population) in enumerate(zip(SEXES, targets.population, strict=True)):
        own = fit.sex == sex
        prior = None
        if usual_log_excess is not None and sex in targets.sexes_with_one_measure():
            prior = usual_log_excess[index]
        shape = None if younger is None else younger[index]
        problem = _Problem(fit[own], population, curves, assumed, prior, shape)
        best = least_squares(problem.residuals, problem.first_guess())
        if not best.success:
            raise UserError(
                f"No rates reproduce the dementia figures for {sex}. Check their ages and units."
            )
        profile = curves.profile(best.x)
        fit.loc[own, "fitted"] = problem.predict(profile)
        warnings += [
            f"{conflict}{mend}" for conflict in _conflicts(fit[own], best.fun, profile, population)
        ]

        # A draw is the fit, linearised, to targets and priors that have each been perturbed. The
        # targets' errors are partly shared: independent ones would cancel from national totals.
        errors = random.standard_normal((draws, best.fun.size))
        given = slice(int(own.sum()))
        errors[:, given] *= np.sqrt(1 - assumed.error_correlation)
        errors[:, given] += np.sqrt(assumed.error_correlation) * shared_error[:, None]
        errors[:, given] += np.outer(log_share, (fit.ad_share[own] < 1) / problem.log_sd)
        errors[0] = 0
        unknowns.append(best.x + errors @ np.linalg.pinv(best.jac).T)

    fit = fit.drop(columns="ad_share").assign(ratio=fit.fitted / fit.value)
    return Calibrated(curves, np.array(unknowns), fit, warnings)


def level_log_excess(rate: float) -> Floats:
    """The unknowns, by sex and knot, that give `rate` at every age."""
    before_cap = HIGHEST_EXCESS * np.arctanh(rate / HIGHEST_EXCESS)
    return np.full((len(SEXES), EXCESS_KNOTS.size), np.log(before_cap))


def _conflicts(
    rows: pd.DataFrame, residuals: Floats, profile: AgeProfile, population: Floats
) -> list[str]:
    who = f"{rows.sex.iloc[0].lower()}s"
    has_both = rows.measure.eq("prevalence").nunique() > 1
    lead = (
        f"The prevalence and incidence given for {who} cannot both be true"
        if has_both
        else f"The model cannot reproduce the dementia figures given for {who}"
    )
    misfit = np.abs(residuals[: len(rows)])
    if misfit.max() > WORST_MISFIT_SDS:
        worst = rows.iloc[int(misfit.argmax())]
        return [
            f"{lead}: from age {worst.age_start}, the best fit to {worst.measure.split('_')[0]} is "
            f"{worst.fitted / worst.value:.2f} times the figure given."
        ]
    excess = np.average(profile.excess_mortality, weights=population * profile.dementia)
    if has_both and not PLAUSIBLE_EXCESS[0] < excess < PLAUSIBLE_EXCESS[1]:
        return [
            f"{lead} unless dementia adds {excess:.3f} deaths per person-year, where about "
            f"{TYPICAL_EXCESS} is usual."
        ]
    return []


class _Problem:
    """One sex's fit."""

    def __init__(
        self,
        rows: pd.DataFrame,
        population: Floats,
        curves: Curves,
        assumed: Calibration,
        usual_log_excess: Floats | None,
        younger: Floats | None,
    ) -> None:
        self._curves, self._usual_log_excess, self._younger = curves, usual_log_excess, younger
        # The middle of the first five years that are given, then of each five before them.
        first = min(int(rows.age_start.min()) + 2, AGES[-1])
        self._shaped_ages = np.arange(first, YOUNGEST_SHAPED_AGE, -5)
        self._usual_excess_sd = np.log(assumed.excess_mortality_interval) / Z_95
        start, end = (rows[edge].to_numpy()[:, None] for edge in ("age_start", "age_end"))
        self._people = (population + _HARDLY_ANYONE) * ((start <= AGES) & (end > AGES))
        self._is_prevalence = (rows.measure == "prevalence").to_numpy()
        # Those with another dementia are not at risk either, so each AD case stands for more.
        is_at_risk = rows.measure == "incidence_at_risk"
        self._not_at_risk_per_case = (is_at_risk / rows.ad_share).to_numpy()
        self._log_given = np.log(rows.value.to_numpy())
        self.log_sd = np.log(rows.upper / rows.lower).to_numpy() / (2 * Z_95)

    def first_guess(self) -> Floats:
        entry = np.log(0.01) + 0.1 * (ENTRY_KNOTS - 70)
        return np.append(entry, np.full(EXCESS_KNOTS.size, np.log(TYPICAL_EXCESS)))

    def predict(self, profile: AgeProfile) -> Floats:
        ill = self._people @ profile.dementia
        cases = np.where(self._is_prevalence, ill, self._people @ profile.dementia_incidence)
        people = self._people.sum(axis=1)
        return cases / np.maximum(people - ill * self._not_at_risk_per_case, 0.01 * people)

    def residuals(self, unknowns: Floats) -> Floats:
        entry, excess = np.split(unknowns, [ENTRY_KNOTS.size])
        profile = self._curves.profile(unknowns)
        misfit = (np.log(np.maximum(self.predict(profile), 1e-30)) - self._log_given) / self.log_sd
        bends = np.diff(entry, 2) / ENTRY_BEND_SD
        return np.concatenate([misfit, bends, *self._excess_priors(excess), self._shape(profile)])

    def _shape(self, profile: AgeProfile) -> Floats:
        if self._younger is None:
            return np.empty(0)
        ratios = (profile.dementia + 1e-30)[self._shaped_ages] / (self._younger + 1e-30)[
            self._shaped_ages
        ]
        return np.log(ratios[1:] / ratios[:1]) / YOUNGER_SHAPE_SD

    def _excess_priors(self, excess: Floats) -> list[Floats]:
        if self._usual_log_excess is not None:
            shift = excess - self._usual_log_excess
            level = shift.mean(keepdims=True) / self._usual_excess_sd
            return [level, np.diff(shift) / self._usual_excess_sd]
        level = (excess.mean(keepdims=True) - np.log(TYPICAL_EXCESS)) / EXCESS_LEVEL_SD
        return [np.diff(excess, 2) / EXCESS_BEND_SD, np.diff(excess) / EXCESS_SLOPE_SD, level]


def _basis(knots: Floats) -> Floats:
    spline = CubicSpline(knots, np.eye(knots.size), bc_type="natural")
    return spline(np.clip(CELL_AGES, knots[0], knots[-1]))


def _capped(log_rate: Floats, cap: float) -> Floats:
    """The rate, bent smoothly under `cap` so that the fit keeps a slope to follow."""
    return cap * np.tanh(np.exp(np.clip(log_rate, -50, 10)) / cap)
