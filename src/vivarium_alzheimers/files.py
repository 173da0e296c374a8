"""Writing files whole or not at all, and telling whether one has changed."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from vivarium_alzheimers.errors import UserError

DRAFT_PREFIX = ".writing-"


@contextmanager
def drafts_for(folder: Path) -> Iterator[Path]:
    """A folder to write in. What it holds moves to `folder` only once all is safely written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder, prefix=DRAFT_PREFIX) as name:
            yield Path(name)
            for draft in filter(Path.is_file, Path(name).rglob("*")):
                with draft.open("rb+") as file:
                    os.fsync(file.fileno())
            drafts = sorted(Path(name).iterdir())
            for final in (folder / draft.name for draft in drafts if draft.is_file()):
                if final.is_dir():
                    raise UserError(f"{final} is a folder, where a file must go. Move it.")
            for draft in drafts:
                draft.replace(folder / draft.name)
    except OSError as error:
        raise cannot_write(folder, error) from error


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """`drafts_for`, for one file."""
    with drafts_for(path.parent) as drafts:
        yield drafts / path.name


def cannot_write(folder: Path, error: OSError) -> UserError:
    return UserError(
        f"Cannot write in {folder}: {str(error.strerror or error).rstrip('.')}. Make room there, "
        "or choose another folder."
    )


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def version_on_disk(path: Path) -> tuple[int, int, int]:
    """A key for caches: it needs no reading, and changes when the file is written or replaced."""
    status = path.stat()
    return status.st_ino, status.st_mtime_ns, status.st_size
