"""Factors on areas' own risk of dementia."""

from collections.abc import Mapping, Sequence
from numbers import Real

from vivarium_alzheimers.data.areas.nesting import Nesting
from vivarium_alzheimers.data.reading.areas import Area
from vivarium_alzheimers.data.reading.labels import plain
from vivarium_alzheimers.errors import UserError, did_you_mean

LIMITS = (0.25, 4.0)
"""Beyond these a factor is surely a per cent or a count, and could outnumber the oldest people."""


def factors_of(areas: Sequence[Area], given: Mapping[str, float], nesting: Nesting) -> list[float]:
    """`given`, by name or code, win over the file's. A part with none takes its whole's."""
    own = {at: area.factor for at, area in enumerate(areas) if area.factor is not None}
    own |= {_find(areas, str(name)): factor for name, factor in given.items()}
    for at, factor in own.items():
        if not (isinstance(factor, Real) and LIMITS[0] <= factor <= LIMITS[1]):
            raise UserError(
                f"The factor of {areas[at].name} is {factor!r:.40}, but must be a number from "
                f"{LIMITS[0]:g} to {LIMITS[1]:g}. A risk 10% above the country's is 1.1."
            )
    factors = [1.0] * len(areas)
    for at in sorted(own, key=lambda at: -len(nesting.inside(at))):
        for each in (at, *nesting.inside(at), *nesting.other_parts.get(at, ())):
            factors[each] = own[at]
    return factors


def _find(areas: Sequence[Area], name: str) -> int:
    found = [
        at for at, area in enumerate(areas) if plain(name) in map(plain, (area.name, area.code))
    ]
    if len(found) == 1:
        return found[0]
    if found:
        raise UserError(f"A factor is given for {name}, but {len(found)} areas have that name.")
    hint = did_you_mean(name, [area.name for area in areas])
    raise UserError(f"A factor is given for {name}, which is no area's name or code.{hint}")
