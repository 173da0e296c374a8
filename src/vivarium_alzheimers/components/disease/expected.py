"""The people and deaths that the cohort model expects of a run, at the artifact's rates."""

import numpy as np
import pandas as pd

from vivarium_alzheimers.components.disease.prevalent_cases import INFLOW_KEYS, by_cause
from vivarium_alzheimers.components.disease.stages import calibrated_dwell
from vivarium_alzheimers.components.migration_rates import net_migration_rates
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.cohort import after_entry
from vivarium_alzheimers.equations.course import FIRST_AGE, Course
from vivarium_alzheimers.equations.projection import Projected, Projection
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import AD, AGE_COUNT, BBBM, CAUSES, MCI

NOTABLE_RISE = 0.01


def by_sex(by_cell: Floats) -> Floats:
    """From cells to sex and the ages at which anyone is ill."""
    return by_cell.reshape(*by_cell.shape[:-1], 2, AGE_COUNT)[..., FIRST_AGE:]


def by_cell(values: Floats, younger: Floats) -> Floats:
    """The reverse of `by_sex`, by year, with `younger`'s values at the other ages."""
    whole = np.array(younger)
    by_sex(whole)[:] = values
    return whole


def projection(
    world: World, people: Floats, life_table: Floats, trend: Floats, floor: float, course: Course
) -> Projection:
    """The tables are by year and cell."""
    migration = np.zeros_like(people)
    if world.roster.has("Migration"):
        migration = net_migration_rates(world) * world.settings["migration.multiplier"]
    entrance = world.inputs.as_calibrated(INFLOW_KEYS[BBBM], world.timeline.years.start)
    return Projection(
        people=by_sex(people),
        life_table=by_sex(life_table),
        net_migration=by_sex(migration),
        excess_trend=by_sex(trend),
        least_background_share=floor,
        course=course,
        entrance=by_sex(entrance),
        incidence=by_sex(by_cause(world, "incidence")),
        excess_deaths=by_sex(by_cause(world, "deaths")),
        after_entry=after_entry(*(calibrated_dwell(world, stage) for stage in (BBBM, MCI))),
    )


def expected_table(world: World, found: Projected, cause: int) -> pd.DataFrame:
    """In simulants, for whole calendar years."""
    dementia, other_deaths = found.dementia[:, cause], found.background
    amounts = {
        ("people", "dementia"): dementia,
        ("new_cases", "dementia"): found.onsets[:, cause],
        ("deaths", "dementia"): found.excess_deaths[:, cause] + other_deaths * dementia,
    }
    if cause == AD:
        amounts |= {("people", "bbbm"): found.bbbm, ("people", "mci"): found.mci}
    rows = [
        (measure, CAUSES[cause], stage, year, world.model_scale * total)
        for (measure, stage), by_year in amounts.items()
        for year, total in zip(world.timeline.years, by_year.sum(axis=(1, 2)), strict=True)
    ]
    return pd.DataFrame(rows, columns=["measure", "entity", "sub_entity", "year", "value"])


def note_giving_way(world: World, found: Projected, in_full: Projected) -> None:
    """`in_full` is the projection in which the life table gives way, and dementia does not."""
    ours, theirs = (p.dementia[:, world.causes].sum(axis=(1, 2, 3)) for p in (found, in_full))
    rise = ours / theirs - 1
    if rise.max() > NOTABLE_RISE:
        world.note(
            "The life table leaves too little room for dementia's deaths at some ages, so people "
            f"with dementia live longer there. That raises their number by {rise.max():.0%} in "
            f"{world.timeline.years[int(rise.argmax())]}, when it matters most.",
            "method",
        )
