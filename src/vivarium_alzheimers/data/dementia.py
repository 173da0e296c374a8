"""The prevalence and incidence of dementia that the calibration is asked to reproduce."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vivarium_alzheimers.data.demography import UNDATED_YEAR, Demography, un_demography
from vivarium_alzheimers.data.evidence import (
    EUROPEAN,
    Evidence,
    of_preset,
    of_survey,
    of_users_table,
)
from vivarium_alzheimers.data.own_tables import OwnTables
from vivarium_alzheimers.data.reading.request import some_of
from vivarium_alzheimers.data.recipe import Calibration, Recipe
from vivarium_alzheimers.data.source_tables import SourceTable, shipped_tables
from vivarium_alzheimers.data.surveys import Survey
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.mortality import gompertz_hazard
from vivarium_alzheimers.equations.tables import AGES
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import AGE_COUNT, SEXES

EUROPEAN_POPULATION = ("United Kingdom", 2000)
"""Stands in for the pooled cohorts' mix of ages and sexes, which is not given. An assumption."""
NARROWEST_INTERVAL = 1.02
"""As a factor each way. A narrower one would let a single figure bend the whole curve."""

_COLUMNS = ["measure", "sex", "age_start", "age_end", "value", "lower", "upper", "counts"]
PRESET_TABLES = {
    "european": {
        "dementia.european_prevalence": "prevalence",
        "dementia.european_incidence": "incidence_at_risk",
    },
    "uk": {"dementia.uk_prevalence": "prevalence", "dementia.uk_incidence": "incidence_at_risk"},
    "us": {"hyle.incidence_act": "incidence_at_risk"},
}
"""The measure of each of a preset's tables, by artifact key."""
_PRESET_SOURCES = {
    "uk": "the United Kingdom's rates (Evenden 2020)",
    "us": "the rates of the Adult Changes in Thought cohort, in the United States (Hyle 2022)",
}
_SPLIT_BY_SEX = (
    "Dementia figures for both sexes together are split in the ratio of the onset curves of "
    "Mar 2015."
)


@dataclass(frozen=True)
class Targets:
    rows: pd.DataFrame
    """measure, sex, age_start, age_end, value, lower, upper, and counts (`ad` or `dementia`).

    The measure is `prevalence`, `incidence` (per person-year of the whole population) or
    `incidence_at_risk` (per person-year free of dementia).
    """
    population: Floats
    """By sex and single year of age: the weights of the ages within a row."""
    assumptions: list[str]
    presets: list[str]
    """Those that some rows come from."""
    evidence: Evidence = EUROPEAN

    def sexes_with_one_measure(self) -> list[str]:
        kinds = self.rows.measure.eq("prevalence").groupby(self.rows.sex).nunique()
        return [sex for sex in SEXES if kinds[sex] == 1]


def european_targets(assumed: Calibration) -> Targets:
    country, year = EUROPEAN_POPULATION
    population = un_demography(country).population_in(year)
    rows = _as_targets(_preset_rows("european", shipped_tables()), "ad", population, assumed)
    return Targets(rows, population, [], ["european"])


def preset_targets(
    recipe: Recipe, tables: Mapping[str, SourceTable], demography: Demography
) -> Targets:
    preset = recipe.dementia_preset
    source = _PRESET_SOURCES.get(preset)
    if source is None:
        return european_targets(recipe.calibration)
    rows = _preset_rows(preset, tables)
    assumptions = [
        f"The preset's {key} is replaced by {recipe.tables[key].file.name}."
        for key in PRESET_TABLES[preset]
        if key in recipe.tables
    ]
    assumptions += _about_rows(rows)
    population = demography.population_in(UNDATED_YEAR)
    rows = _as_targets(rows, "dementia", population, recipe.calibration)
    evidence = of_preset(source)
    return Targets(rows, population, assumptions, [preset], evidence)


def survey_targets(survey: Survey, recipe: Recipe) -> Targets:
    given, population = survey.prevalence(), survey.population()
    rows = _as_targets(given, survey.counts, population, recipe.calibration)
    return Targets(rows, population, _about_rows(given), [], of_survey(survey))


def own_targets(
    own: OwnTables, tables: Mapping[str, SourceTable], demography: Demography
) -> Targets:
    """The user's latest figures. A sex that they leave out keeps a preset's."""
    recipe = own.recipe
    rows, year, counts_ad = _latest_rows(own)
    files = some_of(rows.file)
    when = demography.years[0], demography.years[-1]
    population = demography.population_in(int(np.clip(year or UNDATED_YEAR, *when)))
    measures = " and ".join(sorted({m.split("_")[0] for m in rows.measure}, reverse=True))
    assumptions = _about_rows(rows)
    if rows.measure.eq("incidence_at_risk").any():
        assumptions.append("Incidence is taken to be per person-year free of dementia.")

    rows = _as_targets(rows, "dementia", population, recipe.calibration)
    presets = []
    for sex in SEXES:
        groups = rows[rows.sex == sex].groupby("measure").size()
        if groups.empty:
            preset = preset_targets(recipe, tables, demography)
            presets = preset.presets
            rows = pd.concat([rows, preset.rows[preset.rows.sex == sex]], ignore_index=True)
            own.warnings.append(
                f"{files} has no figures for {sex.lower()}s, whose rates are "
                f"{preset.evidence.source}."
            )
        elif groups.max() < 2:
            raise UserError(
                f"{files}: one age group cannot show how dementia rises with age. Give at least "
                f"two above age {recipe.calibration.youngest_age} for {sex.lower()}s."
            )
    evidence = of_users_table(measures, files, year, "ad" if counts_ad else "dementia")
    return Targets(rows, population, assumptions, presets, evidence)


def _preset_rows(preset: str, tables: Mapping[str, SourceTable]) -> pd.DataFrame:
    frames = [tables[key].frame.assign(measure=m) for key, m in PRESET_TABLES[preset].items()]
    rows = pd.concat(frames, ignore_index=True).assign(lower=np.nan, upper=np.nan)
    # A table that also drives a cohort has zeros below the ages that were measured.
    rows = rows[rows.value > 0].reset_index(drop=True)
    return rows.assign(sex=rows.get("sex", "Both"))


def _about_rows(rows: pd.DataFrame) -> list[str]:
    stated = [_SPLIT_BY_SEX] if rows.sex.eq("Both").any() else []
    if rows[["lower", "upper"]].isna().all(axis=1).any():
        stated.append("Where a dementia figure has no interval, one is assumed.")
    first, last = rows.age_start.min(), rows.age_end.max()
    fitted = f"Dementia is fitted from age {first}"
    if last < AGE_COUNT:
        fitted += f" to {last - 1}, and extended smoothly to older ages"
    return [*stated, f"{fitted}. At younger ages it has the shape of the pooled curve (Lobo 2000)."]


def _latest_rows(own: OwnTables) -> tuple[pd.DataFrame, int | None, bool]:
    """With their year, and whether they are said to be of AD alone."""
    rows, read = own.read("dementia")
    files, youngest = some_of(rows.file), own.recipe.calibration.youngest_age
    if rows.measure.eq("deaths").all():
        raise UserError(
            f"{files} holds deaths from dementia, which count only the underlying cause and cannot "
            "stand for prevalence or incidence. Download one or both of those measures."
        )
    names_ad = any(table.names_only_alzheimers for table in read)
    if own.recipe.ad_share is None and names_ad:
        raise UserError(
            f"{files} names Alzheimer's disease and not dementia. Give --ad-share 1 if it counts "
            "only AD. If it counts all dementia, give AD's share of that, such as --ad-share 0.65."
        )
    rows = rows[rows.measure != "deaths"]
    middle = ((rows.year_start + rows.year_end - 1) // 2).astype(float).fillna(0)
    is_latest = middle == middle.groupby([rows.measure, rows.sex.eq("Both")]).transform("max")
    rows = rows[is_latest & (rows.age_end > youngest) & (rows.age_start < AGE_COUNT)]
    if rows.value.eq(0).any():
        own.assumptions.append("A dementia figure of 0 is taken as too few cases to measure one.")
    rows = rows[rows.value > 0]
    if rows.empty:
        raise UserError(f"{files} has no dementia above age {youngest}. Add the older ages.")
    by_sex = rows.measure.isin(rows.measure[rows.sex != "Both"])
    rows = rows[(rows.sex != "Both") | ~by_sex]
    at_risk = rows.measure.eq("incidence") & rows.part.map(lambda n: read[n].incidence_is_at_risk)
    rows = rows.assign(measure=rows.measure.mask(at_risk, "incidence_at_risk"))
    return rows, int(middle[rows.index].max()) or None, names_ad and own.recipe.ad_share == 1


def _as_targets(
    rows: pd.DataFrame,
    counts: str,
    population: Floats,
    assumed: Calibration,
) -> pd.DataFrame:
    """For each sex and with intervals. Splitting by sex keeps the pooled mean."""
    curves = shipped_tables()["dementia.onset_gompertz"].frame.set_index(["sex", "parameter"]).value
    onset = [gompertz_hazard(AGES + 0.5, curves[s, "log_alpha"], curves[s, "beta"]) for s in SEXES]
    targets = []
    for row in rows.itertuples():
        factors = {row.sex: 1.0}
        if row.sex == "Both":
            ages = slice(row.age_start, row.age_end)
            weights = population[:, ages] + 1e-9
            people, cases = weights.sum(axis=1), (weights * np.array(onset)[:, ages]).sum(axis=1)
            factors = dict(zip(SEXES, (cases / people) / (cases.sum() / people.sum()), strict=True))
        is_prevalence = row.measure == "prevalence"
        usual = assumed.prevalence_interval if is_prevalence else assumed.incidence_interval
        estimate = np.array([row.value, *_interval(row.value, row.lower, row.upper, usual)])
        targets += [
            (row.measure, sex, row.age_start, row.age_end, *(estimate * factor), counts)
            for sex, factor in factors.items()
        ]
    return pd.DataFrame(targets, columns=_COLUMNS)


def _interval(value: float, lower: float, upper: float, usual: float) -> tuple[float, float]:
    """The fit is on the log scale, so a bound that is missing or 0 mirrors the other."""
    below, above = value / lower if lower > 0 else None, upper / value if upper > 0 else None
    below, above = below or above or usual, above or below or usual
    return value / max(below, NARROWEST_INTERVAL), value * max(above, NARROWEST_INTERVAL)
