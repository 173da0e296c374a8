"""The short table that a run prints."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

import pandas as pd

from vivarium_alzheimers.equations.money import CARE_KINDS, PRICE_YEAR
from vivarium_alzheimers.run_details import RunDetails
from vivarium_alzheimers.vocabulary import UNPAID_CARE

ROWS = {
    "Preclinical AD": ("people", ["bbbm"]),
    "MCI": ("people", ["mci"]),
    "Dementia": ("people", ["dementia"]),
    "  mild": ("people_by_severity", ["mild"]),
    "  moderate": ("people_by_severity", ["moderate"]),
    "  severe": ("people_by_severity", ["severe"]),
    "  in residential care": ("people_by_setting", ["residential"]),
    "New dementia cases": ("new_cases", ["dementia"]),
}
ALL_DEMENTIA_ROWS = {
    "People with any dementia": ("people", ["dementia"]),
    "  Alzheimer's disease (AD)": ("people_by_cause", ["ad"]),
    "  other dementias": ("people_by_cause", ["other"]),
    **{label: row for label, row in ROWS.items() if label.startswith(" ")},
    "  diagnosed": ("people_by_diagnosis", ["diagnosed"]),
    "New cases of any dementia": ("new_cases", ["dementia"]),
    "New diagnoses": ("new_diagnoses", ["dementia"]),
}
MAGNITUDES = ((1e12, "tn", "trillion"), (1e9, "bn", "billion"), (1e6, "m", "million"))
_PRICED_AS = {"cost": "care_cost", "fiscal_years_lost": "fiscal"}


def landmark_years(years: Sequence[int]) -> list[int]:
    """The first and the last, with every twentieth between."""
    between = [year for year in years[1:-1] if year % 20 == 0 and year - years[0] >= 5]
    return list(dict.fromkeys([years[0], *between, years[-1]]))


def whole_years(details: RunDetails, years: Iterable[int]) -> list[int]:
    """Those that the run covers from start to end."""
    return sorted(y for y in years if details["start"] - 1e-9 <= y <= details["end"] - 1 + 1e-9)


def money_unit(details: RunDetails, measure: str) -> str:
    stated = details.get("money", {})
    money = stated.get(measure) or stated.get(_PRICED_AS.get(measure, ""))
    if measure == "cost":
        money = money or stated.get("intervention_cost")
    return f"{money['currency']}, {money['price_year']} prices" if money else ""


def cost_units(*arms: RunDetails) -> set[str]:
    """Results of format 1 can have more than one, and then their costs must not be added."""
    names = ("care_cost", "intervention_cost")
    return {money_unit(details, name) for details in arms for name in names} - {""}


def is_in_headline(details: RunDetails, measure: str) -> bool:
    """Not if it rests on UK figures that say too little about this country."""
    return {measure, _PRICED_AS.get(measure)}.isdisjoint(details.get("off_headline", ()))


def rounded(value: float, figures: int = 3) -> str:
    """Three figures are all that the model can support."""
    value = float(f"{value:.{figures}g}")
    for size, word, _ in MAGNITUDES:
        if abs(value) >= 1000 * size:
            return f"{value / size:,.0f}{word}"
        if abs(value) >= size:
            return f"{value / size:#.3g}".rstrip(".") + word
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:g}"


def headline(
    summary: pd.DataFrame,
    about: Mapping[str, RunDetails],
    all_dementia: pd.DataFrame | None = None,
) -> str:
    """`about` holds the details of one job of each scenario."""
    blocks = []
    for scenario, rows in summary.groupby("scenario", sort=False):
        details = about[scenario]
        title, of_ad = f"{details['location']}, {scenario}", dict(_lines(rows, details))
        if all_dementia is None:
            blocks.append(_block(f"{title}: Alzheimer's disease (AD) alone", of_ad, details))
            continue
        of_all = _lines_of_all(all_dementia[all_dementia.scenario == scenario], details)
        blocks.append(_block(f"{title}: all dementia", dict(of_all), details))
        of_ad = {label: of_ad[label] for label in of_ad if label not in ALL_DEMENTIA_ROWS}
        blocks.append(_block("Alzheimer's disease (AD) alone", of_ad, details))
    return "\n\n".join(filter(None, blocks))


def _block(title: str, lines: Mapping[str, pd.Series], details: RunDetails) -> str:
    lines = {label: totals for label, totals in lines.items() if totals.any()}
    if not lines:
        return ""
    table = pd.DataFrame(lines).fillna(0.0).T.rename_axis(columns=None)
    if years := whole_years(details, table.columns.dropna()):
        table = table[landmark_years(years)]
    else:
        table = table.rename(columns=lambda y: "whole run" if pd.isna(y) else f"part of {y}")
    return f"{title}\n{table.map(rounded).to_string(col_space=10)}"


def _total(
    rows: pd.DataFrame, details: RunDetails, measure: str, categories: Sequence[str] = ()
) -> pd.Series:
    chosen = rows[(rows.measure == measure) & is_in_headline(details, measure)]
    chosen = chosen[chosen.category.isin(categories)] if categories else chosen
    return chosen.groupby("year", dropna=False)["mean"].sum()


def _lines_of_all(rows: pd.DataFrame, details: RunDetails) -> Iterator[tuple[str, pd.Series]]:
    total = partial(_total, rows, details)
    for label, (measure, categories) in ALL_DEMENTIA_ROWS.items():
        yield label, total(measure, categories)
    if len(cost_units(details)) < 2:
        yield f"Cost of all dementia ({money_unit(details, 'cost')})", total("cost")
        kinds = rows.category[rows.measure == "cost"].unique()
        for kind in kinds if len(kinds) > 1 else ():
            yield f"  {cost_name(kind)}", total("cost", [kind])


def cost_name(kind: str) -> str:
    if kind == UNPAID_CARE:
        return "unpaid care, valued"
    return f"spent on {'health care' if kind == 'healthcare' else kind.replace('_', ' ')}"


def _lines(rows: pd.DataFrame, details: RunDetails) -> Iterator[tuple[str, pd.Series]]:
    total = partial(_total, rows, details)

    def priced(label: str, measure: str, *categories: str) -> tuple[str, pd.Series]:
        unit = money_unit(details, measure)
        return f"{label} ({unit})" if unit else label, total(measure, categories)

    for label, (measure, categories) in ROWS.items():
        yield label, total(measure, categories)
    kinds = list(rows.category[rows.measure == "cost"].unique())
    is_split = not set(kinds).isdisjoint(CARE_KINDS)
    if not is_split:
        yield priced("Care cost", "care_cost")
    if (is_split or len(kinds) > 1) and len(cost_units(details)) < 2:
        yield priced("All costs", "cost")
    if is_split:
        yield "  spent on health care", total("cost", ["healthcare"])
        yield "  spent on social care", total("cost", ["social_care"])
        for kind in (kind for kind in kinds if kind not in CARE_KINDS):
            yield f"  spent on {kind.replace('_', ' ')}", total("cost", [kind])
        yield "  unpaid care, valued", total("cost", [UNPAID_CARE])
        yield priced("Care cost in dementia", "care_cost")
    if gdp := details.get("economy", {}).get("gdp"):
        yield f"All costs, % of {PRICE_YEAR}'s GDP", 100 * total("cost") / gdp
    yield priced("Net effect on government", "fiscal", "net")
    if len(lost := total("fiscal_years_lost", ["net"])):
        yield "  with the years of life lost", total("fiscal", ["net"]) + lost
