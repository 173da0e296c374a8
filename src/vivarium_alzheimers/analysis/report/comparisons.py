"""The report's sections on scenarios against their baseline."""

import re
from collections.abc import Iterator

import pandas as pd

from vivarium_alzheimers.analysis.headline import cost_units, is_in_headline
from vivarium_alzheimers.analysis.report import charts
from vivarium_alzheimers.analysis.report.charts import Chart
from vivarium_alzheimers.analysis.report.findings import Findings, yearly
from vivarium_alzheimers.analysis.report.sections import Section
from vivarium_alzheimers.analysis.scenarios.brief import scenario_lines
from vivarium_alzheimers.vocabulary import UNPAID_CARE

IF_FREE = "Tests and treatments that have no price are counted as free, which flatters them."


def comparison_sections(of_ad: Findings) -> list[Section]:
    """Government's account is kept for AD alone, whichever causes the rest is for."""
    found = of_ad.leading
    if not found.comparison.differences:
        return []
    # The interval, and then any Monte Carlo error, go under the figure.
    lines = {
        scenario: {
            label: re.sub(r" (?=\()|; ", "\n", text, count=1)
            for label, text in scenario_lines(found.scenarios, scenario).items()
        }
        for scenario in found.comparison.differences
    }
    fiscal = found.unit("fiscal") if is_in_headline(found.details, "fiscal") else ""
    units = {"Costs are": found.scenarios.money, "The fiscal gain is": fiscal}
    money = "".join(f" {what} in {unit}." for what, unit in units.items() if unit)
    return [
        Section(
            "Scenarios against the baseline",
            _differences(found, of_ad),
            [pd.DataFrame({scenario: figures}) for scenario, figures in lines.items()],
            f"Each is the scenario minus its baseline, for the same people.{money}",
        ),
        Section("Cost-effectiveness", _cost_effectiveness(found)),
    ]


def health_charts(found: Findings) -> list[Chart]:
    return _changes(
        found,
        ("Change in people with dementia", "People", "people", "dementia"),
        ("Change in QALYs", "QALYs a year, not discounted", "qalys"),
    )


def _differences(found: Findings, of_ad: Findings) -> list[Chart]:
    use = _changes(
        found,
        ("Change in tests", "Tests a year", "tests"),
        ("Change in treatments started", "People a year", "treatment_starts"),
    )
    return [*health_charts(found), *_changes_in_cost(found), *_gains_to_government(of_ad), *use]


def _changes(found: Findings, *wanted: tuple[str, ...]) -> list[Chart]:
    """Each has a title, a unit, a measure and any categories."""
    shown = []
    for title, unit, *what in wanted:
        series = {name: yearly(rows, *what) for name, rows in found.comparison.differences.items()}
        if found.years and any(table.any(axis=None) for table in series.values()):
            series = {name: t.reindex(found.years, fill_value=0.0) for name, t in series.items()}
            shown.append(charts.lines(title, unit, series))
    return shown


def _gains_to_government(found: Findings) -> Iterator[Chart]:
    """None where the figures would rest on another country's rules."""
    note = "Longer lives bring pensions and care, so the years of life lost can turn the sign."
    for title, measures in (
        ("Gain to government, among the living", ["fiscal"]),
        ("Gain to government, with the years of life lost", ["fiscal", "fiscal_years_lost"]),
    ):
        if found.categories(measures[-1]) and is_in_headline(found.details, measures[-1]):
            series = {
                name: sum(
                    yearly(rows, m, "net").reindex(found.years, fill_value=0.0) for m in measures
                )
                for name, rows in found.comparison.differences.items()
            }
            if found.years and any(pd.DataFrame(t).any(axis=None) for t in series.values()):
                yield charts.lines(title, f"A year, {found.unit('fiscal')}", series, note=note)


def _changes_in_cost(found: Findings) -> Iterator[Chart]:
    """From the ledger, since the summary's cost leaves out ordinary care in the years gained."""
    if len(cost_units(*found.comparison.details.values())) > 1:
        return
    for title, is_unpaid in (("Change in cost", False), ("Change in unpaid care", True)):
        series = {
            name: rows[(rows.index.get_level_values("kind") == UNPAID_CARE) == is_unpaid]
            .groupby("year")
            .sum()
            .reindex(found.years, fill_value=0.0)
            for name, rows in found.comparison.cost_differences.items()
        }
        if any(table.any(axis=None) for table in series.values()):
            what = "Its value" if is_unpaid else "The budget impact"
            yield charts.lines(title, f"{what} a year, {found.unit('cost')}", series)


def _cost_effectiveness(found: Findings) -> list[Chart]:
    tables, money = found.scenarios.tables, found.scenarios.money
    if "cost_effectiveness_draws" not in tables:
        return []
    draws = tables["cost_effectiveness_draws"]
    note, caveat = (IF_FREE, ", if the unpriced is free") if draws.cost.isna().any() else ("", "")
    plane = {
        str(scenario): pd.DataFrame({"x": rows.qalys, "y": rows.cost_if_free})
        for scenario, rows in draws.groupby("scenario", sort=False)
    }
    unit, x_title = f"Extra cost, discounted, {money}", "QALYs gained, discounted"
    perspective = tables["cost_effectiveness"].perspective.iloc[0]
    each = f"Each point is one draw, in the {perspective} perspective. {note}"
    shown = [charts.points(f"Cost and QALYs{caveat}", unit, plane, x_title, each)]
    if "acceptability" in tables:
        curves = {
            str(scenario): 100 * rows.set_index("threshold")[["probability_if_free"]]
            for scenario, rows in tables["acceptability"].groupby("scenario", sort=False)
        }
        unit = "Per cent of draws in which it beats its baseline"
        chart = charts.lines(f"Acceptability{caveat}", unit, curves, "Value of a QALY", note)
        chart.layout["yaxis"] = {"range": [-2, 102]}
        shown.append(chart)
    return shown
