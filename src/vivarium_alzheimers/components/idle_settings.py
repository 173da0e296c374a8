"""Settings that are given, but that this run has no use for."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import BBBM, MCI, STAGES

_OF_STAGE = {
    BBBM: ("stages.bbbm.*", "disability_weight.bbbm", "mmse.before_mci"),
    MCI: ("stages.mci.*", "disability_weight.mci", "mmse.in_mci", "*.mci_*_ratio"),
}


def report_idle(world: World, patterns: Iterable[str], reason: str) -> None:
    """Outside a scenario, a setting may be meant for the sweep's other scenarios: only warn."""
    scenario, patterns = world.settings.scenario, list(patterns)
    idle = [
        name
        for name, value in world.settings.given.items()
        if value is not None and any(fnmatchcase(name, pattern) for pattern in patterns)
    ]
    for name in idle:
        if name in world.settings.scenario_changes:
            raise UserError(
                f"The scenario {scenario} sets {name}, which has no effect while {reason}."
            )
        world.warn(f"{name} has no effect while {reason}.")


def report_absent_stages(world: World) -> None:
    first = world.facts.get("first_stage", STAGES[0])
    # Lifestyle() holds people back in MCI even in a model that starts at dementia.
    is_mci_added = world.roster.has("Lifestyle") and world.settings["lifestyle.coverage"]
    for stage, patterns in _OF_STAGE.items():
        if stage < STAGES.index(first) and not (stage == MCI and is_mci_added):
            report_idle(world, patterns, f"the first stage is {first}")
