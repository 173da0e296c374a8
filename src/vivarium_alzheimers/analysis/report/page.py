"""report.html: one file, which needs no network."""

from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from vivarium_alzheimers.analysis.report import answer, comparisons, decisions, sections
from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.analysis.report.risk_factors import risk_factor_sections
from vivarium_alzheimers.analysis.report.rollout import rollout_section
from vivarium_alzheimers.run_details import RunDetails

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


def write_page(found: Findings, path: Path) -> None:
    if found.details.get("is_cohort"):
        opening, body = answer.cohort_answer(found), sections.cohort_sections(found)
    else:
        opening, body = answer.projection_answer(found), sections.projection_sections(found)
    compared = [*decisions.decision_sections(found), *comparisons.comparison_sections(found)]
    compared += [rollout_section(found), *risk_factor_sections(found)]
    body = [*compared, *body, sections.fit_section(found)]
    body = [section for section in body if section.charts or section.tables]

    render(
        "report.html.jinja",
        path,
        found=found,
        details=found.details,
        opening=opening,
        scenario_sentences=comparisons.scenario_sentences(found),
        sections=body,
        figures=[{"data": c.traces, "layout": c.layout} for s in body for c in s.charts],
        limits=list(_limits(found.details)),
    )


def _limits(details: RunDetails) -> Iterator[str]:
    if "InitialPopulation" in details["components"]:
        yield from OF_A_PROJECTION
    if "care_cost" in details["tables"]:
        yield OF_CARE_COSTS
    horizon = details["settings"].get("matched_pair.horizon")
    if "fiscal" in details["tables"] and horizon != "lifetime":
        yield LIVING_ONLY


def render(template: str, path: Path, **values: Any) -> None:
    """The template is given plotly.js too, as `plotly`."""
    loader = PackageLoader(__package__, "assets")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    plotly = files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8")
    path.write_text(environment.get_template(template).render(plotly=plotly, **values), "utf-8")
