"""Names and codes that artifacts, components and results share."""

from typing import NamedTuple

ARTIFACT_FORMAT = 3
RESULTS_FORMAT = 3

SEXES = ("Female", "Male")
FEMALE, MALE = range(2)
SEX_ROWS = {"Female": slice(0, 1), "Male": slice(1, 2), "Both": slice(0, 2)}

STAGES = ("susceptible", "bbbm", "mci", "dementia")
SUSCEPTIBLE, BBBM, MCI, DEMENTIA = range(4)

CAUSES = ("ad", "other")
"""Of dementia. Each person has one."""
AD, OTHER = range(2)
OTHER_DEMENTIAS = "population.other_dementias"
OTHER_TABLE, OTHER_ENTITY = "other_", "other_dementias"
"""What a table's name starts with, and what it has in place of `alzheimers`, for that cause."""

SEVERITIES = ("none", "mild", "moderate", "severe")
NO_DEMENTIA, MILD, MODERATE, SEVERE = range(4)
GRADES = ("mci", *SEVERITIES[MILD:])
"""The states with symptoms. Each one's place is the code of its severity."""

CAUSES_OF_DEATH = ("not_dead", "other_causes", "alzheimers")
NOT_DEAD, OTHER_CAUSES, ALZHEIMERS = range(3)

BASELINE = "baseline"
SCENARIO = "intervention.scenario"
SCENARIOS = "intervention.scenarios."

COSTS, QALYS, UNITS = "cost", "qalys", "units"
"""The ledger's accounts."""
PERSON, CARER = "person", "carer"
UTILITY, CARE_COST = "utility", "care_cost"
"""The ledger's items for the quality and the cost of life with the disease itself."""
ORDINARY_CARE = "ordinary_care"
CARE_ITEMS = (ORDINARY_CARE, ORDINARY_CARE, "mci_care", CARE_COST)
"""The ledger's item for care in each stage."""
UNPAID_CARE, ALL_CARE = "unpaid_care", "care"
"""Kinds of cost: the one that is not money spent, and care that cannot be split into kinds."""
PERSPECTIVES = PAYER, SOCIETAL = ("payer", "societal")
INTERVENTIONS = "interventions"
"""The kind of cost that tests and treatments are."""
INTERVENTION_COST = "intervention_cost"
"""The table of those costs, and the group of their settings."""
NO_AD = {"entity": "no_alzheimers"}
"""The label of the tests and treatment of people without AD."""
QUEUES, LOST_TO_WAITING = "queues", "qalys_lost_to_waiting"
"""The pathway's table, and the discounted QALYs that the same run would gain with no limit."""
THRESHOLD = "cost_effectiveness.threshold"

CARE_COSTS_KEY = "care.costs"
MORTALITY_KEY = "cause.all_causes.cause_specific_mortality_rate"
PROJECTED_MORTALITY_KEY = "population.projected_mortality"
OWN_PROJECTION_KEY = "metadata.has_own_projection"
LIFE_EXPECTANCY_KEY = "population.theoretical_minimum_risk_life_expectancy"


class DementiaKeys(NamedTuple):
    """One cause's tables in an artifact. All but `excess_mortality` are per head of everyone."""

    prevalence: str
    incidence: str
    excess_mortality: str
    deaths: str


_MEASURES = ("prevalence", "incidence_rate", "excess_mortality_rate")
DEMENTIA_KEYS = tuple(
    DementiaKeys._make(
        [*(f"cause.{stage}.{m}" for m in _MEASURES), f"cause.{cause}.cause_specific_mortality_rate"]
    )
    for stage, cause in (("alzheimers_dementia", "alzheimers"), ("other_dementias",) * 2)
)
"""By cause."""
FITTED_KEY, COURSE_FIT_KEY = "parameters.fitted", "metadata.course_fit"
MILD_PACE, LATER_PACE = "mild_pace", "later_pace"
ADMISSION_FACTOR, DIAGNOSIS_RATE = "admission_factor", "diagnosis_rate"
"""The single numbers in the table `FITTED_KEY`, which artifacts before format 3 lack."""

AGE_COUNT = 111
"""Tables by age hold the single years 0 to 109, then an open group from 110."""
OPEN_AGE_END = 125
"""Vivarium's `age_end` for an open age group."""

DAYS_PER_YEAR = 365.25
UNITS_NOT_CHARGED = "units_not_charged"
"""A table: a year of therapy at half price counts a half. With it, any price gives a budget."""


_LIMIT_NAMES = {
    "specialist_visits": "visits to specialists",
    "pet_scans": "PET scans",
    "csf_tests": "CSF tests",
    "mri_scans": "MRI scans",
}


def limit_name(limit: str) -> str:
    """Of a limit on capacity, in words."""
    return _LIMIT_NAMES.get(limit, limit.replace("_", " "))
