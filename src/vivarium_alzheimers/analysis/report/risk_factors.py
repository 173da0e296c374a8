"""The report's ranking of risk factors."""

import pandas as pd

from vivarium_alzheimers.analysis.report import charts
from vivarium_alzheimers.analysis.report.answer import with_range
from vivarium_alzheimers.analysis.report.findings import Findings, plain_name
from vivarium_alzheimers.analysis.report.sections import Section

MEASURE = "cases_avoided"
_TEXT = (
    "Cases of dementia that the change in each factor would avoid alone, over the whole run. They "
    "are expected values, free of the simulation's chance, and add up to about the effect of all "
    "together. Factors that act early in life rank low, because their gains come decades later. "
    "The factors are taken as causal, and as changing no other deaths."
)


def risk_factor_sections(found: Findings) -> list[Section]:
    shown, tables = [], []
    for scenario, rows in found.draws.items():
        if MEASURE not in rows.index.unique("measure"):
            continue
        cases = rows.xs(MEASURE, level="measure").groupby("category").sum().rename(plain_name)
        cases = cases.loc[cases.mean(axis=1).sort_values(ascending=False).index]
        shown.append(
            charts.bars(f"Cases avoided: {scenario}", "Cases of dementia", {scenario: cases})
        )
        ranked = {
            f"{rank}. {name}": with_range(draws)
            for rank, (name, draws) in enumerate(cases.iterrows(), start=1)
        }
        tables.append(pd.DataFrame({f"Cases avoided: {scenario}": ranked}))
    return [Section("Risk factors, ranked by cases avoided", shown, tables, _TEXT)]
