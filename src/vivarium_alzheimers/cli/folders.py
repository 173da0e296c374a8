"""Folders for results, which are never overwritten."""

from datetime import datetime
from itertools import count
from pathlib import Path

from vivarium_alzheimers.errors import UserError


def refuse_used(folder: Path) -> None:
    if folder.exists() and any(folder.iterdir()):
        raise UserError(f"{folder} is not empty. Choose another folder with -o, or remove it.")


def new_folder(given: Path | None, name: str) -> Path:
    """The given folder if it is unused, or else a new one under ./results."""
    if given:
        refuse_used(given)
        given.mkdir(parents=True, exist_ok=True)
        return given
    stem = f"{name}_{datetime.now():%Y-%m-%d_%H%M%S}"
    for attempt in count(1):
        folder = Path("results", stem if attempt == 1 else f"{stem}_{attempt}")
        try:
            folder.mkdir(parents=True)
            break
        except FileExistsError:
            if not folder.exists():
                raise
    return folder
