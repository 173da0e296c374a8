"""The tests for amyloid that come before a therapy."""

from collections.abc import Iterator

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
WITHOUT_AMYLOID = f"{GROUP}.work_up.without_amyloid_per_case"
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


def positive_shares(settings: Settings, test: str) -> tuple[float, float]:
    """Of those with amyloid, and of those without."""
    return settings[f"{GROUP}.{test}.sensitivity"], 1 - settings[f"{GROUP}.{test}.specificity"]


class WorkUp:
    """Each simulant also stands for people with the same symptoms but no amyloid.

    `usual_share` have had PET or CSF anyway, and need no more tests.
    """

    def __init__(self, testing: Programme, tests: tuple[str, ...], usual_share: float) -> None:
        self._testing, self.usual_share = testing, usual_share
        self._positive_shares = {test: positive_shares(testing.settings, test) for test in tests}
        self.others: float = testing.settings[WITHOUT_AMYLOID]
        self.can_err = all(false for _, false in self._positive_shares.values())
        """Whether anyone without amyloid could pass every test."""
        if exact := [t.upper() for t, shares in self._positive_shares.items() if shares == (1, 0)]:
            text = f"{' and '.join(exact)} before therapy is assumed to be always right."
            testing.world.note(text, about="scenario")

    def result(self, group: Group) -> tuple[Bools, Floats]:
        """Who is found, and each one's chance of that."""
        is_found, chance = np.ones(len(group), bool), np.ones(len(group))
        for test, is_due, is_positive in self._results(group):
            is_found &= is_positive | ~is_due
            chance = chance * np.where(is_due, self._positive_shares[test][0], 1)
        return is_found, chance

    def count_at_once(self, group: Group) -> Floats:
        """With no pathway. Gives those without amyloid who are wrongly found, for each simulant."""
        count, is_found = self._testing.observer.count, np.ones(len(group), bool)
        others = self.others * ~self._is_known(group)
        for test, is_due, is_positive in self._results(group):
            tested, false = (is_due & is_found).astype(float), self._positive_shares[test][1]
            for people, positive, labels in ((tested, is_positive, {}), (others, false, NO_AD)):
                for result, share in (("positive", positive), ("negative", 1.0 - positive)):
                    if (amounts := people * share).any():
                        count(ITEMS[test], group, amounts, result=result, **labels)
            is_found &= is_positive | ~is_due
            others = others * false
        return others

    def _is_known(self, group: Group) -> Bools:
        was_tested = self._testing.propensity(group, "testing") < self.usual_share
        return was_tested & ~was_screened_positive(group)

    def _results(self, group: Group) -> Iterator[tuple[str, Bools, Bools]]:
        """Each test, who needs it, and whom it would find."""
        is_known, is_screened = self._is_known(group), was_screened_positive(group)
        for test, (true, _) in self._positive_shares.items():
            is_due = ~(is_known | is_screened) if test == "blood" else ~is_known
            yield test, is_due, self._testing.world.random(f"work-up {test}").uniform(group) < true
