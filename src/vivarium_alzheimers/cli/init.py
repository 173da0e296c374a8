"""`alzsim init`."""

import shutil
from pathlib import Path

import click

from vivarium_alzheimers.cli.options import FOLDER
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.messages import tell
from vivarium_alzheimers.shipped import ROOT, shipped_files


@click.command()
@click.argument("folder", type=FOLDER)
def init(folder: Path) -> None:
    """Copy the specifications, recipes and example files into FOLDER, to edit."""
    missing = []
    for name in shipped_files():
        copy = folder / name
        if not copy.exists():
            missing.append(name)
        elif copy.read_bytes() != (ROOT / name).read_bytes():
            raise UserError(f"{copy} would be overwritten. Move it, or choose another folder.")
    for name in missing:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        click.echo(shutil.copyfile(ROOT / name, folder / name))
    tell(f"In {folder}, `alzsim run` now uses these copies.")
