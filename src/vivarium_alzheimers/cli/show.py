"""The `alzsim show` command."""

from pathlib import Path

import click


@click.command()
@click.argument("artifact", type=click.Path(path_type=Path))
def show(artifact: Path) -> None:
    """Print an artifact's keys, sources, assumptions and fit."""
    from vivarium_alzheimers.artifact_format import open_artifact
    from vivarium_alzheimers.data.describe import describe

    click.echo(describe(open_artifact(artifact)))
