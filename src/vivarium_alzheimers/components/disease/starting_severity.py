"""The severity of those who already have dementia when they join a run."""

import numpy as np

from vivarium_alzheimers.errors import NoEffect, UserError
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.settings import Number, Setting
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import MILD, MODERATE, SEVERITIES


def starting_settings(group: str) -> dict[str, Setting]:
    about = "The share of those who start with dementia in whom it is newly"
    return {
        f"{group}.{name}": Number(0.0, f"{about} {name}", minimum=0, maximum=1)
        for name in SEVERITIES[MODERATE:]
    }


class StartingSeverity:
    def __init__(self, world: World, group: str, needs_cohort: bool) -> None:
        shares, cohort = world.settings.under(group), world.roster.find("ClosedCohort")
        self._past_mild, self._severe = sum(shares.values()), shares["severe"]
        self._stream = world.random("starting severity")
        if self._past_mild > 1 + 1e-9:
            raise UserError(
                f"The two {group} settings sum to {self._past_mild:g}, which is over 1."
            )
        if self._past_mild and not (cohort.starts_with_dementia if cohort else not needs_cohort):
            raise NoEffect(
                group,
                " unless a ClosedCohort() starts with dementia. Set "
                "cohort.stage to dementia, or give cohort.dementia_prevalence.",
            )

    def draw(self, group: Group) -> None:
        drawn = self._stream.uniform(group)
        group["severity"] = np.int8(MILD) + (drawn < self._past_mild) + (drawn < self._severe)
