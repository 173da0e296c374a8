"""A location's dementia rates, from the best evidence that there is for it.

The age pattern comes from a table by age, or else from the pooled European curve. A total, or
else a factor borrowed from other places, then sets the level.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from vivarium_alzheimers.data import dementia, evidence
from vivarium_alzheimers.data.ad_share import USUAL_AD_SHARE, AdShare, ad_share_of
from vivarium_alzheimers.data.calibration import Calibrated, calibrate, level_log_excess
from vivarium_alzheimers.data.dementia import Targets
from vivarium_alzheimers.data.demography import UNDATED_YEAR, Demography, un_demography
from vivarium_alzheimers.data.own_tables import OwnTables
from vivarium_alzheimers.data.parameters import factor_draws
from vivarium_alzheimers.data.reading.age_groups import span_name
from vivarium_alzheimers.data.recipe import Calibration, DementiaTotal
from vivarium_alzheimers.data.source_tables import SourceTable
from vivarium_alzheimers.data.surveys import Survey, survey_of, surveys
from vivarium_alzheimers.data.totals import cases_that_fit, scaled_to
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.borrowing import borrowed_factor
from vivarium_alzheimers.equations.dwell import Dwell
from vivarium_alzheimers.equations.natural_history import NaturalHistory
from vivarium_alzheimers.equations.tables import AGES
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import OPEN_AGE_END

TOTAL_INTERVAL = 0.15
"""Each way, for a total that has no 95% interval. An assumption."""
MOST_OUTSIDE_AGES = 0.1
PLAUSIBLE_FACTOR = 4.0
"""A total further than this from the unscaled curve's is warned of. An assumption."""


@dataclass(frozen=True)
class DementiaRates:
    calibrated: Calibrated
    evidence: evidence.Evidence
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tables: frozenset[str] = frozenset(dementia.PRESET_TABLES["european"])
    surveys: tuple[Survey, ...] = ()
    """With the keys in `tables`, the sources to cite."""


def dementia_rates(
    own: OwnTables,
    tables: Mapping[str, SourceTable],
    dwells: Mapping[str, Dwell],
    demography: Demography,
) -> DementiaRates:
    recipe, survey = own.recipe, survey_of(own.country)
    pooled = _pooled(dwells["bbbm"], dwells["mci"], recipe.calibration, recipe.draws, recipe.seed)
    is_national = recipe.dementia_preset == "national"
    if recipe.dementia:
        rates = _by_age(own, dementia.own_targets(own, tables, demography), pooled)
    elif recipe.dementia_preset in ("uk", "us"):
        rates = _by_age(own, dementia.preset_targets(recipe, tables, demography), pooled)
    elif is_national and survey and survey.is_by_age:
        rates = _by_age(own, dementia.survey_targets(survey, recipe), pooled)
        rates = replace(rates, surveys=(survey,))
    elif is_national and not recipe.dementia_total:
        return _from_total(own, survey, pooled) if survey else _borrowed(own, pooled)
    else:
        rates = pooled
    if recipe.dementia_total:
        return _from_users_total(own, recipe.dementia_total, rates, demography)
    if not is_national and not recipe.dementia:
        hint = (
            f"For the best evidence that is held for {own.country}, build with --dementia national."
        )
        return replace(rates, assumptions=[*rates.assumptions, hint])
    return rates


@lru_cache(maxsize=4)
def _lent_factors(pooled: Calibrated) -> dict[Survey, float]:
    """By survey that lends: its AD dementia over what `pooled` would give it."""
    return {
        survey: float(
            ad_share_of(survey.counts, stated=survey.ad_share).value
            * (survey.prevalence().value @ survey.in_each_row(1.0))
            / survey.in_each_row(pooled.prevalence).sum()
        )
        for survey in surveys()
        if survey.is_lent
    }


@lru_cache(maxsize=4)
def _pooled(bbbm: Dwell, mci: Dwell, assumed: Calibration, draws: int, seed: int) -> DementiaRates:
    targets = dementia.european_targets(assumed)
    calibrated = calibrate(targets, NaturalHistory(bbbm, mci), assumed, draws, seed)
    return DementiaRates(calibrated, targets.evidence, warnings=calibrated.warnings)


def _by_age(own: OwnTables, targets: Targets, pooled: DementiaRates) -> DementiaRates:
    recipe, assumed, stated = own.recipe, own.recipe.calibration, list(targets.assumptions)
    cited = {key for preset in targets.presets for key in dementia.PRESET_TABLES[preset]}
    cited.add("dementia.european_prevalence")
    usual = pooled.calibrated.log_excess
    level = "that which fits the studies of Lobo 2000 and Fratiglioni 2000"
    if assumed.excess_mortality:
        usual = level_log_excess(assumed.excess_mortality)
        level = f"{assumed.excess_mortality:g} per person-year"
    if sexes := targets.sexes_with_one_measure():
        cited |= set() if assumed.excess_mortality else pooled.tables
        measure = targets.rows.measure[targets.rows.sex == sexes[0]].iloc[0].split("_")[0]
        who = f" for {sexes[0].lower()}s" if len(sexes) == 1 else ""
        stated.append(
            f"Only {measure} is given{who}, so excess mortality in dementia is assumed to be "
            f"{level}, within a factor of {assumed.excess_mortality_interval:g}."
        )
    calibrated = calibrate(
        targets,
        pooled.calibrated.curves.history,
        assumed,
        recipe.draws,
        recipe.seed,
        usual,
        younger=pooled.calibrated.prevalence,
    )
    ages = targets.rows.age_start.min(), targets.rows.age_end.max()
    warnings = [*calibrated.warnings, *_outside_ages(calibrated, targets.population, *ages)]
    return DementiaRates(calibrated, targets.evidence, stated, warnings, frozenset(cited))


def _from_total(own: OwnTables, survey: Survey, pooled: DementiaRates) -> DementiaRates:
    share = ad_share_of(survey.counts, own.recipe.ad_share, survey.ad_share)
    rates = _scaled(own, pooled, survey.total(), share, survey.population(), survey.place)
    return replace(rates, evidence=evidence.of_survey(survey), surveys=(survey,))


def _from_users_total(
    own: OwnTables, total: DementiaTotal, shape: DementiaRates, demography: Demography
) -> DementiaRates:
    years, survey = demography.years, next(iter(shape.surveys), None)
    if total.year not in years:
        raise UserError(f"dementia_total.year must be from {years[0]} to {years[-1]}.")
    share = ad_share_of(total.counts, own.recipe.ad_share, survey.ad_share if survey else None)
    rates = _scaled(own, shape, total, share, demography.population_in(total.year), own.location)
    return replace(rates, evidence=evidence.of_users_total(total))


def _borrowed(own: OwnTables, pooled: DementiaRates) -> DementiaRates:
    recipe, shape = own.recipe, pooled.calibrated
    factors = _lent_factors(shape)
    factor, lower, upper = borrowed_factor(np.array([*factors.values()]))
    # The lenders' factors rest on the usual share, so the borrower carries its doubt too.
    share = ad_share_of("dementia", recipe.ad_share)
    people = un_demography(own.country).population_in(UNDATED_YEAR)
    cases = (people * shape.prevalence).sum() * factor * share.value / USUAL_AD_SHARE
    doubt = factor_draws("borrowed", lower / factor, upper / factor, recipe.draws, recipe.seed)
    calibrated = scaled_to(shape, people, cases * doubt * share.draws(recipe.draws, recipe.seed))
    return DementiaRates(
        replace(calibrated, fit=shape.fit.iloc[:0]),
        evidence.of_borrowing(own.country, factors),
        [share.statement] if recipe.ad_share else [],
        pooled.warnings,
        surveys=tuple(factors),
    )


def _scaled(
    own: OwnTables,
    shape: DementiaRates,
    total: DementiaTotal,
    share: AdShare,
    population: Floats,
    place: str,
) -> DementiaRates:
    draws, seed = own.recipe.draws, own.recipe.seed
    from_age = total.from_age or 0
    people = population * (from_age <= AGES)
    cases_per_unit = share.value * (1 if total.people else people.sum() / 100)
    cases = total.value * cases_per_unit
    fewest, most = cases_that_fit(shape.calibrated, people)
    if not fewest <= cases <= most:
        limit = (most if cases > most else fewest) / cases_per_unit
        raise _refusal(total, limit, people.sum(), place)

    lower, upper = 1 - TOTAL_INTERVAL, 1 + TOTAL_INTERVAL
    if total.lower and total.upper:
        lower, upper = total.lower / total.value, total.upper / total.value
    doubt = factor_draws(f"total of {place}", lower, upper, draws, seed) * share.draws(draws, seed)
    calibrated = scaled_to(shape.calibrated, people, cases * doubt)

    given, fitted = cases / people.sum(), np.average(calibrated.prevalence, weights=people)
    fit = {"measure": "prevalence", "sex": "Both", "age_start": from_age}
    fit |= {"age_end": OPEN_AGE_END, "value": given, "lower": given * lower, "upper": given * upper}
    fit |= {"fitted": fitted, "ratio": fitted / given}

    factor = cases / (people * shape.calibrated.prevalence).sum()
    interval = "" if total.lower else f" Its interval is assumed to be ±{TOTAL_INTERVAL:.0%}."
    stated = (
        f"The age pattern is that of {shape.evidence.source}, with onset scaled to give "
        f"{factor:.2f} times as many cases.{interval}"
    )
    warnings = _outside_ages(calibrated, population, from_age, OPEN_AGE_END)
    if not 1 / PLAUSIBLE_FACTOR < factor < PLAUSIBLE_FACTOR:
        warnings.append(
            f"The dementia total is {factor:.2g} times what is usual for such a population. Check "
            "its unit, year and ages."
        )
    return replace(
        shape,
        calibrated=replace(calibrated, fit=pd.DataFrame([fit])),
        assumptions=list(dict.fromkeys([stated, *shape.assumptions, share.statement])),
        warnings=[*calibrated.warnings, *warnings],
    )


def _refusal(total: DementiaTotal, limit: float, people: float, place: str) -> UserError:
    """The limit is rounded inwards, so that the figure in the message does fit."""
    is_over = total.value > limit
    digit = 10 ** (np.floor(np.log10(limit)) - 2)
    limit = digit * (np.floor if is_over else np.ceil)(limit / digit)
    if total.value > (people if total.people else 100):
        why = f"is more than the {people:,.0f} people of those ages in {place}"
    else:
        why = f"needs an impossibly {'high' if is_over else 'low'} rate of onset in {place}"
    shown = f"{limit:,.0f} people" if total.people else f"{limit:.3g}%"
    return UserError(
        f"The dementia total of {evidence.in_words(total)}, {why}. The "
        f"{'largest' if is_over else 'smallest'} that would fit is {shown}. Check the unit, year "
        "and from_age of dementia_total, and calibration.maximum_entry_hazard."
    )


def _outside_ages(calibrated: Calibrated, population: Floats, first: int, end: int) -> list[str]:
    cases = (population * calibrated.prevalence).sum(axis=0)
    outside = 1 - cases[first:end].sum() / cases.sum()
    if outside <= MOST_OUTSIDE_AGES:
        return []
    return [
        f"{outside:.0%} of dementia cases lie outside the ages that the figures cover "
        f"({span_name((first, end))}), so they rest on the curve's shape alone."
    ]
