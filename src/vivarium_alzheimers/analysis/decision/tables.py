"""Every choice that a sweep holds, as tidy tables with their caveats."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.decision.choice import GROUP, Choice
from vivarium_alzheimers.analysis.decision.information import draws_needed
from vivarium_alzheimers.analysis.decision.inputs import inputs_by_draw
from vivarium_alzheimers.analysis.intervals import FEWEST_DRAWS
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.scenarios.tables import ScenarioTables
from vivarium_alzheimers.notes import Note, distinct

NOISE_WORTH_TELLING = 0.1


def with_decisions(
    found: ScenarioTables, comparison: Comparison, jobs: Sequence[Job]
) -> ScenarioTables:
    """Adds `frontier`, `acceptability_frontier`, `value_of_information` and `draws`."""
    pieces: dict[str, list[pd.DataFrame]] = {}
    notes = list(found.notes)
    for choice in _choices(found, comparison, jobs):
        values = choice.value_of_information()
        tables = {
            "frontier": choice.frontier,
            "acceptability_frontier": choice.acceptability(),
            "value_of_information": values,
            "draws": choice.draws(),
        }
        for name, table in tables.items():
            if len(table):
                pieces.setdefault(name, []).append(table.assign(comparator=choice.baseline))
        notes += _caveats(choice, values)
    tables = {name: _joined(parts) for name, parts in pieces.items()}
    return replace(found, tables=found.tables | tables, notes=distinct(notes))


def _choices(
    found: ScenarioTables, comparison: Comparison, jobs: Sequence[Job]
) -> Iterator[Choice]:
    """One for each baseline, since branches that have their own are different worlds."""
    for baseline in dict.fromkeys(contrast.comparator for contrast in comparison.contrasts):
        names = [c.scenario for c in comparison.contrasts if c.comparator == baseline]
        appraisals = {name: found.appraisals[name] for name in names if name in found.appraisals}
        terms = [(each.threshold, each.perspective) for each in appraisals.values()]
        alike = {n: a for n, a in appraisals.items() if (a.threshold, a.perspective) == terms[0]}
        if alike:
            left_out = [name for name in names if name not in alike]
            yield Choice(baseline, alike, left_out, inputs_by_draw(jobs, [baseline, *alike]))


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(parts, ignore_index=True)
    first = [name for name in ("draw", "scenario", "comparator", "status") if name in table]
    return table[[*first, *table.columns.drop(first)]]


def _caveats(choice: Choice, values: pd.DataFrame) -> Iterator[Note]:
    if not choice.is_open:
        return
    for names, reason in (
        (choice.unpriced, "for want of a price"),
        (choice.left_out, "for want of costs and QALYs on the same terms"),
    ):
        if names:
            yield (
                Note(
                    f"The frontier and the value of information leave out {', '.join(names)}, "
                    f"{reason}. The best scenario may be among those left out.",
                    "warning",
                    "usual",
                    "scenario",
                )
            )
    draws = len(choice.cost)
    if any(len(each.cost) > draws for each in choice.appraisals.values() if not each.unpriced):
        yield Note(
            f"The frontier uses only the {draws} draws that all its scenarios have.",
            "warning",
            "minor",
            "scenario",
        )
    if not choice.is_uncertain:
        return
    groups = values[values.level == GROUP]
    short = groups[groups.value.isna()]
    if draws < FEWEST_DRAWS:
        yield (
            Note(
                f"{draws} draws are too few for the value of information: the total, and each "
                "chance of being best, is rough. That of a group of inputs needs at least "
                f"{FEWEST_DRAWS}.",
                "warning",
                "usual",
                "scenario",
            )
        )
    elif len(short):
        needs = (f"{row.inputs} ({draws_needed(row.input_count)})" for row in short.itertuples())
        yield (
            Note(
                f"{draws} draws are too few for the value of information on some groups of inputs. "
                f"They need more: {', '.join(needs)}.",
                "warning",
                "minor",
                "scenario",
            )
        )
    noise = choice.share_of_noise()
    if np.isnan(noise) or noise > NOISE_WORTH_TELLING:
        size = "an unknown part" if np.isnan(noise) else f"{noise:.0%}"
        yield (
            Note(
                f"Monte Carlo error is {size} of the variance between the two best scenarios. It "
                "inflates the total value of information, and evens out the chances of being best. "
                "More simulants or seeds lessen it.",
                "warning",
                "usual",
                "scenario",
            )
        )
