"""Opening an artifact, once it is known to be one that this release can read."""

from functools import lru_cache
from pathlib import Path

import tables
from vivarium.artifact import Artifact

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import version_on_disk
from vivarium_alzheimers.vocabulary import ARTIFACT_FORMAT

_MEND = "Build it with make_artifacts."


def open_artifact(path: Path) -> Artifact:
    """Shared while the file is unchanged. It keeps what it loads, so later runs read nothing."""
    if not path.is_file():
        raise UserError(f"There is no artifact {path}. {_MEND}")
    return _open(path.resolve(), version_on_disk(path))


@lru_cache(maxsize=8)
def _open(path: Path, version: tuple[int, ...]) -> Artifact:
    # Vivarium would write to an empty file or create a missing one, so look before it does.
    try:
        with tables.open_file(str(path)) as file:
            is_ours = "/metadata/format_version" in file
    except (tables.HDF5ExtError, OSError) as error:
        raise UserError(f"{path} is damaged, in use or not an HDF file. {_MEND}") from error
    if not is_ours or path.suffix not in (".hdf", ".h5"):
        raise UserError(f"{path} is not a vivarium-alzheimers artifact ending in .hdf. {_MEND}")
    artifact = Artifact(path)
    found = artifact.load("metadata.format_version")
    if found > ARTIFACT_FORMAT:
        raise UserError(
            f"{path} has format version {found}, which is newer than this release's "
            f"{ARTIFACT_FORMAT}. Upgrade vivarium-alzheimers, or build it again with "
            "make_artifacts."
        )
    return artifact
