"""What a notebook shows of results: the report's opening, with no script or style of its own."""

from html import escape

from vivarium_alzheimers.analysis.decision.brief import brief
from vivarium_alzheimers.analysis.report.answer import cohort_answer, projection_answer
from vivarium_alzheimers.analysis.report.findings import Findings
from vivarium_alzheimers.analysis.report.verdicts import verdicts


def notebook_html(found: Findings) -> str:
    opening = (cohort_answer if found.details.get("is_cohort") else projection_answer)(found)
    parts = [
        f"<h4>{_text(found.details['location'])}, {_text(found.scenario)}</h4>",
        *(f"<p>{escape(str(verdict))}</p>" for verdict in verdicts(found)),
        f"<p>{_text(opening.text)}</p>",
    ]
    for table in opening.tables:
        parts.append(table.map(_text).rename(index=_text, columns=_text).to_html(escape=False))
    parts.append(f"<p>{_text(found.about_intervals)}</p>")
    if comparisons := brief(found.leading.scenarios):
        parts.append(f"<pre>{escape(comparisons)}</pre>")
    notes = "".join(f"<li>{_text(note)}</li>" for note in found.notes)
    parts.append(f"<ul>{notes}</ul>")
    # Without these classes, a notebook reads the text between two dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _text(value: object) -> str:
    return escape(str(value)).replace("\n", "<br>")
