"""An artifact's metadata, as text for people."""

from typing import Any

import pandas as pd

from vivarium_alzheimers.artifact_format import Artifact
from vivarium_alzheimers.data.evidence import COUNTED
from vivarium_alzheimers.data.reading.age_groups import span_name

_MEASURES = {
    "prevalence": "Prevalence",
    "incidence": "Incidence per person-year of everyone",
    "incidence_at_risk": "Incidence per person-year free of dementia",
}


def describe(artifact: Artifact) -> str:
    built = artifact.load("metadata.build")
    sources = [
        f"{source['key']}: {source['title']} [{source['unit']}]\n    {source['source']}"
        + (f"\n    SHA-256 {source['checksum']}" if source["checksum"] else "")
        for source in artifact.load("metadata.sources")
    ]
    sections = {
        "Keys": sorted(str(key) for key in artifact.keys),
        "Sources": sources,
        "Assumptions": artifact.load("metadata.assumptions"),
        "How the files were read": remarks(artifact, "notes"),
    }
    heading = (
        f"{artifact.load('population.location')}: {artifact.load('metadata.draw_count')} draws, "
        f"format {artifact.load('metadata.format_version')}, "
        f"built by vivarium-alzheimers {built['version']}"
    )
    blocks = ["\n  ".join([title, *lines]) for title, lines in sections.items() if lines]
    return "\n\n".join([heading, *blocks, fit_text(artifact)])


def remarks(artifact: Artifact, kind: str) -> list[Any]:
    key = f"metadata.{kind}"
    return artifact.load(key) if key in artifact else []


def fit_text(artifact: Artifact) -> str:
    parts = [_by_age(artifact.load("metadata.fit"))]
    if course := remarks(artifact, "course_fit"):
        parts.append("Fit to the course of dementia (given, then fitted)")
        parts += [
            f"  {row['value']:>7.3g}{row['fitted']:>7.3g}  {row['label']} ({row['source']})"
            for row in course
        ]
    return "\n".join(parts)


def _by_age(fit: list[dict[str, Any]]) -> str:
    """Fitted against given, by age, with the sexes side by side."""
    if not fit:
        return "No figures of the location's own were fitted."
    counted = " and ".join(sorted({COUNTED[row.get("counts", "ad")] for row in fit}))
    lines = [f"Fit to {counted} (ratio is fitted / given)"]
    for measure, rows in pd.DataFrame(fit).groupby("measure", sort=False):
        sexes = sorted(rows.sex.unique())
        headings = "".join(f"{f'{sex} given':>15}{'fitted':>10}{'ratio':>7}" for sex in sexes)
        lines += [f"  {_MEASURES[measure]}", f"    {'Age':<8}{headings}"]
        for span, of_age in rows.groupby(["age_start", "age_end"]):
            cells = {
                row.sex: f"{row.value:>15.5f}{row.fitted:>10.5f}{row.ratio:>7.2f}"
                for row in of_age.itertuples()
            }
            lines.append(
                f"    {span_name(span):<8}" + "".join(cells.get(s, " " * 32) for s in sexes)
            )
    return "\n".join(lines)
