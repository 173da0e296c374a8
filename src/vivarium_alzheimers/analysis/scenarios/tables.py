"""A comparison as tidy tables, each with the caveats that go with it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from vivarium_alzheimers.analysis.headline import money_unit
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.scenarios.cost_effectiveness import OTHER_CHANGES, Appraisal
from vivarium_alzheimers.analysis.scenarios.outcomes import (
    PRICED_COST,
    QALYS,
    Contrast,
    headline_outcomes,
    sources_of_error,
)
from vivarium_alzheimers.analysis.scenarios.use import COST
from vivarium_alzheimers.analysis.summary import summarise, with_interval

THRESHOLD = "cost_effectiveness.threshold"


@dataclass
class ScenarioTables:
    tables: dict[str, pd.DataFrame]
    """By the stem of their files. One that the results cannot give is left out."""
    notes: list[str]
    money: str = ""
    """The currency and price year of costs."""


def scenario_tables(comparison: Comparison, threshold: float | None = None) -> ScenarioTables:
    """`threshold` is money per QALY, in place of the specification's."""
    pieces: dict[str, list[pd.DataFrame]] = {}
    notes = list(comparison.notes)
    if comparison.use:
        pieces["interventions"] = [summarise(comparison.use)]
    for contrast in comparison.contrasts:
        appraisal = _appraisal(contrast, threshold)
        differences = comparison.differences[contrast.scenario]
        for name, table in _tables(contrast, differences, appraisal):
            if len(table):
                table = table.drop(columns="scenario", errors="ignore")
                table.insert(0, "comparator", contrast.comparator)
                table.insert(0, "scenario", contrast.scenario)
                pieces.setdefault(name, []).append(table)
        notes += _caveats(contrast, appraisal)
    tables = {name: pd.concat(parts, ignore_index=True) for name, parts in pieces.items()}
    details = comparison.contrasts[0].details if comparison.contrasts else {}
    money = money_unit(details, "care_cost")
    return ScenarioTables(tables, list(dict.fromkeys(notes)), money)


def _appraisal(contrast: Contrast, threshold: float | None) -> Appraisal | None:
    if threshold is None:
        threshold = _stored_threshold(contrast).get("value")
    if threshold is None or not {QALYS, PRICED_COST} <= set(contrast.by_seed()):
        return None
    return Appraisal(contrast, threshold)


def _stored_threshold(contrast: Contrast) -> dict[str, Any]:
    return next((p for p in contrast.details["parameters"] if p["name"] == THRESHOLD), {})


def _tables(
    contrast: Contrast, differences: pd.DataFrame, appraisal: Appraisal | None
) -> Iterator[tuple[str, pd.DataFrame]]:
    yearly = summarise({contrast.scenario: differences})
    yield "differences", yearly
    yield "fiscal_impact", yearly[yearly.measure == "fiscal"].drop(columns="measure")
    yield "budget_impact", _budget(contrast, differences)

    seeds = headline_outcomes(contrast.by_seed())
    outcomes = with_interval(seeds.groupby("draw").mean().T).join(sources_of_error(seeds))
    counts = {"draws": seeds.index.unique("draw").size, "runs": len(seeds)}
    yield "outcomes", outcomes.assign(**counts).rename_axis("outcome").reset_index()
    if appraisal:
        yield "cost_effectiveness", appraisal.summary()
        yield "cost_effectiveness_draws", appraisal.plane()
        yield "acceptability", appraisal.acceptability()
        yield "break_even", appraisal.break_even()


def _budget(contrast: Contrast, differences: pd.DataFrame) -> pd.DataFrame:
    """Undiscounted extra spending, whoever pays. There is a `total` only if all has a price."""
    measures, categories = (differences.index.get_level_values(level) for level in range(2))
    if "care_cost" not in measures:
        return pd.DataFrame()

    def yearly(chosen: Any) -> pd.DataFrame:
        return differences[chosen].groupby("year").sum()

    lines = {"care_cost": yearly(measures == "care_cost")}
    is_complete = not contrast.other_changes
    for item, about in contrast.items.items():
        if contrast.has_price(item):
            spending = yearly((measures == COST) & (categories == item))
            lines[item] = spending.reindex(lines["care_cost"].index, fill_value=0.0)
        elif yearly((measures == about["table"]) & (categories == item)).any(axis=None):
            is_complete = False
    if len(lines) > 1 and is_complete:
        lines["total"] = sum(lines.values())
    return summarise({contrast.scenario: pd.concat(lines, names=["line"])})


def _caveats(contrast: Contrast, appraisal: Appraisal | None) -> Iterator[str]:
    details, seeds = contrast.details, contrast.by_seed()
    draws = seeds.index.unique("draw").size
    if draws == 1:
        yield "One draw gives no interval. Set input_draw_count in the branches file."
    if draws == len(seeds):
        yield (
            "With one seed a draw, Monte Carlo error cannot be told from parameter uncertainty: "
            "intervals hold both. Set random_seed_count to 2 or more to part them."
        )
    if "discounted_fiscal_gain" in seeds:
        living = "" if details["settings"].get("matched_pair.horizon") == "lifetime" else "living "
        yield (
            f"The fiscal gain is the change in the gap between {living}people with AD and the same "
            "people without it, whose care costs follow their match's stage: that understates a "
            "gain from slower decline. It leaves out tests and treatment, and it overlaps care "
            "costs: never add the two."
        )
    if "qalys_gained" in seeds and QALYS not in seeds:
        yield (
            f"{contrast.scenario} has no discounted figures: they need results by year, and the "
            "same discount rate as the baseline."
        )
    if appraisal is None:
        return
    yield (
        f"QALYs and costs are discounted at {100 * details['discount_rate']:g}% a year to the "
        "run's start. Costs are dementia care, whoever pays, and priced tests and treatment. "
        "Gains after the run's end are left out."
    )
    stored = _stored_threshold(contrast)
    currency = details["settings"].get("currency", "GBP")
    is_borrowed = stored.get("is_assumed") and stored["value"] == appraisal.threshold
    if is_borrowed and (details["location"], currency) != ("United Kingdom", "GBP"):
        yield (
            f"The threshold of {appraisal.threshold:,.0f} a QALY is the UK's, in GBP. Set "
            f"{THRESHOLD}, or give alzsim report --threshold."
        )
    if OTHER_CHANGES in appraisal.unpriced:
        what = ", ".join(contrast.other_changes) or "results"
        yield f"{contrast.scenario} has no ICER, because its change to {what} has no price."
    elif appraisal.unpriced:
        settings = ", ".join(contrast.items[item]["price_setting"] for item in appraisal.unpriced)
        yield f"For an ICER of {contrast.scenario}, set {settings} (0 if free) for all scenarios."
    arms = (details, contrast.comparator_details)
    units = {money_unit(arm, name) for arm in arms for name in ("care_cost", COST)} - {""}
    if len(units) > 1:
        yield (
            f"Costs in {' and in '.join(sorted(units))} are added unconverted. Bring care costs to "
            "the same year with care_cost.conversion and care_cost.price_year."
        )
