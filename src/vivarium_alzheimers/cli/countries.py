"""`alzsim countries`."""

from pathlib import Path

import click

from vivarium_alzheimers.cli.options import FOLDER, cluster_options, set_option
from vivarium_alzheimers.cli.printing import show_results, typed_command
from vivarium_alzheimers.errors import UserError


@click.command()
@click.argument("names", nargs=-1, metavar="[NAME]...")
@click.option("-o", "--output", type=FOLDER, required=True, help="A new folder, or one to resume.")
@set_option
@click.option("--spec", help="A specification's path or shipped name.  [default: model_spec]")
@click.option(
    "--dementia",
    type=click.Choice(["national", "european", "uk", "us", "us_chicago"], case_sensitive=False),
    help="Shipped rates for every country, in place of any artifacts of yours.",
)
@click.option(
    "--draws", type=click.IntRange(0, 999), help="Give 95% intervals, from so many draws."
)
@cluster_options
def countries(
    names: tuple[str, ...],
    output: Path,
    assignments: tuple[str, ...],
    spec: str | None,
    dementia: str | None,
    draws: int | None,
    workers: int | None,
    scheduler: str | None,
    slurm: Path | None,
) -> None:
    """Project every country, or those named, and add them up.

    Each NAME is a country's name or ISO code: alzsim countries Japan KEN "South Korea" -o world

    Each has 10,000 simulants and money in US dollars, unless --set says otherwise. A country's
    artifact or recipe in ./artifacts is used if there is one. Run it again to resume.
    """
    from vivarium_alzheimers.analysis.countries.outputs import terminal_text
    from vivarium_alzheimers.running.countries.run import run_countries
    from vivarium_alzheimers.running.specification import read_specification
    from vivarium_alzheimers.running.sweeping.clusters import Cluster

    cluster = Cluster(workers, scheduler, slurm)
    specification = read_specification(spec or "model_spec", assignments)
    overview = run_countries(
        names, specification, dementia, output, cluster, typed_command(), draws or 0
    )
    show_results(terminal_text(overview), output)
    if overview.failures:
        mend = f"Run the same command to try them again; {output / 'logs'} has the details."
        raise UserError(overview.about_failures(f"{overview.what_total_lacks} {mend}"))
