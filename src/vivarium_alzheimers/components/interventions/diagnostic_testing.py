"""Today's tests for AD, at the onset of MCI."""

import numpy as np

from vivarium_alzheimers.components.interventions.blood_testing import POSITIVE, BloodTesting
from vivarium_alzheimers.components.interventions.programme import Programme, price_setting
from vivarium_alzheimers.components.observers.interventions import Item
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.settings import Number, Parameter
from vivarium_alzheimers.vocabulary import MCI

COVERAGE_KEY = "interventions.diagnostic_testing"
_TESTS = ("csf", "pet")


class DiagnosticTesting(Programme):
    """A CSF test or a PET scan, once, at the onset of MCI, unless a blood test was positive."""

    GROUP = "diagnostic_testing"
    ITEMS = (
        Item("csf_test", "tests", "diagnostic_testing.csf.cost"),
        Item("pet_scan", "tests", "diagnostic_testing.pet.cost"),
    )
    SETTINGS = {
        **{
            f"diagnostic_testing.{test}.coverage": Number(
                None, "The share of new MCI cases tested; else the country's", minimum=0, maximum=1
            )
            for test in _TESTS
        },
        **{f"diagnostic_testing.{test}.level": Parameter(minimum=0) for test in _TESTS},
        "diagnostic_testing.csf.cost": price_setting("a CSF test"),
        "diagnostic_testing.pet.cost": price_setting("a PET scan"),
    }

    def prepare(self) -> None:
        if self.first_stage > MCI:
            self.report_idle_settings("MCI is not simulated")
        table = self.world.inputs.table(COVERAGE_KEY)
        country = self.world.location if self.world.location in set(table.country) else "elsewhere"
        usual = table[table.country == country].set_index("test").value
        own = {test: self.given[f"{test}.coverage"] for test in _TESTS}
        shares = [usual[test] if share is None else share for test, share in own.items()]
        if sum(shares) > 1 + 1e-9:
            raise UserError(
                "diagnostic_testing.csf.coverage and diagnostic_testing.pet.coverage sum to "
                f"{sum(shares):g}, but nobody has both tests. Make them sum to at most 1."
            )
        drawn = np.cumsum(np.multiply(shares, [self.given[f"{test}.level"] for test in _TESTS]))
        self._limits = drawn / max(drawn[-1], 1)

    def on_entrance(self, group: Group, stage: int) -> None:
        if stage == MCI:
            self._test(group)

    def on_transition(self, group: Group, old: int, new: int) -> None:
        if new == MCI:
            self._test(group.where(group["moves_back"] == 0))

    def _test(self, group: Group) -> None:
        chosen = np.searchsorted(self._limits, self.propensity(group, "testing"))
        if BloodTesting.GROUP in group.store:
            chosen[group[BloodTesting.GROUP] == POSITIVE] = len(self.ITEMS)
        for position, item in enumerate(self.ITEMS):
            self.observer.count(item, group, (chosen == position).astype(float), result="positive")
