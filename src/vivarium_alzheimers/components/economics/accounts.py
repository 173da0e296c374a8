"""What the fiscal components share: a pair's time, and the amounts that it brings."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Spell
from vivarium_alzheimers.runtime.part import Part

Entry = tuple[str, str, Floats]
"""Whose it is, what it is, and each pair's amount."""


@dataclass(frozen=True)
class Pair:
    """The years that people and their carers have in one spell, in one arm. None is nobody."""

    spell: Spell
    has_ad: bool
    years: Floats | None
    treated_years: Floats | None
    """Those for which the person's health and social care are counted."""
    carer_years: Floats | None
    at_home: Floats | None = None
    """Of `years`, for a person with dementia."""
    caring: Floats | None = None
    """Of `carer_years`, for a person with dementia."""
    outlives: bool = False
    """Whether these are years that the person with AD has lost."""


class Account(Part):
    """Supplies some of the amounts that `FiscalObserver` counts."""

    is_for_ad_alone = True
    requires: ClassVar[tuple[type | str, ...]] = ("FiscalObserver",)
    borrowed = ""
    """What it takes from the shipped UK prices, if anything, for the outputs to say."""

    @abstractmethod
    def entries(self, pair: Pair) -> Iterator[Entry]:
        """Amounts of `earnings`, `benefits`, `pension`, `social_care` or `healthcare`.

        One with any other name is government spending on a line of that name. Revenue is negative.
        """

    def refuse_unused(self, prefix: str, without: str) -> None:
        self.settings.refuse_idle([f"{prefix}*"], f"without {without}")
