"""The report's sections on the choice among all scenarios."""

import pandas as pd

from vivarium_alzheimers.analysis.decision.brief import Decision, decisions
from vivarium_alzheimers.analysis.decision.frontier import EFFICIENT
from vivarium_alzheimers.analysis.report import charts
from vivarium_alzheimers.analysis.report.charts import Chart
from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.analysis.report.sections import Section

_THRESHOLD = "Value of a QALY"
_MOST_BARS = 6


def decision_sections(found: Findings) -> list[Section]:
    tables, money = found.scenarios.tables, found.scenarios.money
    every, sections = list(decisions(tables)), []
    for decision in every:
        shown = [_frontier(decision, money)]
        if decision.worth_of_knowing:
            curves = tables["acceptability_frontier"]
            curves = curves[curves.comparator == decision.baseline]
            shown += [_acceptability(decision, curves), *_information(decision, curves, money)]
        title = "Which scenario is best" + f", beside {decision.baseline}" * (len(every) > 1)
        text = (
            f"{decision.verdict} {decision.worth_of_knowing} Costs and QALYs are discounted, and "
            f"against {decision.baseline}. An ICER is the extra cost of each extra QALY."
        )
        table = decision.frontier_table().replace(" (against|by|to) ", r"\n\1 ", regex=True)
        sections.append(Section(title, shown, [table], text))
    return sections


def _frontier(decision: Decision, money: str) -> Chart:
    rows = decision.frontier.dropna(subset="cost").rename(columns={"qalys": "x", "cost": "y"})
    series = {str(name): row for name, row in rows.groupby("scenario", sort=False)}
    series["Frontier"] = rows[rows.status == EFFICIENT]
    note = "A scenario above the line is beaten by another, or by a mix of two."
    unit, x_title = f"Extra cost, {money}", "QALYs gained"
    chart = charts.points("Efficiency frontier", unit, series, x_title, note)
    line = chart.traces.pop() | {"mode": "lines", "line": {"color": "#777", "width": 1.5}}
    chart.traces = [line, *(trace | {"cliponaxis": False} for trace in chart.traces)]
    return chart


def _acceptability(decision: Decision, curves: pd.DataFrame) -> Chart:
    percent = curves.set_index("threshold").eval("probability = 100 * probability")
    names = decision.frontier.dropna(subset="cost").scenario
    series = {name: percent.loc[percent.scenario == name, ["probability"]] for name in names}
    note = "Rings mark the scenario with the highest mean net benefit, which is the one to choose."
    chart = charts.lines("Chance of being best", "Per cent of draws", series, _THRESHOLD, note)
    best = percent[percent.is_best]
    best = best.iloc[:: 1 + len(best) // 40]
    ring = {"symbol": "circle-open", "color": "#222", "size": 7}
    chart.traces.append(charts.dots("Frontier", best.index, best.probability, 0) | {"marker": ring})
    chart.layout["yaxis"] = {"range": [-4, 104]}
    return chart


def _information(decision: Decision, curves: pd.DataFrame, money: str) -> list[Chart]:
    total = curves.groupby("threshold")[["value_of_information"]].first()
    note = "The most that any research could be worth to this choice, for the people in the run."
    shown = [charts.lines("Value of perfect information", money, {"All": total}, _THRESHOLD, note)]
    leading = decision.leading.set_index("inputs").head(_MOST_BARS)
    if len(leading):
        note = (
            "Each known alone; they do not add up. Only those over two standard errors above 0 are "
            "shown. The workbook has them all."
        )
        series = {"Value": leading[["value"]]}
        shown.append(charts.bars("Value of knowing some inputs", money, series, note=note))
    return shown
