"""The steps from coming forward to the start of therapy, who reaches each, and their limits."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vivarium_alzheimers.components.interventions import work_up
from vivarium_alzheimers.components.interventions.programme import price_setting
from vivarium_alzheimers.components.interventions.regimen import Regimen
from vivarium_alzheimers.components.interventions.therapy_use import INFUSION, MRI, therapy_items
from vivarium_alzheimers.components.observers.interventions import Item
from vivarium_alzheimers.equations.arrays import Bools, Floats
from vivarium_alzheimers.equations.queues import INFUSIONS, SCANS, Course, Route
from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.runtime.configuration import Settings
from vivarium_alzheimers.runtime.settings import ByYear, Flag, Number, Setting, Text

ENABLED, LIFTED = "pathway.enabled", "pathway.ignore_limits"
TARGET, WITHOUT_AD = "pathway.target_wait_months", "pathway.without_ad_per_case"
_REFERRED, _OWN_STEPS = "pathway.specialist.referred_without_ad", "pathway.steps"
TREATMENT = "treatment"
VISIT = Item("specialist_visit", "specialist_visits", "pathway.specialist.cost", usual_price=0.0)
CAPACITY = Item("capacity_year", "capacity_years", "capacity.annual_cost", usual_price=0.0)
OF_THERAPY = {SCANS: MRI, INFUSIONS: INFUSION}
KINDS = UNTESTED, SCREENED, KNOWN = range(3)
"""Of patient: one who needs every test, every one but the blood test, or none."""
_LIMITS = {
    "blood_tests": "Blood tests",
    "specialist_visits": "Visits to a specialist",
    "pet_scans": "PET scans",
    "csf_tests": "CSF tests",
    SCANS: "MRI scans",
    INFUSIONS: "Infusions",
}
_RAND = "RAND's US funnel (Liu 2017), seen second-hand"
PATHWAY_SETTINGS: dict[str, Setting] = {
    ENABLED: Flag(
        False,
        "Whether people come forward through the year and see a specialist. Any limit turns it on",
    ),
    WITHOUT_AD: Number(
        3.97,
        f"People without AD who come forward, for each with it: 14.9 million in all for 3.0, in "
        f"{_RAND}",
        minimum=0,
    ),
    _REFERRED: Number(
        0.311,
        f"Of those without AD, the share that a specialist sends on: 3.7 of 11.9 million, in "
        f"{_RAND}",
        minimum=0,
        maximum=1,
    ),
    "pathway.specialist.visits": Number(1.0, "For each person seen. An assumption", above=0),
    VISIT.price_setting: Number(None, "The price of a visit; else it counts as free", minimum=0),
    f"{_OWN_STEPS}.*.before": Text(
        None, "Adds a step of your own, before `blood`, `specialist`, `pet`, `csf` or `treatment`"
    ),
    f"{_OWN_STEPS}.*.cost": price_setting("that step, for each person"),
    TARGET: Number(6.0, "The wait for which outputs give the capacity that is needed", above=0),
    LIFTED: Flag(False, "Runs the same pathway with no limit, to see what waiting loses"),
    **{
        f"capacity.{name}": ByYear(
            None,
            f"{what} a year for this therapy: a number, or rows of `year` and `value`",
            minimum=0,
        )
        for name, what in _LIMITS.items()
    },
    "capacity.*": ByYear(None, "People a year, at the step of your own of that name", minimum=0),
    CAPACITY.price_setting: ByYear(
        None, "The yearly cost of this capacity, beyond the price of each unit used", minimum=0
    ),
}


@dataclass(frozen=True)
class Step:
    name: str
    item: Item
    limit: str
    """Its name under `capacity`."""
    passing: tuple[float, float] = (1.0, 1.0)
    """The shares who go on, of those with AD and of those without."""
    skipped_by: tuple[int, ...] = ()
    """Kinds of patient. They keep their place in its queue, but use nothing."""
    units: float = 1.0

    @property
    def is_due(self) -> Bools:
        return np.array([kind not in self.skipped_by for kind in KINDS])


def limits_given(settings: Settings) -> dict[str, Any]:
    given = {name: limit for name, limit in settings.under("capacity").items() if limit is not None}
    return {name: limit for name, limit in given.items() if name != "annual_cost"}


def has_pathway(settings: Settings) -> bool:
    if limits_given(settings) and settings.is_given(ENABLED) and not settings[ENABLED]:
        raise UserError(f"A limit under capacity needs the pathway, but {ENABLED} is false.")
    return settings[ENABLED] or bool(limits_given(settings))


def pathway_items(settings: Settings) -> list[Item]:
    """Beside the tests, which are `DiagnosticTesting`'s."""
    own = [step.item for step in steps_of(settings) if step.item.table != "tests"]
    return [*own, CAPACITY] if settings.given_among(["capacity.*"]) else own


def without_ad(settings: Settings) -> tuple[float, float]:
    """Those who come forward for each person with AD, and the share that a specialist sends on."""
    tests, tested = tests_of(settings), work_up.WITHOUT_AMYLOID
    if not tests:
        settings.refuse_idle([_REFERRED], "while no test follows the specialist")
        return settings[WITHOUT_AD], 0.0
    if settings.is_users_own(tested) and not settings.given_among([WITHOUT_AD, _REFERRED]):
        settings.idle.update([WITHOUT_AD, _REFERRED])
        return settings[tested], 1.0
    settings.refuse_idle([tested], f"while {WITHOUT_AD} or {_REFERRED} is set")
    return settings[WITHOUT_AD], settings[_REFERRED]


def steps_of(settings: Settings) -> list[Step]:
    """In order, up to the start of therapy. A blood test that is first comes before the visit."""
    steps = [
        Step(
            test,
            work_up.ITEMS[test],
            "pet_scans" if test == "pet" else f"{test}_tests",
            work_up.positive_shares(settings, test),
            (SCREENED, KNOWN) if test == "blood" else (KNOWN,),
        )
        for test in tests_of(settings)
    ]
    visit = Step("specialist", VISIT, "specialist_visits", (1.0, without_ad(settings)[1]))
    is_after_blood = bool(steps) and steps[0].name == "blood"
    steps.insert(is_after_blood, replace(visit, units=settings["pathway.specialist.visits"]))
    for name in sorted({key.partition(".")[0] for key in settings.under(_OWN_STEPS)}):
        where, names = f"{_OWN_STEPS}.{name}", [*(step.name for step in steps), TREATMENT]
        before = settings[f"{where}.before"] or TREATMENT
        if name in (*names, *_LIMITS, "annual_cost"):
            raise UserError(f"{where} has a name that is already in use. Choose another.")
        if before not in names:
            raise UserError(f"{where}.before is {before}, but the steps are {', '.join(names)}.")
        steps.insert(
            names.index(before), Step(name, Item(name, "own_steps", f"{where}.cost"), name)
        )
    return steps


def checked_limits(settings: Settings, steps: list[Step], regimen: Regimen) -> dict[str, Any]:
    given, items = limits_given(settings), therapy_items(regimen)
    known = [step.limit for step in steps] + [n for n, item in OF_THERAPY.items() if item in items]
    for name in (name for name in given if name not in known):
        raise UserError(
            f"capacity.{name} limits a step that the pathway of {settings.scenario} lacks."
            f"{did_you_mean(name, known) if name not in _LIMITS else ''} It can have limits on "
            f"{', '.join(known)}. Remove it, or set it in the scenarios that have that step."
        )
    return {} if settings[LIFTED] else given


def route_of(steps: list[Step], others: float, allowed: float) -> Route:
    """`allowed` is the share whose genotype lets them start, which is found last."""
    with_ad, without, units = [np.ones(len(KINDS))], [others], {}
    for place, step in enumerate(steps):
        is_due = step.is_due
        units[step.limit] = place, step.units * (with_ad[-1] * is_due + without[-1])
        with_ad.append(with_ad[-1] * np.where(is_due, step.passing[0], 1.0))
        without.append(without[-1] * step.passing[1])
    with_ad[-1], without[-1] = with_ad[-1] * allowed, without[-1] * allowed
    reaching = np.column_stack(with_ad)
    return Route(reaching, reaching + without, units)


def course_of(regimen: Regimen, aria_cases: float, longest: float) -> Course:
    """`aria_cases` are for each start."""
    years = np.arange(0, longest + 1, 1 / 96)
    staying, phases = regimen.share_going_on(years), regimen.dosing.phases
    infusions, scans = regimen.infusions_at(years), np.zeros(years.size)
    for phase in phases:
        scans += phase.mri_scans_per_year / 96 * ((years > phase.start) & (years <= phase.end))
        if 0 < phase.start <= years[-1]:
            scans[np.searchsorted(years, phase.start)] += phase.mri_scans
    first = regimen.scans_at_start + aria_cases * regimen["aria.mri_scans"]
    later: Floats = np.cumsum(scans * staying)
    return Course(years, infusions * staying, first, later)


def tests_of(settings: Settings) -> tuple[str, ...]:
    return work_up.chosen_tests(settings) if settings.declares(work_up.TESTS) else ()
