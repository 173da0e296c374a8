"""A one-way analysis of each priced scenario in a finished sweep, for its report."""

from pathlib import Path

import pandas as pd

from vivarium_alzheimers.analysis.results import results_folder
from vivarium_alzheimers.analysis.summary import write_csv
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import drafts_for
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.running.results import TORNADO, Results, read_folder, report_on
from vivarium_alzheimers.running.sensitivity import vary_inputs
from vivarium_alzheimers.running.specification import DRAW, read_specification
from vivarium_alzheimers.vocabulary import SCENARIO, SCENARIOS, THRESHOLD


def report_with_tornado(folder: Path, threshold: float | None = None) -> Results:
    """Every input that has an interval is run at each end of it, in draw 0."""
    found = read_folder(folder, threshold)
    priced = [name for name, each in found.scenarios.appraisals.items() if not each.unpriced]
    if not priced:
        raise UserError(f"--tornado needs a scenario with all its prices, and {folder} has none.")
    if any(job.branch for job in found.jobs):
        raise UserError(
            "--tornado needs branches that vary only the scenario. Use alzsim sensitivity."
        )
    stored = read_specification(results_folder(folder).parent / "model_specification.yaml")
    tables = []
    for name in priced:
        tell(f"Varying the inputs of {name}.")
        chosen = {SCENARIO: name, DRAW: 0}
        if threshold is not None:
            chosen[f"{SCENARIOS}{name}.{THRESHOLD}"] = threshold
        table = vary_inputs(stored.changed(chosen), (), None, "net_benefit", None).table
        table.insert(0, "scenario", name)
        tables.append(table)
    with drafts_for(folder) as drafts:
        write_csv(pd.concat(tables), drafts / TORNADO)
    return report_on(folder, threshold)
