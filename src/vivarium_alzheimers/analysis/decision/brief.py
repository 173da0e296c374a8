"""Each choice in words and short tables of text, for the terminal and the report."""

import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from vivarium_alzheimers.analysis.decision.choice import ALL, GROUP
from vivarium_alzheimers.analysis.decision.frontier import DOMINATED, EFFICIENT, EQUAL, EXTENDED
from vivarium_alzheimers.analysis.decision.inputs import group_of
from vivarium_alzheimers.analysis.headline import rounded
from vivarium_alzheimers.analysis.scenarios.brief import budget_blocks, scenario_lines
from vivarium_alzheimers.analysis.scenarios.tables import ScenarioTables

_LINKS = {DOMINATED: "by", EXTENDED: "by", EQUAL: "to"}


@dataclass
class Decision:
    """The rows of one baseline."""

    baseline: str
    frontier: pd.DataFrame
    values: pd.DataFrame

    @property
    def verdict(self) -> str:
        best = self.frontier[self.frontier.is_best].iloc[0]
        among = " of those that can be compared" if self.frontier.cost.isna().any() else ""
        chance = ""
        if pd.notna(best.probability):
            chance = f", and is best in {best.probability:.0%} of {best.draws} draws"
        return (
            f"At {best.threshold:,.0f} a QALY ({best.perspective}), {best.scenario} has the "
            f"highest net benefit{among}{chance}."
        )

    @property
    def worth_of_knowing(self) -> str:
        total = self.values[self.values.level == ALL].iloc[0]
        if pd.isna(total.value):
            return ""
        text = f"Knowing every uncertain input first would be worth {_with_error(total)}."
        if total.value == 0:
            text = "No draw changes the choice, so these draws put no value on more information."
        return text + " That is rough: the draws are too few." * bool(total.note)

    def frontier_table(self) -> pd.DataFrame:
        rows = self.frontier.set_index("scenario").rename_axis(None)
        columns = {
            "Extra cost": rows.cost.map(rounded, "ignore"),
            "QALYs gained": rows.qalys.map(rounded, "ignore"),
            "Net benefit": rows.net_benefit.map(rounded, "ignore"),
            "Best in": rows.probability.map("{:.0%}".format, "ignore"),
            "ICER": rows.apply(_standing, axis=1),
        }
        return pd.DataFrame(columns).dropna(axis=1, how="all").astype(object).fillna("")

    @property
    def leading(self) -> pd.DataFrame:
        """Groups clearly above 0, largest first. Single inputs stand in for one with no value."""
        values = self.values
        groups = values[values.level == GROUP]
        stands_in = values.inputs.map(group_of).isin(groups.inputs[groups.value.isna()])
        rows = values[(values.level == GROUP) | stands_in].query("value > 2 * standard_error")
        return rows.sort_values("value", ascending=False)


def decisions(tables: Mapping[str, pd.DataFrame]) -> Iterator[Decision]:
    """Those with at least two scenarios to choose between."""
    if "frontier" in tables:
        values = tables["value_of_information"]
        for baseline, rows in tables["frontier"].groupby("comparator", sort=False):
            if rows.is_best.any():
                yield Decision(str(baseline), rows, values[values.comparator == baseline])


def decision_lines(decision: Decision) -> list[str]:
    table = decision.frontier_table().to_string().splitlines()
    lines = [*table, *textwrap.wrap(f"{decision.verdict} {decision.worth_of_knowing}", 98)]
    leading = decision.leading.head(3)
    lines += [f"  {row.inputs} alone: {_with_error(row)}" for _, row in leading.iterrows()]
    title = f"The choice among scenarios (costs and QALYs are against {decision.baseline})"
    return [title, *(f"  {line}" for line in lines)]


def _standing(row: pd.Series) -> str:
    if row.status == EFFICIENT:
        return f"{rounded(row.icer)} against {row.against}" if row.against else "cheapest"
    return f"{row.status} {_LINKS[row.status]} {row.against}" if row.against else row.status


def _with_error(row: pd.Series) -> str:
    return f"{rounded(row.value)} (standard error {rounded(row.standard_error, 2)})"


def brief(found: ScenarioTables) -> str:
    blocks = []
    outcomes = found.tables.get("outcomes", pd.DataFrame(columns=["scenario", "comparator"]))
    for (scenario, comparator), rows in outcomes.groupby(["scenario", "comparator"], sort=False):
        lines = scenario_lines(found, scenario)
        width = max(map(len, lines), default=0)
        draws = rows.draws.iloc[0]
        figures = "mean and 95% interval" if rows.lower.notna().any() else "mean"
        spread = f"{figures} of {draws} draws" if draws > 1 else "one draw"
        title = f"{scenario} against {comparator}, whole run ({spread})"
        blocks.append("\n".join([title, *(f"  {k:{width}}  {v}" for k, v in lines.items())]))
    blocks += budget_blocks(found.tables)
    blocks += ["\n".join(decision_lines(each)) for each in decisions(found.tables)]
    if found.money:
        blocks.append(f"Costs are in {found.money}.")
    return "\n\n".join(blocks).strip()
