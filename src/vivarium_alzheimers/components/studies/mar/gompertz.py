"""A Gompertz curve for each sex, given by its parameters or fitted to a table of rates."""

from collections.abc import Callable
from typing import Any

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.mortality import fit_gompertz
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.settings import Number, Numbers, Setting, Table
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import AGE_COUNT, SEXES

TERMS = ("log_alpha", "beta")
LIMITS: dict[str, dict[str, Any]] = {
    "log_alpha": {"minimum": -100, "maximum": 0},
    "beta": {"above": 0, "maximum": 1},
}
"""A positive log_alpha, as Mar 2015 misprints, would make the event immediate."""


def fit_settings(prefix: str) -> dict[str, Setting]:
    return {
        f"{prefix}.fit_to": Table(None, "Rates per person-year, to fit the curves to instead"),
        f"{prefix}.fit_ages": Numbers(
            (40, 100), "The fit uses age groups between these two ages", minimum=0, rising=True
        ),
    }


def gompertz_curves(world: World, prefix: str, usual: Callable[[str, str], float]) -> Floats:
    """ln α and β, each by sex. `usual` gives a sex's term where the specification does not."""
    settings = world.settings
    names = {(sex, term): f"{prefix}.{sex.lower()}.{term}" for term in TERMS for sex in SEXES}
    if settings.is_given(f"{prefix}.fit_to"):
        settings.refuse_idle(names.values(), f"beside {prefix}.fit_to. Keep one of them")
        return _fitted(world, prefix)
    settings.refuse_idle([f"{prefix}.fit_ages"], f"without {prefix}.fit_to")
    values = [
        settings[name] if settings.is_given(name) else usual(*key) for key, name in names.items()
    ]
    return np.reshape(values, (len(TERMS), len(SEXES)))


def _fitted(world: World, prefix: str) -> Floats:
    """To the middles of the table's age groups, in the run's first year."""
    source, ages = world.settings[f"{prefix}.fit_to"], world.settings[f"{prefix}.fit_ages"]
    if len(ages) != 2:
        raise UserError(f"{prefix}.fit_ages must be two ages, such as [40, 100].")
    year = world.timeline.years.start
    world.inputs.by_cell(source, year, gaps=0.0)  # refuses a malformed table
    everyone = {"sex": "Both", "age_start": 0, "age_end": np.inf, "year_start": year}
    table = world.inputs.table(source)
    table = table.assign(**{name: value for name, value in everyone.items() if name not in table})
    table = table[(table.year_start <= year) & (year < table.get("year_end", np.inf))]
    is_closed = table.age_end <= min(ages[1], AGE_COUNT - 1)
    table = table[(table.age_start >= ages[0]) & is_closed & (table.value > 0)]

    curves = []
    for sex in SEXES:
        rows = table[table.sex.isin([sex, "Both"])]
        if len(rows) < 2:
            raise UserError(
                f"{prefix}.fit_to needs rates above 0 for {sex.lower()}s in at least two age "
                f"groups between {ages[0]:g} and {ages[1]:g} ({prefix}.fit_ages)."
            )
        middles = (rows.age_start + rows.age_end).to_numpy(float) / 2
        curves.append(fit_gompertz(middles, rows.value.to_numpy(float)))
        if curves[-1][1] < 1e-9:
            raise UserError(f"{prefix}.fit_to must rise with age, but for {sex.lower()}s does not.")
        for term, value in zip(TERMS, curves[-1], strict=True):
            name = f"{prefix}.{sex.lower()}.{term}"
            Number(None, "", **LIMITS[term]).check(f"Fitted to {prefix}.fit_to, {name}", value)
            world.facts.setdefault("fitted", {})[name] = value
    (a, b), (c, d) = curves
    world.note(
        f"Fitted to {prefix}.fit_to, ln α is {a:.3f} and β {b:.4f} for women, and {c:.3f} and "
        f"{d:.4f} for men.",
        "method",
    )
    return np.transpose(curves)
