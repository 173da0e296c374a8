"""Small models for tests, put together from components and settings."""

import shutil
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd
from click.testing import CliRunner
from vivarium.engine import Component, InteractiveContext

from vivarium_alzheimers import components
from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.artifact_format import open_artifact
from vivarium_alzheimers.cli.main import alzsim as alzsim_command
from vivarium_alzheimers.running.specification import read_specification
from vivarium_alzheimers.trees import nest

CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
QUIET_CHROMIUM = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PLUGINS = read_specification("model_spec").content["plugins"]
SMALL = {
    "population.population_size": 2000,
    "input_data.input_draw_number": 0,
    "time.start.year": 2025,
    "time.start.month": 1,
    "time.start.day": 1,
    "time.end.year": 2029,
    "time.end.month": 12,
    "time.end.day": 31,
    "time.step_size": 182.625,
}


@dataclass(frozen=True)
class Model:
    """Each method returns a changed copy. A part is a component's name, or makes a component."""

    artifact: Path
    parts: tuple = ("Simulants",)
    settings: dict = field(default_factory=lambda: dict(SMALL))

    def shipped(self, name):
        """A shipped specification's components and settings, on this model's artifact."""
        specification = read_specification(name)
        listed = specification.content["components"]["vivarium_alzheimers.components"]
        parts = tuple(entry.removesuffix("()") for entry in listed)
        return replace(self, parts=parts, settings=specification.settings)

    def plus(self, *parts):
        return replace(self, parts=self.parts + parts)

    def without(self, *parts):
        """The settings that only those parts read go with them."""
        kept = tuple(part for part in self.parts if part not in parts)
        idle = _settings_of(parts) - _settings_of(kept)
        settings = {name: value for name, value in self.settings.items() if name not in idle}
        return replace(self, parts=kept, settings=settings)

    def set(self, settings):
        return replace(self, settings=self.settings | settings)

    def sized(self, simulants, last_year=None):
        until = {"time.end.year": last_year} if last_year else {}
        return self.set({"population.population_size": simulants, **until})

    def start(self, nested=None):
        """An `InteractiveContext`, before its first step. `nested` can have dots in its keys."""
        made = [(getattr(components, p) if isinstance(p, str) else p)() for p in self.parts]
        settings = nest(self.settings | {"input_data.artifact_path": str(self.artifact)})
        return InteractiveContext(
            components=made,
            configuration=settings | (nested or {}),
            plugin_configuration=PLUGINS,
            observe=True,
            logging_verbosity=0,
        )

    def finish(self):
        """An `InteractiveContext`, after its last step."""
        simulation = self.start()
        simulation.run(with_logging=False)
        return simulation

    def run(self):
        """The results tables, in simulants."""
        return self.finish().get_results()

    def job(self):
        return Job.in_memory(self.run())


def _settings_of(parts):
    kinds = (getattr(components, part) if isinstance(part, str) else part for part in parts)
    return {name for kind in kinds for name in getattr(kind, "SETTINGS", ())}


def total(table, by=None, **where):
    """The sum of `value` over the rows that match, whole or by some columns."""
    for column, value in where.items():
        table = table[table[column] == value]
    return table.groupby(by, observed=True).value.sum() if by else table.value.sum()


def alzsim(*arguments):
    """Run the command in this process. A traceback fails the test."""
    return CliRunner().invoke(alzsim_command, [str(a) for a in arguments], catch_exceptions=False)


def refusal(*arguments):
    """The message of a command that must fail."""
    done = alzsim(*arguments)
    assert done.exit_code != 0, done.output
    return done.stderr


def by_age(artifact, key, draw=0):
    """A table that is the same in every year, by sex and single year of age."""
    table = open_artifact(artifact).load(key).reset_index()
    return table.set_index(["sex", "age_start"])[f"draw_{draw}"]


def modifier(pipeline, factor):
    """A plain Vivarium component that multiplies a rate by `factor(index)`."""

    class Modifier(Component):
        @property
        def name(self):
            return f"modifier_of_{pipeline}"

        def setup(self, builder):
            builder.value.register_attribute_modifier(
                pipeline, lambda index: pd.Series(factor(index), index, dtype=float)
            )

    return Modifier
