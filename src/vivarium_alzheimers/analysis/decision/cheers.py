"""The items of the CHEERS 2022 checklist that a model can fill in (Husereau 2022, BMJ 376)."""

from collections.abc import Iterator

import pandas as pd

from vivarium_alzheimers.analysis.decision.brief import decisions
from vivarium_alzheimers.analysis.intervals import why_no_interval
from vivarium_alzheimers.analysis.scenarios.brief import scenario_lines
from vivarium_alzheimers.analysis.scenarios.tables import ScenarioTables
from vivarium_alzheimers.run_details import RunDetails
from vivarium_alzheimers.vocabulary import PAYER


def checklist(found: ScenarioTables, inputs: pd.DataFrame) -> pd.DataFrame:
    table = pd.DataFrame(_items(found, inputs), columns=["item", "topic", "text"])
    return table.assign(comparator=found.tables["totals"].comparator.iloc[0])


def _items(found: ScenarioTables, inputs: pd.DataFrame) -> Iterator[tuple[int, str, str]]:
    totals, appraisals = found.tables["totals"], found.appraisals
    contrast = next(iter(appraisals.values())).contrast
    details, inputs = contrast.comparator_details, inputs.drop_duplicates("name").set_index("name")

    def sources(*prefixes: str) -> str:
        """Of the numbers, each once, and without the remarks that follow a citation."""
        used = inputs.source[inputs.index.str.startswith(prefixes) & inputs.value.notna()]
        return "; ".join(used.str.split(r";| \(").str[0].unique()) or "the specification"

    yield 5, "Study population", _population(details, inputs)
    yield 6, "Setting and location", f"{details['location']}, at home and in care homes."
    arms = (
        f"{name}: {' '.join(each.contrast.details.get('described', {}).values()) or 'see inputs.'}"
        for name, each in appraisals.items()
    )
    yield 7, "Comparators", f"Against {contrast.comparator}. {' '.join(arms)}"
    whose = "Societal: all money spent, unpaid care, and the health of patients and carers."
    if totals.perspective.iloc[0] == PAYER:
        whose = (
            "The payer's: all money spent on care and treatment, by anyone, and patients' health."
        )
    yield 8, "Perspective", whose
    yield (
        9,
        "Time horizon",
        f"{details['end'] - details['start']:g} years from {details['start']:g}.",
    )
    rate, health = details["discount_rate"], details.get("discounting", {}).get("health_rate")
    rates = f"Costs {100 * rate:g}% a year, QALYs {100 * (rate if health is None else health):g}%"
    yield 10, "Discount rate", f"{rates}. Source: {sources('discounting.annual_rate')}."
    yield 11, "Selection of outcomes", "Quality-adjusted life-years (QALYs), and years of life."
    yield 12, "Measurement of outcomes", "Each simulated person's time in each state, to death."
    yield 13, "Valuation of outcomes", f"Utilities from: {sources('utility.')}."
    costs = details.get("economy", {}).get("cost_basis") or f"from {sources('care_cost.')}"
    yield (
        14,
        "Measurement and valuation of resources and costs",
        f"Care is costed by time in each state. Its costs are {costs}. Tests and "
        "treatment are counted by the unit, at the prices in the table of inputs.",
    )
    yield 15, "Currency, price date, and conversion", f"{found.money}. The notes give conversions."
    release = details["versions"].get("vivarium-alzheimers")
    yield (
        16,
        "Rationale and description of model",
        f"A microsimulation of {details['population_size']:,} people at the start, with the same "
        f"random numbers in every scenario: vivarium-alzheimers {release}, with the components "
        f"{', '.join(details['components'])}.",
    )
    yield 17, "Analytics and assumptions", "The report lists the assumptions and limits."
    yield 18, "Characterising heterogeneity", "Subgroups are not appraised apart."
    yield 19, "Characterising distributional effects", "None are modelled."
    seeds = contrast.by_seed().index
    draws = seeds.unique("draw")
    yield (
        20,
        "Characterising uncertainty",
        f"{inputs.distribution.astype(bool).sum()} inputs have distributions. Draws of them: "
        f"{len(draws)}, with {len(seeds)} runs of each scenario. {why_no_interval(draws)}".strip(),
    )
    yield 22, "Study parameters", f"inputs.csv lists all {len(inputs)}, with limits and sources."
    results = (
        f"{name}: {label}, {figure}."
        for name in appraisals
        for label, figure in scenario_lines(found, name).items()
        if label.startswith(("QALYs gained", "ICER"))
    )
    yield 23, "Summary of main results", f"{' '.join(results)} totals.csv has each scenario's own."
    said = " ".join(f"{each.verdict} {each.worth_of_knowing}" for each in decisions(found.tables))
    yield 24, "Effect of uncertainty", said.strip() or "No scenario has all its prices."


def _population(details: RunDetails, inputs: pd.DataFrame) -> str:
    if not details.get("is_cohort"):
        return "Everyone with Alzheimer's disease at the start, and all who get it during the run."
    rows = inputs[inputs.index.str.startswith("cohort.")]
    terms = (
        f"{str(name).removeprefix('cohort.').replace('.', ' ').replace('_', ' ')} "
        + (row.text or f"{row.value:g}")
        for name, row in rows.iterrows()
    )
    return f"A closed cohort: {', '.join(terms)}."
