"""The report's ranking of risk factors."""

import pandas as pd

from vivarium_alzheimers.analysis.intervals import mean_of
from vivarium_alzheimers.analysis.report import charts
from vivarium_alzheimers.analysis.report.answer import in_words, with_range
from vivarium_alzheimers.analysis.report.findings import Findings, plain_name
from vivarium_alzheimers.analysis.report.sections import Section
from vivarium_alzheimers.messages import listed

MEASURE = "cases_avoided"
_TEXT = (
    "Cases of dementia that the change in each factor would avoid alone, over the whole run. They "
    "are expected values, free of the simulation's chance, and add up to about the effect of all "
    "together. Factors that act early in life rank low, because their gains come decades later. "
    "The factors are taken as causal, and as changing no other deaths."
)


def risk_factor_sections(found: Findings) -> list[Section]:
    shown, tables = [], []
    for scenario in found.draws:
        if (cases := _ranked(found, scenario)).empty:
            continue
        shown.append(
            charts.bars(f"Cases avoided: {scenario}", "Cases of dementia", {scenario: cases})
        )
        ranked = {
            f"{rank}. {name}": with_range(draws)
            for rank, (name, draws) in enumerate(cases.iterrows(), start=1)
        }
        tables.append(pd.DataFrame({f"Cases avoided: {scenario}": ranked}))
    return [Section("Risk factors, ranked by cases avoided", shown, tables, _TEXT)]


def leading_factors(found: Findings, scenario: str) -> str:
    """A sentence, where several factors avoid any cases."""
    cases = {name.lower(): mean_of(draws) for name, draws in _ranked(found, scenario).iterrows()}
    first, *others = [name for name in cases if cases[name] > 0][:3] or [""]
    if not others:
        return ""
    return (
        f"The risk factor that matters most is {first}, with {in_words(cases[first])} cases "
        f"avoided, and then {listed(others)}."
    )


def _ranked(found: Findings, scenario: str) -> pd.DataFrame:
    rows = found.draws[scenario]
    rows = rows[rows.index.get_level_values("measure") == MEASURE]
    cases = rows.groupby("category").sum().rename(plain_name)
    return cases.loc[cases.mean(axis=1).sort_values(ascending=False).index]
