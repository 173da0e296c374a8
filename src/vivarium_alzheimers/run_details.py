"""What a run records about itself. These are stored as JSON, so they are typed dictionaries."""

from typing import Any, NotRequired, TypedDict

from vivarium_alzheimers.notes import Note


class StoredUnit(TypedDict):
    currency: str
    price_year: int


class StoredEconomy(TypedDict, total=False):
    country: str
    is_high_income: bool
    gdp: float | None
    """In the ledger's unit, like `gdp_per_head`."""
    gdp_per_head: float
    cost_basis: str
    """Ends the sentence "Care costs are"."""


class StoredItem(TypedDict):
    table: str
    price_setting: str
    price: float | None


class StoredAppraisal(TypedDict, total=False):
    perspective: str
    threshold: float | None
    threshold_source: str


class StoredLine(TypedDict):
    account: str
    kind: str
    item: str
    setting_groups: list[str]


class StoredLedger(TypedDict, total=False):
    lines: list[StoredLine]
    covered_tables: list[str]


class StoredInput(TypedDict, total=False):
    name: str
    value: float
    """The best estimate. An input that is no single number has `text` instead."""
    text: str
    lower: float | None
    upper: float | None
    distribution: str
    unit: str
    source: str
    is_assumed: bool


class StoredRollout(TypedDict, total=False):
    """Of the early therapy. Those after `population` come with the pathway."""

    uptake: str
    launch_year: int
    population: list[float]
    """The country's, in each year of the run."""
    limits: list[str]
    target_wait_months: float


class Facts(TypedDict, total=False):
    """What components tell each other and the results' readers, in `world.facts`."""

    first_stage: str
    is_cohort: bool
    has_other_dementias: bool
    changes_onset: bool
    off_headline: list[str]
    """Measures that rest on too much that is borrowed."""
    idle_settings: dict[str, str]
    """Why each had no effect."""
    money: dict[str, StoredUnit]
    """By measure."""
    economy: StoredEconomy
    interventions: dict[str, StoredItem]
    unpriced: list[str]
    described: dict[str, str]
    """What each programme or trend does, in a plain sentence, by the group of its settings."""
    appraisal: StoredAppraisal
    rollout: StoredRollout
    parameter_sets: int
    fitted: dict[str, float]
    course_fit: list[dict[str, Any]]
    """Each piece of evidence on the course of dementia, with its fitted value."""


class RunDetails(Facts):
    """Results of format 1 lack those that are not required."""

    location: str
    scenario: str
    input_draw: int
    random_seed: int
    population_size: int
    start: float
    end: float
    step_days: float
    discount_rate: float
    discounting: NotRequired[dict[str, Any]]
    ledger: NotRequired[StoredLedger]
    components: list[str]
    tables: list[str]
    columns: NotRequired[dict[str, list[str]]]
    settings: dict[str, Any]
    uncertain: NotRequired[dict[str, dict[str, Any]]]
    artifact: str
    artifact_fingerprint: str
    assumptions: list[str]
    """The text of every note."""
    notes: NotRequired[list[dict[str, Any]]]
    sources: list[dict[str, str]]
    parameters: list[dict[str, Any]]
    inputs: NotRequired[list[StoredInput]]
    """Beside the parameters."""
    evidence: NotRequired[dict[str, Any] | None]
    fit: list[dict[str, Any]]
    versions: dict[str, str]


def notes_of(details: RunDetails) -> list[Note]:
    """Earlier releases stored only the text."""
    if "notes" in details:
        return [Note(**fields) for fields in details["notes"]]
    return [Note(text) for text in details["assumptions"]]
