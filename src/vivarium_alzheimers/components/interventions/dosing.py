"""A drug's phases of dosing and its side effects: named rows, shipped or the user's."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.configuration import Settings
from vivarium_alzheimers.runtime.settings import Number, Setting

GROUP = "early_therapy"
PHASES, SIDE_EFFECTS = "phases", "side_effects"
ANNUAL_COST = f"{GROUP}.annual_cost"
WEEKS_A_YEAR = 52
_SHARE = "price_share"
_FIELDS: dict[str, dict[str, Setting]] = {
    PHASES: {
        "start_month": Number(None, "Months from the start of therapy; else 0", minimum=0),
        "months": Number(None, "Its length; else until the next phase, or for good", above=0),
        "annual_cost": Number(None, "Its price for a year; else the drug's", minimum=0),
        "price_share": Number(None, "Or its price, as a share of the drug's", minimum=0),
        "infusions_per_year": Number(None, "While it lasts; else the drug's", minimum=0),
        "mri_scans": Number(None, "Scans at its start, beside the drug's", minimum=0),
        "mri_scans_per_year": Number(None, "Scans a year while it lasts", minimum=0),
    },
    SIDE_EFFECTS: {
        "risk": Number(None, "The share who have it once, at the start", minimum=0, maximum=1),
        "cases_per_year": Number(None, "Cases for each year on therapy", minimum=0),
        "cost": Number(None, "The price of care for one case", minimum=0),
        "disutility": Number(None, "Utility lost while a case lasts", minimum=0, maximum=1),
        "weeks": Number(None, "Weeks for which a case lasts", minimum=0),
    },
}
DOSING_SETTINGS = {
    f"{GROUP}.{kind}.*.{field}": setting
    for kind, fields in _FIELDS.items()
    for field, setting in fields.items()
}
Rows = dict[str, dict[str, str]]
"""By a row's name and then its field: the setting that holds the number."""


@dataclass(frozen=True)
class Phase:
    start: float
    """In years from the start of therapy, like `end`."""
    end: float
    price_share: float
    infusions_per_year: float
    mri_scans: float = 0.0
    mri_scans_per_year: float = 0.0


@dataclass(frozen=True)
class Dosing:
    phases: tuple[Phase, ...]
    """From the start of therapy, with no gaps. Therapy ends with the last."""
    price_setting: str
    """The price that every phase's is a share of."""


@dataclass(frozen=True)
class SideEffect:
    name: str
    risk: float
    cases_per_year: float
    qalys_lost: float
    """By each case."""
    price_setting: str


def rows_of(settings: Settings, kind: str, drug: str | None) -> Rows:
    """Those that the artifact holds for a drug."""
    rows: Rows = {}
    group = f"{GROUP}.{drug}.{kind}"
    for key in settings.under(group):
        name, _, field = key.partition(".")
        rows.setdefault(name, {})[field] = f"{group}.{key}"
    return rows


def with_users_own(settings: Settings, kind: str, shipped: Rows) -> Rows:
    """A field that the user gives wins, and a new name adds a row."""
    rows = {name: dict(fields) for name, fields in shipped.items()}
    for setting in sorted(settings.given_among([f"{GROUP}.{kind}.*"])):
        name, field = setting.split(".")[2:]
        if field == "annual_cost" and name in shipped:
            rows[name] = {f: s for f, s in rows[name].items() if s != shipped[name].get(_SHARE)}
        rows.setdefault(name, {})[field] = setting
    return rows


def dosing(settings: Settings, rows: Rows, infusions_per_year: float) -> Dosing:
    """Until the first phase, if that starts late, the drug's own terms hold."""
    stated = {name: _values(settings, PHASES, fields) for name, fields in rows.items()}
    stated = dict(sorted(stated.items(), key=lambda row: row[1].get("start_month", 0)))
    if not any(row.get("start_month", 0) == 0 for row in stated.values()):
        stated = {"": {}, **stated}
    starts = [row.get("start_month", 0) for row in stated.values()]
    ends = _ends(stated, starts)
    price_setting, shares = _price_shares(settings, stated, rows)
    phases = (
        Phase(
            start / 12,
            end / 12,
            share,
            row.get("infusions_per_year", infusions_per_year),
            row.get("mri_scans", 0.0),
            row.get("mri_scans_per_year", 0.0),
        )
        for row, start, end, share in zip(stated.values(), starts, ends, shares, strict=True)
    )
    return Dosing(tuple(phases), price_setting)


def side_effects(settings: Settings, rows: Rows) -> tuple[SideEffect, ...]:
    effects = []
    for name, fields in rows.items():
        where, row = f"{GROUP}.{SIDE_EFFECTS}.{name}", _values(settings, SIDE_EFFECTS, fields)
        if not {"risk", "cases_per_year"} & row.keys():
            raise UserError(f"{where} needs its risk, or its cases_per_year.")
        if ("disutility" in row) != ("weeks" in row):
            raise UserError(f"{where} needs both disutility and weeks, or neither.")
        lost = row.get("disutility", 0) * row.get("weeks", 0) / WEEKS_A_YEAR
        cases = row.get("risk", 0.0), row.get("cases_per_year", 0.0)
        effects.append(SideEffect(name, *cases, lost, fields.get("cost", f"{where}.cost")))
    return tuple(effects)


def _values(settings: Settings, kind: str, fields: Mapping[str, str]) -> dict[str, Any]:
    return {f: _FIELDS[kind][f].check(name, settings[name]) for f, name in fields.items()}


def _ends(stated: Mapping[str, Mapping[str, float]], starts: list[float]) -> list[float]:
    """In months."""
    names, ends = list(stated), []
    for place, (name, row) in enumerate(stated.items()):
        is_last = place + 1 == len(names)
        following = math.inf if is_last else starts[place + 1]
        end = starts[place] + row["months"] if "months" in row else following
        if not is_last and (following == starts[place] or not math.isclose(end, following)):
            fault = "leave a gap" if starts[place] < end < following else "overlap"
            until = f" until month {end:g}" if "months" in row else ""
            raise UserError(
                f"In {GROUP}.{PHASES}, {name} and {names[place + 1]} {fault}: the first runs from "
                f"month {starts[place]:g}{until}, and the second from month {following:g}. Change "
                "a start_month or months. A pause is a phase whose annual_cost is 0."
            )
        ends.append(end if is_last else following)
    return ends


def _price_shares(
    settings: Settings, stated: Mapping[str, Mapping[str, float]], rows: Rows
) -> tuple[str, list[float]]:
    """All prices are shares of one, so that a single break-even price moves them together."""
    for name, row in stated.items():
        if {"annual_cost", _SHARE} <= row.keys():
            raise UserError(f"Give {GROUP}.{PHASES}.{name} annual_cost or {_SHARE}, not both.")
    if not any(row.get("annual_cost") for row in stated.values()):
        return ANNUAL_COST, [
            row.get("annual_cost", row.get(_SHARE, 1.0)) for row in stated.values()
        ]
    usual, prices = settings[ANNUAL_COST], []
    is_usual_used = any("annual_cost" not in row for row in stated.values())
    if is_usual_used and usual is None:
        raise UserError(
            f"Some of {GROUP}.{PHASES} have their own annual_cost, so the rest of the therapy "
            f"needs one too. Set {ANNUAL_COST}, or give those phases a {_SHARE} instead."
        )
    for row in stated.values():
        prices.append(row["annual_cost"] if "annual_cost" in row else usual * row.get(_SHARE, 1))
    setting = ANNUAL_COST
    if not (is_usual_used and usual):
        setting = next(
            rows[n]["annual_cost"] for n, row in stated.items() if row.get("annual_cost")
        )
    return setting, [price / settings[setting] for price in prices]
