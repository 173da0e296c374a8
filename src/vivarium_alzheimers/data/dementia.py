"""The prevalence and incidence of AD dementia that the calibration is asked to reproduce."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vivarium_alzheimers.data.demography import Demography, un_demography
from vivarium_alzheimers.data.own_tables import OwnTables
from vivarium_alzheimers.data.reading.request import some_of
from vivarium_alzheimers.data.recipe import Calibration, Recipe
from vivarium_alzheimers.data.source_tables import SourceTable
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.mortality import gompertz_hazard
from vivarium_alzheimers.equations.tables import AGES
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.vocabulary import AGE_COUNT, SEXES

USUAL_AD_SHARE = 0.62
"""Of all dementia (Paquete 2022)."""
EUROPEAN_POPULATION = ("United Kingdom", 2000)
"""Stands in for the pooled cohorts' mix of ages and sexes, which is not given. An assumption."""
UNDATED_YEAR = 2015
"""Whose mix of ages and sexes weights figures that have no year. An assumption."""
NARROWEST_INTERVAL = 1.02
"""As a factor each way. A narrower one would let a single figure bend the whole curve."""

_COLUMNS = ["measure", "sex", "age_start", "age_end", "value", "lower", "upper", "ad_share"]
_PRESETS = {
    "european": "pooled European rates (Lobo 2000, Fratiglioni 2000), not local data",
    "uk": "the United Kingdom's (Evenden 2020)",
    "us": "the Adult Changes in Thought cohort's, in the United States (Hyle 2022)",
}
_SPLIT_BY_SEX = (
    "Dementia figures for both sexes together are split in the ratio of the onset curves of "
    "Mar 2015."
)


@dataclass(frozen=True)
class Targets:
    rows: pd.DataFrame
    """measure, sex, age_start, age_end, value, lower, upper, and the ad_share already applied.

    The measure is `prevalence`, `incidence` (per person-year of the whole population) or
    `incidence_at_risk` (per person-year free of dementia).
    """
    population: Floats
    """By sex and single year of age: the weights of the ages within a row."""
    assumptions: list[str]
    presets: list[str]
    """Those that some rows come from."""

    def sexes_with_one_measure(self) -> list[str]:
        kinds = self.rows.measure.eq("prevalence").groupby(self.rows.sex).nunique()
        return [sex for sex in SEXES if kinds[sex] == 1]


def preset_keys(preset: str, keys: Iterable[str]) -> dict[str, str]:
    """The measure of each of a preset's tables, by artifact key."""
    measures = {"prevalence": "prevalence", "incidence": "incidence_at_risk"}
    named = {f"dementia.{preset}_{name}": measure for name, measure in measures.items()}
    if preset == "us":
        named = {"hyle.incidence_act": "incidence_at_risk"}
    return {key: measure for key, measure in named.items() if key in keys}


def preset_targets(
    preset: str, tables: Mapping[str, SourceTable], recipe: Recipe, demography: Demography
) -> Targets:
    frames = [tables[k].frame.assign(measure=m) for k, m in preset_keys(preset, tables).items()]
    rows = pd.concat(frames, ignore_index=True).assign(lower=np.nan, upper=np.nan)
    # A table that also drives a cohort has zeros below the ages that were measured.
    rows = rows[rows.value > 0].reset_index(drop=True)
    rows["sex"] = rows.get("sex", "Both")
    what = "prevalence and incidence are" if len(frames) > 1 else "incidence is"
    assumptions = [f"Dementia {what} {_PRESETS[preset]}, and the intervals are assumed."]
    for key in preset_keys(preset, recipe.tables):
        assumptions.append(f"The preset's {key} is replaced by {recipe.tables[key].file.name}.")
    if preset == "european":
        country, year = EUROPEAN_POPULATION
        share, population = 1.0, un_demography(country).population_in(year)
    else:
        share, population = _ad_share(recipe), demography.population_in(UNDATED_YEAR)
        assumptions += [_about_share(recipe), *[_SPLIT_BY_SEX] * int((rows.sex == "Both").any())]
    rows = _as_targets(rows, share, population, tables, recipe.calibration)
    return Targets(rows, population, assumptions, [preset])


def own_targets(
    own: OwnTables, preset: Targets, tables: Mapping[str, SourceTable], demography: Demography
) -> Targets:
    """The user's latest figures. A sex that they leave out keeps the preset's."""
    recipe = own.recipe
    rows, year = _latest_rows(own)
    files = some_of(rows.file)
    when = demography.years[0], demography.years[-1]
    population = demography.population_in(int(np.clip(year or UNDATED_YEAR, *when)))
    measures = " and ".join(sorted({m.split("_")[0] for m in rows.measure}, reverse=True))
    assumptions = [
        f"The dementia {measures} in {files}{f' for {year}' if year else ''} "
        f"{'are' if ' ' in measures else 'is'} taken to hold at each age in every year.",
        _about_share(recipe),
    ]
    if rows.measure.eq("incidence_at_risk").any():
        assumptions.append("Incidence is taken to be per person-year free of dementia.")
    if rows.sex.eq("Both").any():
        assumptions.append(_SPLIT_BY_SEX)
    if rows[["lower", "upper"]].isna().all(axis=1).any():
        assumptions.append("Where a dementia figure has no interval, one is assumed.")
    first, last = rows.age_start.min(), rows.age_end.max()
    fitted = f"from age {first}" + f" to {last - 1}" * int(last < AGE_COUNT)
    assumptions.append(f"Dementia is fitted {fitted}, and extended smoothly to other ages.")

    rows = _as_targets(rows, _ad_share(recipe), population, tables, recipe.calibration)
    presets = []
    for sex in SEXES:
        groups = rows[rows.sex == sex].groupby("measure").size()
        if groups.empty:
            presets = preset.presets
            rows = pd.concat([rows, preset.rows[preset.rows.sex == sex]], ignore_index=True)
            own.warnings.append(
                f"{files} has no figures for {sex.lower()}s, whose rates are "
                f"{_PRESETS[recipe.dementia_preset]}."
            )
        elif groups.max() < 2:
            raise UserError(
                f"{files}: one age group cannot show how dementia rises with age. Give at least "
                f"two above age {recipe.calibration.youngest_age} for {sex.lower()}s."
            )
    return Targets(rows, population, assumptions, presets)


def _latest_rows(own: OwnTables) -> tuple[pd.DataFrame, int | None]:
    rows, read = own.read("dementia")
    files, youngest = some_of(rows.file), own.recipe.calibration.youngest_age
    if rows.measure.eq("deaths").all():
        raise UserError(
            f"{files} holds deaths from dementia, which count only the underlying cause and cannot "
            "stand for prevalence or incidence. Download one or both of those measures."
        )
    if own.recipe.ad_share is None and any(table.names_only_alzheimers for table in read):
        raise UserError(
            f"{files} names Alzheimer's disease and not dementia, so the usual AD share may not "
            f"apply. Give --ad-share 1 if it counts only AD, or --ad-share {USUAL_AD_SHARE}."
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
    return rows, int(middle[rows.index].max()) or None


def _ad_share(recipe: Recipe) -> float:
    return recipe.ad_share or USUAL_AD_SHARE


def _about_share(recipe: Recipe) -> str:
    if recipe.ad_share == 1:
        return "All the dementia in those figures is counted as AD."
    source = "" if recipe.ad_share else " (Paquete 2022)"
    return f"AD is taken to be {100 * _ad_share(recipe):g}% of that dementia at every age{source}."


def _as_targets(
    rows: pd.DataFrame,
    share: float,
    population: Floats,
    tables: Mapping[str, SourceTable],
    assumed: Calibration,
) -> pd.DataFrame:
    """For AD, for each sex and with intervals. Splitting by sex keeps the pooled mean."""
    curves = tables["dementia.onset_gompertz"].frame.set_index(["sex", "parameter"]).value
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
            (row.measure, sex, row.age_start, row.age_end, *(estimate * factor * share), share)
            for sex, factor in factors.items()
        ]
    return pd.DataFrame(targets, columns=_COLUMNS)


def _interval(value: float, lower: float, upper: float, usual: float) -> tuple[float, float]:
    """The fit is on the log scale, so a bound that is missing or 0 mirrors the other."""
    below, above = value / lower if lower > 0 else None, upper / value if upper > 0 else None
    below, above = below or above or usual, above or below or usual
    return value / max(below, NARROWEST_INTERVAL), value * max(above, NARROWEST_INTERVAL)
