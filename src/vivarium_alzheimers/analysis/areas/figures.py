"""The figures that a planner is shown for each area."""

from collections.abc import Sequence
from dataclasses import dataclass

from vivarium_alzheimers.analysis.areas.national import AD, ALL, Row
from vivarium_alzheimers.vocabulary import INTERVENTIONS, UNPAID_CARE


@dataclass(frozen=True)
class Figure:
    label: str
    measure: str
    categories: tuple[str, ...] = ()
    """With none, all of the measure's are added."""
    is_of_ad: bool = False
    """The others are of all dementia, where the run has it."""

    @property
    def is_money(self) -> bool:
        return self.measure == "cost"

    def rows(self, among: Sequence[Row]) -> list[int]:
        cause = ALL if not self.is_of_ad and any(row.cause == ALL for row in among) else AD
        return [
            position
            for position, row in enumerate(among)
            if row[:2] == (cause, self.measure)
            and row.category in (self.categories or [row.category])
        ]


_CARE = ("healthcare", "social_care", UNPAID_CARE, "care")
FIGURES = {
    "people": Figure("People with dementia", "people", ("dementia",)),
    "mild": Figure("Mild", "people_by_severity", ("mild",)),
    "moderate": Figure("Moderate", "people_by_severity", ("moderate",)),
    "severe": Figure("Severe", "people_by_severity", ("severe",)),
    "care_homes": Figure("In care homes", "people_by_setting", ("residential",)),
    "diagnosed": Figure("With a diagnosis", "people_by_diagnosis", ("diagnosed",)),
    "from_ad": Figure("From Alzheimer's disease", "people_by_cause", ("ad",)),
    "new_cases": Figure("New cases in the year", "new_cases", ("dementia",)),
    "cost": Figure("Cost of care", "cost", _CARE),
    "healthcare": Figure("Health care", "cost", ("healthcare",)),
    "social_care": Figure("Social care", "cost", ("social_care",)),
    "unpaid_care": Figure("Unpaid care, valued", "cost", (UNPAID_CARE,)),
    "people_treated": Figure("People being treated", "people_treated", is_of_ad=True),
    "specialist_visits": Figure("Specialist visits", "specialist_visits", is_of_ad=True),
    "infusions": Figure("Infusions", "infusions", is_of_ad=True),
    "mri_scans": Figure("MRI scans", "mri_scans", is_of_ad=True),
    "pet_scans": Figure("PET scans before therapy", "tests", ("work_up_pet_scan",), is_of_ad=True),
    "programme_cost": Figure(
        "Cost of tests and treatment", "cost", (INTERVENTIONS,), is_of_ad=True
    ),
}
PARTS = ("mild", "moderate", "severe", "care_homes", "diagnosed", "from_ad", *_CARE)
"""Each is a part of the last figure above it that is not one of these."""
