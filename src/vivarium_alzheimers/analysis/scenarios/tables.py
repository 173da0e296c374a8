"""A comparison as tidy tables, each with the caveats that go with it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import cast

import pandas as pd

from vivarium_alzheimers.analysis.headline import is_in_headline, money_unit
from vivarium_alzheimers.analysis.intervals import FEWEST_DRAWS, why_no_interval, with_interval
from vivarium_alzheimers.analysis.scenarios.clinics import clinic_tables
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.scenarios.cost_effectiveness import OTHER_CHANGES, Appraisal
from vivarium_alzheimers.analysis.scenarios.outcomes import (
    FEWEST_SPARE_SEEDS,
    FISCAL_GAIN,
    PRICED_COST,
    QALYS,
    WHOLE_FISCAL_GAIN,
    Contrast,
    headline_outcomes,
    sources_of_error,
)
from vivarium_alzheimers.analysis.scenarios.rollout import budget, rollout
from vivarium_alzheimers.analysis.summary import summarise
from vivarium_alzheimers.notes import Note, distinct
from vivarium_alzheimers.run_details import RunDetails
from vivarium_alzheimers.vocabulary import (
    ALL_CARE,
    CARE_COST,
    ORDINARY_CARE,
    PERSPECTIVES,
    THRESHOLD,
    UNPAID_CARE,
)

_WITH_UPTAKE = {
    *("rollout", "budget", "queues", "bottleneck", "budget_impact", "interventions"),
    *("outcomes", "cost_effectiveness"),
}


@dataclass
class ScenarioTables:
    tables: dict[str, pd.DataFrame]
    """By the stem of their files. One that the results cannot give is left out."""
    notes: list[Note]
    money: str = ""
    """The currency and price year of costs."""
    off_headline: tuple[str, ...] = ()
    """Outcomes that the tables hold, but that rest on too much that is borrowed."""
    appraisals: dict[str, Appraisal] = field(default_factory=dict)
    """By scenario, for those that have one."""


def scenario_tables(comparison: Comparison, threshold: float | None = None) -> ScenarioTables:
    """`threshold` is money per QALY, in place of the specification's."""
    pieces: dict[str, list[pd.DataFrame]] = {}
    notes = [*comparison.notes, *_too_few_draws(comparison)]
    if comparison.use:
        pieces["interventions"] = [summarise(comparison.use)]
    appraisals = {}
    for contrast in comparison.contrasts:
        if appraisal := _appraisal(contrast, threshold):
            appraisals[contrast.scenario] = appraisal
        for name, table in _tables(comparison, contrast, appraisal):
            if len(table):
                table = table.drop(columns="scenario", errors="ignore")
                table.insert(0, "comparator", contrast.comparator)
                table.insert(0, "scenario", contrast.scenario)
                pieces.setdefault(name, []).append(table)
        notes += _caveats(contrast, appraisal)
    tables = {name: pd.concat(parts, ignore_index=True) for name, parts in pieces.items()}
    if len(yearly := rollout(comparison, tables.get("budget_impact"))):
        tables["rollout"] = yearly
    five_years = []
    for contrast in comparison.contrasts:
        table, caveats = budget(comparison, contrast, tables.get("budget_impact"))
        if len(table):
            table.insert(0, "comparator", contrast.comparator)
            table.insert(0, "scenario", contrast.scenario)
            five_years.append(table)
        notes += caveats
    if five_years:
        tables["budget"] = pd.concat(five_years, ignore_index=True)
    of_clinics, caveats = clinic_tables(comparison)
    tables, notes = _with_uptake(tables | of_clinics, comparison), notes + caveats
    details = comparison.contrasts[0].details if comparison.contrasts else cast(RunDetails, {})
    fiscal = {FISCAL_GAIN: "fiscal", WHOLE_FISCAL_GAIN: "fiscal_years_lost"}
    hidden = tuple(name for name, of in fiscal.items() if not is_in_headline(details, of))
    money = money_unit(details, "cost")
    return ScenarioTables(tables, distinct(notes), money, hidden, appraisals)


def _with_uptake(
    tables: dict[str, pd.DataFrame], comparison: Comparison
) -> dict[str, pd.DataFrame]:
    """A nation's totals rest on the path of uptake, so a table that is passed on names it."""
    about = {name: details.get("rollout", {}) for name, details in comparison.details.items()}
    paths = {name: each["uptake"] for name, each in about.items() if "population" in each}
    for name in tables.keys() & _WITH_UPTAKE if paths else ():
        tables[name] = tables[name].assign(uptake=tables[name].scenario.map(paths).fillna(""))
    return tables


def _too_few_draws(comparison: Comparison) -> Iterator[Note]:
    """A single run asked for no interval. Scenarios can differ, where jobs have failed."""
    if sum(table.shape[1] for table in comparison.draws.values()) == 1:
        return
    reasons = {
        scenario: why_no_interval(comparison.differences.get(scenario, table).columns)
        for scenario, table in comparison.draws.items()
    }
    for reason in filter(None, dict.fromkeys(reasons.values())):
        short = [scenario for scenario in reasons if reasons[scenario] == reason]
        whose = "" if len(short) == len(reasons) else f" That is so for {', '.join(short)}."
        yield Note(
            f"{reason}{whose} Set input_draw_count to {FEWEST_DRAWS + 1} or more.",
            "warning",
            "major",
            "scenario",
        )


def _appraisal(contrast: Contrast, threshold: float | None) -> Appraisal | None:
    if threshold is None:
        threshold = contrast.threshold
    if threshold is None or not {QALYS, PRICED_COST} <= set(contrast.by_seed()):
        return None
    return Appraisal(contrast, threshold)


def _tables(
    comparison: Comparison, contrast: Contrast, appraisal: Appraisal | None
) -> Iterator[tuple[str, pd.DataFrame]]:
    differences = comparison.differences[contrast.scenario]
    yearly = summarise({contrast.scenario: differences})
    yield "differences", yearly
    yield "fiscal_impact", yearly[yearly.measure == "fiscal"].drop(columns="measure")
    costs = comparison.cost_differences[contrast.scenario]
    yield "budget_impact", _budget(contrast, differences, costs)

    seeds = headline_outcomes(contrast.by_seed())
    outcomes = with_interval(seeds.groupby("draw").mean().T).join(sources_of_error(seeds))
    counts = {"draws": seeds.index.unique("draw").size, "runs": len(seeds)}
    yield "outcomes", outcomes.assign(**counts).rename_axis("outcome").reset_index()
    if appraisal:
        yield "cost_effectiveness", appraisal.summary()
        yield "cost_effectiveness_draws", appraisal.plane()
        yield "acceptability", appraisal.acceptability()
        yield "break_even", appraisal.break_even()
        both = [replace(appraisal, perspective=perspective) for perspective in PERSPECTIVES]
        yield "perspectives", pd.concat([each.summary() for each in both])
        yield "break_even_perspectives", pd.concat([each.break_even() for each in both])


def _budget(contrast: Contrast, differences: pd.DataFrame, costs: pd.DataFrame) -> pd.DataFrame:
    """Undiscounted extra spending, whoever pays. There is a `total` only if all has a price."""
    spent = costs[costs.index.get_level_values("kind") != UNPAID_CARE]
    by_item = spent.groupby(["item", "year"]).sum()
    items = dict.fromkeys([*by_item.index.unique("item"), *contrast.items])
    priced = sorted(filter(contrast.has_price, items), key=lambda item: item != CARE_COST)
    if not priced:
        return pd.DataFrame()
    years = sorted(differences.index.unique("year"))
    every = pd.MultiIndex.from_product([priced, years], names=["line", "year"])
    lines = by_item.reindex(every, fill_value=0.0)

    used = set(differences[differences.any(axis=1)].index.droplevel("year"))
    lacks_price = any(
        (about["table"], item) in used and item not in (*priced, *contrast.saved_unpriced)
        for item, about in contrast.items.items()
    )
    if len(priced) > 1 and not (lacks_price or contrast.other_changes):
        total = pd.concat({"total": lines.groupby("year").sum()}, names=["line"])
        lines = pd.concat([lines, total])
    return summarise({contrast.scenario: lines})


def _caveats(contrast: Contrast, appraisal: Appraisal | None) -> Iterator[Note]:
    details, seeds = contrast.details, contrast.by_seed()
    draws = seeds.index.unique("draw").size
    if len(seeds) - draws < FEWEST_SPARE_SEEDS:
        had = "one seed a draw" if draws == len(seeds) else "so few seeds"
        needed = 1 + math.ceil(FEWEST_SPARE_SEEDS / draws)
        text = (
            f"With {had}, Monte Carlo error cannot be measured, or told from parameter "
            f"uncertainty: intervals hold both. Set random_seed_count to {needed} or more."
        )
        yield Note(text, "method", "minor", "scenario")
    if seeds.index.unique("draw").any() and (fixed := contrast.fixed_against_draws):
        yield (
            Note(
                f"{contrast.scenario} fixes {', '.join(fixed)}, which the baseline draws, so a "
                "draw's difference can be of either sign. To compare two fixed values, set the "
                "baseline's outside the scenarios.",
                "warning",
                "major",
                "scenario",
            )
        )
    if FISCAL_GAIN in seeds:
        yield Note(_about_the_fiscal_gain(contrast), "method", "usual", "government")
    if contrast.moves(ORDINARY_CARE):
        yield (
            Note(
                "The ICER, the budget impact and the changes in cost count ordinary care in years "
                "without MCI or dementia. `cost` in summary.csv and differences.csv leaves it out.",
                "method",
                "minor",
                "scenario",
            )
        )
    lines = details.get("ledger", {}).get("lines")
    if PRICED_COST in seeds and (lines is None or any(x["kind"] == ALL_CARE for x in lines)):
        yield (
            Note(
                "Care costs from a line in MMSE cannot be split by kind. With Evenden's, the "
                "budget impact and both perspectives include unpaid care, and so overstate any "
                "saving.",
                "warning",
                "usual",
                "scenario",
            )
        )
    if "qalys_gained" in seeds and QALYS not in seeds:
        yield (
            Note(
                f"{contrast.scenario} has no discounted figures: they need results by year, and "
                "the same discount rate as the baseline.",
                "warning",
                "major",
                "icer",
            )
        )
    source = details.get("appraisal", {}).get("threshold_source")
    if appraisal is None:
        if source and contrast.threshold is None:
            yield Note(
                f"{source} For an ICER, set {THRESHOLD}, or give alzsim report --threshold.",
                "warning",
                "major",
                "icer",
            )
        return
    rate, health_rate = details["discount_rate"], details.get("discounting", {}).get("health_rate")
    health = "" if health_rate in (None, rate) else f" (QALYs at {100 * health_rate:g}%)"
    yield (
        Note(
            f"QALYs and costs are discounted at {100 * rate:g}% a year{health} to the run's start. "
            "Gains after the run's end are left out. The payer's perspective counts all money "
            "spent, by anyone. The societal one adds unpaid care and carers' health.",
            "method",
            "usual",
            "scenario",
        )
    )
    if source and appraisal.threshold == contrast.threshold:
        yield Note(f"Source of the threshold: {source}.", "method", "minor", "scenario")
    if own := [name for name in contrast.changes if name not in contrast.other_changes]:
        yield (
            Note(
                f"{contrast.scenario} changes {', '.join(own)}. That is taken to cost nothing "
                "beyond what its component posts.",
                "assumed",
                "usual",
                "scenario",
            )
        )
    if saved := contrast.saved_unpriced:
        settings = ", ".join(contrast.items[item]["price_setting"] for item in saved)
        yield (
            Note(
                f"{contrast.scenario} saves tests or treatment that have no price, so its savings "
                f"are understated. To count them, set {settings} for all scenarios.",
                "warning",
                "usual",
                "scenario",
            )
        )
    stored = contrast.stored_threshold
    currency = details["settings"].get("currency", "GBP")
    is_borrowed = stored.get("is_assumed") and stored["value"] == appraisal.threshold
    if is_borrowed and (details["location"], currency) != ("United Kingdom", "GBP"):
        yield (
            Note(
                f"The threshold of {appraisal.threshold:,.0f} a QALY is the UK's, in GBP. Set "
                f"{THRESHOLD}, or give alzsim report --threshold.",
                "borrowed",
                "major",
                "scenario",
            )
        )
    if len(units := contrast.money_units) > 1:
        yield (
            Note(
                f"Costs in {' and in '.join(sorted(units))} cannot be added, so there is no ICER "
                "or total. Run the scenarios again, which converts them.",
                "warning",
                "major",
                "icer",
            )
        )
    elif OTHER_CHANGES in appraisal.unpriced:
        what = ", ".join(contrast.other_changes) or "results"
        yield Note(
            f"{contrast.scenario} has no ICER, because its change to {what} has no price.",
            "warning",
            "major",
            "icer",
        )
    elif appraisal.unpriced:
        settings = ", ".join(contrast.items[item]["price_setting"] for item in appraisal.unpriced)
        yield Note(
            f"For an ICER of {contrast.scenario}, set {settings} (0 if free) for all scenarios.",
            "warning",
            "major",
            "icer",
        )


def _about_the_fiscal_gain(contrast: Contrast) -> str:
    settings = contrast.details["settings"]
    living = "" if settings.get("matched_pair.horizon") == "lifetime" else "living "
    caveat = ""
    if settings.get("public_care.comparator") != "ordinary":
        caveat = (
            ", whose care costs follow their match's stage: that understates a gain from slower "
            "decline"
        )
    return (
        f"The fiscal gain is the change in the gap between {living}people with AD and the same "
        f"people without it{caveat}. It leaves out tests and treatment, and it overlaps care "
        "costs: never add the two."
    )
