"""The terms of an early therapy: who has it, for how long, and what it does."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from vivarium_alzheimers.components.interventions.apoe import GENOTYPES
from vivarium_alzheimers.components.interventions.dosing import (
    DOSING_SETTINGS,
    GROUP,
    PHASES,
    SIDE_EFFECTS,
    Dosing,
    SideEffect,
    dosing,
    rows_of,
    side_effects,
    with_users_own,
)
from vivarium_alzheimers.equations.arrays import Bools, Floats
from vivarium_alzheimers.equations.transitions import yearly_rate
from vivarium_alzheimers.equations.treatment import Effect
from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.runtime.configuration import Settings
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.settings import (
    Choice,
    Flag,
    Names,
    Number,
    Numbers,
    Parameter,
    Setting,
    Text,
)
from vivarium_alzheimers.runtime.timeline import INSTANT
from vivarium_alzheimers.vocabulary import MILD, SEVERITIES

DRUGS, EITHER_DRUG = ("lecanemab", "donanemab"), "either_drug"
ELIGIBLE_STAGES = ("mci", "mild")
COMPLETION_MONTHS = (6, 12, 18)
SLOWING, MAINTENANCE = "trial.slowing", "maintenance"
EFFECTS = ("hazard_ratio", "dementia_hazard_ratio", "mmse_slowing")
_SLOWEST_PACE = 0.01
_NOTHING = {"hazard_ratio": 1.0, "mmse_slowing": 0.0, "longest_years": math.inf, "dropout_rate": 0}
"""What a new drug has in place of the generic therapy's figures."""


def _share(default: float | None, about: str) -> Number:
    return Number(default, about, minimum=0, maximum=1)


_TERMS: dict[str, Setting] = {
    "age_start": Number(0.0, "The youngest age at which anyone starts", minimum=0),
    "age_end": Number(None, "The first age at which nobody starts; else there is none", above=0),
    "stages": Names(ELIGIBLE_STAGES, "In which therapy can start: `mci`, `mild` or both"),
    "e4_copies": Numbers(
        (0, 1, 2), "Of APOE ε4, with which therapy can start", minimum=0, maximum=2, whole=True
    ),
    "last_start_year": Number(
        None, "The last year in which anyone starts; else there is none", minimum=1900, whole=True
    ),
    SLOWING: Number(
        None,
        "The share by which a trial slowed decline on CDR-SB or a like scale, such as 0.27. It "
        "sets both `hazard_ratio` and `mmse_slowing`",
        minimum=-1,
        maximum=1 - _SLOWEST_PACE,
    ),
    "hazard_ratio": Parameter(minimum=0),
    "dementia_hazard_ratio": Number(
        None, "On a transition matrix's moves within dementia; else `hazard_ratio`", minimum=0
    ),
    "mmse_slowing": Parameter(minimum=0, maximum=1 - _SLOWEST_PACE),
    "waning": _share(0.0, "The share of the log hazard ratio lost on each anniversary"),
    "lasting_share": _share(0.0, "The share of the log hazard ratio that outlasts therapy"),
    "lasting_hazard_ratio": Number(
        None, "The hazard ratio after therapy, in place of `lasting_share`", minimum=0
    ),
    "lasting_waning": _share(0.0, "As `waning`, for the lasting effect, from therapy's start"),
    "longest_years": Parameter(above=0),
    **{
        f"completed_by.month_{month}": _share(None, "The share whose course has ended as planned")
        for month in COMPLETION_MONTHS
    },
    "dropout_rate": Parameter(minimum=0),
    "giving_up.first_year": _share(None, "Its probability; else from `dropout_rate`"),
    "giving_up.later_years": _share(None, "Its probability a year; else from `dropout_rate`"),
    "stop_at": Choice(
        "moderate", "The severity at which therapy stops", ("moderate", "severe", "never")
    ),
    "stop_on_admission": Flag(False, "Whether therapy is only for people who live at home"),
    "infusions_per_year": Number(0.0, "While on therapy", minimum=0),
    "baseline_mri_scans": Number(0.0, "Scans before the first dose", minimum=0),
    "mri_scans": Number(0.0, "For monitoring, all counted at the start", minimum=0),
    **{
        f"aria.{risk}.{genotype}": _share(0.0, f"The share of those who start who have {what}")
        for risk, what in (("risk", "ARIA"), ("symptomatic_risk", "ARIA with symptoms"))
        for genotype in GENOTYPES
    },
    "aria.mri_scans": Number(0.0, "Further scans for each case of ARIA", minimum=0),
    "aria.disutility": _share(0.0, "Utility lost while ARIA has symptoms"),
    "aria.silent_disutility": _share(0.0, "Utility lost while ARIA has none"),
    "aria.weeks": Number(12.0, "For which ARIA lasts, out of 52 (Handels 2024)", minimum=0),
}
REGIMEN_SETTINGS: dict[str, Setting] = {
    f"{GROUP}.drug": Text(
        None,
        "`lecanemab` or `donanemab`, whose figures fill every setting here that is not given; or "
        "a new name, which has only those that are given",
    ),
    f"{GROUP}.{MAINTENANCE}": Choice(
        "none",
        "Lecanemab after 18 months: an `infusion` every four weeks, a weekly `injection`, or "
        "`none`, which stays fortnightly",
        ("none", "infusion", "injection"),
    ),
    **{f"{GROUP}.{name}": setting for name, setting in _TERMS.items()},
    **DOSING_SETTINGS,
    **{f"{GROUP}.{name}.*": Parameter(minimum=0) for name in (*DRUGS, EITHER_DRUG, "*")},
}


@dataclass(frozen=True)
class Regimen:
    """A term is the user's, or else the chosen drug's, or else the usual one."""

    drug: str | None
    is_shipped: bool
    terms: dict[str, Any]
    sources: dict[str, str]
    """The setting that each term came from. One that follows from another has none."""
    dosing: Dosing
    side_effects: tuple[SideEffect, ...]

    @classmethod
    def of(cls, settings: Settings) -> Self:
        drug = settings[f"{GROUP}.drug"]
        is_shipped = settings.declares(f"{GROUP}.{drug}.hazard_ratio")
        _check_choices(settings, drug, is_shipped)
        sources = _sources(settings, drug, is_shipped)
        terms: dict[str, Any] = dict(_NOTHING)
        for name, origin in sources.items():
            value = settings[origin]
            terms[name] = None if value is None else _TERMS[name].check(origin, value)
        if terms[SLOWING] is not None:
            terms["hazard_ratio"] = 1 - terms[SLOWING]
        if "mmse_slowing" not in sources:
            within = terms["dementia_hazard_ratio"]
            terms["mmse_slowing"] = 1 - (terms["hazard_ratio"] if within is None else within)

        shipped = {kind: rows_of(settings, kind, drug) for kind in (PHASES, SIDE_EFFECTS)}
        options = rows_of(settings, MAINTENANCE, drug)
        if chosen := options.get(settings[f"{GROUP}.{MAINTENANCE}"]):
            shipped[PHASES][MAINTENANCE] = chosen
        rows = {kind: with_users_own(settings, kind, known) for kind, known in shipped.items()}
        for kind, named in rows.items():
            for name, fields in named.items():
                sources |= {f"{kind}.{name}.{field}": origin for field, origin in fields.items()}
        doses = dosing(settings, rows[PHASES], terms["infusions_per_year"])
        harms = side_effects(settings, rows[SIDE_EFFECTS])
        regimen = cls(drug, is_shipped, terms, sources, doses, harms)
        regimen._check()
        return regimen

    def __getitem__(self, name: str) -> Any:
        return self.terms[name]

    def by_genotype(self, name: str) -> Floats:
        return np.array([self[f"{name}.{genotype}"] for genotype in GENOTYPES])

    @property
    def has_aria(self) -> bool:
        return bool(self.by_genotype("aria.risk").any())

    @property
    def longest_years(self) -> float:
        return min(self["longest_years"], self.dosing.phases[-1].end)

    @property
    def scans_at_start(self) -> float:
        """Without those for ARIA."""
        return self["baseline_mri_scans"] + self["mri_scans"] + self.dosing.phases[0].mri_scans

    @property
    def closes(self) -> float:
        """When people stop starting it."""
        return (self["last_start_year"] or math.inf) + 1

    @property
    def completion(self) -> dict[float, float]:
        """The share who have completed their course, by years."""
        shares = {month / 12: self[f"completed_by.month_{month}"] for month in COMPLETION_MONTHS}
        return {years: share for years, share in shares.items() if share is not None}

    @property
    def dropout_rates(self) -> tuple[float, float]:
        """A year: in the first, and later."""
        first, later = (
            self["dropout_rate"] if chance is None else float(yearly_rate(chance, years=1))
            for chance in (self["giving_up.first_year"], self["giving_up.later_years"])
        )
        return first, later

    @property
    def allowed_genotypes(self) -> Bools:
        return np.array([copies in self["e4_copies"] for copies in range(len(GENOTYPES))])

    def is_in_stage(self, group: Group) -> Bools:
        """Of people with symptoms."""
        is_eligible = np.zeros(len(SEVERITIES), bool)
        is_eligible[[0, MILD]] = "mci" in self["stages"], "mild" in self["stages"]
        return is_eligible.take(group["severity"])

    def is_candidate(self, group: Group) -> Bools:
        """By age and stage, which are known before any test."""
        age = group.age + INSTANT
        is_in_ages = (age >= self["age_start"]) & (age < (self["age_end"] or np.inf))
        return is_in_ages & self.is_in_stage(group)

    def share_going_on(self, years: Floats) -> Floats:
        """Some years after the start, if only the plan and giving up stop people."""
        first, later = self.dropout_rates
        staying = np.exp(-first * np.minimum(years, 1) - later * np.maximum(years - 1, 0))
        done = np.array([0, *self.completion.values()])
        unfinished = 1 - done.take(np.searchsorted([*self.completion], years, side="right"))
        return staying * unfinished * (years < self.longest_years)

    def infusions_at(self, years: Floats) -> Floats:
        """A year, for someone who has been on therapy for so long."""
        phases = self.dosing.phases
        current = np.searchsorted([phase.start for phase in phases[1:]], years, side="right")
        return np.take([phase.infusions_per_year for phase in phases], current)

    @property
    def on_onset(self) -> Effect:
        return self._effect(self["hazard_ratio"])

    @property
    def within_dementia(self) -> Effect:
        ratio = self["dementia_hazard_ratio"]
        return self._effect(self["hazard_ratio"] if ratio is None else ratio)

    @property
    def on_mmse(self) -> Effect:
        return self._effect(max(1 - self["mmse_slowing"], _SLOWEST_PACE))

    def _effect(self, ratio: float) -> Effect:
        """A `lasting_hazard_ratio` is to the effect on therapy as it is to `hazard_ratio`."""
        main, lasting = self["hazard_ratio"], self["lasting_hazard_ratio"]
        if lasting is None:
            lasting = ratio ** self["lasting_share"]
        elif main not in (0, 1) and lasting > 0 and ratio > 0:
            lasting = ratio ** (math.log(lasting) / math.log(main))
        return Effect(ratio, self["waning"], lasting, self["lasting_waning"])

    def _check(self) -> None:
        named = self.sources
        if self["age_end"] is not None and self["age_end"] <= self["age_start"]:
            raise UserError(f"{named['age_end']} must be above {named['age_start']}.")
        if not self["stages"] or set(self["stages"]) - set(ELIGIBLE_STAGES):
            raise UserError(f"{GROUP}.stages is {list(self['stages'])}. Use mci, mild or both.")
        if self.dosing.phases[-1].start >= self["longest_years"] and not self.is_shipped:
            raise UserError(
                f"The last of {GROUP}.{PHASES} would never start: {named['longest_years']} ends "
                f"therapy after {12 * self['longest_years']:g} months."
            )
        if (np.diff(list(self.completion.values())) < 0).any():
            raise UserError(f"The shares in {GROUP}.completed_by must not fall as months pass.")
        for genotype in GENOTYPES:
            part, whole = f"aria.symptomatic_risk.{genotype}", f"aria.risk.{genotype}"
            if self[part] > self[whole]:
                raise UserError(
                    f"{named[part]} ({self[part]:g}) must not be above {named[whole]} "
                    f"({self[whole]:g}), which includes it. Set {GROUP}.{part} too."
                )


def _check_choices(settings: Settings, drug: str | None, is_shipped: bool) -> None:
    def is_given(name: str) -> bool:
        return settings.is_given(f"{GROUP}.{name}")

    if drug in DRUGS and not is_shipped:
        raise UserError(f"The artifact has no figures for {drug}. Build it again.")
    if drug and not is_shipped and not any(map(is_given, (SLOWING, *EFFECTS))):
        raise UserError(
            f"The drug {drug} has no stated effect.{did_you_mean(drug, DRUGS)} Set "
            f"{GROUP}.{SLOWING} to the share by which its trial slowed decline, such as 0.27."
        )
    rivals = [("lasting_share", "lasting_hazard_ratio"), *((SLOWING, name) for name in EFFECTS)]
    for one, other in rivals:
        if is_given(one) and is_given(other):
            raise UserError(f"Set {GROUP}.{one} or {GROUP}.{other}, not both.")
    for name in _TERMS:
        if drug and f"{GROUP}.{name}" in settings.limits_alone:
            raise UserError(
                f"{GROUP}.{name} has limits but no value, and its usual one is not {drug}'s. "
                "Give the value too."
            )


def _sources(settings: Settings, drug: str | None, is_shipped: bool) -> dict[str, str]:
    given = {name for name in _TERMS if settings.is_given(f"{GROUP}.{name}")}
    without: set[str] = set()
    if SLOWING in given:
        without = {"hazard_ratio", "mmse_slowing"}
    if drug:
        without |= {"mmse_slowing"} if is_shipped else set(_NOTHING)

    def source(name: str) -> str:
        is_own = name in given or (name.startswith("giving_up") and "dropout_rate" in given)
        offered = [f"{GROUP}.{kind}.{name}" for kind in (drug, EITHER_DRUG) if is_shipped]
        return next(filter(settings.declares, () if is_own else offered), f"{GROUP}.{name}")

    return {name: source(name) for name in _TERMS if name in given or name not in without}
