"""What a screen shows of an outcome. The words and figures are those of the report."""

import re
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from vivarium_alzheimers.analysis.areas.chart import lead_chart
from vivarium_alzheimers.analysis.areas.findings import AreaFindings
from vivarium_alzheimers.analysis.report import comparisons
from vivarium_alzheimers.analysis.report.answer import projection_answer
from vivarium_alzheimers.analysis.report.clinics import clinic_sections
from vivarium_alzheimers.analysis.report.key_figures import TOO_CLOSE, is_too_close, key_figures
from vivarium_alzheimers.analysis.report.offers import Offer
from vivarium_alzheimers.analysis.report.page import slider_top
from vivarium_alzheimers.analysis.report.risk_factors import risk_factor_sections
from vivarium_alzheimers.analysis.report.rollout import rollout_section
from vivarium_alzheimers.analysis.report.sections import Section, projection_sections
from vivarium_alzheimers.analysis.report.verdicts import basis, judged, verdicts
from vivarium_alzheimers.app.controls import Inputs
from vivarium_alzheimers.app.screens import example
from vivarium_alzheimers.notes import Note, distinct
from vivarium_alzheimers.running.live.desk import Outcome
from vivarium_alzheimers.running.live.question import Question
from vivarium_alzheimers.vocabulary import THRESHOLD

_MOST_AREAS = 30


@dataclass(frozen=True)
class Answer:
    text: str
    about: str
    table: pd.DataFrame
    cautions: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class View:
    """All that takes time to work out. Only `answer_at` depends on prices."""

    question: Question
    subject: str
    """A sentence that says what is being shown."""
    answer: Answer
    basis: str
    sections: list[Section]
    notes: list[Note]
    parameters: list[dict[str, Any]]
    offer: Offer | None = None
    by_seed: list[Offer] = field(default_factory=list)

    def answer_at(self, inputs: Inputs) -> Answer:
        told = [inputs.with_labels(caution) for caution in self.answer.cautions]
        if self.offer is None:
            return replace(self.answer, cautions=told)
        prices = inputs.of_role("price")
        threshold = prices.pop(THRESHOLD, None)
        offer, *by_seed = (each.at(prices, threshold) for each in (self.offer, *self.by_seed))
        text, reasons = judged(offer)
        unused = prices.keys() - {price.setting for price in offer.prices}
        cautions = [
            f"“{inputs.controls[name].label}” has no effect, since none is used."
            for name in sorted(unused)
        ]
        if is_too_close(offer, by_seed):
            cautions.insert(0, TOO_CLOSE)
        table = pd.DataFrame({"Against no change": key_figures(offer, by_seed)})
        return Answer(text, f"{self.answer.about} {reasons}", table, [*told, *cautions])

    def defaults(self) -> dict[str, dict[str, Any]]:
        """For app.js: what each empty box stands for in this run, and where that comes from."""
        known = {each["name"]: _about(each) for each in self.parameters}
        if offer := self.offer:
            for price in offer.prices:
                reach = max(price.amount or 0, offer.break_even if price is offer.main_price else 0)
                top = slider_top(max(2 * reach, offer.threshold if price.per == "a year" else 0))
                known[price.setting] = {"value": price.amount, "top": top, "unit": offer.currency}
            for name in (name for name in known if fnmatchcase(name, f"*_price*.{offer.scenario}")):
                if offer.main_price:
                    known[offer.main_price.setting]["source"] = known[name]["source"]
            top = slider_top(4 * offer.threshold)
            known[THRESHOLD] = {"value": offer.threshold, "top": top, "unit": offer.currency}
        return known


def view_of(question: Question, outcome: Outcome) -> View:
    found, cautions = outcome.found, [warning.text for warning in distinct(outcome.warnings)]
    if isinstance(found, AreaFindings):
        return _view_of_areas(question, found, cautions)
    span = f"{found.details['location']}, {found.years[0]}–{found.years[-1]}"
    if question.scenario is None:
        opening = projection_answer(found)
        first, _, rest = f"{opening.text} ".partition(". ")
        trend = " ".join(found.details.get("described", {}).values())
        same = "The risk at each age stays as it is, so change comes from the population's ageing."
        sections = [replace(each, charts=each.charts[:2]) for each in projection_sections(found)]
        return View(
            question,
            f"Shown here: {span}, with no new treatment.",
            Answer(f"{first}.", f"{trend or same} {rest}", opening.tables[0], cautions),
            found.about_intervals if question.draws else "",
            [section for section in sections if section.charts],
            found.notes,
            found.parameters,
        )
    (verdict,) = verdicts(found)
    central = found.inputs.set_index("name").value.dropna().to_dict()  # And not one draw's.
    prices = [p.setting for p in verdict.offer.prices if p.setting] if verdict.offer else []
    rollout = rollout_section(found.leading, with_money=False)
    health = Section("What it changes", comparisons.health_charts(found.leading))
    sections = [
        *risk_factor_sections(found.leading),
        *clinic_sections(found.leading),
        rollout,
        health,
    ]
    return View(
        question,
        f"Shown here: {span}, with the change and without it.",
        Answer(verdict.answer, verdict.about, pd.DataFrame(), cautions),
        f"{basis(found)} {found.about_intervals if question.draws else ''}",
        [section for section in sections if section.charts or section.tables],
        # The answer itself says which prices are still missing.
        [note for note in found.notes if not any(name in note.text for name in prices)],
        [each | {"value": central.get(each["name"], each["value"])} for each in found.parameters],
        verdict.offer,
        outcome.by_seed if all(seed.main_price for seed in outcome.by_seed) else [],
    )


def _view_of_areas(question: Question, found: AreaFindings, cautions: list[str]) -> View:
    assert question.areas
    file, count = question.areas.file, len(found.order)
    listed = [*range(count, len(found.labels)), *found.order[:_MOST_AREAS]]
    table = pd.DataFrame({c.heading: c.texts for c in found.columns}, found.labels).iloc[listed]
    subject = f"Shown here: the areas of {file.name}, at the rates of {question.location}."
    if file == example():
        subject += " They are made up: choose your own file."
    cautions += [f"{area} is left out: {why}" for area, why in found.left_out.items()][:_MOST_AREAS]
    if not found.projection.has_total:
        cautions.append("There is no total, since some of these areas may lie within others.")
    more = f" These are the {_MOST_AREAS} largest of {count:,} areas: the report has them all."
    first, _, rest = f"{found.answer} ".partition(". ")
    return View(
        question,
        subject,
        Answer(f"{first}.", rest, table, cautions),
        f"Costs are for a year, in {found.money}.{more if count > _MOST_AREAS else ''}",
        [Section("", [lead_chart(found)])],
        found.notes,
        found.projection.details["parameters"],
    )


def side_by_side(pinned: Answer, now: Answer) -> pd.DataFrame:
    """A row for each figure. Labels hold their units, so only like is set beside like."""

    def cells(table: pd.DataFrame) -> dict[str, str]:
        return {
            re.sub("$|(?=\n)", f": {column}" if len(row) > 1 else "", str(label), count=1): cell
            for label, row in table.iterrows()
            for column, cell in row.items()
        }

    return pd.DataFrame({"Now": cells(now.table), "Pinned": cells(pinned.table)}).fillna("")


def differences(pinned: Inputs, now: Inputs) -> pd.DataFrame:
    names = [name for name in now.controls if pinned.get(name) != now.get(name)]
    rows = [(now.shown(name), pinned.shown(name)) for name in names]
    return pd.DataFrame(rows, [now.controls[name].label for name in names], ["Now", "Pinned"])


def _about(parameter: dict[str, Any]) -> dict[str, Any]:
    source = f"Source: {parameter['source']}."
    if parameter.get("distribution") and parameter.get("lower") is not None:
        source = f"95% interval {parameter['lower']:.4g} to {parameter['upper']:.4g}. {source}"
    return {"value": parameter["value"], "source": source}
