"""Running one simulation in this process."""

import sys
from collections.abc import Callable

import pandas as pd
from tqdm import tqdm
from vivarium.config_tree import ConfigTree, ConfigurationError
from vivarium.engine.framework.components import ComponentConfigError
from vivarium.engine.framework.components.parser import ParsingError
from vivarium.engine.framework.engine import SimulationContext

from vivarium_alzheimers import components
from vivarium_alzheimers.components.interventions.pathway_steps import LIFTED
from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.messages import seconds_between_redraws
from vivarium_alzheimers.running.own_logging import OWN_LOGGING, held_warnings
from vivarium_alzheimers.running.specification import Specification
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import LOST_TO_WAITING, PERSON, QALYS, QUEUES


def simulate(specification: Specification, show_progress: bool = False) -> dict[str, pd.DataFrame]:
    """The results tables, in simulants."""
    return finish(start(specification), show_progress)


def with_cost_of_waiting(
    specification: Specification,
    tables: dict[str, pd.DataFrame],
    each_step: Callable[[float], None] | None = None,
) -> dict[str, pd.DataFrame]:
    """If a limit held anyone back, runs again with no limit, to find the QALYs lost."""
    if QUEUES not in tables or not tables[QUEUES].query("measure == 'years_held'").value.any():
        return tables
    with held_warnings():
        unlimited = finish(start(specification.changed({LIFTED: True})), each_step=each_step)
    without, within = (
        each["ledger_discounted"].query(f"account == '{QALYS}' and kind == '{PERSON}'").value.sum()
        for each in (unlimited, tables)
    )
    lost = pd.DataFrame({"measure": [LOST_TO_WAITING], "value": [without - within]})
    return tables | {LOST_TO_WAITING: lost}


def start(specification: Specification) -> SimulationContext:
    """Everything up to the first step, which is where any mistake in the settings shows."""
    where = specification.path
    _look_beside(specification)
    try:
        simulation = SimulationContext(
            ConfigTree({**specification.content, "plugins": specification.plugins}),
            configuration=specification.configuration(with_file=False),
            plugin_configuration=OWN_LOGGING,
        )
    except ConfigurationError as error:
        raise UserError(
            f"{error.value_name} is given both as one value and as a group of settings. Set one "
            "of those inside the group."
        ) from error
    except ModuleNotFoundError as error:
        raise UserError(
            f"The components of {where} cannot be loaded: {error}. Put {error.name}.py in that "
            "folder, or its folder on PYTHONPATH, or install its package."
        ) from error
    except (ParsingError, ComponentConfigError, ImportError, TypeError) as error:
        raise UserError(f"The components of {where} cannot be loaded: {error}") from error
    except AttributeError as error:
        hint = did_you_mean(error.name or "", components.__all__)
        raise UserError(f"{where} lists {error.name}, which is not a component.{hint}") from error
    simulation.setup()
    world_of(simulation)
    simulation.initialize_simulants()
    return simulation


def _look_beside(specification: Specification) -> None:
    """Last on the path, so that a file beside the specification never hides a library."""
    folder = specification.path.resolve().parent
    modules = (str(name).partition(".")[0] for name in specification.content["components"])
    is_beside = any(
        (folder / f"{name}.py").is_file() or (folder / name).is_dir() for name in modules
    )
    if is_beside and str(folder) not in sys.path:
        sys.path.append(str(folder))


def finish(
    simulation: SimulationContext,
    show_progress: bool = False,
    each_step: Callable[[float], None] | None = None,
) -> dict[str, pd.DataFrame]:
    """`each_step` is told the share that is done."""
    world = world_of(simulation)
    world.may_be_asked = world.has_others_components
    steps = range(simulation.get_number_of_steps_remaining())
    pause = seconds_between_redraws()
    for step in tqdm(
        steps, "Simulating", unit="step", disable=not show_progress, mininterval=pause
    ):
        if each_step:
            each_step(step / len(steps))
        simulation.step()
    return simulation.get_results()


def world_of(simulation: SimulationContext) -> World:
    """Vivarium lends its components only during setup."""
    for component in simulation._component_manager._components:
        if isinstance(component, components.Simulants):
            return component.world
    raise UserError("The specification needs the component Simulants(). Add it.")
