"""What the outputs say about an early therapy, and which of its settings do nothing."""

from vivarium_alzheimers.components.disease.transition_matrix import TransitionMatrix
from vivarium_alzheimers.components.interventions.apoe import APOE
from vivarium_alzheimers.components.interventions.regimen import DRUGS, EITHER_DRUG, GROUP, Regimen
from vivarium_alzheimers.components.interventions.therapy_use import (
    ARIA_CARE,
    INFUSION,
    MRI,
    therapy_items,
)
from vivarium_alzheimers.runtime.world import World

_OF_DRUGS = tuple(f"{GROUP}.{kind}." for kind in (*DRUGS, EITHER_DRUG))


def assumptions(world: World, regimen: Regimen, is_tested: bool) -> list[str]:
    def is_own(name: str) -> bool:
        return world.is_users_own(regimen.sources.get(name, f"{GROUP}.{name}"))

    if not regimen.drug:
        has_slowing = is_own("mmse_slowing") or world.roster.has(TransitionMatrix)
        if is_own("hazard_ratio") and has_slowing:
            return []
        return ["The early therapy's effects are assumptions, not the results of any one drug."]
    notes = {
        "The uptake of the drugs is an assumption. Set early_therapy.coverage.": not is_own(
            "coverage"
        ),
        "The drugs' trials lasted 18 months. That their hazard ratios hold for as long as they are "
        "taken, the effect after stopping, and the ratios' intervals (÷1.25 to ×1.25) are "
        "assumptions. No trial compared the two.": not is_own("hazard_ratio"),
        "Donanemab's hazard ratio is from people with low or medium tau, and is assumed for "
        "everyone, which favours it.": regimen.drug == "donanemab" and not is_own("hazard_ratio"),
        "ARIA means ARIA-E, the brain swelling seen in the trials' treated arms. Deaths from it, "
        "and reactions to infusions, are left out.": regimen.has_aria,
        "Nobody is tested for amyloid before therapy. Set diagnostic_testing.work_up.tests.": (
            not is_tested
        ),
    }
    return [note for note, applies in notes.items() if applies]


def idle_parameters(world: World, regimen: Regimen | None) -> set[str]:
    """Those that the outputs should not list."""
    names = world.inputs.parameters()
    idle = {name for name in names if name.startswith(_OF_DRUGS)}
    if regimen:
        idle -= set(regimen.sources.values())
    if regimen and regimen.drug:
        usual = (f"{GROUP}.{name}" for name in regimen.terms)
        idle |= {name for name in usual if not world.settings.is_given(name)}
    return idle | {
        name for name in names if name.startswith(f"{APOE}.") and APOE not in world.store
    }


def idle_terms(world: World, regimen: Regimen) -> dict[str, list[str]]:
    """Names or patterns of settings, by the reason that they have no effect."""
    drug, used, items = regimen.drug, set(regimen.sources.values()), therapy_items(regimen)
    has_matrix = world.roster.has(TransitionMatrix)
    unused = [n for n in world.settings.given if n.startswith(_OF_DRUGS) and n not in used]
    is_slowed_by_ratio = drug and not world.settings.is_given(f"{GROUP}.mmse_slowing")
    idle = {
        "TransitionMatrix() moves people": ["mmse_slowing"] * has_matrix,
        "early_therapy.mmse_slowing sets the pace of dementia": ["dementia_hazard_ratio"]
        * (not has_matrix and not is_slowed_by_ratio),
        "both chances of giving up are set": ["dropout_rate"]
        * (None not in (regimen["giving_up.first_year"], regimen["giving_up.later_years"])),
        "no effect outlasts therapy": ["lasting_waning"]
        * (not regimen["lasting_share"] and regimen["lasting_hazard_ratio"] is None),
        "nobody has ARIA": ["aria.mri_scans", "aria.*disutility", "aria.weeks"]
        * (not regimen.has_aria),
    }
    # A term that is 0 asks for nothing, so it is not ignored.
    asked = {name for name, value in world.settings.given.items() if value}
    return {
        **{why: [f"{GROUP}.{name}" for name in names] for why, names in idle.items()},
        "another drug's figure, or your own, is used": unused,
        "the therapy uses none": [
            item.price_setting
            for item in (INFUSION, MRI, ARIA_CARE)
            if item not in items and item.price_setting in asked
        ],
        "no genotype differs": [f"{APOE}.*"] * (APOE not in world.store),
    }
