"""What a location's dementia rates rest on, as a record and as the line that outputs print."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from vivarium_alzheimers.data.calibration import Observation
from vivarium_alzheimers.data.recipe import DementiaTotal
from vivarium_alzheimers.data.surveys import Survey
from vivarium_alzheimers.equations.borrowing import borrowed_factor

Kind = Literal[
    "national_by_age", "national_total", "group_total", "borrowed", "user_by_age", "user_total",
    "preset",
]  # fmt: skip
COUNTED = {"dementia": "all dementia", "ad": "AD dementia"}


@dataclass(frozen=True)
class Evidence:
    kind: Kind
    source: str
    year: int | None
    counts: str
    """`dementia` of any cause, or `ad`."""
    statement: str
    factors: dict[str, float] | None = None
    """If it is borrowed: each lender's cases over what the pooled rates would give it."""


_TOPICS = {
    **dict.fromkeys(("median_survival", "mean_survival", "excess_mortality"), "Survival"),
    **dict.fromkeys(("care_home_share", "admitted_share"), "Care homes"),
    "mild_share": "Severity",
    "ad_share": "AD's share",
    "diagnosed_share": "Diagnosis",
}
_LEAD = "Evidence on dementia"
_POOLED = "pooled European rates (Lobo 2000, Fratiglioni 2000)"
EUROPEAN = Evidence(
    "preset",
    _POOLED,
    2000,
    "ad",
    f"{_LEAD}: {_POOLED}, not local data, counting AD dementia. The intervals are assumed.",
)


def of_preset(source: str) -> Evidence:
    return Evidence(
        "preset", source, None, "dementia", f"{_LEAD}: {source}, counting all dementia."
    )


def of_users_table(measures: str, files: str, year: int | None, counts: str) -> Evidence:
    statement = (
        f"{_LEAD}: your {measures} in {files}{f' for {year}' if year else ''}, counting "
        f"{COUNTED[counts]}, and taken to hold at each age in every year."
    )
    return Evidence("user_by_age", files, year, counts, statement)


def of_survey(survey: Survey) -> Evidence:
    kind: Kind
    total = survey.total()
    if survey.is_by_age or not total:
        kind = "national_by_age"
        what = f"its own prevalence by age in {survey.year}, counting {COUNTED[survey.counts]}"
    elif len(survey.countries) == 1:
        kind, what = "national_total", f"its own total of {in_words(total)}"
    else:
        kind, what = "group_total", f"its members' joint total of {in_words(total)}"
    statement = f"{_LEAD} ({survey.place}): {what} ({survey.source})."
    statement = f"{statement} {survey.caution}".strip()
    return Evidence(kind, survey.source, survey.year, survey.counts, statement)


def of_users_total(total: DementiaTotal) -> Evidence:
    statement = f"{_LEAD}: your total of {in_words(total)} ({total.source})."
    return Evidence("user_total", total.source, total.year, total.counts, statement)


def of_borrowing(country: str, factors: dict[Survey, float]) -> Evidence:
    factor, lower, upper = borrowed_factor(np.array([*factors.values()]))
    years = [survey.year for survey in factors]
    source = (
        f"{_POOLED} × {factor:.2f}, the median factor "
        f"of {len(factors)} places with evidence from {min(years)}–{max(years)}"
    )
    statement = (
        f"{_LEAD}: borrowed, since none is held for {country}. Dementia is the "
        f"{source} (95% of places would be {lower:.2f}–{upper:.2f})."
    )
    by_place = {survey.place: found for survey, found in factors.items()}
    return Evidence("borrowed", source, None, "dementia", statement, by_place)


def in_words(total: DementiaTotal) -> str:
    ages = f"aged {total.from_age}+" if total.from_age else "of all ages"
    amount = f"{total.people:,.0f} people" if total.people else f"{total.percent:g}% of people"
    return f"{amount} {ages} in {total.year}, counting {COUNTED[total.counts]}"


def about_course(fitted: Sequence[Observation], has_other_dementias: bool) -> list[str]:
    """Which evidence on the course is the user's, and which is from elsewhere."""
    sources: dict[str, Observation] = {}
    for given in fitted:
        if topic := _TOPICS.get(given.measure):
            sources.setdefault(topic, given)
    parts = [f"{topic}: {given.source.partition(';')[0]}" for topic, given in sources.items()]
    stated = [f"The course of dementia is fitted to these. {'. '.join(parts)}."]
    if not has_other_dementias:
        stated.append("All the dementia in the figures is counted as AD, with no other cause.")
    return stated
