"""Opening an artifact, once it is known to be one that this release can read."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd
import tables

from vivarium_alzheimers import hdf
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import version_on_disk
from vivarium_alzheimers.vocabulary import ARTIFACT_FORMAT

_MEND = "Build it with make_artifacts."
_HOW_IT_WAS_MADE = ("metadata.build", hdf.KEYSPACE)


class Artifact:
    """The reading half of Vivarium's class of that name."""

    def __init__(self, path: Path, loaded: Mapping[str, Any] | None = None) -> None:
        self.path, self._loaded = path, dict(loaded or {})
        self.keys: list[str] = self.load(hdf.KEYSPACE)

    def __contains__(self, key: str) -> bool:
        return key in self.keys

    def load(self, key: str) -> Any:
        if key not in self._loaded:
            with reading(self.path, "its list of tables" if key == hdf.KEYSPACE else key):
                self._loaded[key] = hdf.read(self.path, key)
        return self._loaded[key]


_UNWRITTEN: dict[Path, Artifact] = {}


@contextmanager
def unwritten(path: Path, contents: Mapping[str, Any]) -> Iterator[None]:
    """For a while, opening `path` gives `contents`, as if they had been written there."""
    as_read = {
        key: value if isinstance(value, pd.DataFrame | pd.Series) else json.loads(json.dumps(value))
        for key, value in contents.items()
    }
    _UNWRITTEN[path.resolve()] = Artifact(path, as_read | {hdf.KEYSPACE: [*contents]})
    try:
        yield
    finally:
        del _UNWRITTEN[path.resolve()]


@contextmanager
def reading(path: Path, what: str) -> Iterator[None]:
    """Damage inside a file shows as any of a dozen errors, from HDF5, pickle, JSON or pandas."""
    try:
        yield
    except (UserError, MemoryError):
        raise
    except Exception as error:
        raise UserError(
            f"{path} is damaged: {what} cannot be read. Build it again with make_artifacts."
        ) from error


def open_artifact(path: Path) -> Artifact:
    """Shared while the file is unchanged. It keeps what it loads, so later runs read nothing."""
    if held := _UNWRITTEN.get(path.resolve()):
        return held
    if not path.is_file():
        raise UserError(f"There is no artifact {path}. {_MEND}")
    return _open(path.resolve(), version_on_disk(path))


def contents_digest(path: Path) -> str:
    """The same for two builds of the same data, whose files differ in their time stamps."""
    artifact, digest = open_artifact(path), hashlib.sha256()
    for key in sorted(set(artifact.keys) - set(_HOW_IT_WAS_MADE)):
        content = artifact.load(key)
        if isinstance(content, pd.DataFrame | pd.Series):
            table = pd.DataFrame(content)
            digest.update(pd.util.hash_pandas_object(table.index).to_numpy().tobytes())
            digest.update(pd.util.hash_array(table.to_numpy().ravel()).tobytes())
            content = [*table.index.names, *table.columns]
        digest.update(json.dumps([key, content], sort_keys=True, default=str).encode())
    return digest.hexdigest()


@lru_cache(maxsize=8)
def _open(path: Path, version: tuple[int, ...]) -> Artifact:
    try:
        with tables.open_file(str(path)) as file:
            is_ours = "/metadata/format_version" in file
    except Exception as error:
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
