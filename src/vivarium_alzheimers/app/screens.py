"""The four screens: what each lets a visitor set, and the question that this puts to the model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from vivarium_alzheimers.analysis.report.key_figures import FEWEST_SEEDS
from vivarium_alzheimers.app.assumptions import assumptions
from vivarium_alzheimers.app.controls import Control, Inputs, Role
from vivarium_alzheimers.running.live.declarations import countries
from vivarium_alzheimers.running.live.question import Areas, Question, Upload
from vivarium_alzheimers.shipped import EXAMPLES, ROOT
from vivarium_alzheimers.vocabulary import THRESHOLD

SEEDS = FEWEST_SEEDS
"""Of a scenario's settled answer. The first alone is shown while the others run."""
DRAWS = 40
EXAMPLE = ROOT / EXAMPLES / "districts.csv"
OWN_DRUG = "my_drug"
_LIKE_THE_SHIPPED: dict[str, Any] = {
    "early_therapy.enabled": True,
    "early_therapy.drug": OWN_DRUG,
    "early_therapy.stop_on_admission": True,
    "diagnostic_testing.work_up.tests": ["blood", "pet"],
    "pathway.enabled": True,
}
_PATHS = {"ramp": "Fast: a fifth in eight years", "observed": "As slowly as in the USA so far"}
END, SIZE = "time.end.year", "population.population_size"
_OF_EVERY_RUN = {
    "The disease": (
        "stages.*",
        "incidence_trend.*",
        "excess_mortality.*",
        "mortality.multiplier",
        "migration.*",
    ),
    "Care and its cost": (
        "diagnosis.*",
        "residential_care.*",
        "care_cost.real_growth",
        "care_cost.*_level",
    ),
}
_OF_AN_APPRAISAL = {
    "Health and discounting": ("discounting.*_rate", "utility.ratio.*", "utility.carer_loss.*"),
}


@dataclass(frozen=True)
class Screen:
    name: str
    title: str
    model: str
    main: Mapping[str, list[Control]]
    """By heading. Those of the first are in view, and the others a click away."""
    assumed: Mapping[str, list[Control]]
    scenario: Callable[[Inputs], tuple[str | None, dict[str, Any]]] = lambda _: (None, {})
    """Its name, and the settings that the screen's own controls give it."""
    fixed: Mapping[str, Any] = field(default_factory=dict)
    takes_file: bool = False

    @property
    def controls(self) -> list[Control]:
        groups = (*self.main.values(), *self.assumed.values())
        return [control for group in groups for control in group]

    def question(self, inputs: Inputs, has_intervals: bool, upload: Upload | None) -> Question:
        """Prices are no part of it, so a new one needs no run."""
        scenario, changes = self.scenario(inputs)
        question = Question(
            self.model,
            inputs.get("country"),
            {**self.fixed, **inputs.of_role("shared")},
            scenario,
            {**changes, **inputs.of_role("scenario")},
            draws=DRAWS if has_intervals else 0,
        )
        if self.takes_file:
            areas = Areas(upload or example(), inputs.get("from_age"), inputs.get("overlap"))
            return replace(question, areas=areas)
        return replace(question, seeds=SEEDS) if scenario and not has_intervals else question


@cache
def screens() -> dict[str, Screen]:
    return {screen.name: screen for screen in (_future(), _drug(), _prevention(), _areas())}


def _future() -> Screen:
    main = [_country(), _last_year(2060), _trend()]
    government = {"Taxes and public care": ("taxes.*", "public_care.government_share.*")}
    return Screen(
        "future",
        "A country's future",
        "model_spec",
        {"": main},
        _assumed("model_spec", main, 20_000, _OF_EVERY_RUN | government),
    )


def _drug() -> Screen:
    drugs = {"lecanemab": "Lecanemab", "donanemab": "Donanemab", OWN_DRUG: "Your own"}
    if_own = ("drug", OWN_DRUG)
    main = {
        "": [
            _country(),
            Control("drug", "Drug", "own", default="lecanemab", options=drugs),
            _percent(
                "early_therapy.trial.slowing",
                "Slowing of decline in its trial, %",
                "scenario",
                default="25",
                highest=95,
                only_if=if_own,
            ),
            Control(
                "early_therapy.infusions_per_year",
                "Infusions a year",
                "scenario",
                highest=365,
                blank="none",
                only_if=if_own,
            ),
            _price("early_therapy.annual_cost", "Price of a year's drug", step=1),
            Control(
                "early_therapy.uptake",
                "How fast people come forward",
                "scenario",
                default="ramp",
                options=_PATHS,
            ),
            Control(
                "early_therapy.uptake_multiplier",
                "Uptake, as a multiple of that",
                "scenario",
                default="1",
                highest=5,
                step=0.1,
            ),
            _threshold(),
        ],
        "Limits on clinics, a year": [
            _limit("specialist_visits", "Visits to a specialist"),
            _limit("pet_scans", "PET scans"),
            _limit("mri_scans", "MRI scans"),
            _limit("infusions", "Infusions"),
        ],
        "Other prices": [
            _price("pathway.specialist.cost", "A visit to a specialist"),
            _price("early_therapy.infusion_cost", "Giving an infusion"),
            _price("early_therapy.mri_cost", "An MRI scan"),
            _price("diagnostic_testing.pet.cost", "A PET scan"),
            _price("diagnostic_testing.blood.cost", "A blood test"),
            _price("early_therapy.aria.cost", "Care for brain swelling (ARIA) with symptoms"),
        ],
        "Whose costs, and for how long": [_perspective(), _last_year(2100)],
    }
    own = {
        "The drug": ("early_therapy.*",),
        "Tests before it": (
            "diagnostic_testing.blood.*",
            "diagnostic_testing.work_up.*",
            "pathway.without_*",
            "pathway.specialist.*",
        ),
        "Clinics": ("pathway.target_*", "capacity.annual_cost"),
    }
    listed = [control for group in main.values() for control in group]
    assumed = _assumed("drugs", listed, 5000, _OF_EVERY_RUN | _OF_AN_APPRAISAL, own)
    return Screen("drug", "A drug", "drugs", main, assumed, _drug_scenario)


def _drug_scenario(inputs: Inputs) -> tuple[str, dict[str, Any]]:
    drug = inputs.get("drug")
    return drug, _LIKE_THE_SHIPPED if drug == OWN_DRUG else {}


def _prevention() -> Screen:
    factors = [
        control.name.split(".")[2]
        for control in assumptions("model_spec", {"": ("*.relative_risk",)}, "scenario", ())[""]
    ]
    main = {
        "": [
            _country(),
            _change("prevention.risk_factors.all", "Every risk factor", default="-10", step=1),
            Control(
                "prevention.delay_years",
                "Years by which onset is put off",
                "scenario",
                highest=10,
                step=0.5,
                blank="none",
            ),
            _price("prevention.annual_cost", "Cost a year for each person reached", step=1),
            _threshold(),
        ],
        "Each risk factor": [
            _change(f"prevention.risk_factors.{name}", name.replace("_", " ").capitalize())
            for name in factors
        ],
        "Whose costs, and for how long": [_perspective(), _last_year(2100)],
    }
    listed = [control for group in main.values() for control in group]
    own = {"The programme and its evidence": ("prevention.*",)}
    return Screen(
        "prevention",
        "Prevention",
        "model_spec",
        main,
        _assumed("model_spec", listed, 5000, _OF_EVERY_RUN | _OF_AN_APPRAISAL, own),
        lambda _: ("prevention", {}),
        {"observers.exclude": ["sex", "age_group"]},
    )


@cache
def example() -> Upload:
    return Upload(EXAMPLE.name, EXAMPLE.read_bytes())


def _areas() -> Screen:
    overlap = {"none": "No area lies within another"}
    main = [
        replace(_country(), label="The country whose rates they take"),
        Control(
            "from_age", "Count people from age", "own", highest=100, is_whole=True, blank="all"
        ),
        replace(_last_year(2050), default="", blank="the file's", step=None),
        _trend(),
        Control("overlap", "Areas within others", "own", options=overlap, blank="Find them"),
    ]
    assumed = _assumed("model_spec", main, 40_000, _OF_EVERY_RUN)
    return Screen("areas", "Local areas", "model_spec", {"": main}, assumed, takes_file=True)


def _assumed(
    model: str,
    main: list[Control],
    simulants: int,
    shared: Mapping[str, tuple[str, ...]],
    own: Mapping[str, tuple[str, ...]] | None = None,
) -> dict[str, list[Control]]:
    taken = {control.name for control in main}
    size = Control(
        SIZE,
        "Simulated people",
        "shared",
        default=str(simulants),
        lowest=500,
        highest=200_000,
        is_whole=True,
        hint="More take longer, and leave less to chance.",
    )
    return {
        **assumptions(model, own or {}, "scenario", taken),
        **assumptions(model, shared, "shared", taken),
        "The simulation": [size],
    }


def _country() -> Control:
    options = {name: name for name in sorted(countries())}
    return Control("country", "Country", "own", default="United Kingdom", options=options)


def _last_year(year: int) -> Control:
    return Control(
        END,
        "Last year",
        "shared",
        default=str(year),
        lowest=2030,
        highest=2100,
        step=5,
        is_whole=True,
    )


def _percent(name: str, label: str, role: Role, **more: Any) -> Control:
    return replace(Control(name, label, role, is_percent=True, highest=100, step=1), **more)


def _trend() -> Control:
    label = "Change in new cases at each age, % a year"
    name = "incidence_trend.annual_change"
    return _percent(name, label, "shared", lowest=-3, highest=3, step=0.1, blank="0")


def _change(name: str, of: str, default: str = "", step: float | None = None) -> Control:
    label, blank = f"{of}: change, % a decade", "as above"
    return _percent(
        name, label, "scenario", default=default, lowest=-100, highest=0, step=step, blank=blank
    )


def _limit(name: str, label: str) -> Control:
    return Control(f"capacity.{name}", label, "scenario", highest=1e9, blank="no limit")


def _price(name: str, label: str, step: float | None = None) -> Control:
    return Control(name, label, "price", step=step, blank="no price")


def _threshold() -> Control:
    return _price(THRESHOLD, "The most that a year in full health (QALY) is worth", step=1)


def _perspective() -> Control:
    options = {
        "payer": "Money spent, by anyone",
        "societal": "That, unpaid care and carers' health",
    }
    name = "cost_effectiveness.perspective"
    return Control(name, "Costs that count", "shared", default="payer", options=options)
