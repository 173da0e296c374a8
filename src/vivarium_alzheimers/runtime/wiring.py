"""What other components ask of a run through Vivarium: each is honoured, or refused at setup."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.runtime.recorder import USUAL_STRATA
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.trees import flatten

_FILTER = "input_data.artifact_filter_term"
_STOCK_YEARS = ("current_year", "event_year")


def defined_attributes(pipelines: Mapping[str, Any]) -> list[str]:
    defined = [name for name, pipeline in pipelines.items() if pipeline.source]
    for name, pipeline in pipelines.items():
        if pipeline.modifiers and name not in defined:
            raise _undefined(name, defined)
    return defined


def attach_modifiers(world: World, pipelines: Mapping[str, Any]) -> None:
    defined = [name for name, rate in world.rates.items() if rate.terms]
    for name, rate in world.rates.items():
        if rate.factors and not rate.terms:
            raise _undefined(name, defined)
        rate.attach({n: pipelines[n].modifiers for n in rate.names if n in pipelines})


def refuse_untracking(world: World) -> None:
    if query := world.builder.population.get_tracked_query()():
        raise UserError(
            f"A component registers the tracked query `{query}`, but our components would still "
            "count everyone. Take simulants out with world.leave, or tell them apart with "
            "observers.include."
        )


def check_filter(world: World) -> None:
    if not world.builder.configuration.input_data.artifact_filter_term:
        return
    if not world.foreign:
        raise UserError(f"{_FILTER} reaches only stock components, and the specification has none.")
    world.warn(f"{_FILTER} reaches only other plugins' components.")


def default_strata(world: World, attributes: Sequence[str]) -> list[str]:
    """The attributes in `stratification.default`, which our tables follow too."""
    configuration, is_observed = world.builder.configuration, _has_foreign_tables(world)
    for name, value in flatten(configuration.stratification.to_dict(), "stratification."):
        if name != "stratification.default" and value not in (None, []) and not is_observed:
            raise UserError(
                f"{name} reaches only stock observers, and the specification has none. To change "
                "strata, set observers.include or observers.exclude."
            )

    ours = [*USUAL_STRATA, *attributes]
    names = ["year" if n in _STOCK_YEARS else n for n in configuration.stratification.default]
    for name in names:
        if name in world.settings["observers.exclude"] or name not in ours:
            problem = f"stratification.default has {name}, which our tables cannot follow."
            if not is_observed:
                raise UserError(problem + did_you_mean(name, ours))
            world.warn(problem)
    return [name for name in names if name in attributes and name not in USUAL_STRATA]


def check_map_size(world: World) -> None:
    """Vivarium's random streams hold a number for only so many simulants, dead ones included."""
    if not world.builder.randomness._manager._decision_points:
        return
    size = world.builder.configuration.randomness.map_size
    world.most_simulants = max(size, 10 * world.population_size)
    arrivals = world.expected_arrivals
    world.check_room(math.ceil(world.population_size + arrivals + 5 * math.sqrt(arrivals)))


def _has_foreign_tables(world: World) -> bool:
    observed = world.builder.results._manager._results_context.observations
    return bool(observed.keys() - set(world.results.names))


def _undefined(name: str, defined: Sequence[str]) -> UserError:
    return UserError(
        f"A component modifies {name}, which nothing in the specification defines."
        f"{did_you_mean(name, defined)}"
    )
