"""Exports of the Global Burden of Disease study, whose IDs are the same in every language."""

from typing import Any

from vivarium_alzheimers.data.reading.header import Header
from vivarium_alzheimers.data.reading.labels import plain, to_sex, words
from vivarium_alzheimers.data.reading.layout import OTHERWISE, SKIP
from vivarium_alzheimers.data.reading.numbers import is_number
from vivarium_alzheimers.data.reading.request import Request

RATES_PER = 100_000.0
_AGES = {28: "<1", 1: "<5", 5: "1-4"} | {n: f"{5 * n - 25}-{5 * n - 21}" for n in range(6, 21)}
_AGES |= {21: "80+", 30: "80-84", 31: "85-89", 32: "90-94", 160: "85+", 232: "65-74", 235: "95+"}
_IDS: dict[str, dict[Any, str]] = {
    "age": {**_AGES, OTHERWISE: SKIP},
    "sex": {1: "male", 2: "female", 3: "both"},
    "measure": {1: "deaths", 5: "prevalence", 6: "incidence", OTHERWISE: "other"},
    "metric": {1: "number", 2: "percent", 3: "rate"},
    "cause": {294: "All causes", 543: "Alzheimer's disease and other dementias"},
}


def is_export(header: Header) -> bool:
    marks = {"metric", "cause"} & header.labels.keys()
    if "val" in header.keys:
        return bool(marks) or not header.keys.isdisjoint(["ageid", "agegroupid"])
    return len(marks) == 2 and "measure" in header.labels


def refuse_other_exports(request: Request, header: Header) -> None:
    if "year_end" in header.labels:
        raise request.refusal(
            "this GBD export gives the percent change between two years (columns year_start and "
            "year_end), not rates. Download it again for single years, by age group, with "
            "the rate of change switched off."
        )
    if "risk" in header.labels or "reiid" in header.keys:
        raise request.refusal(
            "this GBD export gives the burden attributed to risk factors (column rei). Download "
            "the estimate 'Cause of death or injury' instead."
        )


def use_ids(header: Header) -> dict[str, dict[Any, str]]:
    """Where there are no names in English, turns to the columns of IDs and gives their meanings."""
    names = ["_".join(words(name)) for name in header.names]
    first = {role: "".join(header.cells(at[0])[:1]) for role, at in header.labels.items()}
    is_english = plain(first.get("metric", "rate")) in ("rate", "number", "percent")
    has_age_names = not any(names[index].endswith("_id") for index in header.ages)
    sex = plain(first.get("sex", "both"))
    has_sex_names = sex in ("female", "male", "both") if "sex_id" in names else to_sex(sex)
    if is_english and has_age_names and has_sex_names:
        return {}
    meanings = {}
    for role in _IDS:
        found = [names.index(f"{role}_id")] if f"{role}_id" in names else header.labels.get(role)
        if found and any(map(is_number, header.cells(found[0])[:1])):
            header.labels[role], meanings[role] = found, _IDS[role]
    return meanings
