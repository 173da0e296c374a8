"""What costs and utilities share: values by stage and setting, or else Evenden's lines."""

from collections.abc import Sequence

import numpy as np

from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.components.roles import Residence
from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.runtime.groups import Spell
from vivarium_alzheimers.runtime.ledger import Line
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.settings import Choice
from vivarium_alzheimers.runtime.upgrade import BY_STAGE, LINE
from vivarium_alzheimers.vocabulary import DEMENTIA, MCI

MODEL = Choice(
    None,
    f"`{BY_STAGE}`: by stage, severity and setting. `{LINE}`: Evenden's line. A coefficient of the "
    "line selects it, and so does a specification that sets nothing here",
    (BY_STAGE, LINE),
)


def follows_line(part: Part, group: str, of_line: Sequence[str], of_stages: Sequence[str]) -> bool:
    """Whether a component's model is Evenden's line. The other model's settings are idle."""
    world, needed_by = part.world, f"{type(part).__name__}()"
    is_line = world.settings[f"{group}.model"] == LINE
    if is_line:
        report_idle(world, of_stages, f"{group}.model is {LINE}")
        world.roster.require(MmseModel, needed_by)
    else:
        world.roster.require("model of severity", needed_by)
    world.idle_parameters.update(of_stages if is_line else of_line)
    return is_line


def level(spell: Spell) -> Ints | int:
    """Each one's place in `COST_STAGES`."""
    if spell.stage == DEMENTIA:
        return spell.remember(level, lambda: spell["severity"] + np.intp(1))
    return int(spell.stage == MCI)


def years_at_home(spell: Spell, residence: Residence | None) -> Floats | None:
    """The first part of a finished spell. None if nobody spends any of it in a care home."""
    if spell.stage < MCI or residence is None:
        return None
    years = spell.remember(years_at_home, lambda: residence.years_at_home(spell))
    return years if (years < spell.years).any() else None


def post(
    line: Line, spell: Spell, at_home: Floats, more: Floats | None, home_years: Floats | None
) -> None:
    """A yearly amount, which is greater by `more` from admission to a care home."""
    if home_years is None or more is None:
        return line.running(spell, at_home)
    line.changing(spell, at_home, more, home_years)
