"""Folders for results, which are never overwritten, nor written by two processes at once."""

import errno
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import DRAFT_PREFIX, cannot_write, draft_of, removed_if_killed

COMMAND_FILE, LOCK_FILE = "command.txt", ".lock"
_MARKER_FILE = ".lock-taken"
_NO_LOCKS_HERE = (errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS)


class FolderTaken(UserError):
    """By earlier results, or by another process."""


def contents(folder: Path) -> set[str]:
    """Without what a killed process can leave behind."""
    names = {entry.name for entry in folder.iterdir()} if folder.is_dir() else set()
    return {name for name in names if not name.startswith((LOCK_FILE, DRAFT_PREFIX))}


def refuse_used(folder: Path) -> None:
    if contents(folder):
        raise FolderTaken(f"{folder} is not empty. Choose another folder, or remove it.")


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """Make the folder and lock it, which also proves that it can be written.

    The system frees the lock of a process that dies. A new folder that stays empty is removed.
    """
    made: list[Path] = []
    try:
        with ExitStack() as stack:
            try:
                made = [each for each in (folder, *folder.parents) if not each.exists()]
                folder.mkdir(parents=True, exist_ok=True)
                _lock(folder, stack)
            except OSError as error:
                raise cannot_write(folder, error) from error
            yield
    finally:
        with suppress(OSError):
            for each in made:
                each.rmdir()


def _lock(folder: Path, stack: ExitStack) -> None:
    """Until `stack` closes. On a disk that refuses locks, a marker file stands in for one."""
    taken = f"Another run or sweep is writing in {folder}. Wait for it, or choose another folder."
    try:
        stack.enter_context(FileLock(folder / LOCK_FILE).acquire(timeout=0))
    except Timeout:
        raise FolderTaken(taken) from None
    except (OSError, NotImplementedError) as error:
        if isinstance(error, OSError) and error.errno not in _NO_LOCKS_HERE:
            raise
        marker = folder / _MARKER_FILE
        try:
            marker.touch(exist_ok=False)
        except FileExistsError:
            raise FolderTaken(f"{taken} If none is, remove {marker}.") from None
        stack.enter_context(removed_if_killed(marker))
        stack.callback(_remove, marker)
    stack.callback(_remove, folder / LOCK_FILE)


def _remove(file: Path) -> None:
    with suppress(OSError):
        file.unlink()


@contextmanager
def unused(folder: Path) -> Iterator[Path]:
    with held(folder):
        refuse_used(folder)
        yield folder


@contextmanager
def new_folder(given: Path | None, name: str) -> Iterator[Path]:
    """The given folder if it is unused, or else a new one under ./results."""
    stem = f"{name}_{datetime.now():%Y-%m-%d_%H%M%S}"
    with ExitStack() as stack:
        for attempt in count(1):
            folder = given or Path("results", stem if attempt == 1 else f"{stem}_{attempt}")
            try:
                stack.enter_context(unused(folder))
                break
            except FolderTaken:
                if given:
                    raise
        yield folder


def record_command(folder: Path, command: str) -> None:
    """So that any later report can say how to repeat the results."""
    with draft_of(folder / COMMAND_FILE) as draft:
        draft.write_text(command + "\n", "utf-8")


def recorded_command(folder: Path) -> str:
    """Vivarium's own commands record none, so theirs is given in outline."""
    if (folder / COMMAND_FILE).is_file():
        return (folder / COMMAND_FILE).read_text("utf-8").strip()
    branches = next(folder.glob("**/branches.yaml"), None)
    return "psimulate run -M MODEL -B BRANCHES" if branches else "simulate run SPECIFICATION"
