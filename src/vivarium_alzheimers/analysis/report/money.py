"""The money on the report's first screen: what is spent, what is unpaid, what government loses."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from vivarium_alzheimers.analysis.headline import cost_units, is_in_headline
from vivarium_alzheimers.analysis.intervals import mean_of
from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.equations.money import CARE_KINDS, PRICE_YEAR
from vivarium_alzheimers.vocabulary import UNPAID_CARE


@dataclass(frozen=True)
class Amount:
    label: str
    meaning: str
    measure: str
    """Whose unit it has; none for a share."""
    draws: Any
    """Whatever `total` gives."""
    period: str = " a year"


def amounts(found: Findings, total: Callable[..., Any]) -> dict[str, Amount]:
    """`total` adds up a measure's categories. Amounts that the run lacks are left out."""
    details, kinds = found.details, found.categories("cost")
    rows = {}
    if set(kinds).isdisjoint(CARE_KINDS):
        meaning = "In dementia, paid and unpaid together"
        rows["care"] = Amount("Care cost", meaning, "care_cost", total("care_cost"))
    else:
        if paid := [kind for kind in kinds if kind != UNPAID_CARE]:
            meaning = "In MCI and dementia, by families and the state"
            rows["spent"] = Amount("Money spent", meaning, "cost", total("cost", *paid))
        meaning = "The value of families' time, which no budget pays"
        rows["unpaid"] = Amount("Unpaid care", meaning, "cost", total("cost", UNPAID_CARE))
    gdp = details.get("economy", {}).get("gdp")
    if gdp and not details.get("is_cohort") and len(cost_units(details)) == 1:
        label, meaning = f"As % of {PRICE_YEAR}'s GDP", "All care, spent and unpaid"
        rows["share"] = Amount(label, meaning, "", 100 * total("cost") / gdp, "")
    if is_in_headline(details, "fiscal"):
        is_lifetime = details["settings"].get("matched_pair.horizon") == "lifetime"
        meaning = "Lost tax and added spending" + ("" if is_lifetime else ", among the living")
        loss = -total("fiscal", "net")
        rows["government"] = Amount("Cost to government", meaning, "fiscal", loss)
        if found.categories("fiscal_years_lost") and is_in_headline(details, "fiscal_years_lost"):
            meaning = "Net of what those who died early would have cost it"
            whole = loss - total("fiscal_years_lost", "net")
            label = "The same, with years of life lost"
            rows["whole"] = Amount(label, meaning, "fiscal", whole, "")
    return {name: row for name, row in rows.items() if row.draws.any(axis=None)}


def sentences(
    found: Findings,
    rows: dict[str, Amount],
    year: int,
    words: Callable[..., str],
    is_beside_all: bool = False,
) -> str:
    """On one year. `words` writes a number out. `is_beside_all` dementia's cost of care."""

    def amount(name: str) -> str:
        currency = found.unit(rows[name].measure).rpartition(", ")[0]
        return f"{currency} {words(abs(mean_of(rows[name].draws.loc[year])))}"

    def verb(name: str) -> str:
        return "loses" if mean_of(rows[name].draws.loc[year]) >= 0 else "gains"

    phrases = {
        "care": "their care, paid and unpaid, costs {}",
        "spent": "{} is spent on care for dementia and mild cognitive impairment (MCI)",
        "unpaid": "families give unpaid care worth {}",
    }
    care = [phrase.format(amount(name)) for name, phrase in phrases.items() if name in rows]
    said = [f"In {year}, {', and '.join(care)}."] if care else []
    if "government" in rows:
        whole = ""
        if "whole" in rows:
            turn = "" if verb("whole") == verb("government") else f"{verb('whole')} "
            whole = (
                f", or {turn}{amount('whole')} net of the pensions and care that deaths cut short"
            )
        opening = "The" if care else f"In {year}, the"
        opening = "From AD alone, the" if is_beside_all else opening
        said.append(f"{opening} government {verb('government')} {amount('government')}{whole}.")
        if care or is_beside_all:
            said.append("That overlaps the cost of care, so the two should not be added.")
    elif found.categories("fiscal"):
        said.append(
            "What the government loses is not given here, because it would rest on the UK's taxes "
            "and benefits."
        )
    return " ".join(said)
