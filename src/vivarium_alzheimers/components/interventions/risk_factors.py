"""The risk factors of a run: the artifact's, as the specification changes and extends them."""

import math
from dataclasses import dataclass

import numpy as np

from vivarium_alzheimers.components.economics.fiscal_table import are_shipped
from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.equations.risk_factors import Change, RiskFactor, shares_of_dementia
from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.runtime.settings import Number
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import OPEN_AGE_END

TABLE_KEY = "interventions.risk_factors"
CHANGES, EVIDENCE = "prevention.risk_factors", "prevention.evidence"
TARGETS, END_YEAR = "prevention.targets", "prevention.end_year"
CAUSAL_SHARE, ALL = "prevention.causal_share", "all"
_SHARE, _AGE = (Number(None, "", minimum=0, maximum=most) for most in (1, OPEN_AGE_END))
_MEASURES = {
    "relative_risk": Number(None, "", above=0),
    "prevalence": _SHARE,
    "communality": _SHARE,
    "age_start": _AGE,
    "age_end": _AGE,
}


@dataclass(frozen=True)
class ChangedFactor:
    factor: RiskFactor
    share: float
    """Of dementia, that it explains."""
    change: Change


def changed_factors(world: World, years: float) -> dict[str, ChangedFactor]:
    """Changes go on for at most `years`. A factor's own change, or target, outranks `all`."""
    given, targets = given_under(world, CHANGES), given_under(world, TARGETS)
    if not (given or targets):
        report_idle(world, [f"{EVIDENCE}.*", CAUSAL_SHARE, END_YEAR], f"{CHANGES} is not set")
        return {}
    evidence, is_national = _evidence(world)
    for group, names, known in ((CHANGES, given, [ALL, *evidence]), (TARGETS, targets, evidence)):
        for name in names.keys() - set(known):
            hint = did_you_mean(name, known) or f" They are {', '.join(evidence)}."
            raise UserError(f"{group}.{name} names no risk factor.{hint}")
    factors = {name: _factor(name, evidence) for name in evidence}
    shares, changed = shares_of_dementia(factors), {}
    for name, factor in factors.items():
        change = Change(given.get(name, given.get(ALL, 0.0)), years)
        if name in targets:
            change = _towards(name, factor.prevalence, targets[name], given.get(name), years)
        if change.per_decade:
            changed[name] = ChangedFactor(factor, shares[name], change)
    # Only a warning, even in a scenario, which may hold a country's whole table.
    for name in () if ALL in given else sorted(factors.keys() - {*given, *targets}):
        if world.settings.given_among([f"{EVIDENCE}.{name}.*"]):
            world.warn(
                f"{EVIDENCE}.{name} has no effect, but on how far the factors overlap, while "
                f"{CHANGES}.{name} is not set."
            )

    if borrowed := [name for name in changed if name not in is_national]:
        which = (
            "Risk factors"
            if len(borrowed) == len(changed)
            else f"Some factors ({', '.join(borrowed)})"
        )
        world.note(
            f"{which} are taken to be as common as in the world as a whole (Livingston 2020). "
            f"Give {world.location}'s own as {EVIDENCE}.NAME.prevalence.",
            "borrowed",
            "usual",
            "scenario",
        )
    for name in (name for name in changed if "communality" not in evidence[name]):
        world.note(
            f"The risk factor {name} is taken to overlap with the others as they do on average. "
            f"Set {EVIDENCE}.{name}.communality.",
            "assumed",
            "minor",
            "scenario",
        )
    return changed


def given_under(world: World, group: str) -> dict[str, float]:
    return {name: value for name, value in world.settings.under(group).items() if value is not None}


def _towards(name: str, now: float, target: float, pace: float | None, years: float) -> Change:
    """At its own pace if it has one, and else so as to arrive at the end year."""
    if now == target:
        return Change(0.0)
    if not now:
        raise UserError(f"{TARGETS}.{name} cannot be reached from a prevalence of 0.")
    if pace is None and math.isinf(years):
        raise UserError(f"{TARGETS}.{name} needs a year, {END_YEAR}, or a pace, {CHANGES}.{name}.")
    if pace is None:
        return Change((target / now) ** (10 / years) - 1, years)
    if pace == -1 or pace * (target - now) <= 0:
        raise UserError(
            f"A change of {pace:g} a decade does not take {name} from {now:g} to its target of "
            f"{target:g}. Change {CHANGES}.{name} or {TARGETS}.{name}."
        )
    return Change(pace, min(10 * math.log(target / now) / math.log1p(pace), years))


def _evidence(world: World) -> tuple[dict[str, dict[str, float]], set[str]]:
    """Each factor's measures, and the factors whose prevalence is the country's or the user's."""
    if not world.inputs.has(TABLE_KEY):
        raise UserError(
            f"The artifact is too old to hold the risk factors that {CHANGES} needs. Build it "
            "again with make_artifacts."
        )
    table = world.inputs.table(TABLE_KEY)
    table = table.assign(is_own=~are_shipped(world, TABLE_KEY, table.value.to_numpy()))
    stated = [
        (f"{row.factor}.{row.measure}", row.value, row.is_own or place != "elsewhere")
        for place in ("elsewhere", world.money.country, world.location)
        for row in table[table.country == place].itertuples()
    ]
    stated += [(key, value, True) for key, value in world.settings.under(EVIDENCE).items()]

    evidence: dict[str, dict[str, float]] = {}
    is_national = set()
    for key, value, is_own in (entry for entry in stated if entry[1] is not None):
        name, _, measure = key.partition(".")
        if measure not in _MEASURES or name == ALL:
            raise UserError(
                f"{EVIDENCE}.{key} is not a setting. Give one factor's name, and then one of "
                f"{', '.join(_MEASURES)}."
            )
        evidence.setdefault(name, {})[measure] = _MEASURES[measure].check(
            f"{EVIDENCE}.{key}", value
        )
        if is_own and measure == "prevalence":
            is_national.add(name)
    return evidence, is_national


def _factor(name: str, evidence: dict[str, dict[str, float]]) -> RiskFactor:
    overlaps = [known["communality"] for known in evidence.values() if "communality" in known]
    usual = {"communality": float(np.mean(overlaps or [0])), "age_end": OPEN_AGE_END}
    measures = usual | evidence[name]
    if missing := [measure for measure in _MEASURES if measure not in measures]:
        raise UserError(
            f"{EVIDENCE}.{name} would add a risk factor, but lacks its {' and '.join(missing)}."
            f"{did_you_mean(name, evidence.keys() - {name})}"
        )
    if measures["age_start"] >= measures["age_end"]:
        raise UserError(f"{EVIDENCE}.{name}.age_end must be above its age_start.")
    return RiskFactor(**measures)
