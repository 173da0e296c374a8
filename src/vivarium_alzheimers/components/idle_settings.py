"""Settings that are given, but that this run has no use for."""

from collections.abc import Collection

from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.notes import Note
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import BBBM, MCI, QALYS, STAGES

_MOST_NAMED = 5
_OF_STAGE = {
    BBBM: ("stages.bbbm.*", "disability_weight.bbbm", "mmse.before_mci"),
    MCI: ("stages.mci.*", "disability_weight.mci", "mmse.in_mci", "*.mci_*_ratio"),
}


def report_idle(world: World, patterns: Collection[str], reason: str) -> None:
    """Outside a scenario, a setting may be meant for the sweep's other scenarios: only warn."""
    scenario, idle = world.settings.scenario, world.settings.given_among(patterns)
    world.idle_parameters.update(patterns)
    already = world.facts.setdefault("idle_settings", {})
    new = [name for name in idle if name not in already]
    already |= dict.fromkeys(new, reason)
    for name in (name for name in new if name in world.settings.scenario_changes):
        raise UserError(f"The scenario {scenario} sets {name}, which has no effect while {reason}.")
    if len(new) > _MOST_NAMED:
        new = [f"{new[0]}, like {len(new) - 1} more of its kind,"]
    for name in new:
        world.warn(Note(f"{name} has no effect while {reason}.", "idle"))


def report_absent_stages(world: World) -> None:
    first = world.facts.get("first_stage", STAGES[0])
    # Lifestyle() holds people back in MCI even in a model that starts at dementia.
    is_mci_added = world.roster.has("Lifestyle") and world.settings["lifestyle.coverage"]
    for stage, patterns in _OF_STAGE.items():
        if stage < STAGES.index(first) and not (stage == MCI and is_mci_added):
            report_idle(world, patterns, f"the first stage is {first}")
    _report_unused(world)


def _report_unused(world: World) -> None:
    """Settings that one component takes, for results that only other components would produce."""
    roster, settings = world.roster, world.settings
    if settings.is_given("mortality.fixed_year"):
        is_dated = "year_start" in world.inputs.table(settings["mortality.rates"])
        if not (is_dated or settings["mortality.remove_dementia_deaths"]):
            report_idle(world, ["mortality.fixed_year"], "mortality.rates has no years")
    admitted_in_mci = "residential_care.annual_probability.mci"
    if not (settings.declares(admitted_in_mci) and settings[admitted_in_mci]):
        world.idle_parameters.add("utility.ratio.residential.mci")
    if world.has_others_components:
        return  # There is no knowing what a user's component reads.

    # Whatever reads the score requires its model. A therapy sets only the pace of its fall.
    readers = roster.needing(MmseModel) - {"EarlyTherapy()"}
    if "Utility()" not in readers:
        reason = "no Utility() follows the line in MMSE"
        report_idle(world, ["mmse.before_mci", "mmse.in_mci"], reason)
    if roster.has("TimedSeverity") and not readers:
        reason = "severity follows time, and no component uses the MMSE score"
        report_idle(world, ["mmse.*", "timed_severity.mmse_at_onset"], reason)

    report_idle(world, world.money.unused, "no amount needs converting by it")
    accounts = {line["account"] for line in world.ledger.described()["lines"]}
    if not (accounts or roster.has("FiscalObserver")):
        report_idle(world, ["discounting.*"], "no component counts money or QALYs")
    if QALYS not in accounts:
        report_idle(world, ["discounting.health_rate"], "no component counts QALYs")
