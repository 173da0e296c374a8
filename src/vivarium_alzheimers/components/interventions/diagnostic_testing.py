"""Tests for AD in people with symptoms: today's, and those that come before a therapy."""

import numpy as np

from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.components.interventions import work_up
from vivarium_alzheimers.components.interventions.programme import Programme, price_setting
from vivarium_alzheimers.components.observers.interventions import Item
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.settings import Number, Parameter
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import MCI

COVERAGE_KEY = "interventions.diagnostic_testing"
_TESTS = ("csf", "pet")


class DiagnosticTesting(Programme):
    """A CSF test or a PET scan, once, at the onset of MCI, unless a blood test was positive.

    A cohort that starts in MCI is tested at its start. Others have the `work_up` before therapy.
    """

    GROUP = "diagnostic_testing"
    ITEMS = (
        Item("csf_test", "tests", "diagnostic_testing.csf.cost", is_usual_care=True),
        Item("pet_scan", "tests", "diagnostic_testing.pet.cost", is_usual_care=True),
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
        **work_up.WORK_UP_SETTINGS,
    }

    def items_in(self, world: World) -> tuple[Item, ...]:
        return (*self.ITEMS, *(work_up.ITEMS[t] for t in work_up.chosen_tests(world.settings)))

    def prepare(self) -> None:
        tests = work_up.chosen_tests(self.settings)
        self._report_idle(tests)
        own = {test: self.given[f"{test}.coverage"] for test in _TESTS}
        shares = [self._usual(test) if share is None else share for test, share in own.items()]
        for test, share in zip(_TESTS, shares, strict=True):
            if not share:
                self.world.idle_parameters.add(f"{self.GROUP}.{test}.level")
        if sum(shares) > 1 + 1e-9:
            raise UserError(
                "diagnostic_testing.csf.coverage and diagnostic_testing.pet.coverage sum to "
                f"{sum(shares):g}, but nobody has both tests. Make them sum to at most 1."
            )
        drawn = np.cumsum(np.multiply(shares, [self.given[f"{test}.level"] for test in _TESTS]))
        self._limits = drawn / max(drawn[-1], 1)
        self.work_up = work_up.WorkUp(self, tests, self._limits[-1]) if tests else None

    def _usual(self, test: str) -> float:
        table, country = self.world.inputs.table(COVERAGE_KEY), self.world.money.country
        country = country if country in set(table.country) else "elsewhere"
        return table[table.country == country].set_index("test").value[test]

    def _report_idle(self, tests: tuple[str, ...]) -> None:
        if self.first_stage > MCI and not tests:
            self.report_idle_settings("MCI is not simulated")
            return
        unused = [f"{test}.s*ity" for test in work_up.ITEMS if test not in tests]
        unused += ["blood.cost"] * ("blood" not in tests) + ["work_up.*_per_case"] * (not tests)
        names = [f"{self.GROUP}.{name}" for name in unused]
        report_idle(self.world, names, "no such test comes before a therapy")
        if self.settings[work_up.TESTS] and not tests:
            report_idle(self.world, [work_up.TESTS], "early_therapy.enabled is false")

    def on_run_start(self, everyone: Group) -> None:
        if self.world.facts.get("is_cohort"):
            self._test(everyone.where(everyone["stage"] == MCI))

    def on_entrance(self, group: Group, stage: int) -> None:
        if stage == MCI:
            self._test(group)

    def on_transition(self, group: Group, old: int, new: int) -> None:
        if new == MCI:
            self._test(group.where(group["moves_back"] == 0))

    def _test(self, group: Group) -> None:
        chosen = np.searchsorted(self._limits, self.propensity(group, "testing"))
        chosen[work_up.was_screened_positive(group)] = len(self.ITEMS)
        for position, item in enumerate(self.ITEMS):
            if (is_tested := chosen == position).any():
                self.observer.count(item, group, is_tested.astype(float), result="positive")
