"""One published figure, and how ours is judged against it."""

import math
from dataclasses import dataclass

from vivarium_alzheimers.analysis.validation.tolerance import is_within

WITHIN, MISSED, OUTSIDE, NOT_REPRODUCIBLE = "within", "missed", "outside", "not_reproducible"
STATUSES = (WITHIN, MISSED, OUTSIDE, NOT_REPRODUCIBLE)
EVIDENCE = ("independent", "replication", "fitted")
"""From the strongest kind to the weakest."""


@dataclass(frozen=True)
class Figure:
    quantity: str
    evidence: str
    published: float = math.nan
    tolerance: str = ""
    recorded: float = math.nan
    """Our own figure, when `reason` was written."""
    sampling_error: str = ""
    """How far a change of seed can take our figure from `recorded`, as a tolerance."""
    reason: str = ""
    """Why we miss the published figure, or cannot be compared with it."""
    full_only: bool = False

    def __post_init__(self) -> None:
        if self.evidence not in EVIDENCE:
            raise ValueError(f"{self.quantity} needs its evidence: {', '.join(EVIDENCE)}.")
        if math.isnan(self.published) == bool(self.tolerance):
            raise ValueError(f"{self.quantity} needs a published figure and a tolerance, or none.")
        if self._is_recorded != bool(self.sampling_error):
            raise ValueError(f"{self.quantity} needs a record and its sampling error, or none.")
        if not self.reason and (self._is_recorded or not self.tolerance):
            raise ValueError(f"{self.quantity} needs a reason.")
        for tolerance in filter(None, (self.tolerance, self.sampling_error)):
            is_within(0.0, 0.0, tolerance)

    @property
    def _is_recorded(self) -> bool:
        return not math.isnan(self.recorded)

    def status(self, obtained: float | None) -> str:
        """The gap decides whether there is a miss; the record, whether it is a known one."""
        if obtained is None:
            cannot_be_run = self.reason and not self._is_recorded
            return NOT_REPRODUCIBLE if cannot_be_run else OUTSIDE
        if self.tolerance and is_within(obtained, self.published, self.tolerance):
            return WITHIN
        if self._is_recorded and is_within(obtained, self.recorded, self.sampling_error):
            return MISSED if self.tolerance else NOT_REPRODUCIBLE
        return OUTSIDE
