"""The report's section on rolling a therapy out."""

import pandas as pd

from vivarium_alzheimers.analysis.headline import rounded
from vivarium_alzheimers.analysis.report import charts
from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.analysis.report.sections import Section
from vivarium_alzheimers.analysis.scenarios.rollout import rollout_draws

_LABELS = {
    "people_eligible": "People eligible",
    "people_treated": "People on therapy",
    "starts": "People who start",
    "blood_tests": "Blood tests",
    "specialist_visits": "Visits to specialists",
    "pet_scans": "PET scans",
    "csf_tests": "CSF tests",
    "infusions": "Infusions",
    "mri_scans": "MRI scans",
    "aria_cases": "Cases of ARIA",
    "symptomatic_aria": "ARIA with symptoms",
    "people_waiting": "People waiting",
    "wait_months": "Months of waiting",
    "lost_while_waiting": "Lose eligibility while waiting",
    "programme_cost": "Cost of the programme",
    "net_budget": "Budget, net of changes in paid care",
}
_CHARTED = ("people_treated", "infusions", "aria_cases", "programme_cost")
_MONEY = ("programme_cost", "net_budget")
_OF_WAITING = ("people_waiting", "wait_months", "lost_while_waiting")
_YEARS_AFTER_LAUNCH = (0, 2, 4, 9, 19)


def rollout_section(found: Findings, with_money: bool = True) -> Section:
    """Without money, it holds at any price."""
    section, table = Section("Rolling the therapy out"), found.scenarios.tables.get("rollout")
    if table is None or not found.years:
        return section
    table, draws = table[table.year.isin(found.years)], rollout_draws(found.comparison)
    left_out = () if with_money else _MONEY
    table = table[~table.measure.isin(left_out)]
    for measure in (measure for measure in _CHARTED if measure not in left_out):
        series = {
            scenario: rows.loc[measure].reindex(found.years, fill_value=0.0)
            for scenario, rows in draws.items()
            if measure in rows.index.unique("measure")
        }
        if series:
            unit = f"A year, {found.unit('cost')}" if "cost" in measure else "In the year"
            section.charts.append(charts.lines(_LABELS[measure], unit, series))
    for scenario, rows in table.groupby("scenario", sort=False):
        launch = rows.year[
            rows.measure.isin(["starts", "people_waiting"]) & (rows["mean"] > 0)
        ].min()
        rows = rows[(rows.year - launch).isin(_YEARS_AFTER_LAUNCH)]
        if not rows[rows.measure == "people_waiting"]["mean"].any():
            rows = rows[~rows.measure.isin(_OF_WAITING)]
        cells: dict[str, dict[str, str]] = {}
        for _, row in rows.iterrows():
            cells.setdefault(f"{scenario}, {row.year}", {})[_LABELS[row.measure]] = _cell(row)
        if cells:
            section.tables.append(pd.DataFrame(cells))
    unit = found.unit("cost") if with_money else ""
    money = f" rollout.csv has every year. Money is in {unit}, not discounted." if unit else ""
    section.text = (
        "People are averages over the year. The eligible have AD, whether or not it has been "
        "found; tests include people who turn out not to. ARIA is the therapy's side effect: "
        f"swelling or bleeding in the brain.{money}"
    )
    return section


def _cell(row: pd.Series) -> str:
    limits = "" if pd.isna(row.lower) else f"\n({rounded(row.lower)} to {rounded(row.upper)})"
    return rounded(row["mean"]) + limits
