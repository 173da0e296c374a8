"""Puts the top-level specifications and recipes into the wheel; the rest is in pyproject.toml."""

import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithShippedFiles(build_py):
    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return
        for folder in ("model_specifications", "artifacts"):
            for source in Path(folder).rglob("*.yaml"):
                target = Path(self.build_lib, "vivarium_alzheimers", "_shipped", source)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)


setup(cmdclass={"build_py": BuildWithShippedFiles})
