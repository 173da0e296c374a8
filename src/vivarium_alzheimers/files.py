"""Writing files whole or not at all, and telling whether one has changed."""

import errno
import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkdtemp

from vivarium_alzheimers.errors import UserError

DRAFT_PREFIX = ".writing-"
_JANITOR = """
import os, sys, time
if not sys.stdin.read():
    import shutil
    for pause in (0, 2):  # Orphaned workers can go on writing for a moment.
        time.sleep(pause)
        path = sys.argv[1]
        os.remove(path) if os.path.isfile(path) else shutil.rmtree(path, ignore_errors=True)
"""


@contextmanager
def removed_if_killed(path: Path) -> Iterator[None]:
    """A killed process cannot tidy up, so a second waits for its end of a pipe to close."""
    with subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", _JANITOR, path],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as janitor:
        try:
            yield
        finally:
            janitor.kill()


@contextmanager
def scratch_folder(parent: Path | None = None, prefix: str = "alzsim-") -> Iterator[Path]:
    """A temporary folder, which not even a kill leaves behind."""
    folder = Path(mkdtemp(prefix=prefix, dir=parent))
    try:
        with removed_if_killed(folder):
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def drafts_for(folder: Path) -> Iterator[Path]:
    """A folder to write in. What it holds moves to `folder` only once all is safely written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with scratch_folder(folder, DRAFT_PREFIX) as scratch:
            yield scratch
            for draft in filter(Path.is_file, scratch.rglob("*")):
                with draft.open("rb+") as file:
                    os.fsync(file.fileno())
            drafts = sorted(scratch.iterdir())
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
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    mend = "Make room there, or choose another folder." if is_full else "Choose another folder."
    return UserError(
        f"Cannot write in {folder}: {str(error.strerror or error).rstrip('.')}. {mend}"
    )


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def version_on_disk(path: Path) -> tuple[int, int, int]:
    """A key for caches: it needs no reading, and changes when the file is written or replaced."""
    status = path.stat()
    return status.st_ino, status.st_mtime_ns, status.st_size
