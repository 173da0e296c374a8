"""The controls under "Assumptions", made from the components' own declarations."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from fnmatch import fnmatchcase

from vivarium_alzheimers.analysis.report.page import slider_top
from vivarium_alzheimers.app.controls import YES_OR_NO, Control, Role
from vivarium_alzheimers.running.live.declarations import Declared, declared_in

_NOT_OFFERED = ("*price_year", "*.conversion", "*.enabled", "*.distribution", "*.model")
"""They change the money or the model itself, and so what the other controls mean."""
_WORDS = {"bbbm": "preclinical", "mci": "MCI", "aria": "ARIA", "mri": "MRI", "mmse": "MMSE"}


def assumptions(
    model: str, groups: Mapping[str, tuple[str, ...]], role: Role, taken: Collection[str]
) -> dict[str, list[Control]]:
    """`groups` gives the patterns of names under each heading. `taken` names have a control."""
    return {
        heading: [
            _control(each, role) for each in _matching(model, patterns) if each.name not in taken
        ]
        for heading, patterns in groups.items()
    }


def _matching(model: str, patterns: tuple[str, ...]) -> Iterator[Declared]:
    for declared in declared_in(model):
        if _is_among(declared.name, patterns) and not _is_among(declared.name, _NOT_OFFERED):
            yield declared


def _is_among(name: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def _control(declared: Declared, role: Role) -> Control:
    name, setting, shipped = declared.name, declared.setting, declared.shipped
    label = name.replace("_", " ").replace(".", ": ", 1).replace(".", ", ").capitalize()
    label = re.sub(r"\w+", lambda word: _WORDS.get(word[0], word[0]), label)
    about = [setting.about.replace("`", "")]
    # A scenario, or its drug, can have another default than the declared one.
    usual = None if role == "scenario" else setting.default
    if not (number := declared.number):
        options = {each: each.replace("_", " ") for each in getattr(setting, "options", YES_OR_NO)}
        return Control(name, label, role, options=options, hint=f"{about[0]}.")
    if shipped is not None and shipped.unit != "none":
        about.append(f"Unit: {shipped.unit}")
    lowest, reach = max(number.minimum, number.above), _reach(declared)
    return Control(
        name,
        label,
        role,
        lowest=lowest if math.isfinite(lowest) else 1900 if number.whole else -reach,
        highest=number.maximum if math.isfinite(number.maximum) else reach,
        is_whole=number.whole,
        is_parameter=shipped is not None,
        blank="as shipped" if usual is None else f"{usual:g}",
        hint=" ".join(f"{part}." for part in about if part),
    )


def _reach(declared: Declared) -> float:
    """The bound of a setting that declares none: far beyond any value that makes sense."""
    if declared.name.endswith("cost"):
        return 1e12
    if declared.shipped is not None:
        return slider_top(10 * max(abs(declared.shipped.value), 1))
    return 2200 if declared.number and declared.number.whole else 200
