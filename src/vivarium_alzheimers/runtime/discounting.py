"""What an amount is worth at the start of the run, given when it falls."""

from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats, positions
from vivarium_alzheimers.equations.economics import discount_factor, mean_discount_factor
from vivarium_alzheimers.runtime.groups import Spell
from vivarium_alzheimers.runtime.timeline import INSTANT

_MANY = 2000


@dataclass(frozen=True, eq=False)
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

    def through(self, spell: Spell, years: Floats | None = None) -> Floats:
        """For an amount that flows evenly through a finished spell, or its first `years`."""
        whole = spell.remember(self, lambda: self._through(spell))
        if years is None:
            return whole
        # A part that is all of the spell, or none of it, needs no factor of its own.
        years = years if np.ndim(years) else np.full(whole.shape, years)
        partial, factors = positions((years != spell.years) & (years != 0)), whole.copy()
        factors[partial] = self.over(spell.start.take(partial), years.take(partial))
        return factors

    def years(self, spell: Spell, first: Floats | None = None) -> Floats:
        """Each one's discounted years in a finished spell, or in the `first` of them."""
        years = spell.years if first is None else first
        # Holding `years` keeps their id from being used again.
        return spell.remember(
            (self, id(years)), lambda: (years, years * self.through(spell, first))
        )[1]

    def _through(self, spell: Spell) -> Floats:
        if len(spell) < _MANY:
            return self.over(spell.start, spell.years)
        # Most live the whole interval, and so share one factor.
        longest = spell.years.argmax()
        start, years = spell.start[longest], spell.years[longest]
        others = positions((spell.years != years) | (spell.start != start))
        factors = np.full(len(spell), self.over(start, years))
        factors[others] = self.over(spell.start.take(others), spell.years.take(others))
        return factors
