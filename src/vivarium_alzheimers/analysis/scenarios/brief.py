"""The few lines about scenarios that a command prints."""

import textwrap
from collections.abc import Iterator

import pandas as pd

from vivarium_alzheimers.analysis.headline import rounded
from vivarium_alzheimers.analysis.scenarios.clinics import about_the_clinics
from vivarium_alzheimers.analysis.scenarios.outcomes import (
    CARE_COST,
    CARER_QALYS,
    COST_OF_KIND,
    FISCAL_GAIN,
    QALYS,
    WHOLE_FISCAL_GAIN,
)
from vivarium_alzheimers.analysis.scenarios.tables import ScenarioTables
from vivarium_alzheimers.vocabulary import PAYER

OUTCOME_NAMES = {
    "dementia_cases_averted": "Dementia cases averted",
    "dementia_deaths_averted": "Deaths from dementia averted",
    "dalys_averted": "DALYs averted",
    QALYS: "QALYs gained, discounted",
    CARER_QALYS: "Carers' QALYs gained, discounted",
    CARE_COST: "Change in care cost, discounted",
    FISCAL_GAIN: "Fiscal gain, discounted",
    WHOLE_FISCAL_GAIN: "Fiscal gain with the years of life lost, discounted",
}
_ITEM_NAMES = {
    "csf_test": "CSF test",
    "pet_scan": "PET scan",
    "blood_test": "blood test",
    "preclinical_course": "preclinical course",
    "early_therapy_start": "start of therapy",
    "early_therapy_year": "year of therapy",
    "prevention_year": "person reached by prevention, a year",
    "work_up_blood_test": "blood test before therapy",
    "work_up_pet_scan": "PET scan before therapy",
    "work_up_csf_test": "CSF test before therapy",
    "mri_scan": "MRI scan",
    "specialist_visit": "visit to a specialist",
    "capacity_year": "year of added capacity",
    "symptomatic_aria": "care for ARIA",
    "other_changes": "other changes in all",
}


def item_name(item: str) -> str:
    return _ITEM_NAMES.get(item, item.replace("_", " "))


def budget_blocks(tables: dict[str, pd.DataFrame]) -> Iterator[str]:
    """The people treated and the net budget by year, and then what holds the clinics back."""
    budgets = tables.get("budget", pd.DataFrame(columns=["scenario", "section"]))
    for scenario, rows in budgets[budgets.section != "per_patient"].groupby("scenario", sort=False):
        labels = {"people_treated": "People on therapy", "total": "Net budget"}
        cells: dict[str, dict[str, str]] = {}
        for _, row in rows[rows.line.isin(labels)].iterrows():
            cells.setdefault(row.year, {})[labels[row.line]] = rounded(row["mean"])
            if row.line == "total" and row.standard_error > 0:
                cells[row.year]["  its standard error"] = rounded(row.standard_error, 2)
        table = pd.DataFrame(cells).rename(columns={"total": "in all"}).fillna("")
        table.loc["People on therapy", "in all"] = ""
        title = f"The first years of {scenario} (uptake: {rows.uptake.iloc[0]}; not discounted)"
        yield "\n".join([title, textwrap.indent(table.to_string(), "  ")])
    for scenario in tables["bottleneck"].scenario if "bottleneck" in tables else ():
        if "outcomes" not in tables:  # Otherwise each scenario's opening answer has said it.
            yield textwrap.fill(about_the_clinics(tables, scenario), 100)


def scenario_lines(found: ScenarioTables, scenario: str) -> dict[str, str]:
    """Each main figure as text, by its label."""
    outcomes = found.tables.get("outcomes", pd.DataFrame(columns=["scenario", "outcome"]))
    own = outcomes[(outcomes.scenario == scenario) & ~outcomes.outcome.isin(found.off_headline)]
    return dict([*_outcome_lines(own), *_money_lines(found, scenario)])


def _outcome_lines(rows: pd.DataFrame) -> Iterator[tuple[str, str]]:
    kinds = [name for name in rows.outcome if name.startswith(COST_OF_KIND)]
    names = OUTCOME_NAMES | {
        name: f"Change in cost of {item_name(name.removeprefix(COST_OF_KIND))}, discounted"
        for name in (kinds if len(kinds) > 1 else ())
    }
    if len(kinds) > 1:
        del names[CARE_COST]
    for _, row in rows[rows.outcome.isin(names)].iterrows():
        text = _figure(row["mean"], row.lower, row.upper)
        yield names[row.outcome], text + _error(row.monte_carlo_se)


def _money_lines(found: ScenarioTables, scenario: str) -> Iterator[tuple[str, str]]:
    def rows(name: str) -> list[pd.Series]:
        table = found.tables.get(name, pd.DataFrame(columns=["scenario"]))
        return [row for _, row in table[table.scenario == scenario].iterrows()]

    def figure(row: pd.Series, name: str) -> str:
        return _figure(row[name], row[f"{name}_lower"], row[f"{name}_upper"])

    chosen = rows("cost_effectiveness")
    others = [
        row
        for row in rows("perspectives")
        if (row.qalys, row.cost_if_free) != (chosen[0].qalys, chosen[0].cost_if_free)
    ]
    for row in [*chosen, *others]:
        at = f"at {row.threshold:,.0f} a QALY"
        whose = f" ({row.perspective})" if others else ""
        if not row.unpriced:
            what = "money spent" if others and row.perspective == PAYER else "all costs"
            yield f"Change in {what}, discounted", figure(row, "cost")
        icer = "" if pd.isna(row.icer) else f"{figure(row, 'icer')} a QALY: "
        yield f"ICER{whose}", icer + row.verdict + _whole_error(row, "icer")
        if not row.unpriced:
            benefit = figure(row, "net_benefit") + _whole_error(row, "net_benefit")
            yield f"Net monetary benefit {at}{whose}", benefit
        for item in rows("break_even_perspectives"):
            if item.perspective != row.perspective or item["item"] not in row.unpriced.split():
                continue
            text = f"{figure(item, 'break_even')} {at}" if item.break_even > 0 else "none above 0"
            rest = ", if the rest is free" if item.counted_as_free else ""
            yield f"Break-even price, {item_name(item['item'])}{whose}", text + rest


def _error(size: float) -> str:
    return f"; Monte Carlo error ±{rounded(size, 2)}" if size > 0 else ""


def _whole_error(row: pd.Series, name: str) -> str:
    """A mean over a few dozen draws is far less sure than its simulants alone would make it."""
    whole, of_simulants = row[f"{name}_standard_error"], row[f"{name}_monte_carlo_se"]
    if whole > 0 and whole != of_simulants:
        return f"; Monte Carlo error ±{rounded(whole, 2)}, with that of the draws"
    return _error(of_simulants)


def _figure(mean: float, lower: float, upper: float) -> str:
    if pd.isna(lower) or lower == upper == mean:
        return rounded(mean)
    return f"{rounded(mean)} ({rounded(lower)} to {rounded(upper)})"
