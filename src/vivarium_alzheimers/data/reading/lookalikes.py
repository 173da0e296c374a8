"""Refuses tables whose numbers look like those wanted, but measure something else."""

from vivarium_alzheimers.data.reading.request import Request
from vivarium_alzheimers.data.reading.series import Series
from vivarium_alzheimers.data.reading.table import Figure
from vivarium_alzheimers.data.reading.units import OLD_AGE, entries_of

_LOWEST_RATE_AT_80 = 0.018
"""Below that of any country's women in their early eighties. An assumption."""


def refuse_unless_people(request: Request, series: Series) -> None:
    entries = entries_of(series)
    first = entries[0].figure
    if request.options.per or first.facts.times:
        return
    if max(entry.value for entry in entries) <= 1:
        raise first.refusal("these are rates or shares, not counts of people.")
    decimals = [len(f"{entry.value:.6f}".rstrip("0").partition(".")[2]) for entry in entries]
    total = sum(entry.value for entry in next(iter(series.values())))
    of_one_year = [e.value for e in entries if e.figure.facts.year == first.facts.year]
    if request.country_size and 1000 * sum(of_one_year) > request.country_size:
        return
    if max(decimals) == 3 and decimals.count(3) > len(decimals) / 2:
        raise first.refusal(
            f"counts with three decimals, such as {first.text.strip()}, are usually in thousands. "
            f"Give {request.flag('per', 1000)}, or {request.flag('per', 1)} if they are people."
        )
    if max(decimals) and total <= 101:
        raise first.refusal(
            "these add up to 100 or less, like per cent shares. Give counts of people, or "
            f"{request.flag('per', 1000, 1000000)} if they are thousands or millions."
        )
    if max(decimals):
        say = request.warn if request.country_size and max(decimals) <= 3 else request.note
        say(
            "The counts have fractions, and are read as people. If they are thousands, give "
            f"{request.flag('per', 1000)}."
        )


def refuse_unless_period_mortality(figure: Figure) -> None:
    is_cohort = figure.is_described_as(r"\bcohort (\d+ x|life|death|mortality|expectation)")
    if is_cohort and not figure.is_described_as(r"\bperiod\b"):
        raise figure.refusal(
            "this is a cohort table, whose years are years of birth. Download the period table."
        )


def refuse_yearly_probabilities_spread_over_groups(series: Series) -> None:
    """`series` holds the rates that come of reading each probability as its whole group's."""
    for entry in entries_of(series):
        start, end = entry.span
        is_doubtful = start == OLD_AGE and end > start + 1 and entry.value < _LOWEST_RATE_AT_80
        if is_doubtful and not entry.figure.facts.within:
            raise entry.figure.refusal(
                f"{entry.figure.text.strip()} is too low for the probability of dying within "
                f"{end - start} years at age {start}. If it is for one year, write 'annual "
                "probability' in the heading or title; if it is right, head it nqx."
            )


def refuse_unless_yearly_incidence(figure: Figure) -> None:
    if figure.is_described_as(r"(per|person) (month|week|day)s?\b"):
        raise figure.refusal("this incidence is per month, week or day. Give it per person-year.")
    pattern = r"(cumulative|lifetime|\b([2-9]|\d\d|two|three|five|ten) year) (incidence|risk)"
    if figure.is_described_as(pattern) and not figure.is_described_as(r"person years?|\bpy\b"):
        raise figure.refusal(
            "a cumulative incidence is not a rate. Give cases per person-year, and say so in "
            "the heading."
        )
