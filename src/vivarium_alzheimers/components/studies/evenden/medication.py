"""A symptomatic drug, such as a cholinesterase inhibitor (Evenden 2020, section 5.2)."""

import numpy as np

from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.part import INTERVENTION, Part
from vivarium_alzheimers.runtime.settings import Number, Parameter

_COVERAGE = "medication.coverage"


class Medication(Part):
    """Stops the decline of MMSE for a while in those who respond."""

    SETTINGS = {
        _COVERAGE: Number(
            0.0, "The share of people with dementia who are treated", minimum=0, maximum=1
        ),
        "medication.response_share": Parameter(minimum=0, maximum=1),
        "medication.start_months": Parameter(minimum=0),
        "medication.pause_months": Parameter(minimum=0),
    }
    order = INTERVENTION
    requires = ("MMSE model",)

    def declare(self) -> None:
        world, given = self.world, self.settings.under("medication")
        self._share = given["coverage"] * given["response_share"]
        self._start, self._length = given["start_months"] / 12, given["pause_months"] / 12
        world.store.add_column("responds_to_medication", np.int8)
        world.attributes.publish_categories("responds_to_medication", ("no", "yes"))
        if given["coverage"]:
            world.rate("mmse.decline_rate").factors.append(self._pace)
            world.note("The price of medication is not counted.", "warning", "usual", "scenario")
        else:
            report_idle(world, set(self.SETTINGS) - {_COVERAGE}, f"{_COVERAGE} is 0")

    def on_creation(self, group: Group) -> None:
        if self._share:
            drawn = self.world.random("medication").uniform(group)
            group["responds_to_medication"] = drawn < self._share

    def _pace(self, group: Group) -> Floats:
        begins = group["stage_entry"] + self._start
        ends = begins + self._length
        # Those who start the run with dementia were not treated in their past.
        begins = np.maximum(begins, self.world.timeline.start)
        if isinstance(group, Spell):
            overlap = np.minimum(group.start + group.planned, ends) - np.maximum(
                group.start, begins
            )
            paused = np.clip(overlap / group.planned, 0, 1)
        else:
            paused = (begins <= group.time) & (group.time < ends)
        return 1.0 - paused * group["responds_to_medication"]
