"""A location's dementia rates, from the best evidence that there is for it.

The age pattern comes from a table by age, or else from the pooled European curve. A total, or
else a factor borrowed from other places, sets the level. All is fitted at once, with the evidence
on the course of dementia.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from vivarium_alzheimers.data import course_evidence, dementia, evidence, unknowns
from vivarium_alzheimers.data.calibration import (
    Calibrated,
    Observation,
    Problem,
    best_fit,
    with_draws,
)
from vivarium_alzheimers.data.conflicts import conflicts, refuse_unreachable_diagnosis
from vivarium_alzheimers.data.course_evidence import Places
from vivarium_alzheimers.data.dementia import Targets
from vivarium_alzheimers.data.demography import UNDATED_YEAR, Demography, un_demography
from vivarium_alzheimers.data.evidence import EUROPEAN, Evidence
from vivarium_alzheimers.data.own_tables import OwnTables
from vivarium_alzheimers.data.priors import priors, younger_shape
from vivarium_alzheimers.data.reading.age_groups import span_name
from vivarium_alzheimers.data.recipe import Calibration, DementiaTotal, Recipe
from vivarium_alzheimers.data.source_tables import SourceTable
from vivarium_alzheimers.data.surveys import Survey, survey_named, survey_of, surveys
from vivarium_alzheimers.data.totals import TOTAL_INTERVAL, level, total_observation
from vivarium_alzheimers.data.unknowns import Model
from vivarium_alzheimers.equations import observing
from vivarium_alzheimers.equations.borrowing import borrowed_factor
from vivarium_alzheimers.equations.observing import Place, Who
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import ADMISSION_FACTOR

MOST_OUTSIDE_AGES = 0.1
PLAUSIBLE_FACTOR = 4.0
"""A total further than this from the pooled curve's is warned of. An assumption."""
CHICAGO = "United States, by the Chicago study"
_FLOOR = "mortality.minimum_background_share"
_FITTED_WITH = ("stages.", "mmse.", "excess_mortality.", "residential_care.", "diagnosis.", _FLOOR)
_REPLACES = {
    "mean_survival": {"median_survival"},
    "excess_mortality": {"median_survival", "deaths_of_men"},
    "admitted_share": {"care_home_share"},
}
"""The shipped measures that one of the user's takes the place of, besides its own."""


@dataclass
class Basis:
    """What a location's prevalence is fitted to."""

    evidence: Evidence = EUROPEAN
    targets: Targets | None = None
    total: Observation | None = None
    ad_share: Observation | None = None
    assumptions: list[str] = field(default_factory=list)
    surveys: tuple[Survey, ...] = ()
    has_other_dementias: bool = True


@dataclass(frozen=True)
class DementiaRates:
    calibrated: Calibrated
    basis: Basis
    assumptions: list[str]
    warnings: list[str]

    @property
    def tables(self) -> set[str]:
        """With the basis's surveys, the sources to cite."""
        presets = self.basis.targets.presets if self.basis.targets else ["european"]
        keys = (key for preset in presets for key in dementia.PRESET_TABLES[preset])
        return {*keys, "dementia.european_prevalence", "dementia.onset_gompertz"}


def dementia_rates(
    own: OwnTables,
    tables: Mapping[str, SourceTable],
    parameters: pd.DataFrame,
    distributions: Mapping[str, str],
    demography: Demography,
) -> DementiaRates:
    """`parameters` is by name and draw."""
    recipe, assumed = own.recipe, own.recipe.calibration
    parameters = parameters[parameters.index.str.startswith(_FITTED_WITH)]
    central = parameters.iloc[:, 0]
    pooled = _pooled(tuple(central.items()), tuple(distributions.items()), assumed)
    basis = _basis(own, tables, demography, pooled)

    is_own = unknowns.own_admission(recipe.parameters)
    model = Model(parameters, distributions, assumed.maximum_entry_hazard, is_own)
    places = Places(own.country, demography, central[_FLOOR])
    table = _by_age(basis.targets) if basis.targets else []
    course = _course_evidence(recipe, places, basis, model)
    refuse_unreachable_diagnosis(course, pooled)
    has_admission = any(o.measure in ("care_home_share", "admitted_share") for o in course)
    is_pooled = basis.evidence is EUROPEAN
    is_shaped = table and not is_pooled
    problem = Problem(
        model if basis.has_other_dementias else model.with_ad_alone(),
        [*table, *filter(None, [basis.total]), *course],
        priors(
            pooled.unknowns[0],
            keeps_pattern=not table,
            has_level=bool(table and basis.total),
            fixed=() if has_admission else [unknowns.OF_COURSE[ADMISSION_FACTOR]],
        ),
        places.own(),
        [younger_shape(pooled.best, min(row.who.age_start for row in table))] if is_shaped else [],
        assumed.error_correlation,
        recipe.seed,
    )
    best = best_fit(problem)
    is_shipped = basis.evidence.kind == "national_by_age"
    warnings = conflicts(best, "" if is_shipped else " Check their units, ages and sources.")
    warnings += [] if is_pooled else _outside_ages(best, table or [*filter(None, [basis.total])])
    warnings += _unusual_total(basis, pooled)
    stated = [*basis.assumptions, *evidence.about_course(course, basis.has_other_dementias)]
    return DementiaRates(with_draws(best), basis, stated, warnings)


@lru_cache(maxsize=4)
def _pooled(
    central: tuple[tuple[str, float], ...],
    distributions: tuple[tuple[str, str], ...],
    assumed: Calibration,
) -> Calibrated:
    """The best fit to the European studies, from which every other fit starts."""
    values = pd.Series(dict(central))
    model = Model(values.to_frame(), dict(distributions), assumed.maximum_entry_hazard)
    country = dementia.EUROPEAN_POPULATION[0]
    places = Places(country, un_demography(country), values[_FLOOR])
    course = course_evidence.shipped_evidence(places, for_pooled_curve=True)
    table = _by_age(dementia.european_targets(assumed))
    return best_fit(Problem(model, [*table, *course], priors()))


def _basis(
    own: OwnTables, tables: Mapping[str, SourceTable], demography: Demography, pooled: Calibrated
) -> Basis:
    recipe, preset = own.recipe, own.recipe.dementia_preset
    survey = _survey(own)
    if recipe.dementia:
        basis = _of_table(dementia.own_targets(own, tables, demography))
    elif survey and (survey.is_by_age or not recipe.dementia_total):
        basis = _of_survey(survey, recipe, pooled)
    elif preset in ("uk", "us") or (preset == "european" and not recipe.dementia_total):
        basis = _of_table(dementia.preset_targets(recipe, tables, demography))
    else:
        basis = Basis() if recipe.dementia_total else _borrowed(own, pooled)

    if total := recipe.dementia_total:
        years = demography.years
        if total.year not in years:
            raise UserError(f"dementia_total.year must be from {years[0]} to {years[-1]}.")
        population = demography.population_in(total.year)
        basis.total = total_observation(total, population, own.location, pooled)
        basis.assumptions.insert(0, _about_total(total, basis.evidence.source))
        basis.evidence = evidence.of_users_total(total)
    elif preset != "national" and not recipe.dementia:
        basis.assumptions.append(
            f"For the best evidence that is held for {own.country}, build with --dementia national."
        )
    if recipe.ad_share not in (None, 1) and basis.evidence.counts == "ad":
        raise UserError(
            "ad_share (--ad-share) has nothing to apply to: the figures are already those of "
            "AD. Leave it out, or give figures for all dementia (dementia_total or --dementia)."
        )
    basis.has_other_dementias &= recipe.ad_share != 1
    return basis


def _survey(own: OwnTables) -> Survey | None:
    preset = own.recipe.dementia_preset
    if preset == "us_chicago":
        return survey_named(CHICAGO)
    return survey_of(own.country) if preset == "national" else None


def _of_table(targets: Targets) -> Basis:
    return Basis(targets.evidence, targets, assumptions=list(targets.assumptions))


def _of_survey(survey: Survey, recipe: Recipe, pooled: Calibrated) -> Basis:
    basis = _of_table(dementia.survey_targets(survey, recipe)) if survey.is_by_age else Basis()
    if total := survey.total():
        population = survey.population(total.year)
        basis.total = total_observation(total, population, survey.place, pooled)
        if not survey.is_by_age:
            basis.assumptions.append(_about_total(total, basis.evidence.source))
    if share := survey.ad_share:
        who = Who(Place(survey.population()), age_start=int(survey.figures.age_start.min()))
        about = {"source": survey.source, "is_exact": True}
        basis.ad_share = course_evidence.observed("ad_share", who, (share, share, share), **about)
    basis.evidence, basis.surveys = evidence.of_survey(survey), (survey,)
    # Its AD alone is more than all the dementia that the country's national surveys find.
    basis.has_other_dementias = survey.place != CHICAGO
    return basis


def _borrowed(own: OwnTables, pooled: Calibrated) -> Basis:
    factors = _lent_factors(pooled)
    who = Who(Place(un_demography(own.country).population_in(UNDATED_YEAR)))
    shares = observing.prevalence(who, pooled.best) * borrowed_factor(np.array([*factors.values()]))
    total = replace(level(who, shares, "borrowed", "borrowed"), is_borrowed=True)
    return Basis(evidence.of_borrowing(own.country, factors), total=total, surveys=tuple(factors))


@lru_cache(maxsize=4)
def _lent_factors(pooled: Calibrated) -> dict[Survey, float]:
    """By survey that lends: its cases over those that `pooled` would give it."""
    factors = {}
    for survey in (survey for survey in surveys() if survey.is_lent):
        given, usual = np.sum(
            [
                (share * who.size, who.total(pooled.best.prevalence)[0])
                for who, share in survey.groups()
            ],
            axis=0,
        )
        factors[survey] = float(given / usual)
    return factors


def _by_age(targets: Targets) -> list[Observation]:
    place, found = Place(targets.population), []
    for row in targets.rows.itertuples():
        who = Who(place, row.counts, row.sex, row.age_start, row.age_end)
        figure = partial(getattr(observing, row.measure), who)
        interval = row.value, row.lower, row.upper
        source = targets.evidence.source
        found.append(Observation(row.measure, who, figure, *interval, "", source, is_in_table=True))
    return found


def _course_evidence(
    recipe: Recipe, places: Places, basis: Basis, model: Model
) -> list[Observation]:
    """The user's figures, and the shipped ones that those do not replace."""
    own = course_evidence.own_evidence(recipe, places)
    replaced = {name for o in own for name in (o.measure, *_REPLACES.get(o.measure, ()))}
    if len({row.sex for row in recipe.survival}) > 1:
        replaced.add("deaths_of_men")
    if len({row.counts for row in recipe.survival}) > 1:
        replaced.add("deaths_of_others")
    if basis.targets and not basis.targets.sexes_with_one_measure():
        replaced |= {"median_survival", "deaths_of_men"}  # The two measures imply survival.
    if model.own_admission.any():
        replaced.add("care_home_share")
    if not basis.has_other_dementias:
        replaced |= {"ad_share", "deaths_of_others"}
        if any(given.who.counts == "other" for given in own):
            raise UserError("A figure counts other dementias, but these rates hold only AD.")
    shipped = [*course_evidence.shipped_evidence(places), *filter(None, [basis.ad_share])]
    return [*own, *(given for given in shipped if given.measure not in replaced)]


def _about_total(total: DementiaTotal, pattern: str) -> str:
    interval = "" if total.lower else f" Its interval is assumed to be ±{TOTAL_INTERVAL:.0%}."
    return f"The total has the age pattern of {pattern}.{interval}"


def _unusual_total(basis: Basis, pooled: Calibrated) -> list[str]:
    factor = basis.total.value / basis.total.figure(pooled.best)[0] if basis.total else 1
    if 1 / PLAUSIBLE_FACTOR < factor < PLAUSIBLE_FACTOR:
        return []
    return [
        f"The dementia total is {factor:.2g} times what is usual for such a population. Check "
        "its unit, year and ages."
    ]


def _outside_ages(found: Calibrated, given: list[Observation]) -> list[str]:
    ages = min(o.who.age_start for o in given), max(o.who.age_end for o in given)
    everyone, cases = Who(given[0].who.place), found.best.prevalence
    covered = replace(everyone, age_start=ages[0], age_end=ages[1])
    outside = 1 - covered.total(cases)[0] / everyone.total(cases)[0]
    if outside <= MOST_OUTSIDE_AGES:
        return []
    return [
        f"{outside:.0%} of dementia cases lie outside the ages that the figures cover "
        f"({span_name(ages)}), so they rest on the curve's shape alone."
    ]
