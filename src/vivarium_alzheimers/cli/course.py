"""The `alzsim course` command."""

from pathlib import Path

import click

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import tell


@click.command()
@click.option("-l", "--location", help="A country. The default is the United Kingdom.")
@click.option("-i", "--artifact", type=click.Path(path_type=Path), help="An artifact instead.")
@click.option("--draw", type=int, default=0, help="One of its draws; 0 is the best fit.")
def course(location: str | None, artifact: Path | None, draw: int) -> None:
    """Print how long people live with dementia, and in care homes, as CSV.

    Years are counted from onset or from diagnosis at each age, in 2025, as the fit implies them.
    """
    from vivarium_alzheimers.artifact_format import open_artifact
    from vivarium_alzheimers.data.implied_course import ImpliedCourse
    from vivarium_alzheimers.running.specification import (
        ARTIFACT_PATH,
        read_specification,
        with_artifact,
    )

    if location and artifact:
        raise UserError("Give a location (-l) or an artifact (-i), but not both.")
    chosen = with_artifact(read_specification("model_spec"), location, artifact)
    implied = ImpliedCourse(open_artifact(Path(chosen.settings[ARTIFACT_PATH])), draw)
    if not implied.is_fitted:
        tell(
            "Warning: this artifact is too old to hold other dementias or diagnosis, so this is AD "
            "from its onset. For the rest, build it again with make_artifacts."
        )
    elif not implied.has_other_dementias:
        tell("Warning: this artifact counts all its dementia as AD, so it has no other cause.")
    click.echo(implied.table().to_csv(index=False, float_format="%.2f"), nl=False)
