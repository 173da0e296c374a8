"""`alzsim thal`."""

from pathlib import Path

import click

from vivarium_alzheimers.cli.options import artifact_option, location_option, set_option
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import tell


@click.command()
@click.argument("spec", default="mar")
@click.option(
    "--leads",
    type=click.Choice(["by_age", "gamma"]),
    help="The family of lead times.  [default: the specification's]",
)
@location_option
@artifact_option
@set_option
def thal(
    spec: str,
    leads: str | None,
    location: str | None,
    artifact: Path | None,
    assignments: tuple[str, ...],
) -> None:
    """Fit the Thal lead times to Braak's autopsies.

    Runs SPEC (by default mar) to the end of its first year, searches at random, and prints the
    fitted settings as YAML. The fit goes to standard error.
    """
    import pandas as pd
    import yaml

    from vivarium_alzheimers.analysis import thal as search
    from vivarium_alzheimers.analysis.fit_statistics import agreement, rmse
    from vivarium_alzheimers.analysis.results import Job
    from vivarium_alzheimers.running.simulation import simulate
    from vivarium_alzheimers.running.specification import read_specification, with_artifact
    from vivarium_alzheimers.trees import nest

    specification = read_specification(spec, assignments)
    if not specification.lists("BackdatedStages"):
        raise UserError(f"{spec} has no Thal phases: it lacks the component BackdatedStages().")
    for name in specification.overrides:
        if name.startswith(("thal.", "time.end.", "observers.")):
            hint = " Use --leads." * (name == "thal.leads")
            raise UserError(f"--set {name} has no effect on the calibration.{hint}")
    year = specification.settings.get("time.start.year")
    first_year = {"time.end": {"year": year, "month": 12, "day": 31}}
    specification = specification.changed(search.COUNTING | first_year)
    job = Job.in_memory(simulate(with_artifact(specification, location, artifact)))

    family = leads or job.details["settings"].get("thal.leads") or "gamma"
    observed = search.braak_prevalence()
    fit = search.calibrate(job, family, observed, abs(job.details["random_seed"]))
    pairs = {name: (observed[name], fit.prevalence[name]) for name in observed}
    statistics = {name: {"RMSE": rmse(*pair), **agreement(*pair)} for name, pair in pairs.items()}
    both = pd.concat({"Braak, %": observed, "fitted, %": fit.prevalence}, axis=1)
    tell(f"{both.round(1).to_string()}\n\n{pd.DataFrame(statistics).T.round(3).to_string()}\n")
    click.echo(yaml.safe_dump(nest(fit.settings), sort_keys=False), nl=False)
