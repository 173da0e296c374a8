"""What a QALY is worth, and from whose point of view scenarios are appraised."""

from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.settings import Choice, Flag, Parameter, Setting
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import (
    PAYER,
    PERSPECTIVES,
    THRESHOLD,
)

_PERSPECTIVE = "cost_effectiveness.perspective"
_ENABLED = "cost_effectiveness.enabled"
APPRAISAL_SETTINGS: dict[str, Setting] = {
    THRESHOLD: Parameter(
        about="A run in a country's own money has that country's; this is the papers'",
        minimum=0,
    ),
    _ENABLED: Flag(True, "Whether scenarios are judged; not in a run that is for a budget alone"),
    _PERSPECTIVE: Choice(
        PAYER,
        "`payer`: money spent, and the person's health. `societal`: unpaid care and carers' "
        "health too",
        PERSPECTIVES,
    ),
}


def state_appraisal(world: World) -> None:
    """The artifact's threshold is in the papers' pounds. Other money has the country's."""
    threshold, source = world.settings.central(THRESHOLD), ""
    if THRESHOLD in world.settings.uncertain:
        text = (
            "A threshold is a choice, not an uncertain input, so its interval is not used. "
            "acceptability.csv gives the result at other thresholds."
        )
        world.note(text, "idle", "major", "scenario")
    if world.money.is_converted and not world.is_users_own(THRESHOLD):
        world.idle_parameters.add(THRESHOLD)
        try:
            threshold, source = world.money.threshold(), world.money.economy["threshold_source"]
        except UserError as error:
            threshold, source = None, str(error)
    if not world.settings[_ENABLED]:
        threshold, source = None, ""
        report_idle(world, [THRESHOLD, _PERSPECTIVE], f"{_ENABLED} is false")
        text = (
            "This run is for a budget, and gives no cost for each QALY: most gains come after its "
            f"end. For that, run to 2100 with {_ENABLED}: true."
        )
        world.note(text, "method", "major", "icer")
    world.facts["appraisal"] = {
        "perspective": world.settings[_PERSPECTIVE],
        "threshold": threshold,
        "threshold_source": source,
    }
