"""Settings that are given, but that this run has no use for."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.configuration import SCENARIOS
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.yaml_files import flatten


def report_idle(world: World, patterns: Iterable[str], reason: str) -> None:
    """Outside a scenario, a setting may be meant for the sweep's other scenarios: only warn."""
    scenario, patterns = world.settings.scenario, list(patterns)
    idle = [
        name
        for name, value in world.settings.given.items()
        if value is not None and any(fnmatchcase(name, pattern) for pattern in patterns)
    ]
    written = dict(flatten(world.builder.configuration.to_dict())) if idle else {}
    for name in idle:
        if f"{SCENARIOS}{scenario}.{name}" in written:
            raise UserError(
                f"The scenario {scenario} sets {name}, which has no effect while {reason}."
            )
        warn = world.builder.logging.get_logger("settings").warning
        warn(f"{name} has no effect while {reason}.")
