"""report.html: one file, which needs no network."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import BaseLoader, ChoiceLoader, Environment, PackageLoader, StrictUndefined

from vivarium_alzheimers.analysis.headline import is_in_headline
from vivarium_alzheimers.analysis.inputs import once_each
from vivarium_alzheimers.analysis.intervals import FEWEST_DRAWS
from vivarium_alzheimers.analysis.report import answer, comparisons, decisions, sections
from vivarium_alzheimers.analysis.report.appraisal import appraisal_sections, checklist_sections
from vivarium_alzheimers.analysis.report.charts import keep_styles
from vivarium_alzheimers.analysis.report.clinics import budget_sections, clinic_sections
from vivarium_alzheimers.analysis.report.evidence import fit_section
from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.analysis.report.offers import Offer
from vivarium_alzheimers.analysis.report.risk_factors import leading_factors, risk_factor_sections
from vivarium_alzheimers.analysis.report.rollout import rollout_section
from vivarium_alzheimers.analysis.report.sections import Section
from vivarium_alzheimers.analysis.report.verdicts import PHRASES, basis, title_of, verdicts
from vivarium_alzheimers.analysis.scenarios.outcomes import Contrast
from vivarium_alzheimers.run_details import RunDetails
from vivarium_alzheimers.trees import plain

OF_A_PROJECTION = [
    "Rates of onset at each age stay as they are today, unless a trend or prevention is set, "
    "so change comes from the population's size, age and survival.",
    "The numbers with preclinical AD and MCI are inferred from dementia and the length of each "
    "stage, so they are the least certain.",
]
OF_CARE_COSTS = (
    "Care costs are all that a person's care takes, and not only what AD adds. Unless a rate "
    "of growth is stated above, they do not rise."
)
LIVING_ONLY = (
    "The cost to government sets living people with MCI or dementia, and their carers, against "
    "people of the same ages without AD. What would have been spent on, or raised from, those who "
    "would have lived longer is only in a figure with the years of life lost."
)
_TECHNICAL = re.compile(
    r"(?<![\w/.:])[a-z_]{3,}(\.(?!csv|html|xlsx|yaml|org|gov)[A-Za-z_]{2,})+|\w+_count\b|(?<!\S)--\w"
)
"""A setting's name, or a command's flag."""


def write_page(found: Findings, path: Path) -> None:
    if found.details.get("is_cohort"):
        opening, body = answer.cohort_answer(found), sections.cohort_sections(found)
    else:
        opening, body = answer.projection_answer(found), sections.projection_sections(found)
    judged = verdicts(found)
    if judged:
        body.insert(0, replace(opening, title=f"With no change: {found.scenario}"))
    leading = found.leading
    compared = [*risk_factor_sections(leading), *decisions.decision_sections(leading)]
    compared += [*clinic_sections(leading), *budget_sections(leading), *appraisal_sections(leading)]
    compared += [*comparisons.comparison_sections(found), rollout_section(leading)]
    body = [*compared, *body, fit_section(found), *checklist_sections(found)]
    body = [section for section in body if section.charts or section.tables]
    offers = [_for_script(verdict.offer) for verdict in judged if verdict.offer]

    render(
        "report.html.jinja",
        path,
        found=found,
        details=found.details,
        opening=opening,
        described=" ".join(found.details.get("described", {}).values()),
        leading_factors=leading_factors(found.all_dementia or found, found.scenario),
        verdicts=judged,
        basis=basis(found),
        offers=offers,
        top_threshold=slider_top(offers[0]["threshold"] * 3 if offers else 0),
        phrases=PHRASES,
        fewest_draws=FEWEST_DRAWS,
        changes={each.scenario: _own_settings(each) for each in found.comparison.contrasts},
        sections=body,
        figures=figures_of(body, list(found.draws)),
        inputs=once_each(found.inputs).to_dict("records"),
        limits=list(_limits(found.details)),
    )


def figures_of(shown: Sequence[Section], scenarios: Sequence[str] = ()) -> list[dict[str, Any]]:
    """For draw.js. Each scenario has one colour throughout."""
    every = [chart for section in shown for chart in section.charts]
    for chart in every:
        keep_styles(chart, scenarios)
    return [{"data": chart.traces, "layout": chart.layout} for chart in every]


def slider_top(least: float) -> float:
    """The next round number."""
    power = 10.0 ** math.floor(math.log10(least)) if least > 0 else 100.0
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least)


def _for_script(offer: Offer) -> dict[str, Any]:
    reach = max(offer.prices[0].amount or 0, offer.break_even) if offer.main_price else 0
    return plain(asdict(offer)) | {
        "title": title_of(offer.scenario),
        "top": slider_top(1.5 * reach),
    }


def _own_settings(contrast: Contrast) -> dict[str, Any]:
    theirs = contrast.comparator_details["settings"]
    own = {n: value for n, value in contrast.details["settings"].items() if theirs.get(n) != value}
    drawn = contrast.details.get("uncertain", {})
    return {name: drawn[name]["central"] if name in drawn else v for name, v in own.items()}


def _apart(text: str) -> tuple[str, str]:
    """What any reader can follow, and then what names a setting, which a page sets small."""
    asides = [each for each in re.findall(r" \([^()]+\)", text) if _TECHNICAL.search(each)]
    for aside in asides:
        text = text.replace(aside, "")
    sentences = re.split(r"(?<=\.) (?=[A-Z`])", text)
    technical = [sentence for sentence in sentences if _TECHNICAL.search(sentence)]
    readable = [sentence for sentence in sentences if sentence not in technical]
    return " ".join(readable), " ".join([*technical, *(f"See {aside[2:-1]}." for aside in asides)])


def _limits(details: RunDetails) -> Iterator[str]:
    if "InitialPopulation" in details["components"]:
        yield from OF_A_PROJECTION
    if "care_cost" in details["tables"]:
        yield OF_CARE_COSTS
    horizon = details["settings"].get("matched_pair.horizon")
    if (
        "fiscal" in details["tables"]
        and is_in_headline(details, "fiscal")
        and horizon != "lifetime"
    ):
        yield LIVING_ONLY


def templates(*others: BaseLoader) -> Environment:
    loader = ChoiceLoader([*others, PackageLoader(__package__, "assets")])
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.filters["apart"] = _apart
    return environment


def render(template: str, path: Path, **values: Any) -> None:
    """The template is given plotly.js too, as `plotly`."""
    plotly = files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8")
    path.write_text(templates().get_template(template).render(plotly=plotly, **values), "utf-8")
