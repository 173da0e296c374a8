"""The one door at which a specification of any release is brought up to date.

Specifications carry no version: one that does not state a choice is older than the choice. Each
step settles what such a one meant, so no component needs to know. To change a default, state the
new value in the shipped specifications, and settle the released one here.
"""

from collections.abc import Callable, Sequence
from typing import Any

from vivarium_alzheimers.equations.money import POUNDS
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.notes import Note
from vivarium_alzheimers.runtime.configuration import Settings
from vivarium_alzheimers.runtime.exchange import ECONOMY, OWN_RATE
from vivarium_alzheimers.runtime.inputs import Inputs
from vivarium_alzheimers.runtime.money import (
    CARE,
    DISCOUNT_RATE,
    FISCAL,
    MONEY_SETTINGS,
    PUBLISHED,
    Money,
    Unit,
)
from vivarium_alzheimers.vocabulary import CARE_COSTS_KEY, INTERVENTION_COST, MILD, SEVERITIES

BY_STAGE, LINE = "by_stage", "mmse_line"
COST_LINE = (f"{CARE}.monthly_at_mmse_0", f"{CARE}.monthly_per_point")
COST_CELLS = (f"{CARE}.amounts", f"{CARE}.keep_shipped", f"{CARE}.borrowed_level")
UTILITY_LINE = ("utility.at_mmse_0", "utility.per_point")
UTILITY_CELLS = ("utility.population", "utility.norm.*", "utility.ratio.*", "utility.carer_loss.*")
PUBLIC_COSTS, LEDGER, TABLES = "public_care.costs", "ledger", "tables"
_COMPARATOR = "public_care.comparator"
_PUBLIC_TABLES = {
    "public_care.with_ad": "fiscal.care_with_ad",
    "public_care.without_ad": "fiscal.care_without_ad",
    "public_care.residents_without_ad": "fiscal.residential_prevalence",
}
_FOR_TABLES = (*_PUBLIC_TABLES, *(f"table_scale.{key}" for key in _PUBLIC_TABLES.values()))
IMPLIED: dict[str, dict[str, Any]] = {
    **{name: {f"{name.partition('.')[0]}.model": LINE} for name in (*COST_LINE, *UTILITY_LINE)},
    **{f"{measure}.conversion": {f"{measure}.conversion": 1} for measure in PUBLISHED},
    **{name: {PUBLIC_COSTS: TABLES} for name in _FOR_TABLES},
    **{
        f"residential_care.six_month_probability.{name}": {"residential_care.scale_own_rates": True}
        for name in SEVERITIES[MILD:]
    },
}
"""What giving a setting also chooses. A run that it is compared with must choose the same."""
_PAPERS_DISCOUNT_RATE = 0.035
"""A year (NICE 2022, in Paquete 2022)."""
_NAMING_THE_UNIT = ("currency", "price_year", f"{CARE}.price_year", f"{FISCAL}.price_year")
_MONEY_SINCE_FORMAT_2 = (
    f"{CARE}.model",
    *COST_CELLS,
    "price_year",
    "economy.*",
    "*.currency",
    "early_therapy.price_year",
    "prevention.price_year",
)


def upgrade(settings: Settings, inputs: Inputs, start: int, warn: Callable[[Note], None]) -> Money:
    """Fills in `settings.settled`, and gives the run's money."""
    is_by_stage = _settle_model(settings, CARE, COST_LINE, COST_CELLS) == BY_STAGE
    _settle_model(settings, "utility", UTILITY_LINE, UTILITY_CELLS)
    _keep_to_the_artifact(settings, inputs, warn)
    _settle_public_care(settings, inputs)
    money = _money(settings, inputs, start, is_by_stage, warn)
    if not (money.is_national or settings.is_users_own(DISCOUNT_RATE)):
        settings.settled[DISCOUNT_RATE] = _PAPERS_DISCOUNT_RATE
    return money


def _settle_model(
    settings: Settings, group: str, of_line: Sequence[str], of_stages: Sequence[str]
) -> str:
    """A coefficient selects the line, and so does a specification that says nothing."""
    own = settings.set_anywhere_among(of_stages)
    coefficients = list(filter(settings.is_own_anywhere, of_line))
    if own and coefficients:
        raise UserError(
            f"{coefficients[0]} selects Evenden's line, where {own[0]} has no effect. Remove one."
        )
    stated = settings.given.get(f"{group}.model") or (BY_STAGE if own else LINE)
    model = settings.settled[f"{group}.model"] = LINE if coefficients else stated
    return model


def _keep_to_the_artifact(settings: Settings, inputs: Inputs, warn: Callable[[Note], None]) -> None:
    """One of format 1 has no figures by stage."""
    lacking = {
        CARE: () if inputs.has(CARE_COSTS_KEY) else COST_CELLS,
        "utility": () if "utility.carer_loss.mci" in inputs.parameters() else UTILITY_CELLS,
    }
    for group, of_stages in lacking.items():
        name = f"{group}.model"
        is_wanted = settings.declares(name) and settings[name] == BY_STAGE
        if of_stages and is_wanted and not settings.set_anywhere_among(of_stages):
            settings.settled[name] = LINE
            text = (
                f"{name} is {LINE}, because the artifact is too old to hold figures by stage. "
                "Build it again with make_artifacts."
            )
            warn(Note(text, "warning", "major", "cost"))


def _settle_public_care(settings: Settings, inputs: Inputs) -> None:
    """Paquete's tables stay wherever they are asked for, or the ledger has no costs by kind."""
    has_own_costs = settings.set_anywhere_among([f"{CARE}.amounts", f"{CARE}.real_growth"])
    has_own_costs += filter(inputs.is_replaced, [CARE_COSTS_KEY])
    # In format 2, the user's costs of care did not reach the government's account. That was wrong.
    is_corrected = has_own_costs and settings.given.get(_COMPARATOR) == "ordinary"
    stated = settings.given.get(PUBLIC_COSTS) or (LEDGER if is_corrected else TABLES)
    needs_tables = (
        not (settings.declares(f"{CARE}.model") and settings[f"{CARE}.model"] == BY_STAGE)
        or settings.set_anywhere_among([*_FOR_TABLES, f"{CARE}.conversion", f"{FISCAL}.conversion"])
        or any(map(inputs.is_replaced, _PUBLIC_TABLES.values()))
        or "match_stage" in settings.values_anywhere(_COMPARATOR)
    )
    settings.settled[PUBLIC_COSTS] = TABLES if needs_tables else stated


def _money(
    settings: Settings, inputs: Inputs, start: int, is_by_stage: bool, warn: Callable[[Note], None]
) -> Money:
    has_rates = inputs.has(ECONOMY)
    asked = [name for name in MONEY_SETTINGS if settings.given.get(name) not in (None, POUNDS)]
    for name in (name for name in asked if name.startswith("economy.") and not has_rates):
        raise UserError(f"{name} needs a newer artifact than {inputs.path}. Build it again.")
    is_national = has_rates and (is_by_stage or bool(asked))
    money = Money(settings, inputs, "national" if is_national else "published", start)
    could_be_format_1 = not settings.set_anywhere_among(_MONEY_SINCE_FORMAT_2)
    if could_be_format_1 and (why := _why_unconvertible(settings, money)):
        text = (
            f"{why} So this runs as in the first release: currencies and price years are only "
            "labels, and nothing is converted."
        )
        warn(Note(text, "warning", "major", "cost"))
        return Money(settings, inputs, "labels", start)
    for name in (*_NAMING_THE_UNIT, f"{CARE}.model", OWN_RATE):
        if settings.given.get(name) != settings.before_scenario.given.get(name):
            raise UserError(
                f"The scenario {settings.scenario} sets {name}, but amounts in different money "
                "cannot be compared. Set it outside the scenarios."
            )
    return money


def _why_unconvertible(settings: Settings, money: Money) -> str:
    """Asked of every scenario at once, so that all of them get the same money."""
    for name in _NAMING_THE_UNIT:
        if len(set(map(str, settings.values_anywhere(name)))) > 1:
            return f"The scenarios differ in {name}."
    # A copy, so that the trial leaves no note of an index that the run does not use.
    trial = Money(settings, money.inputs, "national" if money.is_national else "published", 0)
    has_own_line = all(map(settings.is_users_own, COST_LINE))
    try:
        for measure in (FISCAL,) if has_own_line else PUBLISHED:
            if settings.declares(f"{measure}.price_year"):
                _ = trial.prices(measure).from_uk
        for year in filter(None, settings.values_anywhere(f"{INTERVENTION_COST}.price_year")):
            trial.factor(
                Unit(money.currency, year), "The prices of tests and treatments", money.unit
            )
    except UserError as error:
        return str(error)
    return ""
