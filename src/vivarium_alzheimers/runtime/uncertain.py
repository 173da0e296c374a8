"""Settings that a specification gives an interval or a Dirichlet, and their values in one draw.

Wherever a number can stand, so can `{value: 5, lower: 4, upper: 7}`. A group of probabilities can
have `dirichlet: N`. Components see only the numbers that were drawn.
"""

import math
import zlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from vivarium_alzheimers.equations.estimates import DISTRIBUTIONS, from_interval, interval_fault
from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.runtime.settings import Choice, Flag, Number, Numbers, Setting, Text
from vivarium_alzheimers.trees import DIRICHLET, ESTIMATE_KEYS, LIMITS

_ANY = Number(None, "")
_PROBABILITY = Number(None, "", minimum=0, maximum=1)
_SAMPLE_SIZE = Number(None, "", minimum=1)
_SOURCE = "The specification"


class Drawer:
    """Draws for one run. An input that is stated alike in two scenarios is the same in both."""

    def __init__(self, draw: int) -> None:
        self._draw = draw
        self.records: dict[str, dict[str, Any]] = {}
        """By name: what was stated, with the `central` value and this draw's `value`."""
        self.without_value: set[str] = set()
        """Those that state only limits, and so keep their usual value."""

    def resolve(self, name: str, given: Any, setting: Setting, usual: Callable[[], Any]) -> Any:
        """`given` with numbers for its estimates. `usual` is for one that states no `value`."""
        bounds = setting if isinstance(setting, Number) else None
        if isinstance(given, list):
            entries = enumerate(given, start=1)
            return [self._entry(f"{name}[{place}]", entry, bounds) for place, entry in entries]
        if not isinstance(given, Mapping):
            return given
        if DIRICHLET in given and isinstance(given.get("value"), list):
            _refuse_others(name, given, ("value", DIRICHLET))
            cells = {f"{name}[{place}]": p for place, p in enumerate(given["value"], start=1)}
            return list(self.row(name, cells, given[DIRICHLET]).values())
        if (value := given.get("value")) is None:
            value = usual()
            self.without_value.add(name)
        return self._number(name, {**given, "value": value}, bounds)

    def _entry(self, name: str, entry: Any, bounds: Number | None) -> Any:
        """Of a list. A table's row has its interval beside its `value`, or in place of it."""
        if not isinstance(entry, Mapping):
            return entry
        if isinstance(bounds, Numbers):
            return self._number(name, entry, bounds)
        if isinstance(entry.get("value"), Mapping):
            return {**entry, "value": self._number(name, entry["value"], None)}
        if not any(limit in entry for limit in LIMITS):
            return entry
        estimate = {key: entry[key] for key in ESTIMATE_KEYS if key in entry}
        labels = {key: label for key, label in entry.items() if key not in estimate}
        return labels | {"value": self._number(name, estimate, None)}

    def _number(self, name: str, given: Mapping[str, Any], bounds: Number | None) -> float:
        _refuse_others(name, given, ESTIMATE_KEYS)
        if any(given.get(key) is None for key in ("value", *LIMITS)):
            raise UserError(
                f"{name} needs one number, or a value with both lower and upper, as in "
                "{value: 5, lower: 4, upper: 7}."
            )
        value, lower, upper = (
            Number.check(bounds or _ANY, f"{name}.{key}", given[key]) for key in ("value", *LIMITS)
        )
        least, most = (bounds.minimum, bounds.maximum) if bounds else _table_bounds(lower, upper)
        kind = given.get("distribution") or _usual_distribution(lower, upper, most)
        Choice(None, "", DISTRIBUTIONS).check(f"{name}.distribution", kind)
        if fault := interval_fault(value, lower, upper, kind):
            raise UserError(f"{name} is {value:g} ({lower:g} to {upper:g}): {fault}")
        texts = {
            key: Text(None, "").check(f"{name}.{key}", given[key])
            for key in ("source", "moves_with")
            if given.get(key) is not None
        }

        drawn = value
        if self._draw:
            key = texts.get("moves_with") or (name, *map(float, (value, lower, upper)))
            score = self._generator(key).standard_normal(1)
            drawn = float(from_interval(score, value, lower, upper, kind)[0])
            # A tail beyond what the setting allows stops at its edge, which moves neither limit.
            if bounds and math.isfinite(bounds.above):
                least = max(least, bounds.above + (lower - bounds.above) / 100)
            drawn = min(max(drawn, least), most)
            drawn = round(drawn) if bounds and bounds.whole else drawn
        stated = {"lower": lower, "upper": upper, "distribution": kind, "source": _SOURCE}
        is_assumed = Flag(None, "").check(f"{name}.is_assumed", given.get("is_assumed", False))
        self.records[name] = {
            "value": drawn,
            "central": value,
            **stated,
            **texts,
            "is_assumed": is_assumed,
        }
        return drawn

    def row(self, name: str, cells: Mapping[str, Any], sample_size: Any) -> dict[str, float]:
        """Probabilities as uncertain as if counted in `sample_size` people. A zero stays zero."""
        size = _SAMPLE_SIZE.check(f"{name}.{DIRICHLET}", sample_size)
        central = np.array([_PROBABILITY.check(cell, p) for cell, p in sorted(cells.items())])
        if abs(central.sum() - 1) > 1e-6:
            raise UserError(
                f"The row {name} sums to {central.sum():.6g}, but must sum to 1 for its Dirichlet."
            )
        drawn, is_possible = central.copy(), central > 0
        if self._draw:
            generator = self._generator((name, size, *central.tolist()))
            drawn[is_possible] = generator.dirichlet(size * central[is_possible])
        stated = {"distribution": DIRICHLET, "row": name, "sample_size": size, "source": _SOURCE}
        values = dict(zip(sorted(cells), drawn.tolist(), strict=True))
        for (cell, value), p in zip(values.items(), central.tolist(), strict=True):
            self.records[cell] = {"value": value, "central": p, **stated}
        return {cell: values[cell] for cell in cells}

    def _generator(self, key: object) -> np.random.Generator:
        return np.random.default_rng([zlib.crc32(repr(key).encode()), self._draw])


def _table_bounds(lower: float, upper: float) -> tuple[float, float]:
    """A table declares none, so its values keep to the side of 0 and 1 that their limits do."""
    return 0 if lower >= 0 else -math.inf, 1 if 0 <= lower <= upper <= 1 else math.inf


def _usual_distribution(lower: float, upper: float, most: float) -> str:
    if lower <= 0:
        return "normal"
    return "logitnormal" if upper < most <= 1 else "lognormal"


def _refuse_others(name: str, given: Mapping[str, Any], keys: tuple[str, ...]) -> None:
    for key in (key for key in given if key not in keys):
        hint = did_you_mean(str(key), keys) or f" It can have {', '.join(keys)}."
        raise UserError(f"{name}.{key} is not a setting, nor part of an interval.{hint}")
