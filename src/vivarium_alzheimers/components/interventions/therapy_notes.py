"""What the outputs say about an early therapy, and which of its settings do nothing."""

from collections.abc import Iterator

from vivarium_alzheimers.components.disease.transition_matrix import TransitionMatrix
from vivarium_alzheimers.components.interventions.apoe import APOE
from vivarium_alzheimers.components.interventions.dosing import ANNUAL_COST, GROUP, PHASES, rows_of
from vivarium_alzheimers.components.interventions.regimen import MAINTENANCE, SLOWING, Regimen
from vivarium_alzheimers.components.interventions.therapy_use import (
    ARIA_CARE,
    INFUSION,
    MRI,
    therapy_items,
)
from vivarium_alzheimers.notes import Kind, Note, Weight
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import MCI, STAGES


def therapy_notes(world: World, regimen: Regimen, is_tested: bool) -> Iterator[Note]:
    yield from _of_effect(world, regimen)
    yield from _of_dosing(world, regimen)
    if not regimen.is_shipped:
        return
    if not _is_own(world, regimen, "hazard_ratio") and regimen[SLOWING] is None:
        yield _note(
            "The drugs' trials lasted 18 months. That their hazard ratios hold for as long as they "
            "are taken, the effect after stopping, and the ratios' intervals (÷1.25 to ×1.25) are "
            "assumptions. No trial compared the two."
        )
        if regimen.drug == "donanemab":
            yield _note(
                "Donanemab's hazard ratio is from people with low or medium tau, and is assumed "
                "for everyone, which favours it."
            )
    if regimen.has_aria:
        yield _note(
            "ARIA means ARIA-E, the brain swelling seen in the trials' treated arms. Deaths from "
            "it, and reactions to infusions, are left out."
        )
    if not is_tested:
        yield _note(
            "Nobody is tested for amyloid before therapy. Set diagnostic_testing.work_up.tests."
        )


def _note(text: str, kind: Kind = "assumed", weight: Weight = "usual") -> Note:
    return Note(text, kind, weight, "scenario")


def _is_own(world: World, regimen: Regimen, name: str) -> bool:
    return world.is_users_own(regimen.sources.get(name, f"{GROUP}.{name}"))


def _of_effect(world: World, regimen: Regimen) -> Iterator[Note]:
    lasting = regimen["lasting_hazard_ratio"]
    if lasting is not None and lasting < min(regimen["hazard_ratio"], 1):
        yield _note(
            "The effect after therapy is set above the effect on it, and is cut to that. See "
            f"{GROUP}.lasting_hazard_ratio.",
            "warning",
        )
    if regimen[SLOWING] is not None:
        yield _note(
            "A trial's slowing of decline is taken to slow the disease by the same share, both "
            "the move to dementia and its course, for as long as the drug is taken."
        )
    if regimen.drug and not regimen.is_shipped:
        yield _note(
            f"{regimen.drug} has only the terms that were given for it. Any effect, harm or cost "
            "that was not given is left out.",
            "method",
        )
    if regimen.drug or regimen[SLOWING] is not None:
        return
    effects = [] if world.roster.has(TransitionMatrix) else ["mmse_slowing"]
    if STAGES.index(world.facts.get("first_stage", STAGES[0])) <= MCI or not effects:
        effects.append("hazard_ratio")
    assumed = [name for name in effects if not _is_own(world, regimen, name)]
    if assumed == effects:
        yield _note("The early therapy's effects are assumptions, not the results of any one drug.")
    elif assumed:
        yield _note(
            "Only one of the generic therapy's two effects is set, so it keeps the other. Set "
            f"{GROUP}.{assumed[0]} too, or set both at once with {GROUP}.{SLOWING}.",
            "warning",
            "major",
        )


def _of_dosing(world: World, regimen: Regimen) -> Iterator[Note]:
    chosen = world.settings[f"{GROUP}.{MAINTENANCE}"]
    options = rows_of(world.settings, MAINTENANCE, regimen.drug)
    if chosen in options:
        yield _note(
            f"After 18 months, {regimen.drug} goes on as a maintenance {chosen}, which costs less. "
            "It is assumed to keep the whole effect of fortnightly dosing."
        )
    elif chosen != "none":
        yield _note(
            f"The artifact has no maintenance dosing for {regimen.drug or 'this therapy'}. "
            f"{GROUP}.{MAINTENANCE} has no effect. If it should, build the artifact again.",
            "warning",
            "major",
        )
    elif options and len(regimen.dosing.phases) == 1 and regimen.longest_years > 1.5:
        yield _note(
            f"{regimen.drug} is given at its first dose for good, though its label allows less "
            f"after 18 months. That overstates its cost. Set {GROUP}.{MAINTENANCE}.",
            "assumed" if world.settings.is_given(f"{GROUP}.{MAINTENANCE}") else "warning",
            "major",
        )
    if any(name.endswith(".annual_cost") for name in regimen.sources):
        yield _note(
            f"The break-even price of {regimen.drug or 'the therapy'} is for one phase, and moves "
            f"the other phases' prices in proportion. It is {regimen.dosing.price_setting}.",
            "method",
            "minor",
        )


def idle_parameters(world: World, regimen: Regimen | None) -> set[str]:
    """Those that the outputs should not list."""
    idle = set()
    for name in world.inputs.parameters():
        if name.startswith(f"{GROUP}.") or (
            name.startswith(f"{APOE}.") and APOE not in world.store
        ):
            idle.add(name)
    if regimen is None:
        return idle
    if not regimen.has_aria:
        idle.add(f"{GROUP}.aria.*")
    return (idle | {f"{GROUP}.{name}" for name in regimen.terms}) - {*regimen.sources.values()}


def idle_terms(world: World, regimen: Regimen) -> dict[str, list[str]]:
    """Names or patterns of settings, by the reason that they have no effect."""
    settings, has_matrix = world.settings, world.roster.has(TransitionMatrix)
    has_both_chances = None not in (
        regimen[f"giving_up.{n}"] for n in ("first_year", "later_years")
    )
    has_lasting = regimen["lasting_share"] or regimen["lasting_hazard_ratio"] is not None
    own_prices = [name for name in regimen.sources if name.endswith(".annual_cost")]
    candidates = (
        (has_matrix, "TransitionMatrix() moves people", ["mmse_slowing"]),
        (
            not has_matrix and "mmse_slowing" in regimen.sources,
            f"{GROUP}.mmse_slowing sets the pace of dementia",
            ["dementia_hazard_ratio"],
        ),
        (has_both_chances, "both chances of giving up are set", ["dropout_rate"]),
        (not has_lasting, "no effect outlasts therapy", ["lasting_waning"]),
        (
            not regimen.has_aria,
            "nobody has ARIA",
            ["aria.mri_scans", "aria.*disutility", "aria.weeks"],
        ),
        (
            len(own_prices) == len(regimen.dosing.phases)
            and regimen.dosing.price_setting != ANNUAL_COST,
            f"each of {GROUP}.{PHASES} has its own price",
            ["annual_cost"],
        ),
    )
    idle = {why: [f"{GROUP}.{n}" for n in names] for applies, why, names in candidates if applies}
    stored = {name for name in world.inputs.parameters() if name.startswith(f"{GROUP}.")}
    of_drugs = stored - {*regimen.sources.values()}
    idle["another drug's figure, or your own, is used"] = sorted(of_drugs)
    # A price that is 0 asks for nothing, so it is not ignored.
    unused = {INFUSION, MRI, ARIA_CARE} - therapy_items(regimen).keys()
    prices = sorted(item.price_setting for item in unused)
    idle["the therapy uses none"] = [name for name in prices if settings.given.get(name)]
    if APOE not in world.store:
        idle["no genotype differs"] = [f"{APOE}.*"]
    return idle
