"""The report's sections on a therapy's first five years' budget, and on its queues."""

from collections.abc import Iterator

import pandas as pd

from vivarium_alzheimers.analysis.headline import rounded
from vivarium_alzheimers.analysis.report import charts
from vivarium_alzheimers.analysis.report.charts import Chart
from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.analysis.report.sections import Section
from vivarium_alzheimers.analysis.report.verdicts import title_of
from vivarium_alzheimers.analysis.scenarios import rollout
from vivarium_alzheimers.analysis.scenarios.brief import item_name
from vivarium_alzheimers.analysis.scenarios.clinics import about_the_clinics
from vivarium_alzheimers.analysis.scenarios.therapy_job import ALL_STEPS
from vivarium_alzheimers.vocabulary import limit_name

_LINES = {
    "population": "Population",
    "people_with_symptoms": "With MCI or dementia due to AD",
    "people_eligible": "Eligible",
    "come_forward": "Eligible people who come forward",
    "starts": "Start therapy",
    "people_treated": "On therapy",
    "care_cost": "Care in dementia",
    "mci_care": "Care in MCI",
    "early_therapy_year": "The drug",
    "total": "Net budget",
    "without": "All spending, without the therapy",
    "with": "All spending, with it",
}
_SECTIONS = ([rollout.FUNNEL], [rollout.COST, rollout.SPENDING], [rollout.PER_PATIENT])
_WAITING_FOR = {
    "blood": "a blood test",
    "specialist": "a specialist",
    "pet": "PET",
    "csf": "a CSF test",
    "treatment": "therapy",
}


def budget_sections(found: Findings) -> Iterator[Section]:
    if (budgets := found.scenarios.tables.get("budget")) is None:
        return
    for scenario, rows in budgets.groupby("scenario", sort=False):
        error = " The ± is a standard error: the chance that the simulation leaves in a figure."
        money = f"In {found.scenarios.money}, and not discounted."
        texts = {
            "who is treated": f"Uptake follows the {rows.uptake.iloc[0]} path. Those who come "
            "forward or start are totals, and the other rows are averages."
            + (error if rows.standard_error.notna().any() else ""),
            "the change in spending": f"{money} All spending is that of anyone, on everyone with "
            "Alzheimer's disease in any stage.",
            "for each patient": f"{money} Each line is divided by the years spent on therapy.",
        }
        for (title, text), sections in zip(texts.items(), _SECTIONS, strict=True):
            if len(table := _budget_table(rows[rows.section.isin(sections)])):
                yield Section(f"The budget of {scenario}: {title}", [], [table], text)


def _budget_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Without lines that are zero throughout."""
    cells: dict[str, dict[str, str]] = {}
    for line, figures in rows.groupby("line", sort=False):
        name = item_name(str(line))
        label = _LINES.get(str(line), name[:1].upper() + name[1:])
        for _, row in figures.iterrows() if figures["mean"].ne(0).any() else ():
            heading = "All years" if row.year == rollout.TOTAL else row.year
            cells.setdefault(heading, {})[label] = _cell(row)
    return pd.DataFrame(cells)


def _cell(row: pd.Series) -> str:
    if pd.isna(row["mean"]):
        return "no price" if row.section == rollout.COST else ""
    if pd.notna(row.lower) and row.lower != row.upper:
        return f"{rounded(row['mean'])}\n{rounded(row.lower)} to {rounded(row.upper)}"
    has_error = row.standard_error > 1e-9 * abs(row["mean"])
    return rounded(row["mean"]) + (f"\n±{rounded(row.standard_error, 2)}" if has_error else "")


def clinic_sections(found: Findings) -> Iterator[Section]:
    tables = found.scenarios.tables
    for _, row in tables["bottleneck"].iterrows() if "bottleneck" in tables else ():
        queues = tables["queues"].query("scenario == @row.scenario")
        about = found.comparison.details[row.scenario]["rollout"]
        is_open = queues.measure.isin(["joined", "served", "waiting_at_end"]) & (queues["mean"] > 0)
        queues = queues[queues.year.between(about["launch_year"], queues.year[is_open].max())]
        text = about_the_clinics(tables, row.scenario)
        if pd.isna(row.qalys_lost):
            text += " alzsim run and alzsim sweep also give the QALYs that waiting loses."
        shown = list(_charts(queues))
        yield Section(
            f"Can the clinics deliver? {title_of(row.scenario)}", shown, [_needs(queues, row)], text
        )


def _needs(queues: pd.DataFrame, bottleneck: pd.Series) -> pd.DataFrame:
    year, months = min(bottleneck.needed_until, queues.year.max()), bottleneck.target_wait_months
    headings = {
        "capacity": f"Limit in {year}",
        "used": f"Used in {year}",
        "capacity_needed": f"Needed each year\nfor waits under {months:g} months",
    }
    rows = queues[(queues.year == year) & queues.measure.isin(headings)]
    table = rows.pivot(index="limit", columns="measure", values="mean").reindex(rows.limit.unique())
    table = table.reindex(columns=list(headings)).map(rounded, "ignore").astype(object)
    names = [name[:1].upper() + name[1:] for name in map(limit_name, table.index)]
    table = table.fillna({"capacity": "none"}).fillna("")
    return table.set_axis(names).set_axis(list(headings.values()), axis=1)


def _charts(queues: pd.DataFrame) -> Iterator[Chart]:
    def yearly(rows: pd.DataFrame, measure: str) -> pd.DataFrame:
        return rows[rows.measure == measure].set_index("year")[["mean"]]

    whole = queues[queues.step == ALL_STEPS]
    note = "From coming forward to the start of therapy, for those who start in the year."
    yield charts.lines("The wait", "Months", {"Wait": yearly(whole, "wait_months")}, note=note)
    waiting = {
        f"For {_WAITING_FOR.get(str(step), step)}": yearly(rows, "people_waiting")
        for step, rows in queues[queues.step != ALL_STEPS].groupby("step", sort=False)
        if yearly(rows, "people_waiting").any(axis=None)
    }
    if waiting:
        note = "With those who will prove not to have AD."
        yield charts.lines("People waiting", "On average over the year", waiting, note=note)
    for limit in queues.limit[queues.measure == "capacity"].unique():
        rows, name = queues[queues.limit == limit], limit_name(limit)
        series = {"Used": yearly(rows, "used"), "Limit": yearly(rows, "capacity")}
        yield charts.lines(f"Use against capacity: {name}", "In the year", series)
