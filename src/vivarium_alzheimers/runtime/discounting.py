"""What an amount is worth at the start of the run, given when it falls."""

from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.economics import discount_factor, mean_discount_factor
from vivarium_alzheimers.runtime.groups import Spell
from vivarium_alzheimers.runtime.timeline import INSTANT


@dataclass(frozen=True)
class Discounting:
    annual_rate: float
    start: float
    cycles: bool
    by_whole_years: bool

    def at(self, time: Floats | float) -> Floats:
        years = np.asarray(time - self.start)
        if self.by_whole_years:
            years = np.floor(years + INSTANT)
        return discount_factor(years, self.annual_rate)

    def over(self, start: Floats | float, years: Floats | float) -> Floats:
        """For an amount that flows evenly. A cycle is counted at its start."""
        if self.cycles:
            return self.at(start)
        if self.by_whole_years:
            return self.at(start + years / 2)
        return mean_discount_factor(np.asarray(start - self.start), years, self.annual_rate)

    def through(self, spell: Spell) -> Floats:
        """For an amount that flows evenly through a finished spell."""
        return spell.remember(self, lambda: self.over(spell.start, spell.years))
