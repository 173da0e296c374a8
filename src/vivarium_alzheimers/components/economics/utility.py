"""Quality of life: the person's, and what caring takes from their carer's."""

import numpy as np

from vivarium_alzheimers.components.economics.by_stage import (
    MODEL,
    follows_line,
    level,
    post,
    years_at_home,
)
from vivarium_alzheimers.components.roles import Residence
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.cognition import BEST_MMSE
from vivarium_alzheimers.equations.economics import population_utility, utility
from vivarium_alzheimers.equations.money import CARE_SETTINGS, COST_STAGES
from vivarium_alzheimers.equations.tables import AGES
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.ledger import Line
from vivarium_alzheimers.runtime.lives import LivesWithoutAd
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.settings import Parameter, Table
from vivarium_alzheimers.runtime.upgrade import UTILITY_LINE
from vivarium_alzheimers.vocabulary import CARER, MCI

_NORM = {term: f"utility.norm.{term}" for term in ("intercept", "male", "per_year", "squared")}
_RATIOS = [[f"utility.ratio.{at}.{stage}" for stage in COST_STAGES[1:]] for at in CARE_SETTINGS]
_LOSSES = [f"utility.carer_loss.{stage}" for stage in COST_STAGES[1:]]
_POPULATION = "utility.population"
_BY_STAGE = {
    _POPULATION: Table(None, "The general population's utility; else that of `utility.norm`"),
    **dict.fromkeys(_NORM.values(), Parameter(minimum=-1, maximum=1)),
    **dict.fromkeys([*_RATIOS[0], *_RATIOS[1]], Parameter(minimum=-1, maximum=1)),
    **dict.fromkeys(_LOSSES, Parameter(minimum=0, maximum=1)),
}


class Utility(Part):
    """Counts `qalys` in every stage, so that putting dementia off shows as a gain."""

    SETTINGS = {
        "utility.model": MODEL,
        **_BY_STAGE,
        UTILITY_LINE[0]: Parameter(minimum=-1, maximum=1),
        UTILITY_LINE[1]: Parameter(minimum=0),
    }
    provides = ("model of utility",)

    def declare(self) -> None:
        self._qalys = self.world.ledger.utility(self)

    def link(self) -> None:
        is_line = follows_line(self, "utility", UTILITY_LINE, list(_BY_STAGE))
        self._model: _UtilityByMmse | _UtilityByStage = (
            _UtilityByMmse if is_line else _UtilityByStage
        )(self, self._qalys)

    def on_spell(self, spell: Spell) -> None:
        self._model.post(spell)

    def on_lives_without_ad(self, lives: LivesWithoutAd) -> None:
        self._qalys.expected(lives.cells, self._model.without_symptoms(lives.cells) * lives.years)


class _UtilityByMmse:
    """Evenden 2020, appendix A.7."""

    def __init__(self, owner: Part, qalys: Line) -> None:
        self._qalys = qalys
        self._at_0, self._per_point = (owner.settings[name] for name in UTILITY_LINE)
        if self._at_0 + BEST_MMSE * self._per_point > 1 + 1e-9:
            raise UserError("utility.at_mmse_0 + 30 × utility.per_point must be at most 1.")

    def post(self, spell: Spell) -> None:
        self._qalys.running(spell, utility(spell["mmse"], self._at_0, self._per_point))

    def without_symptoms(self, group: Group) -> Floats:
        return utility(group["mmse"], self._at_0, self._per_point)


class _UtilityByStage:
    """The general population's, times a ratio for the stage and setting."""

    def __init__(self, owner: Part, qalys: Line) -> None:
        world, settings = self.world, self.settings = owner.world, owner.settings
        at_home, resident = (np.array([1, *map(settings.__getitem__, r)]) for r in _RATIOS)
        self._ratios = at_home, resident - at_home
        self._carer_loss = np.array([0, *map(settings.__getitem__, _LOSSES)])
        self._qalys, self._carers = qalys, world.ledger.qalys(owner, "caring", CARER)
        self._residence = world.roster.find(Residence)
        self._read_norm()

    def post(self, spell: Spell) -> None:
        general = self.without_symptoms(spell)
        if spell.stage < MCI:
            return self._qalys.running(spell, general)
        at_home, more = (general * ratios.take(level(spell)) for ratios in self._ratios)
        post(self._qalys, spell, at_home, more, years_at_home(spell, self._residence))
        self._carers.running(spell, -self._carer_loss.take(level(spell)))

    def without_symptoms(self, group: Group) -> Floats:
        if self._table is not None:
            return self._table[self.world.year_index].take(group.cell)
        return population_utility(group.age, group["sex"], **self._norm)

    def _read_norm(self) -> None:
        world, source = self.world, self.settings[_POPULATION]
        self._table: Floats | None = None
        if source is None:
            self._norm = {term: self.settings[name] for term, name in _NORM.items()}
            name = "utility.norm"
            best = population_utility(AGES.astype(float), np.array([[0], [1]]), **self._norm).max()
        else:
            self.settings.refuse_idle(_NORM.values(), f"beside {_POPULATION}. Remove one")
            world.idle_parameters.update(_NORM.values())
            self._table = world.inputs.by_year_and_cell(source, world.timeline.years)
            name, best = _POPULATION, self._table.max()
        if best > 1:
            raise UserError(f"{name} reaches {best:g}, but must be at most 1.")
