"""The risk factors of a run: the artifact's, as the specification changes and extends them."""

import numpy as np

from vivarium_alzheimers.components.idle_settings import report_idle
from vivarium_alzheimers.equations.risk_factors import RiskFactor
from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.runtime.settings import Number
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import OPEN_AGE_END

TABLE_KEY = "interventions.risk_factors"
CHANGES, EVIDENCE = "prevention.risk_factors", "prevention.evidence"
CAUSAL_SHARE, ALL = "prevention.causal_share", "all"
_SHARE, _AGE = (Number(None, "", minimum=0, maximum=most) for most in (1, OPEN_AGE_END))
_MEASURES = {
    "relative_risk": Number(None, "", above=0),
    "prevalence": _SHARE,
    "communality": _SHARE,
    "age_start": _AGE,
    "age_end": _AGE,
}


def changed_factors(world: World) -> dict[str, tuple[RiskFactor, float]]:
    """By name, with the change in exposure a decade. A factor's own change outranks `all`."""
    given = {n: c for n, c in world.settings.under(CHANGES).items() if c is not None}
    if not given:
        report_idle(world, [f"{EVIDENCE}.*", CAUSAL_SHARE], f"{CHANGES} is not set")
        return {}
    evidence, is_national = _evidence(world)
    for name in given.keys() - {ALL, *evidence}:
        hint = did_you_mean(name, [ALL, *evidence]) or f" They are {', '.join(evidence)}."
        raise UserError(f"{CHANGES}.{name} names no risk factor.{hint}")
    factors = {name: _factor(name, evidence) for name in evidence}
    changes = {name: given.get(name, given.get(ALL, 0.0)) for name in factors}
    changed = {name: (factors[name], change) for name, change in changes.items() if change}
    # Only a warning, even in a scenario, which may hold a country's whole table.
    for name in () if ALL in given else sorted(factors.keys() - given.keys()):
        if world.settings.given_among([f"{EVIDENCE}.{name}.*"]):
            world.warn(f"{EVIDENCE}.{name} has no effect while {CHANGES}.{name} is not set.")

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


def _evidence(world: World) -> tuple[dict[str, dict[str, float]], set[str]]:
    """Each factor's measures, and the factors whose prevalence is the country's or the user's."""
    if not world.inputs.has(TABLE_KEY):
        raise UserError(
            f"The artifact is too old to hold the risk factors that {CHANGES} needs. Build it "
            "again with make_artifacts."
        )
    table = world.inputs.table(TABLE_KEY)
    is_replaced = world.inputs.is_replaced(TABLE_KEY)
    stated = [
        (f"{row.factor}.{row.measure}", row.value, is_replaced or place != "elsewhere")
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
