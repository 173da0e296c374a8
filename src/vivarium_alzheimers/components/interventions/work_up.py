"""The tests for amyloid that come before a therapy."""

import numpy as np

from vivarium_alzheimers.components.interventions.blood_testing import POSITIVE, BloodTesting
from vivarium_alzheimers.components.interventions.programme import Programme, price_setting
from vivarium_alzheimers.components.observers.interventions import Item
from vivarium_alzheimers.equations.arrays import Bools, Floats
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.configuration import Settings
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.settings import Names, Parameter, Setting
from vivarium_alzheimers.vocabulary import NO_AD

GROUP = "diagnostic_testing"
TESTS = f"{GROUP}.work_up.tests"
_WITHOUT_AMYLOID = f"{GROUP}.work_up.without_amyloid_per_case"
ITEMS = {
    "blood": Item("work_up_blood_test", "tests", f"{GROUP}.blood.cost", us_price="blood_test"),
    "pet": Item("work_up_pet_scan", "tests", f"{GROUP}.pet.cost", us_price="pet_scan"),
    "csf": Item("work_up_csf_test", "tests", f"{GROUP}.csf.cost"),
}
WORK_UP_SETTINGS: dict[str, Setting] = {
    TESTS: Names(
        (), "Any of `blood`, `pet` and `csf`, in order. Each must be positive before therapy starts"
    ),
    f"{GROUP}.work_up.*_per_case": Parameter(minimum=0),
    f"{GROUP}.*.sensitivity": Parameter(above=0, maximum=1),
    f"{GROUP}.*.specificity": Parameter(minimum=0, maximum=1),
    f"{GROUP}.blood.cost": price_setting("a blood test before therapy"),
}


def chosen_tests(settings: Settings) -> tuple[str, ...]:
    """None, unless a therapy follows them."""
    for name in (name for name in settings[TESTS] if name not in ITEMS):
        raise UserError(f"{TESTS} has {name}, but the tests are {', '.join(ITEMS)}.")
    is_followed = settings.declares("early_therapy.enabled") and settings["early_therapy.enabled"]
    return settings[TESTS] if is_followed else ()


def was_screened_positive(group: Group) -> Bools:
    if BloodTesting.GROUP not in group.store:
        return np.zeros(len(group), bool)
    return group[BloodTesting.GROUP] == POSITIVE


class WorkUp:
    """Each simulant also stands for people with the same symptoms but no amyloid.

    `usual_share` have had PET or CSF anyway, and need no more tests.
    """

    def __init__(self, testing: Programme, tests: tuple[str, ...], usual_share: float) -> None:
        self._testing, self._usual_share, settings = testing, usual_share, testing.settings
        self._positive_shares = {
            test: (
                settings[f"{GROUP}.{test}.sensitivity"],
                1 - settings[f"{GROUP}.{test}.specificity"],
            )
            for test in tests
        }
        self._others = settings[_WITHOUT_AMYLOID]
        self.can_err = bool(self._others) and all(f for _, f in self._positive_shares.values())
        """Whether anyone without amyloid passes every test."""
        exact = [t.upper() for t, shares in self._positive_shares.items() if shares == (1, 0)]
        testing.world.note(
            f"The tests before therapy are assumed to reach {self._others:g} without amyloid "
            "for each person with it"
            + (f", and {' and '.join(exact)} to be always right." if exact else "."),
            "assumed",
            "usual",
            "scenario",
        )

    def test(self, group: Group) -> tuple[Bools, Floats]:
        """Who is found, and for each of those how many without amyloid are wrongly found."""
        testing, count = self._testing, self._testing.observer.count
        is_screened = was_screened_positive(group)
        is_known = (testing.propensity(group, "testing") < self._usual_share) & ~is_screened
        is_found, found_share = np.ones(len(group), bool), np.ones(len(group))
        others = self._others * ~is_known
        for test, (true, false) in self._positive_shares.items():
            is_due = ~(is_known | is_screened) if test == "blood" else ~is_known
            is_positive = testing.world.random(f"work-up {test}").uniform(group) < true
            tested = (is_due & is_found).astype(float)
            for people, positive, labels in ((tested, is_positive, {}), (others, false, NO_AD)):
                for result, share in (("positive", positive), ("negative", 1.0 - positive)):
                    if (amounts := people * share).any():
                        count(ITEMS[test], group, amounts, result=result, **labels)
            is_found &= is_positive | ~is_due
            found_share, others = found_share * np.where(is_due, true, 1), others * false
        return is_found, others / found_share
