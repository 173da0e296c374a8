"""What the outputs say about who comes forward for a therapy, and what holds them back."""

import math
from collections.abc import Mapping
from typing import Any

from vivarium_alzheimers.components.interventions import pathway_steps as steps
from vivarium_alzheimers.components.interventions.programme import reach_in_words
from vivarium_alzheimers.components.interventions.regimen import Regimen
from vivarium_alzheimers.components.interventions.uptake import OWN, Uptake
from vivarium_alzheimers.components.interventions.work_up import WorkUp
from vivarium_alzheimers.components.population.initial import InitialPopulation
from vivarium_alzheimers.messages import listed
from vivarium_alzheimers.run_details import StoredRollout
from vivarium_alzheimers.runtime.settings import in_year
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import limit_name

_STAGES = {"mci": "mild cognitive impairment", "mild": "mild dementia"}
_YEARS_FOR_GAINS = 15
"""An assumption, for a warning only."""


def in_words(world: World, regimen: Regimen, uptake: Uptake, limits: Mapping[str, Any]) -> str:
    who = " or ".join(_STAGES[stage] for stage in regimen["stages"])
    drug = (regimen.drug or "a therapy").replace("_", " ")
    path = f" (the {uptake.name} path of uptake)" if uptake.name != OWN else ""
    text = (
        f"People with {who} due to Alzheimer's disease are offered {drug} "
        f"{reach_in_words(uptake.ramp, 'those eligible')}{path}."
    )
    if last := regimen["last_start_year"]:
        text += f" Nobody starts after {last}."
    if limits:
        launch = math.floor(uptake.launch)
        amounts = [f"{in_year(limit, launch):,.0f} {limit_name(n)}" for n, limit in limits.items()]
        when = " at first" if any(isinstance(limit, list) for limit in limits.values()) else ""
        text += f" Clinics can give {listed(amounts)} a year{when}."
        if "blood" in steps.tests_of(world.settings):
            text += " People have a blood test."
    return text


def state_pathway(
    world: World, uptake: Uptake, work_up: WorkUp | None, limits: Mapping[str, Any] | None
) -> None:
    """`limits` is None where there is no pathway."""
    settings, years = world.settings, world.timeline.years
    launch = max(math.floor(uptake.launch), years.start)
    rollout = world.facts["rollout"] = StoredRollout(uptake=uptake.name, launch_year=launch)
    if population := world.roster.find(InitialPopulation):
        rollout["population"] = population.people.sum(axis=1).round().tolist()
        world.note(
            uptake.in_words, "assumed", "usual" if uptake.name == OWN else "major", "scenario"
        )
        if years.stop - launch < _YEARS_FOR_GAINS:
            text = (
                f"The run ends within {_YEARS_FOR_GAINS} years of the therapy's launch. It counts "
                "the cost of treatment but misses much of its gain, and so understates its worth."
            )
            world.note(text, "warning", "major", "scenario")
    if limits is None:
        if work_up:
            text = (
                f"The tests before therapy are assumed to reach {work_up.others:g} without amyloid "
                "for each person with it."
            )
            world.note(text, about="scenario")
        return
    rollout["limits"], rollout["target_wait_months"] = sorted(limits), settings[steps.TARGET]
    text = (
        f"For each person with Alzheimer's disease who comes forward, "
        f"{steps.without_ad(settings)[0]:g} without it are assumed to, and to use visits and "
        f"tests. See {steps.WITHOUT_AD}."
    )
    world.note(text, about="scenario")
    if not settings.is_given(steps.VISIT.price_setting):
        text = f"Visits to specialists are counted as free. Set {steps.VISIT.price_setting}."
        world.note(text, "warning", "usual", "scenario")
    if not limits:
        text = "Clinics are assumed to have room for everyone. Set capacity.specialist_visits."
        world.note(text, about="scenario")
        return
    text = (
        "Waits, visits, tests and whatever has a limit are expected values. Those who start "
        "therapy are simulated, so by chance they can be a few more or fewer than a limit allows."
    )
    world.note(text, "method", "usual", "scenario")
    is_own = any(name.startswith("capacity.") for name in settings.scenario_changes)
    if is_own and not settings.is_given(steps.CAPACITY.price_setting):
        text = (
            f"The capacity of {settings.scenario} costs nothing beyond the price of each unit "
            f"used. To pay for building it, set {steps.CAPACITY.price_setting}."
        )
        world.note(text, about="scenario")
    for name, limit in limits.items():
        if not any(in_year(limit, year) for year in years if year >= launch):
            text = (
                f"Nobody is treated in {settings.scenario}, because it has no capacity for "
                f"{limit_name(name)}. Raise capacity.{name} above 0."
            )
            world.note(text, "warning", "major", "icer")
