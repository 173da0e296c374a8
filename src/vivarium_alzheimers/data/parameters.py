"""The model's single numbers, with their units, sources and draws.

A parameter's name is the setting that overrides it in a specification.
"""

import zlib
from dataclasses import asdict
from functools import lru_cache

import numpy as np
import pandas as pd

from vivarium_alzheimers.data.economy import Economy
from vivarium_alzheimers.data.recipe import Estimate, Recipe
from vivarium_alzheimers.data.source_tables import SOURCES
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.dwell import DISTRIBUTIONS, Dwell, make_dwell
from vivarium_alzheimers.equations.estimates import family_of, from_interval
from vivarium_alzheimers.equations.sampling import EVEN_SET, even_scores
from vivarium_alzheimers.errors import UserError, did_you_mean

DEFAULT_DWELL = {"bbbm": "weibull", "mci": "exponential"}
_LEADING = ("incidence_trend.annual_change", "table", "borrowed")
"""The errors that move a projection most. No other input may rise and fall with them by chance."""


def shipped_parameters() -> pd.DataFrame:
    """Indexed by name: value, lower, upper, distribution, unit, is_assumed and source."""
    files = sorted((SOURCES / "parameters").glob("*.csv"))
    kinds = {"value": float, "lower": float, "upper": float, "distribution": object}
    tables = [pd.read_csv(path, index_col="name", dtype=kinds) for path in files]
    return pd.concat(tables).fillna({"distribution": ""})


def recipe_parameters(recipe: Recipe, economy: Economy) -> tuple[pd.DataFrame, dict[str, Dwell]]:
    """The shipped parameters as the recipe changes them, and the dwell time of each stage."""
    table = economy.parameters(shipped_parameters())
    for name, estimate in recipe.parameters.items():
        if name not in table.index:
            raise UserError(
                f"The recipe sets {name}, which is not a parameter."
                f"{did_you_mean(name, table.index)}"
            )
        _replace(table, name, estimate)

    dwells = {}
    for stage, usual in DEFAULT_DWELL.items():
        prefix = f"stages.{stage}."
        given = dict(recipe.stages.get(stage, {}))
        distribution = str(given.pop("distribution", usual))
        known = {n.removeprefix(prefix): v for n, v in table.value.items() if n.startswith(prefix)}
        dwells[stage] = make_dwell(prefix[:-1], distribution, given, known)
        for name, value in asdict(dwells[stage]).items():
            if name in given:
                _replace(table, prefix + name, Estimate(value=value))
                table.loc[prefix + name, "unit"] = "none" if name == "shape" else "years"
    return table, dwells


def distribution_name(dwell: Dwell) -> str:
    return next(name for name, kind in DISTRIBUTIONS.items() if type(dwell) is kind)


def parameter_draws(table: pd.DataFrame, count: int, seed: int) -> Floats:
    """By parameter and draw. Draw 0 is the central value."""
    draws = np.repeat(table.value.to_numpy()[:, None], count, axis=1)
    for row, parameter in enumerate(table.itertuples()):
        if not parameter.distribution:
            continue
        z = normal_scores(family_of(parameter.Index), count, seed)[1:]
        stated = parameter.value, parameter.lower, parameter.upper, parameter.distribution
        draws[row, 1:] = from_interval(z, *stated)
    return draws


def normal_scores(name: str, count: int, seed: int) -> Floats:
    """By draw, with 0 for draw 0. Seeding by name means that a new input changes no other's."""
    generator = np.random.default_rng([seed, zlib.crc32(name.encode())])
    leading = _LEADING[: _LEADING.index(name)] if name in _LEADING else _LEADING
    sets = range(-(-(count - 1) // EVEN_SET))
    others = [_leading_scores(other, len(sets), seed) for other in leading if sets]
    tries = 2000 if name in _LEADING else 60
    scores = [even_scores(generator, [other[each] for other in others], tries) for each in sets]
    return np.concatenate([[0.0], *scores])[:count]


@lru_cache(maxsize=8)
def _leading_scores(name: str, sets: int, seed: int) -> Floats:
    return normal_scores(name, 1 + sets * EVEN_SET, seed)[1:].reshape(sets, EVEN_SET)


def _replace(table: pd.DataFrame, name: str, estimate: Estimate) -> None:
    interval = [np.nan, np.nan, ""]
    if estimate.lower is not None and estimate.upper is not None:
        interval = [estimate.lower, estimate.upper, estimate.distribution]
    columns = ["value", "lower", "upper", "distribution", "is_assumed", "source"]
    table.loc[name, columns] = [estimate.value, *interval, estimate.is_assumed, estimate.source]
