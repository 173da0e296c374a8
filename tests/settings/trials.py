"""For each documented setting, a small model in which it should matter and a change to make.

A new setting needs nothing here unless the rule for its kind cannot move that model's results.
"""

from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from docs.settings_page import documented_settings
from tests.support import Model
from vivarium_alzheimers.analysis.results import RUN, Job
from vivarium_alzheimers.runtime.settings import Choice, Flag, Number, Numbers, Table

DOCUMENTED = {
    name: (component, setting)
    for component, settings in documented_settings().items()
    for name, setting in settings.items()
}
LABELS = ("cost_effectiveness.threshold", "cost_effectiveness.perspective")
LABELS += ("cost_effectiveness.enabled",)
"""Settings that change how results are read, and not the tables."""
OF_DRUGS = tuple(f"early_therapy.{name}." for name in ("lecanemab", "donanemab", "either_drug"))
OF_DRUGS += ("intervention_cost.us_price.", "intervention_cost.list_price.")
OF_DRUGS += ("early_therapy.phases.", "early_therapy.side_effects.", "early_therapy.maintenance")
OF_DRUGS += ("capacity.*", "capacity.annual_cost", "pathway.steps.", "pathway.ignore_limits")
"""Beginnings of the names of settings that the tests of drugs and of capacity try."""


def _small(specification, simulants, last_year, settings):
    model = Model(Path()).shipped(specification).sized(simulants, last_year)
    return model.set({"time.step_size": 365.25} | settings)


_FISCAL = ("Carers", "ResidentialCare", "Employment", "Benefits", "Taxes", "PublicCare")
_STATES = ("mci", "mild", "moderate", "severe")
MODELS = {
    "hyle": _small(
        "hyle",
        500,
        2001,
        {
            "timing": "continuous",
            "cohort.dementia_prevalence": 0.5,
            "cohort.age.distribution": "normal",
            "cohort.age.sd": 5,
        },
    ),
    "evenden": _small(
        "evenden",
        3000,
        2021,
        {"stock_and_flow.entry_age": 80, "medication.coverage": 0.8, "lifestyle.coverage": 0.8},
    ),
    "mar": _small("mar_projection", 3000, 2011, {}),
    "stages": Model(Path(), ("Simulants", "ClosedCohort", "Stages", "StageObserver"))
    .sized(100)
    .set({"cohort.stage": "bbbm"}),
    "matrix": Model(Path(), ("Simulants", "ClosedCohort", "TransitionMatrix", "StageObserver"))
    .sized(400, 2027)
    .set({"cohort.dementia_prevalence": 0.5, "transition_matrix.period_years": 1})
    .set({f"transition_matrix.probabilities.{a}.{b}": 0.25 for a in _STATES for b in _STATES}),
    "paquete": _small(
        "paquete",
        500,
        2029,
        {
            "timing": "continuous",
            "cohort.age.mean": 68,
            "stages.mci.mean_years": 1,
            "benefits.state_pension": True,
        },
    ),
    "projection": _small(
        "model_spec",
        1000,
        2036,
        {
            "blood_testing.enabled": True,
            "blood_testing.coverage": 0.8,
            "preclinical_treatment.enabled": True,
            "preclinical_treatment.uptake": 0.8,
            "early_therapy.enabled": True,
            "early_therapy.coverage": 0.8,
        },
    ).without(*_FISCAL, "MatchedPair", "FiscalObserver"),
    "ipecad": _small(
        "ipecad",
        300,
        2027,
        {
            "early_therapy.enabled": True,
            "early_therapy.lasting_share": 0.5,
            "early_therapy.aria.risk.one_e4": 0.5,
            "diagnostic_testing.work_up.tests": ["blood", "csf", "pet"],
            "diagnostic_testing.csf.specificity": 0.5,
        },
    ),
}
"""Quickest first. A setting is tried in the first that has its component."""


@dataclass(frozen=True)
class Case:
    """Whatever is left out follows the usual rule."""

    value: object = None
    model: str | None = None
    given: dict = field(default_factory=dict)
    """Set in both runs."""
    along: dict = field(default_factory=dict)
    """Set in the changed run, for a setting that cannot change alone."""
    extra: tuple = ()
    """Components added to the model."""


def _shares(giver):
    """They must sum to 1, so another class takes what this one gives up."""
    shares = {"slow": 0.6, "intermediate": 0.3, "fast": 0.1}
    taker = "fast" if giver == "slow" else "slow"
    return Case(shares[giver] - 0.1, along={f"mmse.evenden.{taker}.share": shares[taker] + 0.1})


def _matrix_cell(old, new):
    """A row must sum to 1, so another cell takes what this one gives up."""
    taker = "mild" if new == "mci" else "mci"
    return Case(0.0, along={f"transition_matrix.probabilities.{old}.{taker}": 0.5})


def _dwell(stage, name):
    """Each number belongs to some distributions only."""
    weibull = {"distribution": "weibull", "shape": 1.5, "scale_years": 3}
    gamma = {"distribution": "gamma", "mean_years": 3, "sd_years": 2}
    given = {f"stages.{stage}.{n}": v for n, v in (gamma if name in gamma else weibull).items()}
    return Case("normal" if name == "distribution" else None, "stages", given)


_RISING = [{"age_start": a, "age_end": a + 10, "value": 2 ** (a / 10) / 5e3} for a in (60, 70, 80)]
_BENT = [*_RISING, {"age_start": 90, "age_end": 100, "value": 0.6}]
_NO_BLOOD_TESTS = {"blood_testing.enabled": False, "preclinical_treatment.enabled": False}
_PREVENTION = {"prevention.risk_factors.all": -0.5}
_LINES = {"care_cost.model": "mmse_line", "utility.model": "mmse_line"}
_OWN_COST = {"care_cost.amounts": [{"kind": "healthcare", "stage": "mci", "value": 1}]}
_PRICED = {"early_therapy.annual_cost": 5000, "diagnostic_testing.pet.cost": 900}
_INDEX = [{"year": 2020, "value": 90}, {"year": 2024, "value": 100}]
_TARGET = {"diagnosis.target_share": 0.8, "diagnosis.target_year": 2030}
_AS_WRITTEN = {"intervention.scenario": "as_written"}
SPECIAL = {
    "observers.include": Case(["stage"]),
    "observers.exclude": Case(["sex"]),
    "preclinical_treatment.early_stop_share": Case(0.9),
    "early_therapy.drug": Case("donanemab"),
    "early_therapy.uptake": Case("observed", given={"early_therapy.coverage": None}),
    "early_therapy.launch_year": Case(2028),
    "pathway.enabled": Case(model="ipecad"),
    "pathway.*": Case(model="ipecad", given={"pathway.enabled": True}),
    "capacity.*": Case(model="ipecad", given={"pathway.enabled": True}),
    "early_therapy.last_start_year": Case(2026),
    "early_therapy.age_*": Case(72, "ipecad", {"cohort.age.sd": 5}),
    "early_therapy.stages": Case(["mci"], "ipecad"),
    "early_therapy.e4_copies": Case([0], "ipecad"),
    "early_therapy.lasting_hazard_ratio": Case(
        0.1, "ipecad", {"early_therapy.lasting_share": None}
    ),
    "diagnostic_testing.work_up.tests": Case(["pet"], "ipecad"),
    **dict.fromkeys(
        (f"early_therapy.{n}" for n in ("*waning", "lasting_share", "giving_up.*", "completed*")),
        Case(0.9, "ipecad"),
    ),
    **dict.fromkeys(
        (
            *(f"early_therapy.{n}*" for n in ("dementia", "stop_on", "infusion", "mri", "aria")),
            *(f"diagnostic_testing.{n}" for n in ("*.s*ity", "work_up.*", "blood.cost")),
            "apoe.*",
        ),
        Case(model="ipecad"),
    ),
    "currency": Case("USD", "projection"),
    "price_year": Case(2020, "projection"),
    "fiscal.price_year": Case(2024),
    "public_care.costs": Case(
        "ledger",
        given={"public_care.comparator": "ordinary", "care_cost.model": "by_stage"} | _AS_WRITTEN,
        extra=("CareCost",),
    ),
    "prevention.currency": Case("USD", given=_PREVENTION | {"prevention.annual_cost": 1e6}),
    "prevention.price_year": Case(2020, given=_PREVENTION | {"prevention.annual_cost": 1e6}),
    "*.currency": Case("USD", "projection", _PRICED),
    "*.price_year": Case(2020, "projection", _PRICED),
    "economy.per_usd": Case(2, "projection", {"currency": "EUR"}),
    "economy.gdp_per_head": Case(30_000, "projection"),
    "economy.price_index": Case(_INDEX, "projection", {"price_year": 2020}),
    "care_cost.amounts": Case(_OWN_COST["care_cost.amounts"], "projection"),
    "care_cost.keep_shipped": Case(model="projection", given=_OWN_COST),
    "care_cost.monthly_*": Case(given=_LINES),
    "care_cost.*": Case(model="projection"),
    "utility.at_mmse_0": Case(given=_LINES),
    "utility.per_point": Case(given=_LINES),
    "utility.norm.intercept": Case(0.9, "projection"),
    "utility.ratio.residential.*": Case(
        None,
        "projection",
        {"residential_care.annual_probability.mci": 0.1},
        {},
        ("ResidentialCare",),
    ),
    "utility.*": Case(model="projection"),
    "fiscal.years_lost": Case(
        given=_AS_WRITTEN
        | {"intervention.scenarios.as_written.matched_pair.horizon": "while_alive"}
    ),
    "observers.age_groups": Case([60, 72]),
    "discounting.health_rate": Case(0.1, "projection"),
    "discounting.*": Case(model="paquete"),
    "longest_interval_years": Case(1),
    "table_scale.*": Case(along={"table_scale.hyle.incidence_act": 2}),
    "cohort.stage": Case(model="stages"),
    "cohort.age.minimum": Case(68),
    "cohort.followed_to_age": Case(72, "stages"),
    **{
        f"transition_matrix.probabilities.{old}.{new}": _matrix_cell(old, new)
        for old in _STATES
        for new in _STATES
    },
    "transition_matrix.rates.*": Case(
        5,
        given={"transition_matrix.use": "rates"}
        | {f"transition_matrix.rates.{a}.{b}": 1 for a in _STATES for b in _STATES if a != b},
    ),
    "transition_matrix.use": Case("rates"),
    "population.first_stage": Case(given=_NO_BLOOD_TESTS),
    "population.structure": Case(1000),
    "mmse.getsios.fitted_pace": Case(model="projection"),
    "excess_mortality.gives_way": Case(False, given={"mortality.minimum_background_share": 0.95}),
    "excess_mortality.follows_life_table": Case(1),
    "residential_care.scale_own_rates": Case(
        model="projection",
        given={"residential_care.six_month_probability.mild": 0.2},
        extra=("ResidentialCare",),
    ),
    "diagnosis.start_year": Case(2030, given={"diagnosis.rate_multiplier": 2}),
    "diagnosis.target_share": Case(0.7, given=_TARGET),
    "diagnosis.target_year": Case(2034, given=_TARGET),
    "incidence_trend.annual_change": Case(-0.03),
    "incidence_trend.*": Case(given={"incidence_trend.annual_change": -0.03}),
    "prevention.delay_years": Case(2),
    "prevention.end_year": Case(2027, given=_PREVENTION),
    "prevention.targets.[*]": Case(
        given={"prevention.risk_factors.smoking": -0.9}, along={"prevention.targets.smoking": 0.2}
    ),
    "prevention.start_year": Case(2030, given=_PREVENTION),
    "prevention.risk_factors.[*]": Case(along=_PREVENTION),
    "prevention.evidence.[*]": Case(
        given=_PREVENTION, along={"prevention.evidence.smoking.prevalence": 0.5}
    ),
    "prevention.*": Case(given=_PREVENTION),
    "stock_and_flow.prevalence": Case(given={"stock_and_flow.start": "cross_section"}),
    "stock_and_flow.mortality_decline_from": Case(
        2010, given={"stock_and_flow.mortality_decline": 0.02}
    ),
    "*.fit_to": Case(_RISING),
    "onset.fit_ages": Case([40, 90], given={"onset.fit_to": _BENT}),
    "gompertz_mortality.fit_ages": Case([40, 90], given={"gompertz_mortality.fit_to": _BENT}),
    "thal.by_age.*": Case(given={"thal.leads": "by_age"}),
    "mmse.before_mci": Case(model="projection", given=_LINES),
    "mmse.in_mci": Case(model="projection", given=_LINES),
    **{f"mmse.evenden.{name}.share": _shares(name) for name in ("slow", "intermediate", "fast")},
    "timed_severity.mmse_at_onset": Case(extra=("CareCost",)),
    "carers.hours.most": Case(100),
    "carers.adl_per_mmse_point": Case(model="hyle", extra=("Carers",)),
    "matched_pair.horizon": Case(given=_AS_WRITTEN),
    "stage_mortality.mci_hazard_ratio": Case(given=_AS_WRITTEN),
    "employment.rate": Case([{"age_start": 20, "age_end": 70, "value": 0.5}]),
    "blood_testing.enabled": Case(given=_NO_BLOOD_TESTS),
    "mortality.remove_dementia_deaths": Case(model="projection"),
    "mortality.minimum_background_share": Case(0.95, "projection"),
    "mortality.fixed_year": Case(1990, "paquete"),
    **{
        f"stages.{stage}.{name}": _dwell(stage, name)
        for stage in ("bbbm", "mci")
        for name in ("distribution", "shape", "scale_years", "mean_years", "sd_years")
    },
}
"""By name or pattern."""


def special_case(name):
    return next((case for key, case in SPECIAL.items() if fnmatchcase(name, key)), Case())


def model_name(name):
    component = DOCUMENTED[name][0]
    having = (key for key, model in MODELS.items() if component in model.parts)
    return special_case(name).model or next(having, None)


def settings_tried_in(is_wanted):
    names = (n for n in DOCUMENTED if not (n.endswith(LABELS) or n.startswith(OF_DRUGS)))
    return [name for name in names if is_wanted(model_name(name))]


class Trials:
    """Keeps each baseline, since most settings share theirs."""

    def __init__(self, artifact):
        self._artifact, self._baselines = artifact, {}

    def model(self, name):
        return replace(MODELS[name], artifact=self._artifact)

    def model_for(self, name):
        assert model_name(name), f"Add {DOCUMENTED[name][0]}() to one of MODELS."
        case = special_case(name)
        return self.model(model_name(name)).plus(*case.extra).set(case.given)

    def baseline(self, model):
        """Its results and its `World`."""
        if (key := repr(model)) not in self._baselines:
            simulation = model.finish()
            world = simulation.get_component("simulants").world
            self._baselines[key] = Job.in_memory(simulation.get_results()), world
        return self._baselines[key]

    def change(self, name):
        case, (_, world) = special_case(name), self.baseline(self.model_for(name))
        if name.endswith("*"):
            return case.along
        value = _another_value(name, world) if case.value is None else case.value
        return {name: value} | case.along

    def moved_by(self, name):
        model = self.model_for(name)
        return moved(self.baseline(model)[0], model.set(self.change(name)).job())


def moved(before, after):
    """The tables that differ beyond rounding, in real people. `run` only repeats the settings."""
    names = {*before.tables, *after.tables} - {RUN}
    return sorted(name for name in names if _differ(before.table(name), after.table(name)))


def _differ(one, other):
    if one is None or other is None or one.shape != other.shape:
        return True
    assert np.isfinite(other.value).all()
    rounding = 1e-9 * np.abs(one.value.to_numpy()).max(initial=0)
    return not np.allclose(one.value, other.value, rtol=0, atol=rounding)


def _another_value(name, world):
    setting, now = DOCUMENTED[name][1], world.settings[name]
    match setting:
        case Flag():
            return not now
        case Choice():
            return next(option for option in setting.options if option != now)
        case Numbers():
            return [_another_number(setting, number) for number in now]
        case Number():
            return _another_number(setting, now)
        case Table():
            return _another_table(world, now)
    raise AssertionError(f"There is no rule for changing {name}. Add one, or a special case.")


def _another_number(setting, now):
    """A tenth higher, or else lower. One that is 0 or unset gets a small value."""
    wanted = [now + abs(now) / 10, now - abs(now) / 10, now + 1] if now else [0.1, 1, -10]
    allowed = (
        number
        for number in (map(round, wanted) if setting.whole else wanted)
        if setting.minimum <= number <= setting.maximum and number > setting.above
    )
    return next(number for number in allowed if number != now)


def _another_table(world, now):
    """One number for everyone. A table whose rows have labels is halved instead."""
    if isinstance(now, str):
        table = world.inputs.table(now)
        if len(table.select_dtypes(exclude="number").columns.difference(["sex", "location"])):
            return table.assign(value=table.value / 2).to_dict("records")
    return 0.1
