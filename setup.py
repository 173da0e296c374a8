"""Puts the top-level specifications, recipes and examples into the wheel."""

import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithShippedFiles(build_py):
    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return
        for pattern in ("model_specifications/**/*.yaml", "artifacts/**/*.yaml", "examples/*.*"):
            for source in Path().glob(pattern):
                target = Path(self.build_lib, "vivarium_alzheimers", "_shipped", source)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)


setup(cmdclass={"build_py": BuildWithShippedFiles})
