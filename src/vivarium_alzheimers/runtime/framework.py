"""Vivarium's own settings and managers, where we need more of them."""

import os
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import pandas as pd
from vivarium.config_tree import ConfigTree
from vivarium.engine.framework.artifact import ArtifactManager
from vivarium.engine.framework.engine import Builder
from vivarium.engine.framework.time import DateTimeClock

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.settings import Number, refuse

_NUMBERS = {
    "population.population_size": Number(None, "", minimum=1, whole=True),
    "time.step_size": Number(None, "", minimum=1, maximum=3653),
    "randomness.random_seed": Number(None, "", whole=True),
    "randomness.map_size": Number(None, "", minimum=1, whole=True),
}


class CheckedClock(DateTimeClock):
    """Vivarium's clock, which first checks the settings that Vivarium would stumble on.

    It is set up before every component, and before the managers that read those settings.
    """

    def setup(self, builder: Builder) -> None:
        check_framework_settings(builder.configuration)
        super().setup(builder)


class LazyArtifactManager(ArtifactManager):
    """Opens the artifact only if another plugin's component reads it.

    Opening visits every node of the file, which can take longer than the run itself.
    """

    def _load_artifact(self, configuration: ConfigTree) -> None:
        self._configuration = configuration

    def load(self, entity_key: str, **column_filters: Any) -> Any:
        if self.artifact is None:
            self.artifact = super()._load_artifact(self._configuration)
        return super().load(entity_key, **column_filters)


def check_framework_settings(configuration: ConfigTree) -> None:
    for name, number in _NUMBERS.items():
        value: Any = configuration.get(name.split("."))
        number.check(name, value)
        if not isinstance(value, Integral if number.whole else Real):
            refuse(name, value, "written in plain digits, such as 1000")
    start, end = date_of(configuration, "start"), date_of(configuration, "end")
    if end <= start:
        raise UserError(f"time.end ({end.date()}) must come after time.start ({start.date()}).")


def date_of(configuration: ConfigTree, edge: str) -> pd.Timestamp:
    parts = [configuration.time[edge][part] for part in ("year", "month", "day")]
    try:
        return pd.Timestamp(*parts)
    except (ValueError, TypeError, OverflowError):
        refuse(
            f"time.{edge}",
            "-".join(map(str, parts)),
            "a real year, month and day, in digits",
            f" Check time.{edge}.month and time.{edge}.day.",
        )


def artifact_path(configuration: ConfigTree) -> Path:
    """As Vivarium finds it: a relative path starts from the file that gives it."""
    given = configuration.input_data.artifact_path
    if not given or not isinstance(given, str | Path):
        raise UserError("Set input_data.artifact_path to an artifact built by make_artifacts.")
    source = configuration.input_data.metadata("artifact_path")[-1]["source"]
    path = (Path(source or ".").parent / given).resolve()
    is_psimulates_worker = "JOBMON_TASK_ID" in os.environ
    if is_psimulates_worker and not (Path(given).is_absolute() or path.is_file()):
        raise UserError(
            f"psimulate has copied the specification away from its artifact, {given}. Give "
            "psimulate the artifact's full path with -i."
        )
    return path
