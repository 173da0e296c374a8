"""Every choice that a sweep holds, as tidy tables with their caveats."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.decision.choice import GROUP, Choice
from vivarium_alzheimers.analysis.decision.information import draws_needed
from vivarium_alzheimers.analysis.decision.inputs import inputs_by_draw
from vivarium_alzheimers.analysis.decision.totals import Totals
from vivarium_alzheimers.analysis.intervals import FEWEST_DRAWS
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.scenarios.cost_effectiveness import Appraisal
from vivarium_alzheimers.analysis.scenarios.outcomes import PRICED_COST, QALYS, Contrast
from vivarium_alzheimers.analysis.scenarios.tables import ScenarioTables
from vivarium_alzheimers.notes import Note, distinct

NOISE_WORTH_TELLING = 0.1


def with_decisions(
    found: ScenarioTables, comparison: Comparison, jobs: Sequence[Job]
) -> ScenarioTables:
    """Adds the frontier, its acceptability, the value of information, the draws and totals."""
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
        baseline = comparison.baselines[choice.baseline]
        people = float(np.mean(comparison.people[choice.baseline]))
        values["value_per_person"] = values.value / people
        if {QALYS, PRICED_COST} <= set(baseline.by_seed()):
            totals = Totals(choice, baseline, people)
            tables |= {"totals": totals.table(), "per_person": totals.per_person()}
        own = [found.appraisals[name] for name in choice.appraisals]
        if {(a.threshold, a.perspective) for a in own} != {(choice.threshold, choice.perspective)}:
            text = (
                "The scenarios differ in threshold or perspective. The frontier and the totals put "
                f"them all on the terms of {choice.baseline}."
            )
            notes.append(Note(text, "method", "usual", "scenario"))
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
        if alike := _on_the_same_terms(appraisals, comparison.baselines[baseline]):
            left_out = [name for name in names if name not in alike]
            yield Choice(baseline, alike, left_out, inputs_by_draw(jobs, [baseline, *alike]))


def _on_the_same_terms(
    appraisals: dict[str, Appraisal], baseline: Contrast
) -> dict[str, Appraisal]:
    """Where they differ, the baseline's terms hold, so that no scenario's name can decide."""
    thresholds = {each.threshold for each in appraisals.values()}
    if len(thresholds) > 1:
        threshold = min(thresholds) if baseline.threshold is None else baseline.threshold
        appraisals = {name: replace(a, threshold=threshold) for name, a in appraisals.items()}
    if len({each.perspective for each in appraisals.values()}) > 1:
        whose = baseline.perspective
        appraisals = {name: replace(a, perspective=whose) for name, a in appraisals.items()}
    return appraisals


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(parts, ignore_index=True)
    first = [name for name in ("draw", "scenario", "comparator", "status") if name in table]
    return table[[*first, *table.columns.drop(first)]]


def _caveats(choice: Choice, values: pd.DataFrame) -> Iterator[Note]:
    if not choice.is_open:
        return
    for names, reason in (
        (choice.unpriced, "for want of a price"),
        (choice.left_out, "for want of discounted costs and QALYs"),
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
