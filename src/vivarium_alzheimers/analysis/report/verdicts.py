"""A sweep's answer: what each scenario is, whether it is worth its price, and what it takes."""

import textwrap
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.intervals import mean_and_limits
from vivarium_alzheimers.analysis.report.answer import in_words
from vivarium_alzheimers.analysis.report.findings import Findings, yearly
from vivarium_alzheimers.analysis.report.offers import Offer, offers
from vivarium_alzheimers.analysis.report.risk_factors import leading_factors
from vivarium_alzheimers.analysis.scenarios.clinics import about_the_clinics
from vivarium_alzheimers.analysis.scenarios.outcomes import QALYS, Contrast
from vivarium_alzheimers.analysis.scenarios.rollout import COST, FUNNEL, TOTAL
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.messages import listed
from vivarium_alzheimers.vocabulary import PAYER

PHRASES = {
    "worth": "{name} is worth {its_price} of {price} {per}, and would be up to {break_even}.",
    "may_be_worth": "{name} may be worth {its_price} of {price} {per}, and up to {break_even}.",
    "not_worth": "{name} is not worth {its_price} of {price} {per}: it would be at {break_even}.",
    "never_worth": "{name} is not worth {its_price} of {price} {per}, nor would it be if free.",
    "unpriced": "{name} has no price yet, and would be worth up to {break_even} {per}.",
    "unpriced_never": "{name} has no price yet, and would not be worth its other costs if free.",
    "gains": "{name} is worth what it costs.",
    "loses": "{name} is not worth what it costs.",
    "same": "{name} changes neither health nor costs.",
    "as_priced": "In {years}",
    "at_break_even": "At that price, in {years}",
    "adds": "it adds {budget} to spending, net of changes in paid care.",
    "saves": "it saves {budget} of spending, net of changes in paid care.",
    "icer": "Each QALY gained costs {icer} (the ICER), against a threshold of {threshold}.",
    "no_icer": "A QALY is valued at {threshold}.",
    "free": "These figures count as free what has no price: {unpriced}.",
    "chance": "It is worth its cost in {wins} of {draws} draws of the uncertain inputs.",
    "interval": " (95% interval {lower} to {upper})",
}
"""verdicts.js chooses among these as `judged` does, when a reader moves a price."""


@dataclass(frozen=True)
class Verdict:
    scenario: str
    answer: str
    about: str
    """What the scenario is, and does for health. No price changes that."""
    reasons: str = ""
    offer: Offer | None = None

    def __str__(self) -> str:
        return textwrap.fill(" ".join(filter(None, [self.answer, self.about, self.reasons])), 100)


def verdicts(found: Findings) -> list[Verdict]:
    leading = found.leading
    priced, every = {offer.scenario: offer for offer in offers(leading)}, []
    for contrast, of_ad in zip(
        leading.comparison.contrasts, found.comparison.contrasts, strict=True
    ):
        name = contrast.scenario
        parts = [_what_it_is(contrast), _health(contrast), _each_cause(contrast, of_ad)]
        parts += [_diagnoses(leading, contrast), leading_factors(leading, name)]
        about = " ".join(filter(None, [*parts, about_the_clinics(leading.scenarios.tables, name)]))
        if name in priced:
            answer, reasons = judged(priced[name])
            every.append(Verdict(name, answer, about, reasons, priced[name]))
        else:
            answer = f"{title_of(name)} cannot be judged against a price here: the notes say why."
            every.append(Verdict(name, _its_budget(leading, name) or answer, about))
    return every


def _its_budget(found: Findings, scenario: str) -> str:
    """The answer of a run that is for a budget alone."""
    table = found.scenarios.tables.get("budget", pd.DataFrame(columns=["scenario"]))
    if not len(rows := table[table.scenario == scenario]):
        return ""
    first, last = rows.year[rows.year != TOTAL].agg(["min", "max"])
    figures = rows.set_index(["section", "line", "year"])["mean"]
    people = f"{in_words(figures[FUNNEL, 'people_treated', last])} people are on it in {last}"
    if (spent := figures.get((COST, TOTAL, TOTAL))) is None:
        return f"{title_of(scenario)} has no budget until all that it uses has a price. {people}."
    amount = f"{found.scenarios.money.rpartition(', ')[0]} {in_words(abs(spent))}"
    change = PHRASES["adds" if spent >= 0 else "saves"].format(budget=amount)
    return f"{title_of(scenario)}: in {first}–{last} {change} {people}."


def title_of(scenario: str) -> str:
    name, _, branch = scenario.partition(" (")
    words = name.replace("_", " ").strip().replace("bbbm", "blood")
    return words[:1].upper() + words[1:] + (f" ({branch}" if branch else "")


def judged(offer: Offer) -> tuple[str, str]:
    """The answer, and the reasons for it."""

    def money(amount: float) -> str:
        return f"{offer.currency} {in_words(amount)}"

    def with_interval(by_draw: Floats) -> str:
        mean, lower, upper = mean_and_limits(pd.Series(by_draw, offer.draws))
        limits = {"lower": in_words(lower), "upper": in_words(upper)}
        return money(mean) + ("" if np.isnan(lower) else PHRASES["interval"].format(**limits))

    cost, qalys, budgets = offer.cost.mean(), offer.qalys.mean(), offer.budget
    main = offer.main_price
    unpriced = [p.name for p in offer.prices if p.amount is None and p is not main]
    has_price = main is None or main.amount is not None
    slots = {
        "name": title_of(offer.scenario),
        "its_price": offer.its_price,
        "threshold": f"{offer.currency} {as_typed(offer.threshold)}",
        "unpriced": listed(unpriced),
        "wins": f"{(offer.benefit > 0).sum()}",
        "draws": f"{len(offer.draws)}",
    }
    if main:
        slots["price"], slots["per"] = f"{offer.currency} {as_typed(main.amount or 0)}", main.per
        slots["break_even"] = money(offer.break_even)
    is_worth = offer.benefit.mean() > 0
    if not main:
        answer = ["same" if cost == qalys == 0 else "gains" if is_worth else "loses"]
    elif not has_price:
        answer = ["unpriced" if is_worth else "unpriced_never"]
    elif is_worth:
        answer = ["may_be_worth" if unpriced else "worth"]
    else:
        answer = ["not_worth" if offer.break_even > 0 else "never_worth"]
    if main and not has_price:
        budgets = budgets + offer.break_even * main.budget
    if (has_price or is_worth) and offer.budget_years and (budget := budgets.mean()):
        answer += ["as_priced" if has_price else "at_break_even", "adds" if budget > 0 else "saves"]
        slots["budget"] = with_interval(budgets * np.sign(budget))
        slots["years"] = "–".join(map(str, sorted({offer.budget_years[0], offer.budget_years[-1]})))
    reasons = ["icer" if has_price and cost > 0 and qalys > 0 else "no_icer"]
    if reasons == ["icer"]:
        slots["icer"] = money(cost / qalys)
    if has_price and len(offer.draws) > 1:
        reasons.append("chance")
    if unpriced:
        reasons.append("free")
    said = [" ".join(PHRASES[key].format(**slots) for key in keys) for keys in (answer, reasons)]
    return said[0], said[1]


def as_typed(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 1000 else f"{amount:.2f}".removesuffix(".00")


def basis(found: Findings) -> str:
    """Whose costs count, and in what money."""
    if not (appraisal := next(iter(found.scenarios.appraisals.values()), None)):
        return ""
    whose = "all money spent, by anyone"
    if appraisal.perspective != PAYER:
        whose += ", with unpaid care and carers' health"
    rate = 100 * appraisal.contrast.details["discount_rate"]
    return (
        f"Costs are {whose}, in {found.scenarios.money}. They are discounted at {rate:g}% a year, "
        "but the budget is not."
    )


def _what_it_is(contrast: Contrast) -> str:
    ours = contrast.details.get("described", {})
    theirs = contrast.comparator_details.get("described", {})
    sentences = [text for group, text in ours.items() if theirs.get(group) != text]
    if others := [name for name in contrast.changes if name.partition(".")[0] not in ours]:
        also, count = "also " if sentences else "", len(others)
        inputs = "one of the model's inputs" if count == 1 else f"{count} of the model's inputs"
        sentences.append(f"It {also}changes {inputs}, as listed with the assumptions.")
    return " ".join(sentences)


def _each_cause(contrast: Contrast, of_ad: Contrast) -> str:
    both, ad = (
        each.by_draw().mean().get("dementia_cases_averted", 0) for each in (contrast, of_ad)
    )
    if np.isclose(both, ad):
        return ""
    if (both - ad) * ad < 0:
        return f"In AD it averts {in_words(ad)}, and in other dementias {in_words(both - ad)}."
    return (
        f"Of those cases, {in_words(abs(ad))} are AD and {in_words(abs(both - ad))} are other "
        "dementias."
    )


def _diagnoses(found: Findings, contrast: Contrast) -> str:
    if not any(name.startswith("diagnosis.") for name in contrast.changes):
        return ""
    last = contrast.details["settings"].get("diagnosis.target_year")
    extra, total = (
        yearly(rows[contrast.scenario], "new_diagnoses").mean(axis=1).loc[:last]
        for rows in (found.comparison.differences, found.draws)
    )
    years = extra.index[(extra != 0) & extra.index.isin(found.years)]
    if years.empty:
        return ""
    more = extra[years].mean()
    return (
        f"In {years[0]}–{years[-1]} it takes {in_words(total[years].mean())} diagnoses a year: "
        f"{in_words(abs(more))} {'more' if more > 0 else 'fewer'} than otherwise."
    )


def _health(contrast: Contrast) -> str:
    means, details = contrast.by_draw().mean(), contrast.details
    effects = [
        f"{(more if means[name] > 0 else less)} {in_words(abs(means[name]))} {what}"
        for name, more, less, what in (
            ("dementia_cases_averted", "averts", "adds", "cases of dementia"),
            (QALYS, "gains", "loses", "quality-adjusted life-years (QALYs), discounted"),
        )
        if means.get(name, 0)
    ]
    when = f"By the end of {int(details['end'] - 1e-6)}"
    if details.get("is_cohort"):
        people = details["settings"].get("cohort.people") or details["population_size"]
        when = "For each person," if people == 1 else f"In a cohort of {people:,.0f}"
    return f"{when} it {' and '.join(effects)}." if effects else ""
