"""Writes settings.md from the components' declarations and the shipped parameters."""

import inspect
from pathlib import Path

import pandas as pd

from vivarium_alzheimers import components
from vivarium_alzheimers.data.parameters import shipped_parameters
from vivarium_alzheimers.runtime.configuration import expand
from vivarium_alzheimers.runtime.settings import Choice, Parameter, Setting

PAGE = Path(__file__).with_name("settings.md")
OPENING = """\
# Settings

Give a setting under `configuration:` in a specification, or as `--set NAME=VALUE`. A chosen
scenario's settings win over the specification's, and a `--set` that one would overrule is refused.
A setting with a source is a parameter: its value comes from the
artifact, and varies by draw if it has a 95% interval. Setting it fixes it in every draw, unless
you [give it an interval](decisions.md#giving-an-input-an-interval).

A table setting takes an artifact key, one number, or a list of rows with `value` and any of `sex`,
`age_start`, `age_end`, `year_start` and `year_end`. A group runs up to, but not including, its end,
and is open on a side that its row leaves out. Rows with years must cover every year of the run.

## Vivarium's own

| Setting | In `model_spec.yaml` | Meaning |
|---|---|---|
| `population.population_size` | 100,000 | Simulants at the start. More give less noise |
| `time.start`, `time.end` | 2025-01-01, 2100-12-31 | Each has a `year`, `month` and `day` |
| `time.step_size` | 182.625 | Days |
| `randomness.random_seed` | 0 | One seed gives one result |
| `input_data.artifact_path` | the UK's | Relative to the specification |
| `input_data.input_draw_number` | 0 | 0 is the central estimate, and 1–249 are draws |
| `intervention.scenario` | `baseline` | One of the [scenarios](scenarios.md) defined |
"""


def documented_settings() -> dict[str, dict[str, Setting]]:
    """By component. A setting that several share is listed under the first."""
    parameters = shipped_parameters().value.to_dict()
    kinds = sorted(
        (getattr(components, name) for name in components.__all__),
        key=lambda kind: (kind.order, kind.__name__),
    )
    seen: set[str] = set()
    listed = {}
    for kind in kinds:
        declared = expand(kind.SETTINGS, parameters)
        listed[kind.__name__] = {name: s for name, s in declared.items() if name not in seen}
        seen |= declared.keys()
    return listed


def page() -> str:
    parameters, parts = shipped_parameters(), [OPENING]
    for component, settings in documented_settings().items():
        about = inspect.getdoc(getattr(components, component)).split("\n\n")[0]
        rows = [_row(name, setting, parameters) for name, setting in settings.items()]
        table = "\n| Setting | Default | Meaning, or unit and source |\n|---|---|---|\n" * bool(
            rows
        )
        parts.append(f"## {component}\n\n{about}\n{table}{''.join(rows)}")
    return "\n".join(parts)


def _row(name: str, setting: Setting, parameters: pd.DataFrame) -> str:
    default, meaning = _shown(setting.default), [setting.about]
    if isinstance(setting, Parameter) and name in parameters.index:
        given = parameters.loc[name]
        interval = f" ({given.lower:g} to {given.upper:g})" if given.distribution else ""
        default = f"{given.value:g}{interval}"
        meaning += [given.unit if given.unit != "none" else "", given.source]
    if isinstance(setting, Choice) and not all(f"`{o}`" in setting.about for o in setting.options):
        meaning.append("One of " + ", ".join(f"`{option}`" for option in setting.options))
    return f"| `{name}` | {default} | {'. '.join(filter(None, meaning))} |\n"


def _shown(default: object) -> str:
    if default is None:
        return ""
    if isinstance(default, list | tuple):
        return f"[{', '.join(map(_shown, default))}]"
    if isinstance(default, float):
        return f"{default:g}"
    return f"`{default}`" if isinstance(default, str) else str(default).lower()


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
